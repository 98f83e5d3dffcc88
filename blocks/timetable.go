package blocks

import (
	"fmt"
	"math"
	"slices"

	"github.com/dxex-sim/dxex/core"
)

// A timetable says when the entries of a list hold, such as rates or numbers of staff.
type timetable struct {
	entries int
	lasting []float64
	period  core.Time
}

// A slot is the time of one entry in one period. The one after the last entry is the rest of the period.
type slot struct {
	entry  int
	cycle  float64   // periods before this one
	within core.Time // its end, from the start of the period
	end    core.Time
}

// slack is the share of a period by which a sum of decimal times may miss it.
const slack = 1e-12

// validate is for the list of a name.
func (t timetable) validate(name string) error {
	switch bad := slices.IndexFunc(t.lasting, func(x float64) bool { return !(x > 0) }); {
	case t.entries == 0 && (len(t.lasting) > 0 || t.period != 0):
		return fmt.Errorf("lasting and period go with %s, which has no entries: give it some, or leave them out", name)
	case t.entries == 0:
		return nil
	case len(t.lasting) == 0:
		return fmt.Errorf("%s needs lasting, to say how long each of its entries lasts", name)
	case len(t.lasting) != 1 && len(t.lasting) != t.entries:
		return fmt.Errorf("%s has %d entries, but lasting has %d: give one for each, or one for all", name, t.entries, len(t.lasting))
	case bad >= 0:
		return fmt.Errorf("entry %d of lasting is %v: it must be above 0", bad+1, t.lasting[bad])
	case !(t.period >= 0 && t.period < core.Infinity):
		return fmt.Errorf("period is %v: it must be finite and above 0, or 0 for none", t.period)
	case t.period > 0 && t.period*(1+slack) < t.length():
		return fmt.Errorf("period is %v, but the entries of %s last for %v: make it that or more", t.period, name, t.length())
	}
	return nil
}

func (t timetable) lasts(entry int) core.Time { return t.lasting[min(entry, len(t.lasting)-1)] }

// length returns how long the entries last together.
func (t timetable) length() (sum core.Time) {
	if len(t.lasting) == 1 {
		return float64(t.entries) * t.lasting[0]
	}
	for _, x := range t.lasting {
		sum += x
	}
	return sum
}

// at returns the slot that a time is in. That is not the first for a block that joins a running model.
func (t timetable) at(time core.Time) slot {
	s := slot{entry: -1}
	if t.period > 0 {
		s.cycle = math.Floor(time / t.period)
	}
	for s = t.after(s); s.end <= time; {
		s = t.after(s)
	}
	return s
}

// after returns the slot that follows one with an end. Times are multiples where they can be, since sums would drift.
func (t timetable) after(s slot) slot {
	if s.entry >= t.entries-1 && s.within == t.period {
		s = slot{entry: -1, cycle: s.cycle + 1}
	}
	switch s.entry++; {
	case s.entry == t.entries && t.period == 0:
		s.within = core.Infinity
	case s.entry == t.entries:
		s.within = t.period
	case len(t.lasting) == 1:
		s.within = float64(s.entry+1) * t.lasting[0]
	default:
		s.within += t.lasting[s.entry]
	}
	if s.end = float64(s.cycle*t.period) + s.within; t.period > 0 && s.within >= t.period*(1-slack) {
		s.within, s.end = t.period, (s.cycle+1)*t.period
	}
	return s
}
