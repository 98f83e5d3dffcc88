package ode

import (
	"errors"
	"fmt"
	"slices"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// change lets the system set its states and variables.
func (r *run) change(do func(p *Point)) error {
	do(r.aim(r.now, r.x, r.y))
	return r.settle(false)
}

// An effect is what events have done.
type effect int

const (
	nothing effect = iota
	fired
	jumped // a state has changed
)

// mostRounds is how often events may set each other off at one time.
const mostRounds = 1000

// happen fires the conditions that have come to hold, once the switches have settled. Those that do so
// together all fire, in their order.
func (r *run) happen() (did effect, err error) {
	if len(r.held) == 0 {
		return did, nil
	}
	defer r.numbers.cut(r.numbers.used)
	before := r.numbers.take(r.n)
	copy(before, r.x)
	for range mostRounds {
		var room [8]int
		due := room[:0]
		for i, holds := range r.point.Conditions {
			if holds && !r.held[i] {
				due = append(due, i)
			}
			r.held[i] = holds
		}
		r.doubt()
		handler, ok := r.system.(interface {
			Event(*core.Context, int, *Point)
		})
		if len(due) == 0 || !ok {
			return did, nil
		}
		for _, i := range due {
			if err := r.change(func(p *Point) { handler.Event(r.c, i, p) }); err != nil {
				return did, err
			}
		}
		if did = fired; !slices.Equal(before, r.x) {
			did = jumped
		}
	}
	r.c.Fail(errors.New("its events set each other off for ever, in no time"))
	return did, nil
}

// begin takes every condition to have held, so that none comes to.
func (k *course) begin() {
	k.unmoved = k.unmoved[:0]
	for i := range k.held {
		k.held[i], k.unmoved = true, append(k.unmoved, i)
	}
}

// doubt keeps a warning ready while a condition has never ceased to hold. Its writer may have meant it to fire at the start.
func (r *run) doubt() {
	before := len(r.unmoved)
	if r.unmoved = slices.DeleteFunc(r.unmoved, func(i int) bool { return !r.held[i] }); len(r.unmoved) > 0 && (len(r.unmoved) < before || r.now == r.began) {
		kernel.Doubt(&r.system.solver().solved, fmt.Sprintf("condition %d of its events has held from the start, so it has never come to hold and fired: "+
			"give the variables and states the first values that the event would set", r.unmoved[0]+1))
	} else if len(r.unmoved) == 0 {
		kernel.Doubt(&r.system.solver().solved, "")
	}
}
