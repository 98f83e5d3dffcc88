package qss

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/dxextest"
)

func when(test bool, yes, no float64) float64 { return level(test, no, yes).Value }

// everyBlock samples each block, and returns what each is in closed form.
func everyBlock(b *bench) map[string]func(t float64) float64 {
	m, forms := b.Coupled, map[string]func(float64) float64{}
	is := func(name string, out *core.Out[Signal], form func(float64) float64) *core.Out[Signal] {
		b.sample(name, out, 0.0137) // never at a jump
		forms[name] = form
		return out
	}
	half := is("constant", &core.Add(m, "constant", &Constant{Value: 0.5}).Out, func(float64) float64 { return 0.5 })
	is("step", &core.Add(m, "step", &Step{From: 1, To: 3, Time: 2}).Out, func(t float64) float64 { return when(t < 2, 1, 3) })
	ramp := is("ramp", &core.Add(m, "ramp", &Ramp{From: 1, Slope: 2, Start: 1, Duration: 3}).Out, func(t float64) float64 { return 1 + 2*min(max(t-1, 0), 3) })
	sine := is("sine", &core.Add(m, "sine", &Sine{Amplitude: 1, Frequency: 1 / (2 * math.Pi), Quantum: 1e-9}).Out, math.Sin)
	is("pulse", &core.Add(m, "pulse", &Pulse{High: 2, Start: 1, Width: 0.5, Period: 2}).Out, func(t float64) float64 { return when(t > 1 && math.Mod(t-1, 2) < 0.5, 2, 0) })
	is("triangle", &core.Add(m, "triangle", &Triangle{Amplitude: 2, Frequency: 0.5}).Out, func(t float64) float64 { return 2 - 4*math.Abs(math.Mod(t, 2)-1) })
	feed := func(to *core.In[Signal], from *core.Out[Signal], more ...*core.In[Signal]) {
		for _, in := range append(more, to) {
			core.Connect(from, in)
		}
	}
	gain := core.Add(m, "gain", &Gain{Gain: -3})
	sum := core.Add(m, "sum", &Sum{Weights: []float64{2, -1}, Offset: 1, In: make([]core.In[Signal], 2)})
	product := core.Add(m, "product", &Product{Absolute: 1e-8})
	function := core.Add(m, "function", &Function{Expression: "exp(k * x) / y + abs(x) + cond(now > 3, 1, 0)", Constants: map[string]float64{"k": 0.5}, Absolute: 1e-8})
	clamp := core.Add(m, "saturation", &Saturation{Low: -0.5, High: 0.75})
	comparator := core.Add(m, "comparator", &Comparator{Low: -1, High: 1})
	hysteresis := core.Add(m, "hysteresis", &Hysteresis{Lower: -0.5, Upper: 0.5, High: 1})
	either := core.Add(m, "switch", &Switch{})
	feed(&gain.In, sine, &sum.In[0], &product.A, &function.X, &clamp.In, &comparator.A, &hysteresis.In, &either.Control)
	feed(&sum.In[1], ramp, &product.B, &function.Y, &either.A)
	feed(&comparator.B, half, &either.B)
	r := forms["ramp"]
	is("gain", &gain.Out, func(t float64) float64 { return -3 * math.Sin(t) })
	is("sum", &sum.Out, func(t float64) float64 { return 2*math.Sin(t) - r(t) + 1 })
	is("product", &product.Out, func(t float64) float64 { return math.Sin(t) * r(t) })
	is("function", &function.Out, func(t float64) float64 {
		return math.Exp(math.Sin(t)/2)/r(t) + math.Abs(math.Sin(t)) + when(t > 3, 1, 0)
	})
	is("saturation", &clamp.Out, func(t float64) float64 { return min(max(math.Sin(t), -0.5), 0.75) })
	is("comparator", &comparator.Out, func(t float64) float64 { return when(math.Sin(t) > 0.5, 1, -1) })
	is("hysteresis", &hysteresis.Out, func(t float64) float64 { return when(math.Sin(t-math.Pi/6) > 0, 1, 0) })
	is("switch", &either.Out, func(t float64) float64 { return when(math.Sin(t) > 0, r(t), 0.5) })
	return forms
}

func TestEveryBlockFollowsItsClosedForm(t *testing.T) {
	var first *bench
	for _, protocol := range dxex.Protocols() {
		b := newBench()
		forms := everyBlock(b)
		if b.run(t, dxex.Options{Until: 10, Protocol: protocol, Nodes: 3}); first != nil {
			assert.Equal(t, first.got, b.got, protocol)
			continue
		}
		first = b
		for name, form := range forms {
			require.Len(t, b.got[name], 730, name)
			for _, s := range b.got[name][1:] {
				require.InDelta(t, form(s.time), s.value, 1e-7, "%s at %v", name, s.time)
			}
		}
	}
}

