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

// mostRounds is how often events may set each other off at one time.
const mostRounds = 1000

// happen fires the conditions that have come to hold, once the switches have settled. Those that do so
// together all fire, in their order. It reports whether a state has changed.
func (r *run) happen() (moved bool, err error) {
	if len(r.held) == 0 {
		return false, nil
	}
	defer r.numbers.cut(r.numbers.used)
	before, row := r.numbers.take(r.n), r.row()
	copy(before, r.x)
	for range mostRounds {
		if r.hold(); r.slides > 0 { // the last call was for one side of a border
			if err := r.equations(r.now, r.x, row); err != nil {
				return false, err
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
			return !slices.Equal(before, r.x), nil
		}
		for _, i := range due {
			if err := r.change(func(p *Point) { handler.Event(r.c, i, p) }); err != nil {
				return false, err
			}
		}
	}
	r.c.Fail(errors.New("its events set each other off for ever, in no time"))
	return false, nil
}
