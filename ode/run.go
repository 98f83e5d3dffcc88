package ode

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr/poly"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// A run is a solver in one transition, with room to work in. Nothing in that outlasts the
// transition, so a rollback has none of it to save.
//
// A row is what the equations give at a point: the rates, the quantities, the gap of each switch,
// and for each switch that slides the share of its upper side.
type run struct {
	*course
	system  System
	c       *core.Context
	point   Point
	current bool      // y is the row for now, and nothing has changed since
	origin  core.Time // from which times count during a burst

	n, gaps, shares, width int // the number of states, and places in a row
	y, probe               []float64
	trial                  []poly.Poly // the states' curves in the step that is tried
	numbers                arena[float64]
	complexes              arena[complex128]
	pivots                 arena[int]
}

// An arena lends slices until it is cut back.
type arena[T any] struct {
	room []T
	used int
}

func (a *arena[T]) take(n int) []T {
	if a.used += n; a.used > len(a.room) {
		a.room = make([]T, 2*a.used)
	}
	lent := a.room[a.used-n : a.used : a.used]
	clear(lent)
	return lent
}

func (a *arena[T]) cut(to int) { a.used = to }

var runs = sync.Pool{New: func() any { return new(run) }}

func borrow(c *core.Context, system System) *run {
	r, k := runs.Get().(*run), &system.solver().course
	r.course, r.system, r.c, r.origin, r.current = k, system, c, 0, false
	r.numbers.used, r.complexes.used, r.pivots.used = 0, 0, 0
	r.n, r.gaps = len(k.x), len(k.curves)
	r.shares, r.width = r.gaps+len(k.switches), r.gaps+2*len(k.switches)
	r.y, r.probe, r.trial = r.row(), r.numbers.take(r.n), sized(r.trial, r.n)
	r.point = Point{
		Inputs: r.numbers.take(len(k.inputs)), Conditions: sized(r.point.Conditions, len(k.held)),
		positions: r.numbers.take(len(k.switches)), kinds: sized(r.point.kinds, len(k.switches)),
	}
	return r
}

func sized[T any](s []T, n int) []T {
	s = slices.Grow(s[:0], n)[:n]
	clear(s)
	return s
}

func (r *run) release() {
	r.course, r.system, r.c, r.point.States = nil, nil, nil, nil
	runs.Put(r)
}

func (r *run) row() []float64 { return r.numbers.take(r.width) }

func (r *run) name(curve int) string {
	shape := r.system.Shape()
	return slices.Concat(shape.States, shape.Quantities)[curve]
}

// sample fills a row at a time within the step.
func (r *run) sample(t core.Time, y []float64) error {
	r.statesAt(t, r.probe)
	return r.evaluate(t, r.probe, y)
}

// evaluate fills a row, with each switch where it stands.
func (r *run) evaluate(t core.Time, x, y []float64) error {
	if r.slides > 0 {
		return r.slide(t, x, y)
	}
	r.hold()
	return r.equations(t, x, y)
}

func (r *run) hold() {
	for i := range r.switches {
		r.point.positions[i] = r.switches[i].position
	}
}

// equations fills a row, with the positions that the point has. Past the time at which a switch
// moves they may have no value, as when it guards a logarithm. The gaps then decide.
func (r *run) equations(t core.Time, x, y []float64) error {
	err := r.call(t, x, y)
	if err != nil && len(r.switches) > 0 {
		defer r.numbers.cut(r.numbers.used)
		held := r.point.positions
		r.point.positions = r.numbers.take(len(held))
		fill(r.point.positions, math.NaN())
		err = r.call(t, x, y)
		r.point.positions = held
	}
	return err
}

func fill(s []float64, value float64) {
	for i := range s {
		s[i] = value
	}
}

func (r *run) aim(t core.Time, x, y []float64) *Point {
	p := &r.point
	p.time, p.States, p.Rates, p.Quantities, p.gaps = r.origin+t, x, y[:r.n], y[r.n:r.gaps], y[r.gaps:r.shares]
	for i := range r.inputs {
		in := &r.inputs[i]
		d := t - in.since
		p.Inputs[i] = in.Value + d*(in.Terms[0]+d*(in.Terms[1]+d*in.Terms[2]))
	}
	return p
}

func (r *run) call(t core.Time, x, y []float64) (err error) {
	defer func() {
		switch failure := recover().(type) {
		case nil:
		case string: // as generated code fails
			err = errors.New(failure)
		default:
			err = kernel.Recovered(failure)
		}
	}()
	p := r.aim(t, x, y)
	fill(p.gaps, math.NaN())
	r.system.Equations(p)
	for i, rate := range p.Rates {
		if !finite(rate) || !finite(x[i]) {
			return fmt.Errorf("%s is %v and its rate is %v: the system may be unstable, or at a pole", r.name(i), x[i], rate)
		}
	}
	return nil
}

func finite(x float64) bool { return x-x == 0 }

// ulp is the least that can be added to a time.
func ulp(t core.Time) core.Time { return math.Nextafter(t, core.Infinity) - t }
