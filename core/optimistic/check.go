package optimistic

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"sync"

	"github.com/dxex-sim/dxex/internal/sim/graph"
)

// Check returns an error that names the first field of any atomic whose state
// cannot be saved.
func Check(g *graph.Graph) error {
	h, extents := newHistory(g), sync.OnceValue(func() []extent { return extentsOf(g) })
	inAtomic := func(address uintptr) bool {
		i, _ := slices.BinarySearchFunc(extents(), address+1, func(e extent, at uintptr) int { return cmp.Compare(e.from, at) })
		return i > 0 && address < extents()[i-1].to
	}
	for i := range g.Atomics {
		if err := h.saver.Check(h.subject(&g.Atomics[i]), inAtomic); err != nil {
			return fmt.Errorf("%s: %w", g.Path(int32(i)), err)
		}
	}
	return nil
}

type extent struct{ from, to uintptr }

// extentsOf returns where the atomics lie in memory, in order.
func extentsOf(g *graph.Graph) []extent {
	extents := make([]extent, len(g.Atomics))
	for i := range g.Atomics {
		v := reflect.ValueOf(g.Atomics[i].Model)
		extents[i] = extent{v.Pointer(), v.Pointer() + v.Type().Elem().Size()}
	}
	slices.SortFunc(extents, func(a, b extent) int { return cmp.Or(cmp.Compare(a.from, b.from), cmp.Compare(a.to, b.to)) })
	return extents
}

// Certain reports whether the atomics' types show that their states can always be
// saved and restored, and not only now.
func Certain(g *graph.Graph) bool {
	if g.HandsOver { // who owns what is lost while another protocol runs
		return false
	}
	h := newHistory(g)
	for i := range g.Atomics {
		if a := &g.Atomics[i]; !h.subjects[a.Shape].Prepared() && !h.saver.Certain(h.subject(a)) {
			return false
		}
	}
	return Check(g) == nil
}
