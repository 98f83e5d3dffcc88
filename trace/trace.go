// Package trace describes the transitions of a run, and writes them to files.
//
// A run shows its Tracer only what is committed, and the same under every protocol.
package trace

import (
	"encoding/json"

	"github.com/dxex-sim/dxex/core"
)

// An Event is one transition of one atomic.
type Event struct {
	Time core.Time
	// Step counts the steps at that time, from 0.
	Step int
	// Model is the atomic's path below the top model.
	Model string
	Kind  Kind
	// In and Out have the ports that carry messages, in the order of declaration.
	In, Out []Bag
	// State is the atomic after the transition.
	State json.RawMessage
	// Next is when the atomic is due, or core.Infinity.
	Next core.Time
}

// Kind says which transition an atomic made.
type Kind string

// The kinds of transition.
const (
	Internal  Kind = "internal"
	External  Kind = "external"
	Confluent Kind = "confluent"
)

// A Bag is the messages on one port in one step.
type Bag struct {
	Port string
	// Messages is a JSON array.
	Messages json.RawMessage
}

// A Tracer is given events one at a time, by stamp and then by atomic, on the
// goroutine that started the run. It may keep them. An error fails the run.
//
// If it has a method Flush() error, that is called after each batch of events.
type Tracer interface {
	Trace(e *Event) error
}

// Func is a function as a Tracer.
type Func func(e *Event) error

// Trace calls f.
func (f Func) Trace(e *Event) error { return f(e) }
