package flatten

import (
	"slices"

	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
)

// classify sets g.Keyed and g.Merges. To stay linear it takes any inlet that a
// fan reaches along with another leg to be keyed, which is always safe.
//
// A port that is added during a run comes after those of later atomics. So an inlet is also
// keyed where the order of its senders' outlets is not that of their atomics.
func classify(g *graph.Graph) {
	const none, several = -1, -2
	g.Keyed = make([]bool, len(g.Inlets))
	sender := slices.Repeat([]int32{none}, len(g.Inlets))
	merged := make([]bool, len(g.Inlets))
	user := slices.Repeat([]int32{none}, int(g.Fans)+1)
	repeated := make([]bool, g.Fans+1)
	for i, o := range g.Outlets {
		for leg := range o.Legs() {
			from, again := g.Senders[i], false
			if fan := leg.Fan(); fan != 0 {
				// Its routes are read for its first user, and for the first that uses it twice.
				before := user[fan]
				if user[fan], again = from, before >= from && !repeated[fan]; before != none && !again {
					continue
				}
				from, repeated[fan] = several, again || repeated[fan]
			}
			for j, to := range leg.Targets() {
				if to < 0 {
					continue
				}
				before := sender[to]
				if before != none && (before >= from || before == several || from == several) || leg.Route(j).Delay > 0 {
					g.Keyed[to] = true
				}
				merged[to], sender[to] = before != none || from == several, from
			}
		}
	}
	for i := range merged {
		g.Merges = g.Merges || merged[i] && !g.Keyed[i]
	}
	findGivers(g)
}

// findGivers sets g.HandsOver, and marks the atomics that send to inlets of such a kind.
func findGivers(g *graph.Graph) {
	if g.HandsOver = g.HandsOver || slices.ContainsFunc(g.Kinds, func(k *kernel.Kind) bool { return k.Mutable }); !g.HandsOver {
		return
	}
	gives := graph.PerFan(g, func(leg *kernel.Leg) bool {
		return slices.ContainsFunc(leg.Targets(), func(to int32) bool { return to >= 0 && g.Kinds[to].Mutable })
	})
	for sender, leg := range g.Legs() {
		if gives(leg) {
			g.Atomics[sender].Flags |= graph.Giving
		}
	}
}
