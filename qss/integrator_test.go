package qss

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
)

var methods = []Method{QSS1, QSS2, QSS3, LIQSS1, LIQSS2}

// decay runs x' = -x from 1, closed either within the integrator or through a block.
func decay(t *testing.T, x *Integrator, within bool) *bench {
	b := newBench()
	x.Initial = 1
	if core.Add(b.Coupled, "x", x); within {
		x.Feedback = -1
	} else {
		minus := core.Add(b.Coupled, "minus", &Gain{Gain: -1})
		core.Connect(&x.Out, &minus.In)
		core.Connect(&minus.Out, &x.In)
	}
	b.sample("x", &x.State, 0.01)
	b.run(t, dxex.Options{Until: 5})
	require.Len(t, b.got["x"], 501)
	return b
}

// On a stable linear system of one state, the error never passes the distance between q and x.
func TestErrorIsWithinTheQuantum(t *testing.T) {
	for _, method := range methods {
		for _, quantum := range []float64{1e-2, 1e-3, 1e-5} {
			for _, within := range []bool{false, true} {
				bound, worst := quantum, 0.0
				if method == LIQSS1 || method == LIQSS2 {
					bound *= 2
				}
				for _, s := range decay(t, &Integrator{Method: method, Absolute: quantum}, within).got["x"] {
					worst = max(worst, math.Abs(s.value-math.Exp(-s.time)))
				}
				assert.LessOrEqual(t, worst, bound, fmt.Sprint(method, quantum, within))
				assert.Greater(t, worst, bound/100, "it works harder than it was asked to")
			}
		}
	}
}

func TestRelativeQuantumFollowsTheState(t *testing.T) {
	for _, method := range methods {
		for _, s := range decay(t, &Integrator{Method: method, Quantum: 1e-4, Absolute: 1e-12}, false).got["x"] {
			require.InEpsilon(t, math.Exp(-s.time), s.value, 2e-4*(s.time+0.01), method)
		}
	}
}

func TestStepsGrowAsTheQuantumToMinusOneOverTheOrder(t *testing.T) {
	for _, method := range methods {
		order := float64(method.order())
		coarse := &Integrator{Method: method, Absolute: math.Pow(1e-2, order)}
		fine := &Integrator{Method: method, Absolute: math.Pow(1e-4, order)}
		decay(t, coarse, false)
		decay(t, fine, false)
		power := math.Log(float64(fine.Steps())/float64(coarse.Steps())) / math.Log(fine.Absolute/coarse.Absolute)
		assert.InEpsilon(t, -1/order, power, 0.03, method)
	}
}

// oscillator adds x” = -x from x = 0, x' = 1.
func oscillator(b *bench, method Method, quantum float64) *Integrator {
	one := func(name string, initial, weight float64) *Integrator {
		return core.Add(b.Coupled, name, &Integrator{Method: method, Absolute: quantum, Initial: initial, Weights: []float64{weight}, Terms: make([]core.In[Signal], 1)})
	}
	x, v := one("x", 0, 1), one("v", 1, -1)
	core.Connect(&x.Out, &v.Terms[0])
	core.Connect(&v.Out, &x.Terms[0])
	return x
}

func TestOscillatorCrossesZeroAtMultiplesOfPi(t *testing.T) {
	b := newBench()
	b.crossings(&oscillator(b, QSS3, 1e-9).State, 0)
	b.run(t, dxex.Options{Until: 20})
	assert.InDeltaSlice(t, []float64{math.Pi, 3 * math.Pi, 5 * math.Pi}, b.times("down"), 1e-7)
	assert.InDelta(t, 6*math.Pi, b.times("up")[len(b.times("up"))-1], 1e-7)
}

func TestStateOnAQuantumBoundaryComesToRest(t *testing.T) {
	for _, method := range methods {
		for _, initial := range []float64{0, 0.75, 1, 1.25} { // each a whole number of quanta from the rest at 1
			b := newBench()
			x := core.Add(b.Coupled, "x", &Integrator{Method: method, Absolute: 0.25, Initial: initial, Feedback: -1})
			core.Connect(b.shot(0, 1), &x.In)
			b.run(t, dxex.Options{Until: 100})
			assert.InDelta(t, 1, x.Value(100), 0.5, method)
			assert.Less(t, x.Steps(), int64(200), method)
		}
	}
}

func TestStepTooSmallForTheClockDoesNotStall(t *testing.T) {
	for _, method := range methods {
		b := newBench()
		x := core.Add(b.Coupled, "x", &Integrator{Method: method, Absolute: 1e-9})
		core.Connect(b.shot(1e15, 1, 1, 1), &x.In) // where the clock moves in eighths
		b.run(t, dxex.Options{Until: 1e15 + 6})
		assert.InDelta(t, 6+18+72, x.Value(1e15+6), 1e-9, method)
		assert.LessOrEqual(t, x.Steps(), int64(50), method)
	}
}

func TestStepBelowTheResolutionDoesNotStall(t *testing.T) {
	b := newBench()
	x := core.Add(b.Coupled, "x", &Integrator{Method: QSS1, Absolute: 1e-9})
	core.Connect(b.shot(0, 1), &x.In)
	b.run(t, dxex.Options{Until: 1, Resolution: 0.01})
	assert.InDelta(t, 1, x.Value(1), 1e-12)
	assert.Less(t, x.Steps(), int64(300))
}

func TestResetStartsAnew(t *testing.T) {
	b := newBench()
	x := core.Add(b.Coupled, "x", &Integrator{})
	clock := core.Add(b.Coupled, "clock", &Sampler{Period: 2}) // of no signal, so it sends 0
	core.Connect(b.shot(0, 3), &x.In)
	core.Connect(&clock.Out, &x.Reset)
	b.run(t, dxex.Options{Until: 5})
	assert.Equal(t, 3.0, x.Value(5))
}

func TestUnstableSystemFailsByName(t *testing.T) {
	b := newBench()
	core.Add(b.Coupled, "x", &Integrator{Initial: 1, Feedback: 1000})
	_, err := dxex.Run(t.Context(), b.Coupled, dxex.Options{Until: 5})
	assert.ErrorContains(t, err, "x at time 0.6")
	assert.ErrorContains(t, err, "may be unstable")
}

func TestMovingStateKeepsTheRunGoing(t *testing.T) {
	for _, protocol := range dxex.Protocols() {
		build := func() (*bench, *Integrator) {
			b := newBench()
			x := core.Add(b.Coupled, "x", &Integrator{Initial: 100})
			core.Connect(b.shot(0, 0, -9.81), &x.In)
			return b, x
		}
		b, x := build()
		assert.InDelta(t, 100-9.81*9/2, x.Value(b.run(t, dxex.Options{Until: 3, Protocol: protocol, Nodes: 2}).EndTime), 1e-9)
		b, _ = build()
		_, err := dxex.Run(t.Context(), b.Coupled, dxex.Options{Protocol: protocol, Nodes: 2})
		assert.ErrorContains(t, err, "set until")
	}
}
