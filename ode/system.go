// Package ode solves a system of differential equations, with events, inside one atomic.
//
// The atomic embeds a [Solver] and implements [System]. It hears and sends the signals of
// package qss, so systems couple to each other and to those blocks. The equation types of
// model files are such atomics, and `dxex gen` shows how one is written.
package ode

import (
	"cmp"
	"math"
	"slices"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/format/suggest"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/qss"
)

// A System is an atomic that embeds a Solver, and whose Init calls [Solver.Start].
// It may also have these, which can change p.States and its own variables, and send with SendAfter:
//
//	Event(c *core.Context, condition int, p *Point) // that condition has come to hold
//	Messages(c *core.Context, p *Point)             // the bags have messages, which may be signals alone
type System interface {
	core.Atomic
	Shape() Shape
	// Equations sets all the rates, quantities and conditions, and changes nothing else. It is also
	// called for points that the solution never reaches. A panic there only makes the step shorter.
	Equations(p *Point)
	// SignalIn returns the port of each of Shape.Inputs.
	SignalIn(input int) *core.In[qss.Signal]
	// SignalOut returns the port of each state and then of each quantity, or nil.
	SignalOut(curve int) *core.Out[qss.Signal]

	solver() *Solver
}

// A Shape says what a System has, and how it is solved. It does not change.
type Shape struct {
	States, Quantities           []string
	Inputs, Switches, Conditions int
	// Quantum is the relative error that a signal may have, and Absolute the error that never matters.
	// Where they are 0, those of [core.Coupled.SetQuantum] hold. By default they are 1e-6, and follow each state's size.
	Quantum, Absolute float64
	Method            Method
}

// Validate says what is wrong with the settings.
func (s Shape) Validate() error {
	if s.Method != "" && !slices.Contains(methods, string(s.Method)) {
		return suggest.Unknown("method", string(s.Method), methods)
	}
	return kernel.Quanta{Relative: s.Quantum, Absolute: s.Absolute}.Validate()
}

func (s Shape) quanta(c *core.Context) kernel.Quanta {
	q := kernel.QuantaOf(c, s.Quantum, s.Absolute)
	if q.Absolute == 0 {
		q.Relative = cmp.Or(q.Relative, 1e-6)
	}
	return q
}

// A Method is a way to make steps. Those of [qss.Method] will do too.
type Method string

// The classical methods, which are both of order 5.
const (
	Auto     Method = "auto"     // the default: Implicit while the system is stiff, and otherwise Explicit
	Explicit Method = "explicit" // Dormand and Prince's
	Implicit Method = "implicit" // Radau IIA
)

var methods = []string{"auto", "explicit", "implicit", "qss1", "qss2", "qss3", "liqss1", "liqss2"}

// A Point is where the equations are evaluated, and what they give there.
//
// Whatever makes them jump or turn a corner goes through a switch, which has a number below
// Shape.Switches. A switch keeps its position for a whole step, and the solver finds the time at which it moves.
type Point struct {
	States, Inputs    []float64
	Rates, Quantities []float64
	Conditions        []bool

	time      core.Time
	timed     bool      // the time has been read
	positions []float64 // NaN where the gap decides
	gaps      []float64 // NaN where the equations have not come to the switch
	kinds     []kind
}

// Now returns the time of the point.
func (p *Point) Now() core.Time {
	p.timed = true
	return p.time
}

// Sign returns that of x, by a switch. So a < b is written p.Sign(n, a-b) < 0.
// Where both sides drive x back to 0, as dry friction does, the solver keeps it there.
func (p *Point) Sign(number int, x float64) int64 { return int64(p.position(number, sides, x)) }

// Floor rounds down, by a switch.
func (p *Point) Floor(number int, x float64) int64 { return int64(p.position(number, stairs, x)) }

// Max returns the greater, by a switch.
func (p *Point) Max(number int, a, b float64) float64 {
	if p.Sign(number, a-b) < 0 {
		return b
	}
	return a
}

// Abs returns the size of x, by a switch.
func (p *Point) Abs(number int, x float64) float64 { return p.Max(number, x/2, -x/2) * 2 }

// Positive is for what is under a root, and may reach 0. It returns 0 for an x that the
// solver's errors have put below that. If x goes further, the run fails.
func (p *Point) Positive(number int, x float64) float64 {
	p.gaps[number], p.kinds[number] = x, domain
	return max(x, 0)
}

func (p *Point) position(number int, k kind, gap float64) float64 {
	p.gaps[number], p.kinds[number] = gap, k
	if held := p.positions[number]; !math.IsNaN(held) {
		return held
	}
	return k.positionAt(gap)
}
