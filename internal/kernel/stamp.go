// Package kernel holds the data that the modelling API and the cores share:
// stamps, ports, messages and the declared structure of a model. It is the only
// package that core imports, which keeps these names out of the public API.
package kernel

import (
	"cmp"
	"math"
)

// Infinity is the time of an event that never happens.
var Infinity = math.Inf(1)

// Never is later than the stamp of any event.
var Never = Stamp{Time: Infinity}

// A Stamp is a point in superdense time: a time, and a step within that time.
type Stamp struct {
	Time float64
	Step uint32
}

// Before reports whether s is earlier than o.
func (s Stamp) Before(o Stamp) bool {
	return s.Time < o.Time || s.Time == o.Time && s.Step < o.Step
}

// Compare orders stamps by time and then by step.
func (s Stamp) Compare(o Stamp) int {
	if s.Time != o.Time {
		return cmp.Compare(s.Time, o.Time)
	}
	return cmp.Compare(s.Step, o.Step)
}

// Succ returns the next step at the same time. It saturates, far above any step
// that a run can reach.
func (s Stamp) Succ() Stamp {
	if s.Step != math.MaxUint32 && s.Time != Infinity {
		s.Step++
	}
	return s
}

// Arrival returns when a message sent at s arrives over a route with this delay.
func (s Stamp) Arrival(delay float64) Stamp { return Grid{}.Arrival(s, delay) }

// After returns the first stamp that is later than every step at time t.
func After(t float64) Stamp {
	return Stamp{Time: math.Nextafter(t, Infinity)}
}

// Earlier returns the earlier of two stamps.
func Earlier(a, b Stamp) Stamp {
	if b.Before(a) {
		return b
	}
	return a
}

// Later returns the later of two stamps.
func Later(a, b Stamp) Stamp {
	if a.Before(b) {
		return b
	}
	return a
}

// Reach returns the time before which an input at t cannot show, given a
// lookahead. It falls a hair short of t+lookahead, so that a model which gets to
// the same sum with other rounding still keeps its promise.
func Reach(t, lookahead float64) float64 {
	return max(t, (t+lookahead)*(1-0x1p-46))
}
