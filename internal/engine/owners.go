package engine

import (
	"reflect"

	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
	"github.com/dxex-sim/dxex/statesave"
)

// A registrar keeps the owners of an optimistic run true while one clock changes its structure.
// It tells every node, since a new atomic has none yet and any may hold a stale pointer.
type registrar struct {
	g      *graph.Graph
	owners []statesave.Owners
	saver  statesave.Saver
}

func (e *Engine) newRegistrar() *registrar {
	if e.owners == nil {
		e.owners, e.owned = make([]statesave.Owners, len(e.Board.Nodes)), e.NodeOf
	}
	return &registrar{g: e.Graph, owners: e.owners}
}

// Mail implements dynamic.Witness.
func (r *registrar) Mail(mail []kernel.Envelope) {
	for i := range mail {
		if e := &mail[i]; r.g.Kinds[e.To].Mutable {
			r.give(r.g.Kinds[e.To].Value(e), r.g.Atomics[r.g.Receivers[e.To]].Model)
		}
	}
}

// Born implements dynamic.Witness. An atomic may start with what its maker was sent.
func (r *registrar) Born(atomic any) {
	if r.g.HandsOver {
		r.give(reflect.ValueOf(atomic).Elem(), atomic)
	}
}

func (r *registrar) give(value reflect.Value, atomic any) {
	for node := range r.owners {
		r.saver.Owners = &r.owners[node]
		r.saver.Give(value, atomic, nil)
	}
}
