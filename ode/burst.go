package ode

import (
	"errors"

	"github.com/dxex-sim/dxex/core"
)

var errTooFast = errors.New("changes faster than any clock can follow: it may be on its way to infinity")

// burst follows what is too fast for the clock, such as the spike of a neuron or a stiff transient late in a run. It counts
// time from now until the steps are long again or a switch moves, and then leaves the solver due at once.
func (r *run) burst(depth int) (err error) {
	origin := r.now
	r.recount(origin)
	for steps := 0; err == nil; steps++ {
		if err = r.plan(); errors.Is(err, errTooFast) && depth == 0 && r.now > 0 {
			err = r.burst(1)
		}
		if err != nil || r.end == core.Infinity {
			break
		} else if r.moveTo(r.end); r.crossing.toward != 0 || r.length > 100*ulp(origin) {
			break
		} else if steps == 10_000 {
			err = errors.New("it needs steps that are too short to move the clock: count time from a nearer origin")
		}
	}
	r.recount(-origin)
	crossing := r.crossing
	r.stand(r.now)
	r.crossing = crossing
	return err
}

// recount moves the origin of time.
func (r *run) recount(by core.Time) {
	r.origin, r.now, r.start, r.end = r.origin+by, r.now-by, r.start-by, r.end-by
	for i := range r.inputs {
		r.inputs[i].since -= by
	}
	for i := range r.sent {
		r.sent[i].since -= by
	}
	for i := range r.quantised {
		r.quantised[i].since -= by
	}
}
