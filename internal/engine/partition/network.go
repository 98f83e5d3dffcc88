package partition

import "slices"

// A network is an undirected graph with loads on its vertices and weights on its edges.
type network struct {
	loads  []float64
	total  float64
	starts []int32 // by vertex: where its arcs begin, and one more for the end
	arcs   []arc
}

type edge struct {
	a, b   int32
	weight float64
}

type arc struct {
	to     int32
	weight float64
}

// newNetwork adds up the edges that join the same vertices.
func newNetwork(loads []float64, edges []edge) network {
	n := network{loads: loads, starts: make([]int32, len(loads)+1), arcs: make([]arc, 2*len(edges))}
	for _, load := range loads {
		n.total += load
	}
	for _, e := range edges {
		n.starts[e.a]++
		n.starts[e.b]++
	}
	for v := range loads {
		n.starts[v+1] += n.starts[v]
	}
	for _, e := range edges {
		n.starts[e.a]--
		n.starts[e.b]--
		n.arcs[n.starts[e.a]], n.arcs[n.starts[e.b]] = arc{e.b, e.weight}, arc{e.a, e.weight}
	}

	merged, place := n.arcs[:0], make([]int32, len(loads)) // place is in merged, from 1
	for v := range int32(len(loads)) {
		arcs, start := n.of(v), int32(len(merged))
		n.starts[v] = start
		for _, a := range arcs {
			if place[a.to] > start {
				merged[place[a.to]-1].weight += a.weight
			} else {
				merged = append(merged, a)
				place[a.to] = int32(len(merged))
			}
		}
	}
	n.arcs, n.starts[len(loads)] = merged, int32(len(merged))
	return n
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
				cut += a.weight / 2
			}
		}
	}
	return slices.Max(n.partLoads(parts, count)), cut
}
