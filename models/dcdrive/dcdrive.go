// Package dcdrive is a DC motor under proportional speed control through pulse-width
// modulation, after Cellier and Kofman, "Continuous System Simulation":
//
//	L di/dt = u - R i - k ω
//	J dω/dt = k i - b ω - T
//
// The wanted speed rises to 60 in 2 s, and the load T comes on at 3 s. The supply u is
// switched between ±500 by comparing the clamped speed error with a 1 kHz triangle.
package dcdrive

import (
	"fmt"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/qss"
)

// Params are the model's parameters.
type Params struct {
	Gain    float64 `help:"of the speed controller"`
	Load    float64 `help:"torque from time 3 on"`
	Method  string  `help:"qss1, qss2, qss3, liqss1 or liqss2"`
	Quantum float64 `help:"relative; the absolute one is a thousandth of it"`
}

// Defaults returns the usual parameters.
func Defaults() Params { return Params{Gain: 1, Load: 2500, Method: "qss3", Quantum: 1e-3} }

const (
	resistance, inductance, motorConstant = 0.05, 0.003, 6.785
	inertia, friction                     = 15, 0.05
	topSpeed, supply                      = 60, 500
)

// New builds the model. Its outputs omega and current are sampled every 0.01 s.
func New(p Params) (*core.Coupled, error) {
	if !(p.Quantum > 0 && p.Quantum < 1) {
		return nil, fmt.Errorf("quantum is %v: it must be above 0 and below 1", p.Quantum)
	}
	m := core.NewCoupled("dcdrive")
	m.SetUntil(5)
	state := func(name string, own float64, weights ...float64) *qss.Integrator {
		x := core.Add(m, name, &qss.Integrator{
			Method: qss.Method(p.Method), Quantum: p.Quantum, Feedback: own, Weights: weights, Terms: make([]core.In[qss.Signal], len(weights)),
		})
		m.Result(name, func() any { return x.Value(m.Now()) })
		return x
	}
	omega := state("omega", -friction/inertia, motorConstant/inertia, -1.0/inertia)
	current := state("current", -resistance/inductance, 1/inductance, -motorConstant/inductance)
	load := core.Add(m, "load", &qss.Step{To: p.Load, Time: 3})
	wanted := core.Add(m, "wanted", &qss.Ramp{Slope: topSpeed / 2, Duration: 2})
	control := core.Add(m, "error", &qss.Sum{Weights: []float64{p.Gain, -p.Gain}, In: make([]core.In[qss.Signal], 2)})
	clamp := core.Add(m, "clamp", &qss.Saturation{Low: -1, High: 1})
	carrier := core.Add(m, "carrier", &qss.Triangle{Amplitude: 1.1, Frequency: 1000})
	bridge := core.Add(m, "bridge", &qss.Comparator{Low: -supply, High: supply})

	core.Connect(&current.Out, &omega.Terms[0])
	core.Connect(&load.Out, &omega.Terms[1])
	core.Connect(&bridge.Out, &current.Terms[0])
	core.Connect(&omega.Out, &current.Terms[1])
	// The loop is barely damped and would amplify the quantum, so the controller sees the speed itself.
	core.Connect(&wanted.Out, &control.In[0])
	core.Connect(&omega.State, &control.In[1])
	core.Connect(&control.Out, &clamp.In)
	core.Connect(&clamp.Out, &bridge.A)
	core.Connect(&carrier.Out, &bridge.B)
	sample(m, "omega", &omega.State)
	sample(m, "current", &current.Out)

	m.Result("switchings", func() any { return bridge.Switchings() })
	m.Result("steps", func() any { return omega.Steps() + current.Steps() })
	return m, nil
}

func sample(m *core.Coupled, name string, signal *core.Out[qss.Signal]) {
	sampler := core.Add(m, name+"_sampler", &qss.Sampler{Period: 0.01})
	core.Connect(signal, &sampler.In)
	core.Connect(&sampler.Out, core.Output[float64](m, name))
}
