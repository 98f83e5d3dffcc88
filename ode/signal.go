package ode

import (
	"fmt"
	"math"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr/poly"
	"github.com/dxex-sim/dxex/qss"
)

// signalFloor is the share of its peak below which a signal's quantum shrinks no further.
const signalFloor = 1e-2

// heard returns the port of a curve, if that leads anywhere.
func (r *run) heard(curve int) *core.Out[qss.Signal] {
	if out := r.system.SignalOut(curve); out != nil && out.Destinations() > 0 {
		return out
	}
	return nil
}

// ahead returns a curve over the time from now.
func (k *course) ahead(curve int) poly.Poly {
	p, scale := k.curves[curve].Shift((k.now-k.start)/k.length), 1.0
	for i := 1; i < len(p); i++ {
		if scale /= k.length; p[i] != 0 {
			p[i] *= scale
		}
	}
	return p
}

// cubic returns the signal that meets a curve now, at a later time, and at Chebyshev's two points between.
func (k *course) cubic(curve int, later core.Time) qss.Signal {
	p := k.ahead(curve)
	if span := later - k.now; p.Degree() > 3 {
		nodes := poly.Poly{0, 1}.Times(poly.Poly{-span / 4, 1}).Times(poly.Poly{-span * 3 / 4, 1}).Times(poly.Poly{-span, 1})
		fitted := p.Plus(-p[5], nodes.Times(poly.Poly{0, 1}))
		if fitted = fitted.Plus(-fitted[4], nodes); fitted.Finite() {
			p = fitted
		}
	}
	return qss.Signal{Value: p[0], Terms: [3]float64(p[1:4])}
}

// sendSignals renews each that is off by a quantum, and brings the solver forward to when the first will be.
func (r *run) sendSignals() {
	for i := range r.curves {
		out := r.heard(i)
		if out == nil {
			continue
		}
		truth, sent := r.ahead(i), &r.sent[i]
		if !truth.Finite() {
			r.c.Fail(fmt.Errorf("%s is %v, which cannot be sent as a signal", r.name(i), truth[0]))
		}
		size := math.Abs(truth[0])
		if r.end < core.Infinity {
			size = max(size, math.Abs(truth.At((r.end-r.now)/2)), math.Abs(truth.At(r.end-r.now)))
		}
		quantum := r.quantum(i, size, signalFloor)
		// Rounding must not end a piece, or a quantity that is all noise would never get through a step.
		least := max((r.end-r.start)/64, ulp(r.now))
		lasts := func() core.Time {
			off := truth.Plus(-1, sent.poly(r.now))
			if math.Abs(off[0]) > 0.99*quantum {
				return 0
			} else if span := r.end - r.now; span < core.Infinity && swing(off, span) < quantum {
				return core.Infinity
			}
			t, _ := off.Exit(0, -quantum, quantum)
			return t
		}
		t := lasts()
		if !sent.known || t < min(least, r.end-r.now) || r.end == core.Infinity && t < core.Infinity {
			// Over a span s, the cubic is off by a 64th of its lost terms.
			span := min(r.end-r.now, math.Pow(32*quantum/math.Abs(truth[4]), 1.0/4), math.Pow(12*quantum/math.Abs(truth[5]), 1.0/5))
			*sent = piece{r.cubic(i, r.now+span), r.now, true}
			out.SendAfter(r.c, 0, sent.Signal)
			t = max(lasts(), least)
		}
		r.due = min(r.due, r.now+t)
	}
}

// swing is a bound on the size of a polynomial over a time.
func swing(p poly.Poly, span core.Time) float64 {
	for i := range p {
		p[i] = math.Abs(p[i])
	}
	return p.At(span)
}
