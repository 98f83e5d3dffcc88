package qss

import (
	"cmp"
	"math"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr/poly"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// The quanta that a zero stands for.
const (
	usualQuantum  = 1e-3
	usualAbsolute = 1e-6
)

// A quantity that has never been as great as this many quanta is lost in them.
const fewQuanta = 100

// quanta are a block's settings of them.
type quanta struct{ relative, absolute float64 }

// at returns how far a value may be off. Below the precision of a float it could not be kept.
//
// Size is the greatest that the quantity is known to get, or 0. Where that is lost in the usual
// absolute quantum, it sets the quantum instead.
func (q quanta) at(value, size float64) float64 {
	if q == (quanta{}) {
		q.relative = usualQuantum
	}
	least := cmp.Or(q.absolute, q.relative*usualAbsolute/usualQuantum)
	if q.absolute == 0 && size > 0 && size < fewQuanta*least {
		least = min(least, max(q.relative*size, 1e-40))
	}
	return max(max(q.relative, 0x1p-50)*math.Abs(value), least)
}

func validQuanta(relative, absolute float64) error {
	return kernel.Quanta{Relative: relative, Absolute: absolute}.Validate()
}

// inherit gives a block the model's quanta for those that it leaves open.
func inherit(c *core.Context, relative, absolute *float64) {
	q := kernel.QuantaOf(c, *relative, *absolute)
	*relative, *absolute = q.Relative, q.Absolute
}

// A pacer is the schedule of a block that renews its output when that is off by a quantum.
// It sees to it that each such step moves the clock, however coarse that is.
type pacer struct {
	gap   core.Time
	from  core.Time `json:"-"`
	least core.Time `json:"-"`
	peak  float64   `json:"-"` // the greatest size that the output has had
	// strain rises with each step that the clock has made too long, and falls with each other.
	strain int `json:"-"`
}

func (p *pacer) TimeAdvance() core.Time { return p.gap }

func (p *pacer) atOnce() { p.gap = 0 }

// after reports whether it has had to stretch the step.
func (p *pacer) after(now, gap core.Time) bool {
	p.from, p.gap = now, max(gap, p.least, math.Nextafter(now, core.Infinity)-now)
	return p.gap > gap
}

// woken learns of a resolution from a step that it has rounded away.
func (p *pacer) woken(now core.Time) {
	if p.gap > 0 && now == p.from {
		p.least = 2 * p.gap
	}
}

// A few steps that are too long do no harm where a signal starts from rest.
const mostStrain = 5

const coarseClock = "it changes faster than the clock can follow, so its steps are stretched and its values are off: " +
	"count time from a nearer origin, use a finer resolution, or keep it away from a pole"

// judge is told the error of a step, if that has been stretched, and otherwise 0.
func (p *pacer) judge(c *core.Context, q quanta, off float64) {
	switch {
	case p.strain >= mostStrain:
	case off == 0 || math.Abs(off) <= 2*max(q.at(p.peak, p.peak), usualQuantum*p.peak):
		p.strain = max(p.strain-1, 0)
	default:
		if p.strain++; p.strain == mostStrain {
			kernel.Warn(c, coarseClock)
		}
	}
}

// allowance returns how far a series may be off in the step that starts, which is no longer than some time.
func (p *pacer) allowance(q quanta, series poly.Poly, longest core.Time) float64 {
	p.peak = max(p.peak, math.Abs(series[0]))
	dq := q.at(series[0], 0)
	if p.peak >= fewQuanta*dq {
		return dq
	}
	size := p.peak
	if gap := min(truncation(series, dq), longest); size == 0 && gap < core.Infinity {
		size = math.Abs(series.At(gap))
	}
	return q.at(series[0], size)
}

// truncation returns how long the terms of p that a Signal leaves out stay below a quantum.
func truncation(p poly.Poly, quantum float64) core.Time {
	return min(math.Pow(quantum/2/math.Abs(p[4]), 1.0/4), math.Pow(quantum/2/math.Abs(p[5]), 1.0/5))
}
