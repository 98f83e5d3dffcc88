package ode

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/qss"
)

// A TransferFunction is a linear system that starts at rest. Its polynomials of s start
// with the highest power, so 1 / (s² + 2s + 3) is {1} over {1, 2, 3}.
type TransferFunction struct {
	_ struct{} `dxex:"version=1"`

	In  core.In[qss.Signal]  `dxex:"name=in" help:"a signal"`
	Out core.Out[qss.Signal] `dxex:"name=out" help:"the system's response"`

	Numerator   []float64 `dxex:"shared" help:"the coefficients of s, from the highest power down"`
	Denominator []float64 `dxex:"shared" help:"likewise"`
	Quantum     float64   `help:"the relative error allowed; by default 1e-6" topic:"Accuracy"`
	Absolute    float64   `help:"the error that never matters; by default it follows the signal's size" topic:"Accuracy"`

	Solver
}

// significant drops the zeros in front.
func significant(p []float64) []float64 {
	for len(p) > 0 && p[0] == 0 {
		p = p[1:]
	}
	return p
}

func (f *TransferFunction) Validate() error {
	above, below := significant(f.Numerator), significant(f.Denominator)
	switch {
	case slices.ContainsFunc(slices.Concat(above, below), func(c float64) bool { return !finite(c) }):
		return errors.New("its coefficients must be finite")
	case len(below) == 0:
		return errors.New("its denominator is 0: give the coefficients of s from the highest power down, as [2, 1] for 2s + 1")
	case len(above) > len(below):
		return fmt.Errorf("its numerator has degree %d and its denominator %d, so it would need its input's derivative: "+
			"multiply the denominator by a fast lag, such as 0.01s + 1", len(above)-1, len(below)-1)
	}
	return f.Shape().Validate()
}

// Shape implements [System]. The states are those of the controllable canonical form.
func (f *TransferFunction) Shape() Shape {
	shape := Shape{Quantities: []string{"out"}, Inputs: 1, Quantum: f.Quantum, Absolute: f.Absolute}
	for i := 1; i < len(significant(f.Denominator)); i++ {
		shape.States = append(shape.States, "x"+strconv.Itoa(i))
	}
	return shape
}

func (f *TransferFunction) Init(c *core.Context) {
	f.Start(c, make([]float64, len(f.Shape().States))...)
}

// Equations implements [System]. Each state is the rate of the one before.
func (f *TransferFunction) Equations(p *Point) {
	above, below, n := significant(f.Numerator), significant(f.Denominator), len(p.States)
	highest := p.Inputs[0]
	for i, x := range p.States {
		highest -= below[n-i] * x
	}
	highest /= below[0]
	derivative := func(order int) float64 {
		if order == n {
			return highest
		}
		return p.States[order]
	}
	for i := range p.Rates {
		p.Rates[i] = derivative(i + 1)
	}
	p.Quantities[0] = 0
	for i, c := range above {
		p.Quantities[0] += c * derivative(len(above)-1-i)
	}
}

// SignalIn implements [System].
func (f *TransferFunction) SignalIn(int) *core.In[qss.Signal] { return &f.In }

// SignalOut implements [System].
func (f *TransferFunction) SignalOut(curve int) *core.Out[qss.Signal] {
	if curve < len(f.course.x) {
		return nil
	}
	return &f.Out
}

// Value returns the output at a time from its last transition on.
func (f *TransferFunction) Value(now core.Time) float64 { return f.Solver.Value(len(f.course.x), now) }

// MarshalJSON shows its curves in traces.
func (f *TransferFunction) MarshalJSON() ([]byte, error) { return JSON(f, nil), nil }
