package ode

import (
	"math"
	"strings"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr/poly"
	"github.com/dxex-sim/dxex/internal/expr/quantise"
)

// A quantised is the polynomial that the equations see of a state, under a method of package qss.
type quantised struct {
	q         poly.Poly
	since     core.Time
	low, high float64 // the state stays so far from it
}

func (q *quantised) at(t core.Time) poly.Poly { return q.q.Shift(t - q.since) }

// requantise renews the polynomial of each state that has left its own, if the method has them.
func (r *run) requantise(row []float64) {
	if !strings.Contains(string(r.method), "qss") {
		return
	} else if r.quantised == nil {
		r.quantised = make([]quantised, r.n)
	}
	order := int(r.method[len(r.method)-1] - '0')
	for i := range r.quantised {
		q, x := &r.quantised[i], poly.Poly{r.x[i], row[i]}
		if r.smooth {
			x = r.ahead(i)
		}
		old := q.at(r.now)
		if off := x[0] - old[0]; r.smooth && (off > q.low+1e-3*(q.high-q.low) || x[1] > old[1]) && (off < q.high-1e-3*(q.high-q.low) || x[1] < old[1]) {
			continue
		}
		dq := r.quantum(i, max(math.Abs(x[0]), 1e-3*max(math.Abs(x[1]), 1e-3)), 1e-3)
		next := quantised{since: r.now, low: -dq, high: dq}
		if copy(next.q[:order], x[:]); r.smooth && r.method[0] == 'l' {
			next.q, next.low, next.high = quantise.Implicit(order, x, old, r.feedback(i, dq), dq, r.now-q.since)
		}
		*q = next
	}
}

// feedback returns how a state's rate answers its own polynomial, if that steadies it.
func (r *run) feedback(state int, by float64) float64 {
	defer r.numbers.cut(r.numbers.used)
	before, after := r.row(), r.row()
	if r.seen(r.now, before) != nil {
		return 0
	} else if r.probe[state] += by; r.evaluate(r.now, r.probe, after) != nil {
		return 0
	}
	return min((after[state]-before[state])/by, 0)
}

// seen fills a row for the quantised states.
func (r *run) seen(t core.Time, y []float64) error {
	for i := range r.probe {
		r.probe[i] = r.quantised[i].q.At(t - r.quantised[i].since)
	}
	return r.evaluate(t, r.probe, y)
}

// integrate follows the rates that the quantised states give, until a state leaves its polynomial.
func (p *planning) integrate(h core.Time) attempt {
	var rows samples
	for i := range rows {
		rows[i] = p.row()
		if err := p.seen(p.now+h*float64(i)/5, rows[i]); err != nil {
			return failed(err)
		}
	}
	a, soonest := attempt{order: 6}, 1.0
	for i := range p.trial {
		rate, off, _ := rows.fit(i)
		q := &p.quantised[i]
		p.trial[i] = poly.Poly{}.Plus(h, rate).Integral(p.x[i])
		a.weigh(i, h*(off+math.Abs(rate[5])), (q.high-q.low)/20)
		seen, scale := q.at(p.now), 1.0
		for k := range seen {
			seen[k], scale = seen[k]*scale, scale*h
		}
		share, _ := p.trial[i].Plus(-1, seen).Exit(0, q.low, q.high)
		soonest = min(soonest, share)
	}
	if soonest < 1 {
		a.share = max(soonest, 1e-9)
	}
	return a
}
