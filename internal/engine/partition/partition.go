// Package partition decides which node each atomic runs on: equal loads, little
// traffic between nodes, and long delays on the couplings that do cross.
package partition

import (
	"cmp"
	"maps"
	"slices"

	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
)

const (
	// An outlet with more routes than this is a broadcast or an all-to-all. It says
	// little about who belongs together, and would be dear to look at for each sender.
	widest = 64
	// instantCost is how much worse it is to cut a coupling with no delay than one
	// with the longest. A short delay lies in between.
	instantCost = 64
	// On a large graph, a cut of so small a share is not worth the time to look for a better one.
	large, goodEnough = 10_000, 0.02
)

// Usage is what a run has measured. The zero value stands for a model of which only
// the structure is known.
type Usage struct {
	Load        []float64 // by atomic, in any unit
	Transitions []float64 // by atomic
	// Traffic is a sample of the messages on routes that the structure says nothing of.
	Traffic []Message
}

// A Message went from one atomic to another.
type Message struct{ From, To int32 }

// Wide reports whether an outlet's traffic can be known only from samples.
func Wide(o *kernel.Outlet) bool { return o.Destinations > widest }

// A Problem is a model reduced to what matters for placing it.
type Problem struct {
	g       *graph.Graph
	usage   Usage
	longest float64 // of the delays
	net     network // with no arcs until they are needed
	unitOf  []int32 // by atomic; negative for one on another rank
	order   []int32 // of the units, as declared
	nodes   int
}

// New poses the problem. The model's groups stay whole if there are enough to go round.
func New(g *graph.Graph, nodes int, usage Usage) *Problem {
	p := &Problem{g: g, usage: usage, nodes: nodes}
	var count int
	if p.unitOf, count = units(g); count < nodes {
		count = p.dissolve()
	} else {
		p.order = sequence(count)
	}
	loads := make([]float64, count)
	for atomic, u := range p.unitOf {
		if u >= 0 {
			loads[u] += measured(usage.Load, int32(atomic))
		}
	}
	p.net = newNetwork(loads)
	for _, leg := range g.Legs() {
		if p.longest = max(p.longest, leg.Delay); !leg.Uniform() {
			for i := range min(int(leg.Count), widest) {
				p.longest = max(p.longest, leg.Route(i).Delay)
			}
		}
	}
	return p
}

// dissolve has each atomic go its own way, but in an order that keeps each group's together. It counts the units.
func (p *Problem) dissolve() int {
	var groups []int32
	for atomic, u := range p.unitOf {
		if u >= 0 {
			p.unitOf[atomic], groups = int32(len(groups)), append(groups, u)
		}
	}
	p.order = sequence(len(groups))
	slices.SortStableFunc(p.order, func(a, b int32) int { return int(groups[a] - groups[b]) })
	return len(groups)
}

// Within places the atomics of the graph's own rank on its nodes. The others are given 0.
func Within(g *graph.Graph, nodes int) []uint16 {
	if nodes == 1 {
		return make([]uint16, len(g.Atomics))
	}
	return New(g, nodes, Usage{}).Solve()
}

func measured(values []float64, atomic int32) float64 {
	if values == nil {
		return 1
	}
	return values[atomic]
}

// edges shows visit each edge between units, and its weight.
func (p *Problem) edges(visit func(a, b int32, weight float64)) {
	g := p.g
	add := func(from, to int32, weight float64) {
		if a, b := p.unitOf[from], p.unitOf[to]; a != b && min(a, b) >= 0 {
			visit(a, b, weight)
		}
	}
	var wide float64
	for i, o := range g.Outlets {
		from := g.Senders[i]
		if Wide(o) {
			wide += measured(p.usage.Transitions, from)
			continue
		}
		for leg := range o.Legs() {
			for r := range leg.Routes() {
				cost := float64(instantCost)
				if r.Delay > 0 {
					cost = min(p.longest/r.Delay, instantCost/4)
				}
				add(from, g.Receivers[r.To], cost*measured(p.usage.Transitions, from))
			}
		}
	}
	// A sample stands for its share of all that its kind of sender does.
	for _, m := range p.usage.Traffic {
		add(m.From, m.To, wide/float64(len(p.usage.Traffic)))
	}
}

// measure returns the load of the busiest part, and the share of the edges' weight that is between parts.
func (p *Problem) measure(parts []uint16) (load, cut float64) {
	var all float64
	p.edges(func(a, b int32, weight float64) {
		if all += weight; parts[a] != parts[b] {
			cut += weight
		}
	})
	return slices.Max(p.net.partLoads(parts, p.nodes)), cut / cmp.Or(all, 1)
}

// Solve returns the node of each atomic. It takes equal shares in the order of
// declaration, which modellers tend to get right, unless it finds a clearly better cut.
func (p *Problem) Solve() []uint16 {
	best := p.net.blocks(p.order, p.nodes)
	if _, cut := p.measure(best); cut > 0 && (len(best) < large || cut > goodEnough) {
		if p.net.connect(p.edges); len(best) < large { // where it is cheap, ties both ways add up to one
			p.net = p.net.contract(sequence(len(best)), p.net.loads)
		}
		if found := p.net.multilevel(p.nodes); p.better(found, best) {
			best = found
		}
	}
	nodeOf := make([]uint16, len(p.unitOf))
	for atomic, u := range p.unitOf {
		if u >= 0 {
			nodeOf[atomic] = best[u]
		}
	}
	return nodeOf
}

// Improves reports whether one placement of the atomics is clearly better than another.
func (p *Problem) Improves(candidate, current []uint16) bool {
	byUnit := func(nodeOf []uint16) []uint16 {
		parts := make([]uint16, len(p.order))
		for atomic, u := range p.unitOf {
			parts[u] = nodeOf[atomic]
		}
		return parts
	}
	return p.better(byUnit(candidate), byUnit(current))
}

// better puts balance first, since the busiest node sets the pace.
func (p *Problem) better(a, b []uint16) bool {
	loadA, cutA := p.measure(a)
	loadB, cutB := p.measure(b)
	return loadA < 0.9*loadB || loadA < 1.05*loadB && cutA < 0.7*cutB
}

// Align renumbers the nodes of a new placement so that few atomics move from an
// old one, and counts those that do.
func Align(nodeOf, old []uint16, nodes int) (moved int) {
	type pair struct{ from, to uint16 }
	common := map[pair]int{}
	for atomic, node := range nodeOf {
		common[pair{node, old[atomic]}]++
	}
	pairs := slices.SortedFunc(maps.Keys(common), func(a, b pair) int {
		return cmp.Or(common[b]-common[a], int(a.from)-int(b.from), int(a.to)-int(b.to))
	})
	rename, taken := slices.Repeat([]int{-1}, nodes), make([]bool, nodes)
	for _, p := range pairs {
		if rename[p.from] < 0 && !taken[p.to] {
			rename[p.from], taken[p.to] = int(p.to), true
		}
	}
	for atomic, node := range nodeOf {
		if rename[node] < 0 {
			rename[node] = slices.Index(taken, false)
			taken[rename[node]] = true
		}
		if nodeOf[atomic] = uint16(rename[node]); nodeOf[atomic] != old[atomic] {
			moved++
		}
	}
	return moved
}

func sequence(n int) []int32 {
	s := make([]int32, n)
	for i := range s {
		s[i] = int32(i)
	}
	return s
}
