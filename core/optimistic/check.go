package optimistic

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"

	"github.com/dxex-sim/dxex/internal/sim/graph"
	"github.com/dxex-sim/dxex/statesave"
)

// Check returns an error that names the first field of any atomic whose state
// cannot be saved.
func Check(g *graph.Graph) error {
	type extent struct{ from, to uintptr }
	extents := make([]extent, len(g.Atomics))
	for i := range g.Atomics {
		v := reflect.ValueOf(g.Atomics[i].Model)
		extents[i] = extent{v.Pointer(), v.Pointer() + v.Type().Elem().Size()}
	}
	slices.SortFunc(extents, func(a, b extent) int { return cmp.Or(cmp.Compare(a.from, b.from), cmp.Compare(a.to, b.to)) })
	inAtomic := func(address uintptr) bool {
		i, _ := slices.BinarySearchFunc(extents, address+1, func(e extent, at uintptr) int { return cmp.Compare(e.from, at) })
		return i > 0 && address < extents[i-1].to
	}

	var saver statesave.Saver
	for i := range g.Atomics {
		if err := saver.Check(saver.Subject(g.Atomics[i].Model), inAtomic); err != nil {
			return fmt.Errorf("%s: %w", g.Path(int32(i)), err)
		}
	}
	return nil
}

// Certain reports whether the atomics' types show that their states can always be
// saved and restored, and not only now.
func Certain(g *graph.Graph) bool {
	var saver statesave.Saver
	if g.HandsOver { // who owns what is lost while another protocol runs
		return false
	}
	for i := range g.Atomics {
		if !saver.Certain(saver.Subject(g.Atomics[i].Model)) {
			return false
		}
	}
	return Check(g) == nil
}
