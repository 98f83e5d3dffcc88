package engine

import (
	"reflect"

	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/statesave"
)

// A registrar keeps the owners of an optimistic run true while one clock changes its structure.
// It tells every node, since a new atomic has none yet and any may hold a stale pointer.
type registrar struct {
	*Engine
	saver statesave.Saver
	homes map[any]uint16 // by atomic, once one has been removed
}

func (e *Engine) newRegistrar() *registrar {
	if e.owners == nil {
		e.owners, e.owned = make([]statesave.Owners, len(e.Board.Nodes)), e.NodeOf
	}
	return &registrar{Engine: e, saver: statesave.Saver{Handles: func(uintptr) bool { return true }}}
}

// Mail implements dynamic.Witness.
func (r *registrar) Mail(mail []kernel.Envelope) {
	for i, g := 0, r.Graph; i < len(mail); i++ {
		if e := &mail[i]; g.Kinds[e.To].Mutable {
			r.give(g.Kinds[e.To].Value(e), g.Atomics[g.Receivers[e.To]].Model)
		}
	}
}

// Born implements dynamic.Witness. An atomic may start with what its maker was sent.
func (r *registrar) Born(atomic any) {
	if r.Graph.HandsOver {
		r.give(reflect.ValueOf(atomic).Elem(), atomic)
	}
}

// Died implements dynamic.Witness. Whoever removes an atomic may take over what it had.
func (r *registrar) Died(atomic, remover any) {
	if !r.Graph.HandsOver {
		return
	}
	if r.homes == nil {
		r.homes = make(map[any]uint16, len(r.components))
		for i, c := range r.components {
			r.homes[c.Atomic] = r.NodeOf[i]
		}
	}
	// Only its own node knows what it has handed on since. Of one that has had none, all know the same.
	r.saver.Owners = &r.owners[r.homes[atomic]]
	r.saver.Bequeath(atomic, remover, r.owners)
}

func (r *registrar) give(value reflect.Value, atomic any) {
	for node := range r.owners {
		r.saver.Owners = &r.owners[node]
		r.saver.Give(value, atomic, nil)
	}
}
