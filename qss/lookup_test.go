package qss

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
)

func (b *bench) lookup(in *core.Out[Signal], l *Lookup) *core.Out[Signal] {
	core.Connect(in, &core.Add(b.Coupled, "lookup", l).In)
	return &l.Out
}

func TestLookupFollowsItsCurve(t *testing.T) {
	input := Signal{-3, [3]float64{9, -4.5, 0.6}} // up to 2.3, down to -3.7 and up again
	for _, l := range []Lookup{{}, {Interpolation: "hold"}, {Outside: "extend"}, {Interpolation: "smooth", Absolute: 1e-7}, {Interpolation: "smooth", Absolute: 1e-7, Period: 4}} {
		l.At, l.Values = []float64{2, 1.1, 0.3, 0.3, 0, -1}, []float64{1, 7, 6, 2, 1.5, -1}
		b := newBench()
		b.sample("y", b.lookup(b.shot(0, input.Value, input.Terms[:]...), &l), 0.0137)
		assert.Empty(t, b.run(t, dxex.Options{Until: 6}).Warnings)
		require.Greater(t, len(b.got["y"]), 400)
		for _, s := range b.got["y"][1:] {
			require.InDelta(t, l.curve.At(input.At(s.time)), s.value, l.Absolute+1e-11, "%s at %v", l.Interpolation, s.time)
		}
		assert.InDelta(t, l.curve.At(input.At(6)), l.Value(6), 1e-11)
	}
}

func TestLookupJumpsAtTheRoot(t *testing.T) {
	b := newBench()
	b.crossings(b.lookup(b.shot(0, 0, 4, -1), &Lookup{At: []float64{0, 2}, Values: []float64{0, 1}, Interpolation: "hold"}), 0.5)
	b.run(t, dxex.Options{})
	assert.InDeltaSlice(t, []float64{2 - math.Sqrt2, 2 + math.Sqrt2}, append(b.times("up"), b.times("down")...), 1e-15)
}

func TestLookupDoesNotChatter(t *testing.T) {
	step := func(at float64) *Lookup { return &Lookup{At: []float64{at, at}, Values: []float64{0, 1}} }
	t.Run("on a touch", func(t *testing.T) {
		for at, want := range map[float64]int{1: 0, 0.999: 100} {
			b := newBench()
			b.crossings(b.lookup(&core.Add(b.Coupled, "wave", &Triangle{Amplitude: 1, Frequency: 100}).Out, step(at)), 0.5)
			b.run(t, dxex.Options{Until: 1})
			assert.Len(t, b.got["up"], want)
		}
	})
	t.Run("on the steps of a quantised input", func(t *testing.T) {
		// Each piece of a decay leads the state, so the next starts above where it has ended.
		for at := 0.1; at < 0.9; at += 0.01 {
			b := newBench()
			n := core.Add(b.Coupled, "decay", &Integrator{Initial: 1, Feedback: -1, Method: QSS2, Quantum: 0.01})
			l := step(at)
			l.Quantum = 0.01
			b.crossings(b.lookup(&n.Out, l), 0.5)
			b.run(t, dxex.Options{Until: 3})
			require.Len(t, b.got["down"], 1, at)
		}
	})
	t.Run("for long in a sliding mode", func(t *testing.T) {
		b := newBench()
		n := core.Add(b.Coupled, "x", &Integrator{Initial: 1})
		core.Connect(b.lookup(&n.State, &Lookup{At: []float64{0.25, 0.25}, Values: []float64{1, -1}, Interpolation: "hold"}), &n.In)
		warnings := b.warnings(t, 1)
		require.Len(t, warnings, 1)
		assert.Contains(t, warnings[0], "lookup: it chatters from time 0.75 on")
		assert.InDelta(t, 0.25, n.Value(1), 1e-4)
	})
}

func TestLookupThatTouchesALevelDoesNotCrossIt(t *testing.T) {
	for level, want := range map[float64]int{0.7: 0, 0.699: 200} {
		b := newBench()
		wave := core.Add(b.Coupled, "wave", &Triangle{Amplitude: 1, Frequency: 100})
		b.crossings(b.lookup(&wave.Out, &Lookup{At: []float64{-0.9, 0.13, 0.77}, Values: []float64{0.1, 0.7, -0.3}}), level)
		b.run(t, dxex.Options{Until: 1})
		assert.Len(t, b.got["up"], want)
	}
}

func TestLookupIsReviewed(t *testing.T) {
	b, points := newBench(), []float64{1, 2}
	l, gain := core.Add(b.Coupled, "lookup", &Lookup{At: points, Values: points}), core.Add(b.Coupled, "gain", &Gain{Gain: 0.5})
	core.Connect(&l.Out, &gain.In)
	core.Connect(&gain.Out, &l.In)
	core.Add(b.Coupled, "idle", &Lookup{At: points, Values: points})
	warnings := b.warnings(t, 1)
	require.Len(t, warnings, 2)
	assert.Contains(t, warnings[0]+warnings[1], "idle: it reads its input in, which is unconnected")
	assert.Contains(t, warnings[0]+warnings[1], "algebraic loop, lookup -> gain -> lookup")
}
