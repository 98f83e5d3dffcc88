package qss

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
)

func TestAlgebraicLoopIsRefusedUnlessDelayed(t *testing.T) {
	for _, delay := range []core.Time{0, 1} {
		b, inner := newBench(), core.NewCoupled("inner")
		f, gain := core.Add(b.Coupled, "f", &Function{Expression: "1 - x"}), core.Add(inner, "gain", &Gain{Gain: 0.5})
		in, out := core.Input[Signal](inner, "in"), core.Output[Signal](inner, "out")
		core.Nest(b.Coupled, inner)
		core.Connect(&f.Out, in)
		core.Connect(in, &gain.In)
		core.Connect(&gain.Out, out)
		core.Connect(out, &f.X, core.Delay(delay))
		if delay > 0 {
			assert.Empty(t, b.warnings(t, 3))
			continue
		}
		_, err := dxex.Run(t.Context(), b.Coupled, dxex.Options{Until: 3})
		assert.ErrorContains(t, err, "algebraic loop, f -> inner.gain -> f")
	}
}

func TestDoubtfulCouplingsAreNamed(t *testing.T) {
	b := newBench()
	f := core.Add(b.Coupled, "f", &Function{Expression: "x + z"})
	core.Connect(&core.Add(b.Coupled, "hot", &Constant{}).Out, &f.X)
	core.Connect(&core.Add(b.Coupled, "cold", &Constant{}).Out, &f.X)
	warnings := b.warnings(t, 1)
	require.Len(t, warnings, 2)
	assert.Contains(t, warnings[0], "f: its input x has signals from both hot.out and cold.out")
	assert.Contains(t, warnings[1], "f: it reads its input z, which is unconnected")
}

func TestTouchIsNoCrossing(t *testing.T) {
	for name, wave := range map[string]func(*bench) *core.Out[Signal]{
		"triangle": func(b *bench) *core.Out[Signal] {
			return &core.Add(b.Coupled, "wave", &Triangle{Amplitude: 1, Frequency: 100}).Out
		},
		"least": func(b *bench) *core.Out[Signal] {
			f := core.Add(b.Coupled, "f", &Function{Expression: "min(x, 1)"})
			core.Connect(&core.Add(b.Coupled, "wave", &Triangle{Amplitude: 3, Frequency: 100}).Out, &f.X)
			return &f.Out
		},
		"clipped": func(b *bench) *core.Out[Signal] {
			clip := core.Add(b.Coupled, "clip", &Saturation{Low: -1, High: 1})
			core.Connect(&core.Add(b.Coupled, "wave", &Sine{Amplitude: 2, Frequency: 100}).Out, &clip.In)
			return &clip.Out
		},
	} {
		for level, want := range map[float64]int{1: 0, 0.999: 50} {
			b := newBench()
			b.crossings(wave(b), level)
			b.run(t, dxex.Options{Until: 0.5})
			assert.Len(t, b.got["up"], want, name)
			assert.Len(t, b.got["down"], want, name)
		}
	}
}

func TestStartOnTheLevelIsNoCrossing(t *testing.T) {
	for _, wave := range []*Sine{{Amplitude: 1}, {Amplitude: -1}, {Amplitude: 1, Phase: math.Pi}} {
		b := newBench()
		wave.Frequency = 1
		b.crossings(&core.Add(b.Coupled, "wave", wave).Out, 0)
		b.run(t, dxex.Options{Until: 2.25})
		assert.Len(t, b.got["up"], 2)
		assert.Len(t, b.got["down"], 2)
	}
}

// A fitter changes the running model, once.
type fitter struct {
	shot
	fit func(*core.Coupled) `dxex:"shared"`
}

func (f *fitter) Restructure(s *core.Structure) { f.fit(s.Parent()) }

func TestBlocksAddedLateJoinIn(t *testing.T) {
	b := newBench()
	out := core.Output[float64](b.Coupled, "x")
	core.Add(b.Coupled, "fitter", &fitter{shot{At: 100.5}, func(m *core.Coupled) {
		sum := core.Add(m, "sum", &Sum{Weights: []float64{1, 1}, In: make([]core.In[Signal], 2)})
		meter := core.Add(m, "meter", &Sampler{Period: 1})
		core.Connect(&core.Add(m, "ramp", &Ramp{Slope: 2, Start: 1}).Out, &sum.In[0])
		core.Connect(&core.Add(m, "wave", &Triangle{Amplitude: 1, Frequency: 0.125}).Out, &sum.In[1])
		core.Connect(&sum.Out, &meter.In)
		core.Connect(&meter.Out, out)
	}})
	b.run(t, dxex.Options{Until: 103.5, Protocol: dxex.Dynamic})
	assert.Equal(t, []sample{{101, 200.5}, {102, 202}, {103, 203.5}}, b.got["x"])
}
