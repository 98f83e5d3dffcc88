package dynamic

import (
	"slices"

	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
)

// This file keeps the graph's lists in proportion to the model. Growing them and
// closing their gaps both cost as much as the model is large, so each waits until
// there have been that many changes.

// slack keeps a small model from paying that often.
const slack = 2048

// reserve makes room for more atomics.
func (e *Editor) reserve(more int) {
	if g := e.g; len(g.Atomics)+more > cap(g.Atomics) {
		g.Atomics = append(make([]graph.Atomic, 0, 2*(len(g.Atomics)+more)), g.Atomics...)
		e.refit()
	}
}

// refit follows the graph's atomics to where they now are.
func (e *Editor) refit() {
	g := e.g
	for i, in := range g.Inlets {
		in.Move(&g.Atomics[g.Receivers[i]].Header)
	}
	if e.reload(); e.core != nil {
		e.core.Fit(cap(g.Atomics))
	}
}

// reload puts all that the graph has on the one node, and shows it to the core.
func (e *Editor) reload() {
	g := e.g
	for atomic := len(g.Members[0]); atomic < len(g.Atomics); atomic++ {
		g.Members[0] = append(g.Members[0], int32(atomic))
	}
	g.InletNode = append(g.InletNode, make([]uint16, len(g.Inlets)-len(g.InletNode))...)
	if e.version++; e.core != nil {
		e.core.Reload()
	}
}

func (e *Editor) cluttered() bool {
	g := e.g
	return e.gaps > slack && 2*e.gaps > len(g.Atomics)+len(g.Inlets)+len(g.Outlets)+len(g.Results)+e.mail || e.gaps > 0 && g.Eager
}

// tidy closes the gaps under a core, between steps.
func (e *Editor) tidy() {
	mail := e.core.Cut(nil)
	e.compact(mail)
	e.hold(mail)
}

// compact closes the gaps, and readdresses the messages in flight. All that is left keeps its order.
func (e *Editor) compact(mail []kernel.Envelope) {
	g := e.g
	old, atomics := *g, e.atomics
	g.Atomics, g.Streams, g.Components, e.atomics = g.Atomics[:0], g.Streams[:0], g.Components[:0], e.atomics[:0]
	numbers := make([]int32, len(atomics))
	for i, m := range atomics {
		if a := old.Atomics[i]; !m.Removed {
			m.number = int32(len(g.Atomics))
			a.Number, a.Slot, numbers[i] = m.number, m.number, m.number
			g.Atomics, g.Streams, g.Components, e.atomics = append(g.Atomics, a), append(g.Streams, old.Streams[i]), append(g.Components, m.Component), append(e.atomics, m)
		}
	}
	g.Inlets, g.Kinds, g.Receivers = g.Inlets[:0], g.Kinds[:0], g.Receivers[:0]
	inlets := make([]int32, len(old.Inlets))
	for i, in := range old.Inlets {
		if !present(in.Port) {
			continue
		}
		in.Port.Number, inlets[i] = int32(len(g.Inlets)), int32(len(g.Inlets))
		g.Inlets, g.Kinds, g.Receivers = append(g.Inlets, in), append(g.Kinds, in.Port.Kind), append(g.Receivers, numbers[old.Receivers[i]])
	}
	g.Outlets, g.Senders = g.Outlets[:0], g.Senders[:0]
	for _, o := range old.Outlets {
		if present(o.Port) {
			o.Port.Number = int32(len(g.Outlets))
			o.Bind(numbers[o.Owner()], o.Port.Number)
			g.Outlets, g.Senders = append(g.Outlets, o), append(g.Senders, o.Owner())
		}
	}
	g.Results = slices.DeleteFunc(g.Results, func(r kernel.Result) bool { return r.Owner.Removed })
	g.Members[0], g.InletNode, g.Sent = g.Members[0][:len(g.Atomics)], g.InletNode[:len(g.Inlets)], g.Sent[:min(len(g.Sent), len(g.Atomics))]
	clear(old.Components[len(g.Atomics):])
	clear(atomics[len(g.Atomics):])
	clear(old.Inlets[len(g.Inlets):])
	clear(old.Outlets[len(g.Outlets):])
	clear(old.Atomics[len(g.Atomics):])

	if e.core != nil {
		g.Atomics = append(make([]graph.Atomic, 0, 2*len(g.Atomics)+slack), g.Atomics...)
		e.core.Renumber(func(atomic int32) int32 { return numbers[atomic] })
	}
	// An envelope's sender is compared only with those of its own stamp, so it can keep its old number.
	for i := range mail {
		mail[i].To = inlets[mail[i].To]
	}
	e.refit()
	e.gaps, e.mail = 0, len(mail)
}

func (e *Editor) hold(mail []kernel.Envelope) {
	for i := range mail {
		e.core.Hold(&mail[i])
	}
}
