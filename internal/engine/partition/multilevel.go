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

// coarsen pairs vertices up, and returns for each the vertex that it becomes.
func (n *network) coarsen(heaviest float64, r *rand.Rand) (network, []int32) {
	merged := slices.Repeat([]int32{-1}, len(n.loads))
	var loads []float64
	// Blocks in random order, and each in its own, are random enough and kind to the cache.
	const block = 16
	for _, b := range r.Perm((len(merged) + block - 1) / block) {
		for v := int32(b * block); v < int32(min((b+1)*block, len(merged))); v++ {
			if merged[v] >= 0 {
				continue
			}
			merged[v], loads = int32(len(loads)), append(loads, n.loads[v])
			if mate := n.mate(v, merged, heaviest); mate >= 0 {
				merged[mate] = merged[v]
				loads[merged[v]] += n.loads[mate]
			}
		}
	}
	edges := make([]edge, 0, len(n.arcs)/2)
	for v, into := range merged {
		for _, a := range n.of(int32(v)) {
			if into < merged[a.to] {
				edges = append(edges, edge{into, merged[a.to], a.weight})
			}
		}
	}
	return newNetwork(loads, edges), merged
}

// mate returns the free neighbour that v is most strongly tied to, or -1. A tie
// that is weak beside v's strongest is one that the cut may want, and is left.
func (n *network) mate(v int32, merged []int32, heaviest float64) int32 {
	best := arc{to: -1}
	var strongest float64
	for _, a := range n.of(v) {
		if strongest = max(strongest, a.weight); merged[a.to] < 0 && a.weight > best.weight && n.loads[v]+n.loads[a.to] <= heaviest {
			best = a
		}
	}
	if best.weight < strongest/3 {
		return -1
	}
	return best.to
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
		if load = max(load, slack*n.total/float64(count)); best == nil || load < bestLoad || load == bestLoad && cut < bestCut {
			best, bestLoad, bestCut = parts, load, cut
		}
	}
	return best
}

// grow orders the vertices by taking next the one that adds least to the cut
// around those taken. To stay linear it chooses among the oldest of the frontier.
func (n *network) grow(start int32) []int32 {
	const choice = 64
	gains, seen := make([]float64, len(n.loads)), make([]bool, len(n.loads))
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
	pull := make([]float64, count)
	for pass, moved := 0, true; moved && pass < 8; pass++ {
		moved = false
		for v, from := range parts {
			arcs, load := n.of(int32(v)), n.loads[v]
			for _, a := range arcs {
				pull[parts[a.to]] += a.weight
			}
			to := from
			for _, a := range arcs {
				part := parts[a.to]
				evens := loads[part]+load < loads[from]
				wanted := pull[part] > pull[from] && loads[part]+load <= most || evens && (pull[part] >= pull[from] || loads[from] > most && pass > 1)
				if part != from && wanted && (to == from || pull[part] > pull[to]) {
					to = part
				}
			}
			for _, a := range arcs {
				pull[parts[a.to]] = 0
			}
			if to != from {
				parts[v], loads[from], loads[to], moved = to, loads[from]-load, loads[to]+load, true
			}
			moved = moved || loads[from] > most && pass <= 1
		}
	}
}
