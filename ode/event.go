package ode

import (
	"errors"
	"slices"

	"github.com/dxex-sim/dxex/core"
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
	before, row := r.numbers.take(r.n), r.row()
	copy(before, r.x)
	for range mostRounds {
		if r.hold(); r.slides > 0 { // the last call was for one side of a border
			if err := r.equations(r.now, r.x, row); err != nil {
				return did, err
			}
		}
		var room [8]int
		due := room[:0]
		for i, holds := range r.point.Conditions {
			if holds && !r.held[i] {
				due = append(due, i)
			}
			r.held[i] = holds
		}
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
