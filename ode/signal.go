package ode

import (
	"fmt"
	"math"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr/poly"
	"github.com/dxex-sim/dxex/qss"
)

// signalQuantum returns how far a signal of some size may be off. It must not depend on the step
// under way, in which the inputs are carried far beyond the time for which they will hold.
func (k *course) signalQuantum(curve int, size float64) float64 {
	return k.quantum(curve, max(size, 1e-18), 1e-2)
}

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

// A sending is the last piece that a curve has sent.
type sending struct {
	piece
	known bool
	// debt is the integral of how far the pieces have fallen short of the curve, and repaid how long the last one is meant to take to make up for it.
	debt          float64
	usual, repaid core.Time
}

// account adds the time up to t to the debts of the states.
func (k *course) account(t core.Time) {
	for i := 0; i < len(k.x) && len(k.inputs) > 0 && t > k.now; i++ {
		if sent := &k.sent[i]; sent.known {
			sent.debt = k.ahead(i).Plus(-1, sent.poly(k.now)).Integral(sent.debt).At(t - k.now)
		}
	}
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
			r.c.Fail(fmt.Errorf("%s is %v, and cannot be sent as a signal: the system may be unstable, or in an algebraic loop", r.name(i), truth[0]))
		}
		quantum := r.signalQuantum(i, math.Abs(truth[0]))
		lasts := r.lasts(truth.Plus(-1, sent.poly(r.now)), quantum)
		overpaid := sent.repaid > 0 && (r.now-sent.since > 4*sent.repaid || r.end == core.Infinity)
		if !sent.known || r.now+lasts == r.now || overpaid {
			r.renew(i, truth, quantum)
			out.SendAfter(r.c, 0, sent.Signal)
			lasts = max(r.lasts(truth.Plus(-1, sent.poly(r.now)), quantum), ulp(r.now))
		}
		r.due = min(r.due, r.now+lasts)
	}
}

// lasts returns how long a piece that is off by some polynomial stays within a quantum.
func (k *course) lasts(off poly.Poly, quantum float64) core.Time {
	span := k.end - k.now
	switch {
	case math.Abs(off[0]) > 0.99*quantum, span == core.Infinity && off.Degree() > 0:
		return 0
	case span == core.Infinity || swing(off, span) < quantum:
		return core.Infinity
	}
	t, _ := off.Exit(0, -quantum, quantum)
	return t
}

// renew makes a curve's next piece. Pieces tend to err on one side, which a stiff coupling to another
// atomic would multiply into a steady drift. So a state's piece is put a little to the other, until the mean is right.
func (k *course) renew(curve int, truth poly.Poly, quantum float64) {
	sent := &k.sent[curve]
	if lasted := k.now - sent.since; sent.known && lasted > 0 {
		sent.usual += (lasted - sent.usual) / 2
	}
	// Over a span s, the cubic is off by a 64th of its lost terms.
	span := min(k.end-k.now, math.Pow(32*quantum/math.Abs(truth[4]), 1.0/4), math.Pow(12*quantum/math.Abs(truth[5]), 1.0/5))
	sent.piece, sent.known, sent.repaid = piece{k.cubic(curve, k.now+span), k.now}, true, 0
	if math.Abs(sent.debt) > quantum*sent.usual/100 && sent.usual > 0 && k.end < core.Infinity {
		sent.repaid = 2 * sent.usual
		sent.Value += min(max(sent.debt/sent.repaid, -quantum/2), quantum/2)
	}
}

// swing is a bound on the size of a polynomial over a time.
func swing(p poly.Poly, span core.Time) float64 {
	for i := range p {
		p[i] = math.Abs(p[i])
	}
	return p.At(span)
}
