package kernel

import (
	"iter"
	"slices"
	"unsafe"

	"github.com/dxex-sim/dxex/internal/kernel/unchecked"
)

// Destinations of a route that are not the input of an atomic.
const (
	ToOutside = -1 // an output of the top model
	ToSelf    = -2 // the pair that a Fan leaves out
)

// A Route is a chain of couplings from an atomic's output to an atomic's input.
type Route struct {
	To    int32 // the inlet's number, if it is not negative
	Delay float64
	Via   *Relay // nil if it leads to an inlet with no translation
}

// A Leg is a run of an outlet's routes. Most differ only in where they lead, and
// then a send reads nothing of them but the outlet and one number.
type Leg struct {
	targets *int32
	Delay   float64 // the least
	rest    *rest
	Count   int32
	// So many routes from SkipFrom on lead back to the sender's own component.
	SkipFrom int32
	Skips    uint16
	Way      Way
	Lane     uint8 // out of range if the delay has no lane
}

// rest is what few legs have.
type rest struct {
	next   *Leg
	delays []float64 // nil if all are equal
	vias   []*Relay  // nil if all are nil
	fan    int32
}

// A Way says which shortcuts a leg's messages may take, under the current placement.
type Way uint8

// The shortcuts. All need routes that all lead to inlets, with one delay and no translation.
const (
	// Direct: straight into the bag, since no inlet is keyed. Computing outputs in the
	// order of the atomics then gives the order that the semantics ask for.
	Direct Way = 1 << iota
	// Small: in an envelope, which the message fits, and with no rounding.
	Small
	// Keyed goes with Small: in an envelope even if the context is not collecting, since every inlet is keyed.
	Keyed
)

// NewLeg returns a leg with some routes, and takes the room for their targets from a slab.
// Fan, unless it is 0, numbers the fan whose sources will each have a copy of the leg.
func NewLeg(routes []Route, fan int32, slab *[]int32, slabSize int) Leg {
	targets := Carve(slab, len(routes), slabSize)
	l, delays, vias := Leg{targets: &targets[0], Count: int32(len(routes)), Delay: routes[0].Delay}, false, false
	for i := range routes {
		r := &routes[i]
		targets[i], vias = r.To, vias || r.Via != nil
		if r.Delay != l.Delay {
			l.Delay, delays = min(l.Delay, r.Delay), true
		}
	}
	if delays || vias || fan != 0 {
		l.rest = &rest{fan: fan}
	}
	for i := 0; delays && i < len(routes); i++ {
		l.rest.delays = append(slices.Grow(l.rest.delays, len(routes)-i), routes[i].Delay)
	}
	for i := 0; vias && i < len(routes); i++ {
		l.rest.vias = append(slices.Grow(l.rest.vias, len(routes)-i), routes[i].Via)
	}
	return l
}

// Append puts another leg after l, and returns where that now is.
func (l *Leg) Append(next Leg) *Leg {
	own := rest{}
	if l.rest != nil {
		own = *l.rest
	}
	own.next, l.rest = &next, &own
	return own.next
}

func (l *Leg) next() *Leg {
	if l.rest == nil {
		return nil
	}
	return l.rest.next
}

// Fan returns the number, from 1, of the fan whose sources share the routes, or 0.
func (l *Leg) Fan() int32 {
	if l.rest == nil {
		return 0
	}
	return l.rest.fan
}

// Uniform reports whether the routes have one delay and no translation.
func (l *Leg) Uniform() bool { return l.rest == nil || l.rest.delays == nil && l.rest.vias == nil }

// Targets returns each route's To.
func (l *Leg) Targets() []int32 {
	return unchecked.Slice[int32](unsafe.Pointer(l.targets), int(l.Count))
}

// Route returns one of the routes.
func (l *Leg) Route(i int) Route {
	r := Route{To: l.Targets()[i], Delay: l.Delay}
	if rest := l.rest; rest != nil {
		if rest.delays != nil {
			r.Delay = rest.delays[i]
		}
		if rest.vias != nil {
			r.Via = rest.vias[i]
		}
	}
	return r
}

// Routes yields those that lead to inlets.
func (l *Leg) Routes() iter.Seq[Route] {
	return func(yield func(Route) bool) {
		for i, to := range l.Targets() {
			if to >= 0 && !yield(l.Route(i)) {
				return
			}
		}
	}
}

func (l *Leg) skips(i int) bool { return uint32(int32(i)-l.SkipFrom) < uint32(l.Skips) }

// Legs yields the outlet's, in order.
func (o *Outlet) Legs() iter.Seq[*Leg] {
	return func(yield func(*Leg) bool) {
		for leg := &o.Leg; leg != nil && leg.Count > 0 && yield(leg); {
			leg = leg.next()
		}
	}
}
