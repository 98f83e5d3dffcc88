package ode_test

import (
	"context"
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/ode"
	"github.com/dxex-sim/dxex/qss"
)

type Ball struct {
	ode.Solver
	Bounce core.Out[float64]
}

func (*Ball) Shape() ode.Shape {
	return ode.Shape{States: []string{"height", "speed"}, Switches: 1, Conditions: 1}
}

func (b *Ball) Init(c *core.Context) { b.Start(c, 5, 0) }

func (*Ball) Equations(p *ode.Point) {
	p.Rates[0], p.Rates[1] = p.States[1], -10
	p.Conditions[0] = p.Sign(0, p.States[0]) < 0
}

func (b *Ball) Event(c *core.Context, _ int, p *ode.Point) {
	p.States[1] /= -2
	b.Bounce.SendAfter(c, 0, p.States[1])
}

func (*Ball) SignalIn(int) *core.In[qss.Signal]   { return nil }
func (*Ball) SignalOut(int) *core.Out[qss.Signal] { return nil }

func Example() {
	model := core.NewCoupled("room")
	core.Connect(&core.Add(model, "ball", new(Ball)).Bounce, core.Output[float64](model, "bounce"))
	_, err := dxex.Run(context.Background(), model, dxex.Options{Until: 2.6, Output: func(o dxex.Output) error {
		_, err := fmt.Printf("at %.6f with %.6f\n", o.Time, o.Message)
		return err
	}})
	fmt.Println(err)
	// Output:
	// at 1.000000 with 5.000000
	// at 2.000000 with 2.500000
	// at 2.500000 with 1.250000
	// <nil>
}

type (
	timed   struct{ Ball }
	short   struct{ Ball }
	partial struct{ ode.Solver }
)

func (t *timed) Init(c *core.Context) {
	t.Ball.Init(c)
	t.After(c, 0.5, struct{}{})
}
func (s *short) Init(c *core.Context)   { s.Start(c, 1) }
func (p *partial) Init(c *core.Context) { p.Start(c) }

func TestMisuseIsNamed(t *testing.T) {
	for want, atomic := range map[string]core.Atomic{"a condition on Point.Now": new(timed), "has 2 states": new(short), "lacks a method": new(partial)} {
		model := core.NewCoupled("m")
		core.Add(model, "a", atomic)
		_, err := dxex.Run(t.Context(), model, dxex.Options{Until: 2})
		assert.ErrorContains(t, err, want)
	}
}
