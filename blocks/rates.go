package blocks

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// This file has the arrivals of a Source that follows a table of rates.

func (s *Source) timetable() timetable { return timetable{len(s.Rates), s.Lasting, s.Period} }

func (s *Source) validateRates() error {
	switch bad := slices.IndexFunc(s.Rates, func(x float64) bool { return !(x >= 0 && x < core.Infinity) }); {
	case bad >= 0:
		return fmt.Errorf("entry %d of rates is %v: it must be finite, and 0 or more", bad+1, s.Rates[bad])
	case !(s.Per >= 0 && s.Per < core.Infinity):
		return fmt.Errorf("per is %v: it must be finite and above 0", s.Per)
	case s.Per != 0 && len(s.Rates) == 0:
		return errors.New("per goes with rates, which has no entries: give it some, or leave per out")
	}
	return s.timetable().validate("rates")
}

// rateGap moves on to the next arrival, and returns the time until then. That is where the
// integral of the rate has grown by an exponential draw, which is exact and wastes none.
func (s *Source) rateGap(c *core.Context) core.Time {
	var need float64
	c.WithStream("rates", s.count+1, func() { need = c.Rand().ExpFloat64() * cmp.Or(s.Per, 1) })
	for t := s.timetable(); ; {
		if s.slot.entry < len(s.Rates) && s.Rates[s.slot.entry] > 0 {
			rate := s.Rates[s.slot.entry]
			if at := s.last + need/rate; at < s.slot.end {
				s.last = at
				gap, _ := kernel.AdvanceTo(c.Now(), s.Start+at)
				return gap
			}
			need = max(need-float64(rate*(s.slot.end-s.last)), 0)
		}
		if s.slot.end == core.Infinity {
			return core.Infinity
		}
		if s.last, s.slot = s.slot.end, t.after(s.slot); s.slot.entry == 0 {
			// Whole periods are passed over at once, or else very low rates would take for ever.
			whole := s.periodRate()
			skipped := math.Floor(need / whole)
			if !(s.slot.cycle+skipped < 1<<52) {
				return core.Infinity
			} else if skipped > 0 {
				need, s.slot = math.Mod(need, whole), t.after(slot{entry: -1, cycle: s.slot.cycle + skipped})
				s.last = s.slot.cycle * s.Period
			}
		}
	}
}

// periodRate returns the integral of the rates over one period.
func (s *Source) periodRate() (sum float64) {
	for i, rate := range s.Rates {
		sum += float64(rate * s.timetable().lasts(i))
	}
	return sum
}
