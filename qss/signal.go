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

func finite(what string, values ...float64) error {
	for _, v := range values {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return fmt.Errorf("%s must be finite, and one is %v", what, v)
		}
	}
	return nil
}
