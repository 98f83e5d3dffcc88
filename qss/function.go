package qss

import (
	"fmt"
	"math"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr/poly"
	"github.com/dxex-sim/dxex/internal/expr/taylor"
)

// A Function sends an expression of up to three signals. It renews its output when that is off
// by a quantum, which is as for an [Integrator], and where a comparison in it changes. While it has
// no value for want of an input, as 1/x has none before x has come, it sends nothing.
//
// The expression is one of a model file, over x, y, z, now and the Constants. It cannot
// round, draw random numbers or work on whole numbers.
type Function struct {
	X   core.In[Signal]  `dxex:"name=x" help:"a signal"`
	Y   core.In[Signal]  `dxex:"name=y" help:"a second"`
	Z   core.In[Signal]  `dxex:"name=z" help:"a third"`
	Out core.Out[Signal] `dxex:"name=out" help:"the expression's value"`

	Expression string             `json:"-" constants:"Constants" help:"over x, y, z, now and the parameters of the coupled type"`
	Constants  map[string]float64 `json:"-" dxex:"shared"`
	Quantum    float64            `json:"-" help:"the relative error allowed; by default 1e-3"`
	Absolute   float64            `json:"-" help:"the least error allowed; by default a thousandth of that"`

	inputs  [3]segment
	waiting [3]bool         `json:"-"`
	formula *taylor.Formula `dxex:"shared"`
	pacer   `json:"-"`
}

func (f *Function) Validate() (err error) {
	if f.formula, err = taylor.Parse(f.Expression, f.Constants); err != nil {
		return fmt.Errorf("expression %q: %w", f.Expression, err)
	}
	return validQuanta(f.Quantum, f.Absolute)
}

func (f *Function) Init(c *core.Context) {
	f.waiting = f.formula.Uses
	f.wake(c.Now())
}

func (f *Function) wake(now core.Time) {
	if f.atOnce(); f.waiting != [3]bool{} && !(poly.Poly{f.at(now, 0).Series[0]}).Finite() {
		f.gap = core.Infinity
	}
}

// at evaluates the expression some time from now, on the inputs as they stand.
func (f *Function) at(now, later core.Time) taylor.Result {
	var inputs [3]poly.Poly
	for i := range inputs {
		inputs[i] = f.inputs[i].at(now).Shift(later)
	}
	return f.formula.Evaluate(inputs, now+later)
}

// series returns the expression from now on. Where it has no slope, as sqrt at 0, that is its value alone.
func (f *Function) series(c *core.Context) (r taylor.Result, smooth bool) {
	r = f.at(c.Now(), 0)
	if !(poly.Poly{r.Series[0]}).Finite() {
		c.Fail(fmt.Errorf("%s is %v, with x = %v, y = %v and z = %v", f.Expression, r.Series[0],
			f.inputs[0].at(c.Now())[0], f.inputs[1].at(c.Now())[0], f.inputs[2].at(c.Now())[0]))
	}
	if smooth = r.Series.Finite(); !smooth {
		r.Series = poly.Poly{r.Series[0]}
	}
	return r, smooth
}

func (f *Function) Output(c *core.Context) {
	r, _ := f.series(c)
	f.Out.Send(c, signal(r.Series))
}

func (f *Function) Internal(c *core.Context) {
	now := c.Now()
	f.woken(now)
	r, smooth := f.series(c)
	dq := quantum(f.Quantum, f.Absolute, r.Series[0])
	gap := min(truncation(r.Series, dq), r.Switch)
	if r.Exact && smooth {
		f.after(now, gap)
		return
	}
	gap = min(gap, max(r.Approach, now*1e-12)) // which still gets past a pole
	// The next terms of a series can vanish by chance, so the step is tried on the expression itself.
	holds := func(later core.Time) bool {
		then := f.at(now, later)
		return math.Abs(then.Series[0]-signal(r.Series).At(later)) <= dq && then.Branches == r.Branches
	}
	if math.IsInf(gap, 1) {
		for gap = 1e-9; gap < 1e15 && holds(2*gap); {
			gap *= 2
		}
	}
	for range 60 {
		if holds(gap*0.999) && holds(gap*0.618) {
			break
		}
		gap /= 2
	}
	f.after(now, gap)
}

func (f *Function) External(c *core.Context, _ core.Time) {
	for i, in := range [...]*core.In[Signal]{&f.X, &f.Y, &f.Z} {
		f.waiting[i] = !f.inputs[i].take(c, in) && f.waiting[i]
	}
	f.wake(c.Now())
}
