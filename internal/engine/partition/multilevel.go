package partition

import (
	"math/rand/v2"
	"slices"
)

// The method is that of Karypis and Kumar: merge vertices along heavy edges until
// few are left, cut that graph, and refine the cut while undoing the merges.

const (
	// verticesPerPart is how coarse the graph gets.
	verticesPerPart = 24
	// slack is how far above its share a part's load may go for the sake of the cut.
	slack = 1.03
	tries = 8
)

func (n *network) multilevel(count int) []uint16 {
	r := rand.New(rand.NewPCG(1, uint64(len(n.loads)))) // the same model gets the same placement
	if len(n.loads) <= verticesPerPart*count {
		return n.firstCut(count, r)
	}
	coarse, merged := n.coarsen(n.total/float64(count*verticesPerPart/2), r)
	if len(coarse.loads) > len(n.loads)*19/20 {
		return n.firstCut(count, r)
	}
	coarseParts, parts := coarse.multilevel(count), make([]uint16, len(merged))
	for v, into := range merged {
		parts[v] = coarseParts[into]
	}
	n.refine(parts, count)
	return parts
}

// coarsen joins each vertex to the neighbours that it is most strongly tied to, and returns for each the vertex
// that it becomes. On a small network it makes only pairs, which leaves refining the most to choose from.
func (n *network) coarsen(heaviest float64, r *rand.Rand) (network, []int32) {
	merged := slices.Repeat([]int32{-1}, len(n.loads))
	var loads []float64
	if len(merged) >= large {
		heaviest = min(heaviest, 16*n.total/float64(len(merged)))
	}
	// Blocks in random order, and each in its own, are random enough and kind to the cache.
	const block = 16
	for _, b := range r.Perm((len(merged) + block - 1) / block) {
		for v := int32(b * block); v < int32(min((b+1)*block, len(merged))); v++ {
			if merged[v] >= 0 {
				continue
			}
			into, least := int32(len(loads)), n.weakest(v)
			merged[v], loads = into, append(loads, n.loads[v])
			best := arc{to: -1}
			for _, a := range n.of(v) {
				switch {
				case merged[a.to] >= 0 || a.weight < least || loads[into]+n.loads[a.to] > heaviest:
				case len(merged) >= large:
					merged[a.to], loads[into] = into, loads[into]+n.loads[a.to]
				case a.weight > best.weight:
					best = a
				}
			}
			if best.to >= 0 {
				merged[best.to], loads[into] = into, loads[into]+n.loads[best.to]
			}
		}
	}
	return n.contract(merged, loads), merged
}

// weakest returns the least tie that v may be merged along. One that is weak beside its
// strongest is one that the cut may want.
func (n *network) weakest(v int32) (weight float32) {
	for _, a := range n.of(v) {
		weight = max(weight, a.weight/3)
	}
	return weight
}

// firstCut takes the best of several orders, each grown from one vertex.
func (n *network) firstCut(count int, r *rand.Rand) (best []uint16) {
	var bestLoad, bestCut float64
	start := int32(0)
	for try := range max(min(tries, 1<<16/len(n.loads)), 2) {
		order := n.grow(start)
		// Where one growth ends is the edge of the graph, and a good place to start another.
		if start = order[len(order)-1]; try%2 == 1 {
			start = r.Int32N(int32(len(order)))
		}
		parts := n.blocks(order, count)
		n.refine(parts, count)
		load, cut := n.measure(parts, count)
		if load = max(load, slack*n.total/float64(count)+slices.Max(n.loads)/2); best == nil || load < bestLoad || load == bestLoad && cut < bestCut {
			best, bestLoad, bestCut = parts, load, cut
		}
	}
	return best
}

// grow orders the vertices by taking next the one that adds least to the cut
// around those taken. To stay linear it chooses among the oldest of the frontier.
func (n *network) grow(start int32) []int32 {
	const choice = 64
	gains, seen := make([]float32, len(n.loads)), make([]bool, len(n.loads))
	order, unseen := append(make([]int32, 0, len(seen)), start), 0
	seen[start] = true
	for v := range gains {
		for _, a := range n.of(int32(v)) {
			gains[v] -= a.weight
		}
	}
	for taken := range seen {
		if taken == len(order) { // another connected piece
			unseen += slices.Index(seen[unseen:], false)
			order, seen[unseen] = append(order, int32(unseen)), true
		}
		for i := taken + 1; i < min(taken+choice, len(order)); i++ {
			if gains[order[i]] > gains[order[taken]] {
				order[i], order[taken] = order[taken], order[i]
			}
		}
		for _, a := range n.of(order[taken]) {
			if gains[a.to] += 2 * a.weight; !seen[a.to] {
				order, seen[a.to] = append(order, a.to), true
			}
		}
	}
	return order
}

// refine moves vertices to a neighbour's part while that lessens the cut, or evens
// the loads at no cost to it, or relieves a part that is overloaded.
func (n *network) refine(parts []uint16, count int) {
	loads, most := n.partLoads(parts, count), slack*n.total/float64(count)
	pull := make([]float32, count)
	settled := make([]bool, len(parts)) // it has no neighbour in another part
	for pass, moved := 0, true; moved && pass < 8; pass++ {
		moved = false
		for v, from := range parts {
			if settled[v] {
				continue
			}
			arcs, load := n.of(int32(v)), n.loads[v]
			for _, a := range arcs {
				pull[parts[a.to]] += a.weight
			}
			to, inner := from, true
			for _, a := range arcs {
				part := parts[a.to]
				inner = inner && part == from
				evens := loads[part]+load < loads[from]
				wanted := pull[part] > pull[from] && loads[part]+load <= most || evens && (pull[part] >= pull[from] || loads[from] > most && pass > 1)
				if part != from && wanted && (to == from || pull[part] > pull[to]) {
					to = part
				}
			}
			for _, a := range arcs {
				pull[parts[a.to]], settled[a.to] = 0, settled[a.to] && to == from
			}
			if settled[v] = inner; to != from {
				parts[v], loads[from], loads[to], moved = to, loads[from]-load, loads[to]+load, true
			}
			moved = moved || loads[from] > most && pass <= 1
		}
	}
}
