package graph

import (
	"cmp"
	"reflect"
	"slices"
	"sync"
)

// InAtomic returns what reports whether an address lies in one of the atomics that the graph
// has at its first call. Any goroutine may call it.
func (g *Graph) InAtomic() func(address uintptr) bool {
	extents := sync.OnceValue(g.extents)
	return func(address uintptr) bool {
		all := extents()
		i, _ := slices.BinarySearchFunc(all, address+1, func(e extent, at uintptr) int { return cmp.Compare(e.from, at) })
		return i > 0 && address < all[i-1].to
	}
}

// Handles returns one InAtomic for all nodes, until the graph is flattened anew. It is nil if the
// structure cannot change, and so no atomic has a reason to point to another.
func (g *Graph) Handles() func(address uintptr) bool {
	if g.handles == nil && g.Restructurer != nil {
		g.handles = g.InAtomic()
	}
	return g.handles
}

type extent struct{ from, to uintptr }

// extents returns where the atomics lie in memory, in order.
func (g *Graph) extents() []extent {
	extents := make([]extent, len(g.Components))
	for i, c := range g.Components {
		v := reflect.ValueOf(c.Atomic)
		extents[i] = extent{v.Pointer(), v.Pointer() + v.Type().Elem().Size()}
	}
	slices.SortFunc(extents, func(a, b extent) int { return cmp.Or(cmp.Compare(a.from, b.from), cmp.Compare(a.to, b.to)) })
	return extents
}
