package qss

import (
	"cmp"
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
)

// equation adds x' = an expression of x.
func (b *bench) equation(x *Integrator, expression string) *Integrator {
	f := core.Add(b.Coupled, "f", &Function{Expression: expression})
	core.Connect(&core.Add(b.Coupled, "x", x).Out, &f.X)
	core.Connect(&f.Out, &x.In)
	return x
}

func (b *bench) warnings(t *testing.T, until core.Time) []string {
	return b.run(t, dxex.Options{Until: until}).Warnings
}

func assertWarns(t *testing.T, warnings []string, text string) {
	t.Helper()
	require.NotEmpty(t, warnings)
	assert.Contains(t, warnings[0], text)
}

func TestEquationsWithKnownAnswersRunQuietly(t *testing.T) {
	for expression, c := range map[string]struct{ from, until, want, within float64 }{
		"-x":                               {5e-9, 5, 5e-9 * math.Exp(-5), 5e-12},
		"5e-9 - x":                         {0, 5, 5e-9 * (1 - math.Exp(-5)), 5e-12},
		"1e-9 * sin(now)":                  {0, 10, 1e-9 * (1 - math.Cos(10)), 5e-12},
		"-0.5 * sqrt(x)":                   {4, 10, 0, 1e-5},
		"-sign(x) * sqrt(abs(x))":          {1, 3, 0, 1e-5},
		"cond(sin(now) > 0.999999, 1, 0)":  {0, 20 * math.Pi, 20 * math.Acos(0.999999), 1e-8},
		"pow(sin(now), 2000)":              {0, 10 * math.Pi, 0.560429, 1e-3},
		"exp(1000 * (sin(now) - 1))":       {0, 6 * math.Pi, 3 * math.Sqrt(math.Pi/500), 1e-3},
		"(1 - cos(now-2)) / pow(now-2, 2)": {0, 4, 1.794679, 1e-3},
		"sin(now) / now":                   {0, 2, 1.605413, 1e-3},
		"tan(now)":                         {0, 1, -math.Log(math.Cos(1)), 1e-3},
		"asin(now) + 2 * acos(now)":        {0, 1, math.Pi/2 + 1, 2e-3},
		"atan(now)":                        {0, 1, math.Pi/4 - math.Ln2/2, 1e-3},
		"atan2(sin(now), cos(now)) + pi":   {0, 2 * math.Pi, 2 * math.Pi * math.Pi, 1e-6},
		"sinh(now) + 2 * cosh(now)":        {0, 1, math.Cosh(1) - 1 + 2*math.Sinh(1), 3e-3},
		"hypot(now - 1, 0)":                {0, 2, 1, 1e-3},
		"log10(now + 1)":                   {0, 9, 10 - 9/math.Ln10, 5e-3},
	} {
		b := newBench()
		x := b.equation(&Integrator{Initial: c.from}, expression)
		assert.Empty(t, b.warnings(t, c.until), expression)
		assert.InDelta(t, c.want, x.Value(c.until), c.within, expression)
	}
}

func TestRootOfWhatIsReallyNegativeFails(t *testing.T) {
	b := newBench()
	b.equation(&Integrator{Initial: 4}, "-sqrt(x) - 0.1")
	_, err := dxex.Run(t.Context(), b.Coupled, dxex.Options{Until: 10})
	assert.ErrorContains(t, err, "sqrt(max(x, 0))")
}

func TestStateThatIsLostInItsQuantumIsNamed(t *testing.T) {
	for absolute, warned := range map[float64]bool{0: true, 1e-12: false} {
		b := newBench()
		x := core.Add(b.Coupled, "x", &Integrator{Feedback: -1e9, Absolute: absolute})
		core.Connect(b.shot(0, 5), &x.In)
		if warnings := b.warnings(t, 5e-9); warned {
			assertWarns(t, warnings, "x: its state has stayed within")
		} else {
			assert.Empty(t, warnings)
			assert.InEpsilon(t, 5e-9*(1-math.Exp(-5)), x.Value(5e-9), 1e-3)
		}
	}
}

func TestFarCellsOfARodAreNotLost(t *testing.T) {
	b := newBench()
	from := b.shot(0, 1)
	for i := range 20 {
		cell := core.Add(b.Coupled, fmt.Sprint("cell", i), &Integrator{Feedback: -1})
		core.Connect(from, &cell.In)
		from = &cell.Out
	}
	assert.Empty(t, b.warnings(t, 1))
}

