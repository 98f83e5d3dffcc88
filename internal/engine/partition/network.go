package partition

import (
	"slices"

	"github.com/dxex-sim/dxex/internal/kernel"
)

// A network is an undirected graph with loads on its vertices and weights on its edges.
type network struct {
	loads  []float64
	total  float64
	starts []int32 // by vertex: where its arcs begin, and one more for the end
	arcs   []arc
}

type arc struct {
	to     int32
	weight float32
}

// newNetwork returns one with no arcs yet.
func newNetwork(loads []float64) network {
	n := network{loads: loads}
	for _, load := range loads {
		n.total += load
	}
	return n
}

// connect gives it edges, which it is shown twice. Two vertices may be joined more than once.
func (n *network) connect(edges func(visit func(a, b int32, weight float64))) {
	n.starts = make([]int32, len(n.loads)+1)
	edges(func(a, b int32, _ float64) {
		n.starts[a]++
		n.starts[b]++
	})
	for v := range n.loads {
		n.starts[v+1] += n.starts[v]
	}
	n.arcs = make([]arc, n.starts[len(n.loads)])
	edges(func(a, b int32, weight float64) {
		n.starts[a]--
		n.starts[b]--
		n.arcs[n.starts[a]], n.arcs[n.starts[b]] = arc{b, float32(weight)}, arc{a, float32(weight)}
	})
}

// contract returns the network in which each vertex has become part of another, with one arc for each neighbour.
func (n *network) contract(into []int32, loads []float64) network {
	coarse := newNetwork(loads)
	first, next := slices.Repeat([]int32{-1}, len(loads)), make([]int32, len(into)) // a list of the parts of each
	for v, c := range slices.Backward(into) {
		first[c], next[v] = int32(v), first[c]
	}
	coarse.starts = make([]int32, 1, len(loads)+1)
	place := make([]int32, len(loads)) // in the arcs, from 1
	for c, v := range first {
		for start := int32(len(coarse.arcs)); v >= 0; v = next[v] {
			for _, a := range n.of(v) {
				if to := into[a.to]; place[to] > start {
					coarse.arcs[place[to]-1].weight += a.weight
				} else if int(to) != c {
					coarse.arcs = kernel.Append(coarse.arcs, arc{to, a.weight})
					place[to] = int32(len(coarse.arcs))
				}
			}
		}
		coarse.starts = append(coarse.starts, int32(len(coarse.arcs)))
	}
	return coarse
}

func (n *network) of(v int32) []arc { return n.arcs[n.starts[v]:n.starts[v+1]] }

// blocks cuts an order of the vertices into parts of about equal load.
func (n *network) blocks(order []int32, count int) []uint16 {
	parts := make([]uint16, len(order))
	var before float64
	for _, v := range order {
		parts[v] = uint16(min(int((before+n.loads[v]/2)*float64(count)/n.total), count-1))
		before += n.loads[v]
	}
	return parts
}

func (n *network) partLoads(parts []uint16, count int) []float64 {
	loads := make([]float64, count)
	for v, part := range parts {
		loads[part] += n.loads[v]
	}
	return loads
}

// measure returns the load of the busiest part, and the weight between parts.
func (n *network) measure(parts []uint16, count int) (load, cut float64) {
	for v, part := range parts {
		for _, a := range n.of(int32(v)) {
			if parts[a.to] != part {
				cut += float64(a.weight) / 2
			}
		}
	}
	return slices.Max(n.partLoads(parts, count)), cut
}
