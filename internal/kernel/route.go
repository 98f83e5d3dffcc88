package kernel

import (
	"iter"
	"slices"
)

// Destinations of a route that are not the input of an atomic.
const (
	ToOutside = -1 // an output of the top model
	ToSelf    = -2 // the pair that a Fan leaves out
)

// A Route is a chain of couplings from an atomic's output to an atomic's input.
type Route struct {
	Inlet *Inlet // nil if To is negative
	Delay float64
	Via   *Relay // nil if it leads to an inlet with no translation
	To    int32  // the inlet's number
	Node  uint16 // where the inlet's atomic is placed
	Lane  uint8  // out of range if the delay has no lane
	// Plain says that messages may go straight into the bag: every route to this
	// inlet is instant and local, and no atomic has two of them. Computing outputs
	// in the order of the atomics then gives the order that the semantics ask for.
	Plain bool
}

// A Table is a run of routes, which many outlets may share.
type Table struct {
	Routes []Route
	Shared bool     // by the sources of a Fan
	Direct []*Inlet // the routes' inlets if all are plain and none translates, otherwise nil
	// Regular counts the routes if they differ only in where they lead, and have a
	// lane and an Inline kind. Otherwise it is 0. A send then needs only the fields
	// below, and saves a cache miss: route i leads to inlet To+i*Stride, or Targets[i].
	Regular    int
	Targets    []int32 // the inlets, if they are at no fixed stride
	Delay      float64
	To, Stride int32
	Lane       uint8
	Number     int32
}

// A Leg is an outlet's use of a table.
type Leg struct {
	Table            *Table
	Next             *Leg
	SkipFrom, SkipTo int32 // routes that lead back to the sender's own component
}

// A Relay translates a message and sends it on. Func is a relay[T] for the T that
// it takes.
type Relay struct{ Func any }

type relay[T any] func(c *Context, o *Outlet, r *Route, rank int32, v T)

// A Translation puts its function in front of the rest of a route, which is nil
// after the last translation.
type Translation func(rest *Relay) *Relay

// Translating returns the Translation that applies f.
func Translating[S, T any](f func(S) T) Translation {
	private := KindOf[S]().Mutable
	return func(rest *Relay) *Relay {
		next := relay[T](emit[T])
		if rest != nil {
			next = rest.Func.(relay[T])
		}
		return &Relay{relay[S](func(c *Context, o *Outlet, r *Route, rank int32, v S) {
			if private {
				// The other branches of a fan-out must not see what f changes.
				v = DeepCopy(v)
			}
			next(c, o, r, rank, f(v))
		})}
	}
}

// Compose puts translations, from the source on, in front of the end of a route.
func Compose(translations []Translation, end *Relay) *Relay {
	for _, translate := range slices.Backward(translations) {
		end = translate(end)
	}
	return end
}

// Applying returns f for messages whose type the caller does not know.
func Applying[S, T any](f func(S) T) func(any) any {
	private := KindOf[S]().Mutable
	return func(message any) any {
		v, _ := message.(S) // a nil interface has no type
		if private {
			v = DeepCopy(v)
		}
		return f(v)
	}
}

// Tables yields the tables of the outlet's legs.
func (o *Outlet) Tables() iter.Seq[*Table] {
	return func(yield func(*Table) bool) {
		for leg := &o.Leg; leg != nil && leg.Table != nil && yield(leg.Table); {
			leg = leg.Next
		}
	}
}