func TestCoarseClockIsNamed(t *testing.T) {
	for speed, warned := range map[float64]bool{1e5: false, 3e6: true, 3e7: true} {
		b := newBench()
		x := core.Add(b.Coupled, "x", &Integrator{Weights: []float64{speed}, Terms: make([]core.In[Signal], 1)})
		v := core.Add(b.Coupled, "v", &Integrator{Weights: []float64{-speed}, Terms: make([]core.In[Signal], 1)})
		core.Connect(b.shot(1.7e9, speed), &v.In)
		core.Connect(&x.Out, &v.Terms[0])
		core.Connect(&v.Out, &x.Terms[0])
		if warnings := b.warnings(t, 1.7e9+10/speed); warned {
			assertWarns(t, warnings, "faster than the clock")
		} else {
			assert.Empty(t, warnings)
		}
	}
}

func TestSlidingModeIsNamedAndFollowed(t *testing.T) {
	comparator := func(from func(*Integrator) *core.Out[Signal]) func(*bench, *Integrator) {
		return func(b *bench, v *Integrator) {
			f := core.Add(b.Coupled, "f", &Comparator{Low: 1, High: -1})
			core.Connect(from(core.Add(b.Coupled, "x", v)), &f.A)
			core.Connect(&f.Out, &v.In)
		}
	}
	for name, friction := range map[string]func(*bench, *Integrator){
		"out":      comparator(func(v *Integrator) *core.Out[Signal] { return &v.Out }),
		"state":    comparator(func(v *Integrator) *core.Out[Signal] { return &v.State }),
		"function": func(b *bench, v *Integrator) { b.equation(v, "-sign(x)") },
	} {
		var first *dxex.Result
		for _, protocol := range []dxex.Protocol{dxex.Sequential, dxex.Optimistic} {
			b, v := newBench(), &Integrator{Initial: 3}
			friction(b, v)
			way := core.Add(b.Coupled, "way", &Integrator{})
			core.Connect(&v.Out, &way.In)
			result := b.run(t, dxex.Options{Until: 3.2, Protocol: protocol, Nodes: 2})
			assertWarns(t, result.Warnings, "f: it chatters from time 3")
			assert.InDelta(t, 4.5, way.Value(3.2), 1e-3, name)
			assert.Less(t, v.Steps(), int64(2000), name)
			first = cmp.Or(first, result)
			assert.Equal(t, first.Warnings, result.Warnings, name)
		}
	}
}

func TestSwingThatDiesAwayIsNoSlidingMode(t *testing.T) {
	b := newBench()
	x := oscillator(b, QSS3, 0)
	x.Feedback = -0.5
	b.crossings(&x.Out, 0)
	core.Connect(&x.Out, &core.Add(b.Coupled, "f", &Function{Expression: "sign(x)"}).X)
	assert.Empty(t, b.warnings(t, 1000))
	assert.Greater(t, len(b.got["up"]), chattering)
}

func TestZenoPointIsNamed(t *testing.T) {
	for _, quantised := range []bool{false, true} {
		for until, warned := range map[core.Time]bool{12.8: false, 20: true} {
			b := newBench()
			v, height := core.Add(b.Coupled, "v", &Integrator{}), core.Add(b.Coupled, "height", &Integrator{Initial: 10})
			floor := core.Add(b.Coupled, "floor", &Crossing{})
			core.Connect(b.shot(0, -9.81), &v.In)
			core.Connect(&v.Out, &height.In)
			core.Connect(map[bool]*core.Out[Signal]{false: &height.State, true: &height.Out}[quantised], &floor.In)
			core.Translate(&floor.Down, &v.Reset, func(speed float64) float64 { return -0.8 * speed })
			if warnings := b.warnings(t, until); warned {
				assertWarns(t, warnings, "floor: its crossings pile up at time 12.8")
			} else {
				assert.Empty(t, warnings)
			}
		}
	}
}

func TestStiffStateDoesNotDrift(t *testing.T) {
	b := newBench()
	x := core.Add(b.Coupled, "x", &Integrator{Method: LIQSS2, Initial: 2, Absolute: 1e-3})
	v := core.Add(b.Coupled, "v", &Integrator{Method: LIQSS2, Absolute: 1})
	force := core.Add(b.Coupled, "force", &Function{Expression: "1000 * (1 - x*x) * y - x"})
	core.Connect(&v.Out, &x.In)
	core.Connect(&x.Out, &force.X)
	core.Connect(&v.Out, &force.Y)
	core.Connect(&force.Out, &v.In)
	assert.Empty(t, b.warnings(t, 4000))
	assert.InDelta(t, 1.194415, x.Value(4000), 0.05)
	assert.Less(t, x.Steps()+v.Steps(), int64(5000))
}
