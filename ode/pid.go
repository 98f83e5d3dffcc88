package ode

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/qss"
)

// A PID is a controller whose output is limited. While it is at a limit, the integral is drawn
// back, and so does not wind up. The derivative is that of the measurement, through a filter,
// so a step in the set point gives no kick.
type PID struct {
	_ struct{} `dxex:"version=1"`

	Measured core.In[qss.Signal]  `dxex:"name=measured" help:"what is controlled"`
	Setpoint core.In[qss.Signal]  `dxex:"name=setpoint" help:"what that should be, on top of target"`
	Out      core.Out[qss.Signal] `dxex:"name=out" help:"the control"`

	Target   float64 `help:"a set point that does not change"`
	Kp       float64 `help:"the gain of the error"`
	Ki       float64 `help:"the gain of its integral"`
	Kd       float64 `help:"the gain of the measurement's derivative"`
	Filter   float64 `help:"the time constant of the derivative's filter; by default kd / kp / 10" topic:"Fine tuning"`
	Low      float64 `help:"the least output; if this and high are both 0, there are no limits"`
	High     float64 `help:"the greatest output"`
	Tracking float64 `help:"the time constant with which a limit draws the integral back, or inf for never; by default kp / ki, or with kd the root of kd / ki" topic:"Fine tuning"`
	Initial  float64 `help:"the integral's part of the output at the start" topic:"Fine tuning"`
	Quantum  float64 `help:"the relative error allowed; by default 1e-6" topic:"Accuracy"`
	Absolute float64 `help:"the error that never matters; by default it follows the signal's size" topic:"Accuracy"`

	Solver
}

// The curves of a PID.
const (
	integral = iota
	filtered
	control
)

func (d *PID) Validate() error {
	switch {
	case !finite(d.Target + d.Kp + d.Ki + d.Kd + d.Filter + d.Initial):
		return errors.New("its target, gains, filter and initial value must be finite")
	case !(d.Low <= d.High):
		return fmt.Errorf("low is %v and high is %v: low must not be the greater", d.Low, d.High)
	case d.Filter < 0 || !(d.Tracking >= 0):
		return errors.New("filter and tracking are times: they must be above 0")
	case d.Kd != 0 && d.Kp == 0 && d.Filter == 0:
		return errors.New("with kd and no kp, nothing says how fast the derivative is to be: set filter to a short time")
	}
	return d.Shape().Validate()
}

// Shape implements [System].
func (d *PID) Shape() Shape {
	return Shape{States: []string{"integral", "filtered"}, Quantities: []string{"out"}, Inputs: 2, Switches: 2, Quantum: d.Quantum, Absolute: d.Absolute}
}

func (d *PID) Init(c *core.Context) { d.Start(c, d.Initial, 0) }

// Messages starts the filter at the first measurement, or its derivative would see a jump from 0.
func (d *PID) Messages(c *core.Context, p *Point) {
	if c.Now() == d.course.began {
		p.States[filtered] = p.Inputs[0]
	}
}

// Equations implements [System].
func (d *PID) Equations(p *Point) {
	measured := p.Inputs[0]
	off := d.Target + p.Inputs[1] - measured
	if p.Rates[filtered] = 0; d.Kd != 0 {
		p.Rates[filtered] = (measured - p.States[filtered]) / cmp.Or(d.Filter, math.Abs(d.Kd/d.Kp)/10)
	}
	wanted := d.Kp*off + p.States[integral] - d.Kd*p.Rates[filtered]
	out := wanted
	if d.Low != 0 || d.High != 0 {
		out = -p.Max(1, -p.Max(0, wanted, d.Low), -d.High)
	}
	if p.Quantities[0], p.Rates[integral] = out, d.Ki*off; d.Ki != 0 {
		p.Rates[integral] += (out - wanted) / d.tracking()
	}
}

// tracking is by default the rule of Åström and Hägglund. An integral alone is drawn back a hundred times as fast as it grows.
func (d *PID) tracking() core.Time {
	return cmp.Or(d.Tracking, math.Sqrt(math.Abs(d.Kd/d.Ki)), math.Abs(d.Kp/d.Ki), 0.01/math.Abs(d.Ki))
}

// SignalIn implements [System].
func (d *PID) SignalIn(input int) *core.In[qss.Signal] {
	return [...]*core.In[qss.Signal]{&d.Measured, &d.Setpoint}[input]
}

// SignalOut implements [System].
func (d *PID) SignalOut(curve int) *core.Out[qss.Signal] {
	if curve != control {
		return nil
	}
	return &d.Out
}

// Value returns the output at a time from its last transition on.
func (d *PID) Value(now core.Time) float64 { return d.Solver.Value(control, now) }

// Integral returns that part of the output.
func (d *PID) Integral(now core.Time) float64 { return d.Solver.Value(integral, now) }

// MarshalJSON shows its curves in traces.
func (d *PID) MarshalJSON() ([]byte, error) { return JSON(d, nil), nil }
