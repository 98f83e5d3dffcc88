// Package core is the modelling API: atomics, typed ports and coupled models.
//
// An atomic is a plain struct with [In] and [Out] fields and the four methods of
// [Atomic], which it can get by embedding an [Agenda]. It knows nothing of protocols.
// To give the same result under each of them it keeps to the rules in docs/modelling.md, chiefly:
//
//   - It shares no memory that changes with another atomic or with the program.
//   - It lets go of what it sends. Only a message's one receiver may change it.
//   - It draws random numbers from [Context.Rand] and acts on the world only
//     through [Context.Defer].
//
// A field tagged `dxex:"shared"` refers to something that never changes, such as a
// table that many atomics read. That is not saved for rollback, and the field is
// not traced.
package core

import (
	"math"
	"time"
)

// Time is simulated time, in a unit of the model's choosing.
type Time = float64

// Infinity is the time advance of a passive atomic.
var Infinity = math.Inf(1)

// Atomic is an atomic Parallel DEVS model. Implement it on a pointer to a struct.
type Atomic interface {
	// TimeAdvance returns how long the atomic stays in its current state if no
	// input comes. It must not change the state.
	TimeAdvance() Time
	// Output sends messages when that time is up. It must not change the state,
	// and it sees no input of its own step.
	Output(c *Context)
	// Internal makes the transition that follows Output.
	Internal(c *Context)
	// External makes the transition for the messages in the atomic's bags. Elapsed
	// is the time since its last transition.
	External(c *Context, elapsed Time)
}

// Initializer is an Atomic that sets up its state at time 0, before its first
// time advance.
type Initializer interface {
	Init(c *Context)
}

// Confluenter is an Atomic with a transition of its own for inputs that arrive
// just when it is due. The default is Internal, then External with no time elapsed.
type Confluenter interface {
	Confluent(c *Context)
}

// Lookaheader is an Atomic that promises that, from its current state on, inputs
// change nothing that it sends until Lookahead after the first of them arrives.
// The conservative protocol runs faster for it. A promise that is found broken
// fails the run.
type Lookaheader interface {
	Lookahead() Time
}

// Validator is an Atomic that checks its settings before the run. An error is a
// mistake in the model, and the run does not start.
type Validator interface {
	Validate() error
}

// PortLister is an Atomic whose ports are known only once it has been made. Ports
// calls each with the name of every port and its *In or *Out, always in one order.
// The atomic's fields are then not searched for ports.
type PortLister interface {
	Ports(each func(name string, port any))
}

// Dated is an Atomic that knows which dates the simulated times stand for, such as one that
// reads a table. Calendar returns the date of time 0 and the length of one unit, which is 0
// if it has no dates. The command line shows those of the first that has.
type Dated interface {
	Calendar() (start time.Time, unit time.Duration)
}

// Cloner is an Atomic that saves its own state for rollback, which is otherwise
// automatic. Clone returns a new value of the same type whose state shares no
// memory that changes. Its ports are ignored.
type Cloner interface {
	Clone() Atomic
}
