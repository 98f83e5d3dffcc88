// Package dxextest helps to test models: [Drive] runs one atomic with scripted
// inputs, and [Check] looks through a whole model for the mistakes that break
// parallel runs.
package dxextest

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
)

// An Action is a line of the script for [Drive].
type Action struct {
	// wire couples the atomic to the model round it, and returns what to do once that is set up.
	wire    func(model *core.Coupled, name string) func(*dxex.Simulation) error
	receive func(message any, at core.Time)
	at      core.Time
	inspect func()
}

// A Sent is a message that the atomic has sent.
type Sent[T any] struct {
	Time    core.Time
	Message T
}

// Send gives the atomic messages on a port at a time. All that are given for one
// time arrive in one step, the first, in the order of the script.
func Send[T any](at core.Time, port *core.In[T], messages ...T) Action {
	return Action{wire: func(model *core.Coupled, name string) func(*dxex.Simulation) error {
		input := core.Input[T](model, name)
		core.Connect(input, port)
		return func(s *dxex.Simulation) (err error) {
			for _, message := range messages {
				err = cmp.Or(err, dxex.Inject(s, input, at, message))
			}
			return err
		}
	}}
}

// Record appends what the atomic sends on a port to a list. Each Record of one port
// is another of its destinations, for an atomic that uses SendTo.
func Record[T any](port *core.Out[T], list *[]Sent[T]) Action {
	return Action{
		wire: func(model *core.Coupled, name string) func(*dxex.Simulation) error {
			core.Connect(port, core.Output[T](model, name))
			return func(*dxex.Simulation) error { return nil }
		},
		receive: func(message any, at core.Time) {
			v, _ := message.(T) // a nil interface has no type
			*list = append(*list, Sent[T]{at, v})
		},
	}
}

// At calls inspect once all events up to and including a time have happened. It may
// read the atomic, and what has been recorded so far.
func At(at core.Time, inspect func()) Action { return Action{at: at, inspect: inspect} }

// Drive runs an atomic on its own until a time, with seed 1 and under the path
// "atomic". The script may be in any order. It returns the error that a run would.
func Drive(atomic core.Atomic, until core.Time, script ...Action) error {
	model := core.NewCoupled("test")
	core.Add(model, "atomic", atomic)
	var starts []func(*dxex.Simulation) error
	var inspections []Action
	recorders := map[string]Action{}
	for i, action := range script {
		switch name := fmt.Sprint("action", i); {
		case action.wire != nil:
			starts, recorders[name] = append(starts, action.wire(model, name)), action
		case action.inspect == nil || action.at > until:
			return fmt.Errorf("action %d of the script does nothing until time %v", i, until)
		default:
			inspections = append(inspections, action)
		}
	}
	s, err := dxex.New(model, dxex.Options{Protocol: dxex.Dynamic, Seed: 1, Output: func(o dxex.Output) error {
		if receive := recorders[o.Port].receive; receive != nil {
			receive(o.Message, o.Time)
		}
		return nil
	}})
	if err != nil {
		return err
	}
	for _, start := range starts {
		if err := start(s); err != nil {
			return err
		}
	}
	slices.SortStableFunc(inspections, func(a, b Action) int { return cmp.Compare(a.at, b.at) })
	for _, action := range append(inspections, At(until, func() {})) {
		if _, err := s.RunUntil(context.Background(), action.at); err != nil {
			return err
		}
		action.inspect()
	}
	return nil
}
