package qss

import (
	"cmp"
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
	_ struct{} `dxex:"version=1"`

	X   core.In[Signal]  `dxex:"name=x" help:"a signal"`
	Y   core.In[Signal]  `dxex:"name=y" help:"a second"`
	Z   core.In[Signal]  `dxex:"name=z" help:"a third"`
	Out core.Out[Signal] `dxex:"name=out" help:"the expression's value"`

	Expression string             `json:"-" constants:"Constants" help:"over x, y, z, now and the parameters of the coupled type"`
	Constants  map[string]float64 `json:"-" dxex:"shared"`
	Quantum    float64            `json:"-" help:"the relative error allowed; by default 1e-3" topic:"Accuracy"`
	Absolute   float64            `json:"-" help:"the least error allowed; by default a thousandth of that" topic:"Accuracy"`

	inputs [3]segment
	ranges [3]extent `json:"-"`
	// These have a bit for each comparison: how it stands, whether it has chattered, and whether another has changed since it did.
	above, sticky, ignored uint64          `json:"-"`
	sent                   float64         `json:"-"`
	slide                  slide           `json:"-"`
	waiting                [3]bool         `json:"-"`
	formula                *taylor.Formula `dxex:"shared"`
	pacer                  `json:"-"`
}

func (f *Function) Validate() (err error) {
	if f.formula, err = taylor.Parse(f.Expression, f.Constants); err != nil {
		return fmt.Errorf("expression %q: %w", f.Expression, err)
	}
	return validQuanta(f.Quantum, f.Absolute)
}

func (f *Function) Init(c *core.Context) {
	inherit(c, &f.Quantum, &f.Absolute)
	f.waiting = f.formula.Uses
	f.wake(c.Now())
}

func (f *Function) wake(now core.Time) {
	if f.atOnce(); f.waiting != [3]bool{} && !(poly.Poly{f.at(now, 0).Series[0]}).Finite() {
		f.gap = core.Infinity
	}
}

// An extent is what an input has shown of its size and of its quantum.
type extent struct{ peak, quantum float64 }

// standing returns the inputs some time from now, if none is replaced.
func (f *Function) standing(now, later core.Time) taylor.Inputs {
	in := taylor.Inputs{Now: now + later, Above: f.above, Sticky: f.sticky, Ignored: f.ignored}
	for i := range in.Values {
		if in.Values[i] = f.inputs[i].at(now).Shift(later); in.Sticky != 0 {
			in.Doubts[i] = cmp.Or(f.slide.share*f.ranges[i].peak, f.slide.band)
		}
	}
	return in
}

// at evaluates the expression on them.
func (f *Function) at(now, later core.Time) taylor.Result {
	in := f.standing(now, later)
	r := f.formula.Evaluate(in)
	if math.IsNaN(r.Series[0]) { // as when a level that is truly 0 is a quantum below it
		for i, e := range f.ranges {
			in.Doubts[i] = max(in.Doubts[i], 2*e.quantum+1e-5*e.peak)
		}
		r = f.formula.Evaluate(in)
	}
	if in.Doubts != [3]float64{} {
		r.Noise = 0
	}
	return r
}

// series returns the expression from now on. Where it has no slope, as sqrt at 0, that is its value alone.
func (f *Function) series(c *core.Context) (r taylor.Result, smooth bool) {
	r = f.at(c.Now(), 0)
	if !(poly.Poly{r.Series[0]}).Finite() {
		var advice string
		if math.IsNaN(r.Series[0]) {
			advice = ": if an input may stray so far, limit it, as in sqrt(max(x, 0))"
		}
		c.Fail(fmt.Errorf("%s is %v, with x = %v, y = %v and z = %v%s", f.Expression, r.Series[0],
			f.inputs[0].at(c.Now())[0], f.inputs[1].at(c.Now())[0], f.inputs[2].at(c.Now())[0], advice))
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
	now, q := c.Now(), quanta{f.Quantum, f.Absolute}
	f.woken(now)
	r, smooth := f.series(c)
	f.lookBack(now)
	f.compare(c, r)
	dq := f.allowance(q, r.Series, min(r.Switch, r.Approach))
	if noise := 256 * r.Noise; noise > dq && noise < core.Infinity {
		dq = noise
	}
	longest := truncation(r.Series, dq)
	gap := min(longest, r.Switch)
	if !r.Exact || !smooth {
		gap = f.tried(now, min(gap, max(r.Approach, now*1e-12)), r, dq) // which still gets past a pole
	}
	var off float64
	if f.after(now, gap); f.gap > longest {
		off = r.Series.At(f.gap) - signal(r.Series).At(f.gap)
	}
	f.judge(c, q, off)
}

// compare looks out for comparisons that chatter.
func (f *Function) compare(c *core.Context, r taylor.Result) {
	f.measure(r)
	if changed := r.Above ^ f.above; changed != 0 {
		// A value that jumps no more than its inputs explain is continuous, as is sign(x) * sqrt(abs(x)).
		if f.slide.run > 0 && f.slide.band == 0 {
			in, doubt := f.standing(c.Now(), 0), max(f.slide.jump, f.slide.far)
			if in.Doubts = [3]float64{doubt, doubt, doubt}; math.Abs(r.Series[0]-f.sent) < 8*f.formula.Evaluate(in).Noise {
				f.slide.run = 0
			}
		}
		if f.above, f.ignored = r.Above, ^changed; f.slide.switched(c) {
			f.sticky |= changed
		}
	}
	f.sent = r.Series[0]
}

// lookBack measures the middle of the step that ends, where a comparison may have been far from changing.
func (f *Function) lookBack(now core.Time) {
	if f.slide.run > 0 && f.gap > 0 && now > f.from {
		f.measure(f.at((f.from+now)/2, 0))
	}
}

func (f *Function) measure(r taylor.Result) {
	if r.Margin < core.Infinity {
		f.slide.reach(r.Margin)
	}
}

// tried shortens a step until it holds on the expression itself, since the next terms of a series can vanish by chance.
func (f *Function) tried(now, gap core.Time, r taylor.Result, dq float64) core.Time {
	// A point where rounding drowns the value may be passed, but a step must not end there.
	holds := func(later core.Time, passing bool) bool {
		then := f.at(now, later)
		off := math.Abs(then.Series[0] - signal(r.Series).At(later))
		return (off <= dq || passing && off <= 4*then.Noise) && then.Branches == r.Branches
	}
	if math.IsInf(gap, 1) {
		for gap = 1e-9; gap < 1e15 && holds(2*gap, true); {
			gap *= 2
		}
	}
	for range 60 {
		if holds(gap*0.999, false) && holds(gap*0.618, true) {
			break
		}
		gap /= 2
	}
	return gap
}

func (f *Function) External(c *core.Context, _ core.Time) {
	f.lookBack(c.Now())
	for i, in := range [...]*core.In[Signal]{&f.X, &f.Y, &f.Z} {
		before, e := f.inputs[i], &f.ranges[i]
		if !f.inputs[i].take(c, in) {
			continue
		}
		old, piece := before.At(c.Now()-before.since), f.inputs[i].Signal
		jump := math.Abs(piece.Value - old)
		if e.peak = max(e.peak, math.Abs(old), math.Abs(piece.Value)); jump < e.peak/20 {
			e.quantum = max(e.quantum, jump)
		}
		f.slide.jumped(jump, piece.Terms[0] != 0)
		f.waiting[i] = false
	}
	f.wake(c.Now())
}