func TestBlocksKeepTheRules(t *testing.T) {
	assert.NoError(t, dxextest.Check(func() *core.Coupled {
		b := newBench()
		everyBlock(b)
		b.crossings(&oscillator(b, LIQSS2, 1e-3).State, 0.1)
		return b.Coupled
	}, 1.2))
}

func TestCrossingsAreRoots(t *testing.T) {
	for name, c := range map[string]struct {
		at       core.Time
		curve    [4]float64
		up, down []float64
	}{
		"three roots":                    {0, [4]float64{-6, 11, -6, 1}, []float64{1, 3}, []float64{2}},
		"a double root from above":       {0, [4]float64{1, -2, 1}, nil, nil},
		"a double root from below":       {0, [4]float64{-1, 2, -1}, nil, nil},
		"nearly a double root":           {0, [4]float64{1 - 1e-12, -2, 1}, []float64{1 + 1e-6}, []float64{1 - 1e-6}},
		"a triple root":                  {0, [4]float64{-1, 3, -3, 1}, []float64{1}, nil},
		"two within a tick of the clock": {1e15, [4]float64{1 - 1e-4, -2, 1}, []float64{1e15 + 1}, []float64{1e15 + 1}},
	} {
		b := newBench()
		b.crossings(b.shot(c.at, c.curve[0], c.curve[1:]...), 0)
		b.run(t, dxex.Options{})
		tolerance := map[string]float64{"a triple root": 1e-4, "two within a tick of the clock": 0.25}[name] + 1e-9
		for port, want := range map[string][]float64{"up": c.up, "down": c.down} {
			require.Len(t, b.got[port], len(want), name)
			for i, s := range b.got[port] {
				assert.InDelta(t, want[i], s.time, tolerance, name)
			}
		}
	}
}

func TestWrongSettingsAreRefused(t *testing.T) {
	for want, block := range map[string]core.Validator{
		`did you mean "qss3"`:  &Integrator{Method: "QSS3"},
		"it is relative":       &Integrator{Quantum: 2},
		"0 ports for 1 weight": &Sum{Weights: []float64{1}},
		"must be finite":       &Gain{Gain: math.NaN()},
		"frequency":            &Sine{},
		"more than its period": &Pulse{Width: 2, Period: 1},
		"lower level":          &Hysteresis{Lower: 1},
		"low limit":            &Saturation{Low: 1},
		`expression "w + 1"`:   &Function{Expression: "w + 1"},
		"period":               &Sampler{Period: -1},
	} {
		assert.ErrorContains(t, block.Validate(), want)
	}
}

func TestFunctionMissesNoPeak(t *testing.T) {
	for expression, area := range map[string]float64{
		"exp(-(now - c) * (now - c))":                         math.Sqrt(math.Pi),
		"1e-4 / (1e-8 + (now - c) * (now - c))":               math.Pi,
		"1e-4 * pow(1e-8 + (now - c) * (now - c), -1)":        math.Pi,
		"tanh(100 * (now - c)) - tanh(100 * (now - c - 0.5))": 1,
		"1 + x": 100, // which never comes
	} {
		for _, centre := range []float64{6, 20, 50, 77.7} {
			b := newBench()
			f := core.Add(b.Coupled, "f", &Function{Expression: expression, Constants: map[string]float64{"c": centre}})
			x := core.Add(b.Coupled, "x", &Integrator{})
			core.Connect(&f.Out, &x.In)
			assert.InEpsilon(t, area, x.Value(b.run(t, dxex.Options{Until: 100}).EndTime), 2e-3, "%s at %v", expression, centre)
		}
	}
}

func TestFunctionWaitsForAnInputThatItCannotDoWithout(t *testing.T) {
	b := newBench()
	f := core.Add(b.Coupled, "f", &Function{Expression: "1 / x"})
	core.Connect(b.shot(1.5, 4), &f.X)
	b.sample("f", &f.Out, 1)
	b.run(t, dxex.Options{Until: 2})
	assert.Equal(t, []sample{{0, 0}, {1, 0}, {2, 0.25}}, b.got["f"])
}

func TestToleranceForgivesAJumpBack(t *testing.T) {
	for tolerance, want := range map[float64]int64{0: 3, 0.1: 3, 0.5: 1} {
		b := newBench()
		comparator := core.Add(b.Coupled, "comparator", &Comparator{High: 1, Tolerance: tolerance})
		crossing := core.Add(b.Coupled, "crossing", &Crossing{Tolerance: tolerance})
		// It rises through 0, jumps back to -0.25 and rises again.
		jump := core.Add(b.Coupled, "jump", &shot{At: 1.125, Signal: Signal{Value: -0.25}})
		jump.Signal.Terms[0] = 1
		for _, out := range []*core.Out[Signal]{b.shot(0, -1, 1), &jump.Out} {
			core.Connect(out, &comparator.A)
			core.Connect(out, &crossing.In)
		}
		b.run(t, dxex.Options{})
		assert.Equal(t, want, comparator.Switchings(), tolerance)
		assert.Equal(t, want, crossing.Switchings(), tolerance)
	}
}
