package partition

import (
	"math"
	"slices"

	"github.com/dxex-sim/dxex/internal/sim/graph"
)

// tolerance is how far above an equal share a node may be filled, to keep neighbours together.
const tolerance = 1.03

// Extend returns a placement of all the atomics, given that of the first ones. Each of the rest
// joins its group, or else the node that it is most closely coupled to among those with room.
func Extend(g *graph.Graph, nodeOf []uint16, nodes int) []uint16 {
	if len(nodeOf) == len(g.Atomics) {
		return nodeOf
	}
	p := New(g, nodes, Usage{})
	const none = -1
	home, loads := slices.Repeat([]int{none}, len(p.order)), make([]float64, nodes)
	for atomic, node := range nodeOf {
		home[p.unitOf[atomic]] = int(node)
	}
	for atomic, u := range p.unitOf {
		if atomic < len(nodeOf) {
			loads[nodeOf[atomic]]++
		} else if home[u] != none {
			loads[home[u]]++
		}
	}
	type tie struct {
		to     int32
		weight float64
	}
	ties := map[int32][]tie{}
	p.edges(func(a, b int32, weight float64) {
		if home[a] == none {
			ties[a] = append(ties[a], tie{b, weight})
		}
		if home[b] == none {
			ties[b] = append(ties[b], tie{a, weight})
		}
	})

	share, pull := math.Ceil(tolerance*float64(len(g.Atomics))/float64(nodes)), make([]float64, nodes)
	for _, u := range p.unitOf[len(nodeOf):] {
		if home[u] == none {
			clear(pull)
			for _, t := range ties[u] {
				if node := home[t.to]; node != none && loads[node]+p.net.loads[u] <= share {
					pull[node] += t.weight
				}
			}
			home[u] = strongest(pull, loads)
			loads[home[u]] += p.net.loads[u]
		}
		nodeOf = append(nodeOf, uint16(home[u]))
	}
	return nodeOf
}

// strongest returns the node with the most pull, and among equals that with the least load.
func strongest(pull, loads []float64) (best int) {
	for node := range pull {
		if pull[node] > pull[best] || pull[node] == pull[best] && loads[node] < loads[best] {
			best = node
		}
	}
	return best
}
