package ode

import (
	"errors"
	"math"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// A kind says how a switch's position follows from its gap.
type kind uint8

const (
	sides  kind = iota // -1, 0 or 1
	stairs             // the whole number below
	domain             // always 0, and the gap must not go far below that
)

func (k kind) positionAt(gap float64) float64 {
	switch {
	case k == stairs:
		return math.Floor(gap)
	case k == domain || gap == 0:
		return 0
	}
	return math.Copysign(1, gap)
}

// A switcher is a switch. While it slides, its position is that of the border which it is on.
type switcher struct {
	kind     kind
	sliding  bool
	position float64 // NaN while the equations do not come to it
	gap      float64 // now
	peak     float64
	ahead    float64 // the greatest gap in the step under way, which counts if that is not cut short
	moved    core.Time

	reach   float64 // the greatest gap since it moved
	faint   int     // moves in a row that have had hardly any reach
	bounces int     // those of them that an event has answered
	inside  float64 // the side from which the last such one came
	longest core.Time
	counted core.Time // when faint was last a multiple of chatter
	band    float64   // of hysteresis
}

// A crossing is how a switch ends a step.
type crossing struct {
	number int
	toward float64 // -1 or 1, or 0 for none
}

// slack keeps the noise in a share from ending a slide that would start again at once.
const slack = 1e-7

// bounds returns those of the gap, or while it slides of the share.
func (s *switcher) bounds() (low, high float64) {
	switch {
	case s.sliding:
		return -slack, 1 + slack
	case s.kind == domain:
		return -1e-3*s.peak - 1e-9, core.Infinity
	case s.kind == stairs:
		return s.position - s.band, s.position + 1 + s.band
	}
	far := core.Infinity
	if s.bounces >= 3 && s.position == -s.inside {
		far = 1e-4 * s.peak // beyond which the events have lost their hold
	}
	if s.position > 0 {
		return -s.band, far
	} else if s.position < 0 {
		return -far, s.band
	}
	return 0, 0
}

// beside returns the position on one side of the border that it is on.
func (s *switcher) beside(side float64) float64 {
	if s.kind == stairs {
		return s.position + min(side, 0)
	}
	return side
}

func (s *switcher) note(gap float64) {
	if size := math.Abs(gap); finite(size) {
		s.peak, s.reach = max(s.peak, size), max(s.reach, size)
	}
}

// following returns the switch as it stands once its gap has jumped to a value. A jump within the doubt moves nothing.
func (s switcher) following(k kind, gap, share, doubt float64) switcher {
	low, high := s.bounds()
	switch kept := !math.IsNaN(s.position) && (gap == s.gap || math.Abs(gap-s.gap) < doubt); {
	case math.IsNaN(gap):
		s.sliding, s.position = false, gap
	case kept && s.sliding && (share < low || share > high):
		s.sliding, s.position = false, s.beside(math.Copysign(1, share))
	case kept, !s.sliding && !math.IsNaN(s.position) && gap > low && gap < high:
	default:
		s.sliding, s.position = false, k.positionAt(gap)
	}
	s.kind = k
	return s
}

var (
	errBelowZero = errors.New("what is under a root or a fractional power has gone below 0: if it may, write sqrt(max(x, 0))")
	errPileUp    = errors.New("its events have come ever faster, and piled up (a Zeno point): " +
		"let the system come to rest before that, by an event that sets a variable when the motion has become small")
)

// settle puts each switch where its gap is, after something has jumped, and fills y. One switch can
// move another's gap, so it goes round until all agree. If only signals were renewed, a switch that
// has just moved stays where it is: they jump by a quantum.
func (r *run) settle(renewed bool) error {
	var room [8]switcher
	before := append(room[:0], r.switches...)
	for range 2*len(r.switches) + 2 {
		err, changed := r.evaluate(r.now, r.x, r.y), false
		if errors.Is(err, errDependent) {
			for i := range before {
				before[i].sliding, r.switches[i].sliding = false, false
			}
			r.slides = 0
			continue
		} else if err != nil {
			return err
		}
		r.slides = 0
		for i := range r.switches {
			s, doubt := &r.switches[i], 0.0
			if renewed && (before[i].sliding || before[i].moved == r.now && r.now > r.began) {
				doubt = 4 * r.quanta.Relative * s.peak
			}
			if before[i].sliding && !s.sliding && !math.IsNaN(r.y[r.gaps+i]) {
				before[i] = *s
			}
			next := before[i].following(r.point.kinds[i], r.y[r.gaps+i], r.y[r.shares+i], doubt)
			changed = changed || next.sliding != s.sliding || math.Float64bits(next.position) != math.Float64bits(s.position)
			if *s = next; s.sliding {
				r.slides++
			}
			s.gap = r.y[r.gaps+i]
		}
		if !changed {
			break
		}
	}
	for i := range r.switches {
		s := &r.switches[i]
		if low, _ := s.bounds(); s.kind == domain && s.gap < low {
			return errBelowZero
		}
		s.note(s.gap)
	}
	return nil
}

// arrive brings the switches and the conditions up to now.
func (r *run) arrive() error {
	if len(r.switches) == 0 && len(r.held) == 0 {
		return nil
	} else if err := r.evaluate(r.now, r.x, r.y); err != nil {
		return err
	}
	crossed := r.crossing
	if r.crossing = (crossing{}); r.now < r.end {
		crossed.toward = 0
	}
	for i := range r.switches {
		// One that gets to its bound just as another does is found by the next step, at once.
		s := &r.switches[i]
		if s.gap = r.y[r.gaps+i]; r.now == r.end {
			s.note(s.ahead)
		}
		s.note(s.gap)
	}
	if crossed.toward != 0 {
		return r.cross(crossed.number, crossed.toward)
	} else if r.steps > 0 {
		return nil
	} else if err := r.settle(false); err != nil {
		return err
	}
	_, err := r.happen()
	return err
}

// cross moves a switch whose gap has come to a bound.
func (r *run) cross(number int, toward float64) error {
	s := &r.switches[number]
	r.smooth = false
	switch {
	case s.sliding:
		r.count(s)
		s.sliding, s.position, r.slides = false, s.beside(toward), r.slides-1
		_, err := r.react(s, toward)
		return err
	case s.kind == domain:
		return errBelowZero
	case s.kind == sides && s.position == toward:
		return errPileUp
	case s.kind == stairs:
		r.count(s)
		s.position += max(toward, 0)
	case s.position != 0:
		// It passes 0, where an event may turn it back or the equations hold it. The next step then shows which way it goes.
		r.count(s)
		s.position = 0
		if did, err := r.react(s, toward); err != nil || did != nothing || s.gap == 0 || r.caught(number) {
			return err
		}
	default:
		r.count(s)
	}
	if s.sliding = r.trapped(number); s.sliding {
		r.slides++
	} else {
		s.position = s.beside(toward)
	}
	_, err := r.react(s, toward)
	return err
}

// react lets all else follow a switch that has moved.
func (r *run) react(s *switcher, toward float64) (did effect, err error) {
	if err = r.settle(false); err == nil {
		did, err = r.happen()
	}
	if did == jumped && s.faint > 0 {
		s.bounces, s.inside = s.bounces+1, -toward
	}
	return did, err
}

// chatter is how many faint moves are judged together.
const chatter = 200

// count looks out for a switch that moves ever faster, and would bring the run to a halt.
func (r *run) count(s *switcher) {
	s.longest = max(s.longest, r.now-max(s.moved, r.began))
	if s.faint++; s.reach > 1e-6*s.peak+4*s.band && r.now-s.moved > 1e-12*r.now {
		s.faint, s.bounces, s.counted = 0, 0, r.now
	} else if s.faint%chatter == 0 {
		took := r.now - s.counted
		switch s.counted = r.now; {
		case s.bounces > 0:
			if took <= 1e-9*r.now {
				r.c.Fail(errPileUp)
			}
		case s.band == 0 && took < 1e-3*chatter*s.longest || took <= 1e-9*r.now:
			s.band = max(4*s.band, 1e-9*s.peak, 1e-30)
			kernel.Warn(r.c, "a comparison in its equations changes ever faster, so it is given a little hysteresis: "+
				"for a model that is exact, add a variable that says when the system is at rest")
		}
	}
	s.reach, s.moved = 0, r.now
}
