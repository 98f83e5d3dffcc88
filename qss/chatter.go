package qss

import (
	"cmp"
	"math"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// A slide looks out for a sliding mode, in which each switching drives a signal straight back
// over its level. The signal then gets no further from there than its own quantum.
type slide struct {
	peak      float64 // the furthest that the signal has ever been from the level
	far, jump float64 // the same since the last switching, and its greatest jump
	sloping   bool
	last      core.Time
	stay      core.Time // the longest between two switchings, with a real swing
	run       int       // switchings in a row that have got nowhere
	// band is the hysteresis that it has taken on, and share is that over the peak, if it is set by it.
	band, share float64
}

const (
	chattering = 200  // switchings
	bandShare  = 1e-4 // of the peak: a tenth of the usual quantum
)

func (s *slide) reach(distance float64) {
	s.far = max(s.far, distance)
	s.peak = max(s.peak, distance)
}

func (s *slide) jumped(by float64, sloping bool) {
	s.jump, s.sloping = max(s.jump, by), s.sloping || sloping
}

// switched counts a switching, and reports whether it is one of a sliding mode. A narrow band
// slows those, and keeps their mean.
func (s *slide) switched(c *core.Context) bool {
	stay, small := c.Now()-s.last, s.far <= bandShare*s.peak && s.peak > 0
	if s.far > max(s.peak/100, fewQuanta*usualAbsolute) {
		s.stay = max(s.stay, stay)
	}
	// A signal that has slid from the start has shown no size, but the usual quantum gives it away.
	nowhere := s.far <= 4*s.jump && (small || s.sloping && s.far <= 4*usualAbsolute)
	// A swing that has died away to its quantum gets nowhere too, but no faster than it did.
	fast := s.stay == 0 || stay < s.stay/100
	if s.run++; (!nowhere || !fast) && stay > 0x1p-48*c.Now() {
		s.run = 0
	}
	if s.run == chattering && s.band == 0 {
		if s.band = cmp.Or(300*max(s.far, s.jump), 300*usualAbsolute); small {
			s.band, s.share = bandShare*s.peak, bandShare
		}
		kernel.Warn(c, "it chatters from time %.6g on, as each switching drives its input straight back (a sliding mode), "+
			"so it goes on with a hysteresis of %.2g: choose your own with a Hysteresis, or give the model a phase for sticking", c.Now(), s.band)
	}
	s.far, s.jump, s.sloping, s.last = 0, 0, false, c.Now()
	return s.run >= chattering
}

// A pile looks out for a Zeno point, at which switchings come ever faster.
type pile struct {
	last, period, longest core.Time // of cycles, since they began to shrink
	far, swing            float64   // from the level, in this cycle and in the last
	shrunk                int
	warned                bool
}

const zeno = "its crossings pile up at time %.6g (Zeno behaviour), and those after are lost: " +
	"have the model come to rest before, as by stopping a bounce that is too slow"

// cycled counts a switching off.
func (p *pile) cycled(c *core.Context) {
	now := c.Now()
	period := now - p.last
	switch {
	case period > 4*p.period && period > p.longest/100 || period > p.longest:
		p.longest, p.shrunk = period, 0
	case period < p.period:
		p.shrunk++
	}
	p.last, p.period, p.swing, p.far = now, period, p.far, 0
	if !p.warned && p.shrunk >= 8 && period > 0 && period < 0x1p-42*now && period < p.longest*1e-6 {
		p.warned = true
		kernel.Warn(c, zeno, now)
	}
}

// escaped reports whether a signal that is at some distance from the level has got away through such a point.
func (p *pile) escaped(distance float64) bool {
	return !p.warned && p.shrunk >= 2 && p.period < p.longest/50 && math.Abs(distance) > 1000*p.swing
}
