package dynamic

import (
	"github.com/dxex-sim/dxex/flatten"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
)

// This file takes a graph between its two forms. Flat, it has no gaps and its outlets have
// their legs, as any core needs. Opened, it is cheap to change.

// open takes the routes from the outlets.
func (e *Editor) open() {
	g := e.g
	e.takeOver()
	e.opened = true
	for _, o := range g.Outlets {
		o.Leg = kernel.Leg{}
		o.Streamline(nil)
	}
	for _, o := range g.Entries {
		o.Leg = kernel.Leg{}
	}
	if e.core == nil {
		g.Placement = graph.Placement{Members: make([][]int32, 1)}
		e.reload()
		return
	}
	e.core.Reroute(e.Router())
	e.core.Filter(e.dropStrays)
}

// Flat reports whether the graph is.
func (e *Editor) Flat() bool { return !e.opened }

// A Witness sees memory pass from one atomic to another.
type Witness interface {
	// Mail is shown each message that refers to memory, before it arrives and at the cut.
	Mail(mail []kernel.Envelope)
	// Born is shown each atomic that is added, before its Init.
	Born(atomic any)
	// Died is shown each that is removed, at once, and the restructurer that removes it.
	Died(atomic, remover any)
}

// Show gives the core that has the editor a witness.
func (e *Editor) Show(witness Witness) {
	if e.witness = witness; e.g.HandsOver { // otherwise it takes a change to make any
		e.begin()
	}
}

// Edit lets change declare what Restructure may, at a cut, and then flattens the graph.
// What it adds is passive, and is not initialised. After an error the graph is of no use.
func (e *Editor) Edit(change func()) (err error) {
	live := e.g.Top.Live
	defer func() {
		live.Editor = nil
		if value := recover(); value != nil {
			err = kernel.Recovered(value)
		}
	}()
	live.Editor = e
	change()
	e.Flatten()
	return nil
}

// Flatten takes the editor back from any core, at a cut, when the messages in flight are the
// graph's. If there has been a change it closes the gaps, finds all routes anew, and leaves the
// graph to be placed. That costs as much as the model is large.
func (e *Editor) Flatten() {
	g := e.g
	if e.core == nil && e.opened { // a core has dropped them at its cut
		g.Pending = e.dropStrays(g.Pending)
	}
	if e.core, e.witness = nil, nil; !e.opened {
		return
	}
	if e.gaps > 0 {
		e.compact(g.Pending)
	}
	e.declare()
	flatten.Route(g, e.TopPorts())
	for _, j := range e.junctions {
		if j != nil {
			j.port.Uncouple()
			j.port.Fed = 0
		}
	}
	g.Placement, e.opened, e.added, e.removed = graph.Placement{}, false, e.added[:0], false
	e.version++
}

// declare gives the ports their couplings back, for flattening to follow.
func (w *wiring) declare() {
	fans := map[*junction]*kernel.Spec{}
	for _, j := range w.junctions {
		for i := 0; j != nil && i < len(j.out.edges); i++ {
			switch e := j.out.edges[i]; {
			case e == nil:
			case e.to.port != nil:
				kernel.Couple(j.port, e.to.port, e.spec)
			default:
				if fans[e.to] == nil {
					fans[e.to] = fanOf(e.to)
				}
				kernel.Couple(j.port, nil, fans[e.to])
			}
		}
	}
}

// fanOf returns the coupling that a hub stands for, with the ports that it has left.
func fanOf(hub *junction) *kernel.Spec {
	spec := *hub.in[0].spec
	spec.Fan = &kernel.Fan{From: make([]*kernel.Port, 0, len(hub.in)), To: make([]*kernel.Port, 0, len(hub.out.edges))}
	for _, e := range hub.in {
		spec.Fan.From = append(spec.Fan.From, e.from.port)
	}
	for _, e := range hub.out.edges {
		if e != nil {
			spec.Fan.To = append(spec.Fan.To, e.to.port)
		}
	}
	return &spec
}
