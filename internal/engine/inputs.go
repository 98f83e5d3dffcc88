package engine

import (
	"cmp"
	"fmt"
	"slices"
	"sort"

	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/journal"
)

// Inject gives an input of the top model a message, at a time no earlier than the
// graph's. If that time has been simulated, it comes in a step after the last.
func (e *Engine) Inject(port *kernel.Port, at float64, message any) {
	g := e.Graph
	e.serial++
	in := kernel.Input{Entry: g.Entry(port), At: kernel.Stamp{Time: at}, Serial: e.serial, Message: message}
	if deepest := g.Deepest; at == g.Time && e.begun {
		if e.solo != nil {
			deepest = e.solo.core.Progress().Deepest
		}
		in.At = kernel.Later(in.At, deepest).Succ()
	}
	e.inputs = slices.Insert(e.inputs, sort.Search(len(e.inputs), func(i int) bool { return in.At.Before(e.inputs[i].At) }), in)
}

// Simulated reports whether a time has been, in whole or in part.
func (e *Engine) Simulated(t float64) bool { return t < e.Graph.Time || t == e.Graph.Time && e.begun }

func (e *Engine) nextInput() kernel.Stamp {
	if len(e.inputs) == 0 {
		return kernel.Never
	}
	return e.inputs[0].At
}

// enter sends the first input on its way. A panic is the fault of a translation.
func (e *Engine) enter(send func(*kernel.Input)) (err error) {
	in := &e.inputs[0]
	defer func() {
		if value := recover(); value != nil {
			err = &journal.Fault{Path: in.Entry.Port.Path(), At: in.At, Err: fmt.Errorf("translating the input: %w", kernel.Recovered(value))}
		}
	}()
	send(in)
	*in, e.inputs = kernel.Input{}, e.inputs[1:]
	return nil
}

// enterAll puts the inputs in flight, for a protocol under which routes cannot change.
// It stops at one that fails, which is then the next, and returns its fault.
func (e *Engine) enterAll() (err error) {
	var c kernel.Context
	e.Graph.Equip(&c)
	for len(e.inputs) > 0 && err == nil {
		err = e.enter(func(in *kernel.Input) { e.Graph.Pending = append(e.Graph.Pending, c.Enter(in)...) })
	}
	return err
}

// enterSome puts the first inputs up to a time in flight, and keeps them: if the routes change
// before one is due, it is sent again. It returns the time of the first that it leaves out.
func (e *Engine) enterSome(until float64) (left float64) {
	const most = 1024 // or each change of structure would cost as much as there are inputs
	var c kernel.Context
	e.Graph.Equip(&c)
	defer func() { _ = recover() }() // the fault of a translation shows when one clock gets there
	for i := range e.inputs {
		in := &e.inputs[i]
		if left = in.At.Time; i == most || left > until {
			return left
		}
		e.Graph.Pending = append(e.Graph.Pending, c.Enter(in)...)
	}
	return kernel.Infinity
}

// dropInputs forgets those that enterSome has sent for good, at a cut.
func (e *Engine) dropInputs(cut kernel.Stamp) {
	for e.nextInput().Before(cut) {
		e.inputs[0], e.inputs = kernel.Input{}, e.inputs[1:]
	}
}

// failAtInput ends a run that has come to an input with a fault.
func (e *Engine) failAtInput(fault error) error {
	return cmp.Or(e.Journal.Release(e.nextInput()), fault)
}
