// Package qss puts continuous dynamics on the kernel, by quantised-state integration.
//
// Blocks send each other a [Signal]: a polynomial that holds until the next one comes. So a
// block acts only when something changes by more than its quantum, and finds the time of a
// discontinuity as a root. Set a block's exported fields, and add it to a model as any other
// atomic. Model files have each under the same name.
//
// An input that has had no message is 0. Of several messages in one step, the last counts.
package qss

import (
	"cmp"
	"fmt"
	"math"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr/poly"
)

// A Signal is Value + Terms[0]*t + Terms[1]*t² + Terms[2]*t³, where t is the time since it arrived.
type Signal struct {
	Value float64    `json:"value"`
	Terms [3]float64 `json:"terms"`
}

// At returns the value at a time after the signal arrived.
func (s Signal) At(elapsed core.Time) float64 { return s.poly().At(elapsed) }

func (s Signal) poly() poly.Poly { return poly.Poly{s.Value, s.Terms[0], s.Terms[1], s.Terms[2]} }

// signal leaves out the terms that a Signal has no room for.
func signal(p poly.Poly) Signal { return Signal{p[0], [3]float64(p[1:4])} }

// A segment is a signal and when it arrived.
type segment struct {
	Signal
	since core.Time
}

func (s *segment) at(now core.Time) poly.Poly { return s.poly().Shift(now - s.since) }

// take keeps what a port has got in this step, and reports whether there is any.
func (s *segment) take(c *core.Context, in *core.In[Signal]) bool {
	bag := in.Bag()
	if len(bag) > 0 {
		*s = segment{bag[len(bag)-1], c.Now()}
	}
	return len(bag) > 0
}

// The quanta that a zero stands for.
const (
	usualQuantum  = 1e-3
	usualAbsolute = 1e-6
)

// quantum returns how far a value may be off. Below the precision of a float it could not be kept.
func quantum(relative, absolute, value float64) float64 {
	if relative == 0 && absolute == 0 {
		relative = usualQuantum
	}
	return max(max(relative, 0x1p-50)*math.Abs(value), cmp.Or(absolute, relative*usualAbsolute/usualQuantum))
}

func validQuanta(relative, absolute float64) error {
	if !(relative >= 0 && relative < 1) {
		return fmt.Errorf("quantum is %v: it is relative, so it must be from 0 to below 1", relative)
	} else if !(absolute >= 0 && absolute < core.Infinity) {
		return fmt.Errorf("absolute is %v: it must be finite and 0 or more", absolute)
	}
	return nil
}

func finite(what string, values ...float64) error {
	for _, v := range values {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return fmt.Errorf("%s must be finite, and one is %v", what, v)
		}
	}
	return nil
}

// A pacer is the schedule of a block that renews its output when that is off by a quantum.
// It sees to it that each such step moves the clock, however coarse that is.
type pacer struct {
	gap   core.Time
	from  core.Time `json:"-"`
	least core.Time `json:"-"`
}

func (p *pacer) TimeAdvance() core.Time { return p.gap }

func (p *pacer) atOnce() { p.gap = 0 }

func (p *pacer) after(now, gap core.Time) {
	p.from, p.gap = now, max(gap, p.least, math.Nextafter(now, core.Infinity)-now)
}

// woken learns of a resolution from a step that it has rounded away.
func (p *pacer) woken(now core.Time) {
	if p.gap > 0 && now == p.from {
		p.least = 2 * p.gap
	}
}

// truncation returns how long the terms of p that a Signal leaves out stay below a quantum.
func truncation(p poly.Poly, quantum float64) core.Time {
	return min(math.Pow(quantum/2/math.Abs(p[4]), 1.0/4), math.Pow(quantum/2/math.Abs(p[5]), 1.0/5))
}
