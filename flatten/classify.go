package flatten

import (
	"slices"

	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
)

// classify sets g.Keyed and g.Merges. To stay linear it takes any inlet that a
// shared table reaches along with another table to be keyed, which is always safe.
func classify(g *graph.Graph) {
	const none, several = -1, -2
	user := slices.Repeat([]int32{none}, len(g.Tables))
	repeated := make([]bool, len(g.Tables)) // one atomic uses it twice
	for i, o := range g.Outlets {
		for table := range o.Tables() {
			t, atomic := table.Number, g.Senders[i]
			repeated[t] = repeated[t] || user[t] == atomic
			user[t] = atomic
		}
	}

	// Tables that are not shared are made in the order of their atomics.
	g.Keyed = make([]bool, len(g.Inlets))
	sender := slices.Repeat([]int32{none}, len(g.Inlets))
	merged := make([]bool, len(g.Inlets))
	for t, table := range g.Tables {
		if table.Shared {
			user[t] = several
		}
		for i := range table.Routes {
			r := &table.Routes[i]
			if r.Inlet == nil {
				continue
			}
			before := sender[r.To]
			if r.Delay > 0 || repeated[t] || before != none && (before == user[t] || before == several || user[t] == several) {
				g.Keyed[r.To] = true
			}
			merged[r.To] = before != none || user[t] == several
			sender[r.To] = user[t]
		}
	}
	findGivers(g)
	for i := range merged {
		g.Merges = g.Merges || merged[i] && !g.Keyed[i]
	}
}

// findGivers sets g.HandsOver, and marks the atomics that send to inlets of such a kind.
func findGivers(g *graph.Graph) {
	if g.HandsOver = slices.ContainsFunc(g.Kinds, func(k *kernel.Kind) bool { return k.Mutable }); !g.HandsOver {
		return
	}
	gives := make([]bool, len(g.Tables))
	for t, table := range g.Tables {
		gives[t] = slices.ContainsFunc(table.Routes, func(r kernel.Route) bool { return r.Inlet != nil && g.Kinds[r.To].Mutable })
	}
	for i, o := range g.Outlets {
		for table := range o.Tables() {
			if gives[table.Number] {
				g.Atomics[g.Senders[i]].Flags |= graph.Giving
			}
		}
	}
}
