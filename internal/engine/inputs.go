package engine

import (
	"slices"
	"sort"

	"github.com/dxex-sim/dxex/internal/kernel"
)

// Inject gives an input of the top model a message, at a time no earlier than the
// graph's. If that time has been simulated, it comes in a step after the last.
func (e *Engine) Inject(port *kernel.Port, at float64, message any) {
	g := e.Graph
	if g.Entries[port] == nil {
		g.Entries[port] = kernel.NewEntry(port)
	}
	e.serial++
	in := kernel.Input{Entry: g.Entries[port], At: kernel.Stamp{Time: at}, Serial: e.serial, Message: message}
	if deepest := g.Deepest; at == g.Time && e.begun {
		if e.solo != nil {
			deepest = e.solo.core.Progress().Deepest
		}
		in.At = kernel.Later(in.At, deepest).Succ()
	}
	e.inputs = slices.Insert(e.inputs, sort.Search(len(e.inputs), func(i int) bool { return in.At.Before(e.inputs[i].At) }), in)
}

func (e *Engine) nextInput() kernel.Stamp {
	if len(e.inputs) == 0 {
		return kernel.Never
	}
	return e.inputs[0].At
}

// enterAll puts all inputs in flight, for a protocol under which routes cannot change.
func (e *Engine) enterAll() {
	var c kernel.Context
	e.Graph.Equip(&c)
	for i := range e.inputs {
		e.Graph.Pending = append(e.Graph.Pending, c.Enter(&e.inputs[i])...)
	}
	e.inputs = nil
}
