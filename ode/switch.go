package ode

import (
	"errors"
	"math"
	"slices"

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
	inside  float64 // the side from which the first such one came
	longest core.Time
	counted core.Time // when faint was last a multiple of chatter
	band    float64   // of hysteresis
	widened int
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
	r.current = false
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
	}
	r.point.timed = false
	if err := r.evaluate(r.now, r.x, r.y); err != nil {
		return err
	}
	var room [4]crossing
	crossed := room[:0]
	for i := range r.switches {
		s, gap := &r.switches[i], r.y[r.gaps+i]
		if toward := r.crossing.toward; r.now == r.end && toward != 0 {
			if r.crossing.number != i {
				toward = s.reached(gap)
			}
			if toward != 0 {
				crossed = append(crossed, crossing{i, toward})
			}
		}
		if s.gap = gap; r.now == r.end {
			s.note(s.ahead)
		}
		s.note(gap)
	}
	if r.crossing = (crossing{}); len(crossed) > 0 {
		return r.cross(crossed)
	} else if r.current = r.steps > 0; r.current {
		return nil
	} else if err := r.settle(false); err != nil {
		return err
	}
	_, err := r.happen()
	return err
}

// reached returns the way in which a gap has come to a bound, but for rounding, while another's has ended the step.
func (s *switcher) reached(gap float64) (toward float64) {
	if s.sliding || s.kind == domain || math.IsNaN(s.position) {
		return 0
	}
	low, high := s.bounds()
	rounding := min(1e-13*s.peak, 1e-6*math.Abs(gap-s.gap))
	return fence{low + rounding, high - rounding, s.gap}.passed(gap)
}

// cross moves the switches whose gaps have come to a bound. They pass 0 together, where an event may turn
// them back or the equations hold them. The next step then shows which way they go.
func (r *run) cross(crossed []crossing) error {
	r.smooth = false
	var room [4]crossing
	passing := room[:0]
	for _, c := range crossed {
		switch s := &r.switches[c.number]; {
		case s.kind == domain:
			return errBelowZero
		case s.kind == sides && s.position == c.toward && !s.sliding:
			return errPileUp
		case s.kind == sides && s.position != 0:
			s.position, passing = 0, append(passing, c)
		}
		r.count(&r.switches[c.number])
	}
	if len(passing) > 0 {
		if did, err := r.react(passing); err != nil || did != nothing {
			return err
		}
		crossed = slices.DeleteFunc(crossed, func(c crossing) bool {
			s := &r.switches[c.number]
			return math.IsNaN(s.position) || slices.Contains(passing, c) && (s.position != 0 || s.gap == 0 || r.caught(c.number))
		})
	}
	for _, c := range crossed {
		s := &r.switches[c.number]
		if s.sliding {
			s.sliding, s.position, r.slides = false, s.beside(c.toward), r.slides-1
			continue
		} else if s.kind == stairs {
			s.position += max(c.toward, 0)
		}
		if s.sliding = r.trapped(c.number); s.sliding {
			r.slides++
		} else {
			s.position = s.beside(c.toward)
		}
	}
	_, err := r.react(crossed)
	return err
}

// react lets all else follow the switches that have moved.
func (r *run) react(crossed []crossing) (did effect, err error) {
	if err = r.settle(false); err == nil {
		did, err = r.happen()
	}
	for _, c := range crossed {
		if s := &r.switches[c.number]; did == jumped && s.faint > 0 {
			if s.bounces++; s.bounces == 1 { // the later ones may be all rounding
				s.inside = -c.toward
			}
		}
	}
	return did, err
}

// chatter is how many faint moves are judged together.
const chatter = 200

// count looks out for a switch that moves ever faster, and would bring the run to a halt.
func (r *run) count(s *switcher) {
	s.longest = max(s.longest, r.now-max(s.moved, r.began))
	if s.faint++; s.reach > 1e-5*s.peak+4*s.band && r.now-s.moved > 1e-12*r.now {
		s.faint, s.bounces, s.counted = 0, 0, r.now
	} else if s.faint%chatter == 0 {
		took := r.now - s.counted
		switch s.counted = r.now; {
		case s.bounces > 0:
			if took <= 1e-9*r.now {
				r.c.Fail(errPileUp)
			}
		case s.widened == 8:
			r.c.Fail(errors.New("a comparison in its equations changes for ever in no time, and no mix of its two sides holds it still"))
		case s.band == 0 && took < 1e-3*chatter*s.longest || took <= 1e-9*r.now:
			share := max(r.quanta.Relative, 1e-12)
			if len(r.inputs) > 0 { // whose pieces are off by a quantum
				share *= 100
			}
			s.band, s.widened = max(10*s.band, min(share, 1e-4)*s.peak, 1e-30), s.widened+1
			kernel.Warn(r.c, "a comparison in its equations changes ever faster, so it is given a little hysteresis: for a model that is "+
				"exact and fast, put it in one type with the state that it holds, or add a variable that says when the system is at rest")
		}
	}
	s.reach, s.moved = 0, r.now
}
