package graph

import (
	"cmp"
	"maps"
	"slices"
	"sort"

	"github.com/dxex-sim/dxex/internal/kernel"
)

// MaxNodes is the most nodes that a run can have.
const MaxNodes = 1024

// maxLanes bounds the lanes of a node, all of which each step looks at.
const maxLanes = 3

// Placement says where the atomics are. It is read-only while cores run.
type Placement struct {
	NodeOf      []uint16  // by atomic
	InletNode   []uint16  // by inlet
	InletSlot   []int32   // by inlet: its atomic's, if some node may run windows
	Members     [][]int32 // by node: its atomics in order, indexed by Header.Slot
	Local       []Run     // by node: the first of its inlets that lie side by side
	Guarded     bool      // set before Place: messages that refer to memory all travel in envelopes
	Delays      []float64 // those that have a lane
	Forward     []bool    // by node: each instant route between its atomics is direct, and leads to a later one
	LocalDelays []float64 // by node: no route between two of its atomics has less

	keyed   []bool // Graph.Keyed, and the inlets that the placement adds
	handles func(address uintptr) bool
}

// A Run is a range of numbers.
type Run struct{ From, Count int32 }

// Place puts each atomic on a node, at a cut, and picks the fastest way of
// delivery that each route then allows.
func (g *Graph) Place(nodeOf []uint16, nodes int) {
	g.assign(nodeOf, nodes)
	for i := 0; g.Restructurer != nil && i < len(g.Pending); i++ {
		g.Keyed[g.Pending[i].To] = true // the coupling that delays it may be gone
	}
	if g.keyed = g.Keyed; nodes > 1 {
		g.keyed = g.withRemoteInlets()
	}
	if g.Delays == nil {
		g.Delays = g.commonDelays()
	}
	g.LocalDelays, g.Forward = slices.Repeat([]float64{kernel.Infinity}, nodes), slices.Repeat([]bool{true}, nodes)
	way, fanAt := PerFan(g, g.way), make([]uint16, g.Fans+1) // the node that last used each fan, from 1
	spreads := g.Spreads(nodeOf)
	for i, o := range g.Outlets {
		from := g.Senders[i]
		node := nodeOf[from]
		for leg := range o.Legs() {
			leg.Way, leg.Lane = way(leg), uint8(slices.Index(g.Delays, leg.Delay))
			fan := leg.Fan()
			if leg.Delay < g.LocalDelays[node] && (fan == 0 || fanAt[fan] != node+1) {
				fanAt[fan] = node + 1
				g.lowerLocalDelay(node, spreads(leg))
			}
			// A fan is not worth reading for each of its senders.
			g.Forward[node] = g.Forward[node] && fan == 0 && g.leadsForward(from, leg)
		}
		o.Streamline(g.Inlets)
	}
	if g.InletSlot = nil; slices.Max(g.LocalDelays) > 0 {
		g.InletSlot = make([]int32, len(g.Inlets))
		for i, atomic := range g.Receivers {
			g.InletSlot[i] = g.Atomics[atomic].Slot
		}
	}
}

func (g *Graph) assign(nodeOf []uint16, nodes int) {
	g.NodeOf, g.Members, g.Local = nodeOf, make([][]int32, nodes), make([]Run, nodes)
	sizes := make([]int, nodes)
	for _, node := range nodeOf {
		sizes[node]++
	}
	for node, size := range sizes {
		g.Members[node] = make([]int32, 0, size)
	}
	for i, node := range nodeOf {
		g.Atomics[i].Slot = int32(len(g.Members[node]))
		g.Members[node] = append(g.Members[node], int32(i))
	}
	g.InletNode = make([]uint16, len(g.Inlets))
	for i, atomic := range g.Receivers {
		g.InletNode[i] = nodeOf[atomic]
		if run := &g.Local[nodeOf[atomic]]; run.Count == 0 {
			*run = Run{int32(i), 1}
		} else if run.From+run.Count == int32(i) {
			run.Count++
		}
	}
}

func (g *Graph) way(leg *kernel.Leg) (way kernel.Way) {
	if !leg.Uniform() {
		return 0
	}
	keyed := int32(0)
	for _, to := range leg.Targets() {
		if to < 0 {
			return 0
		}
		if g.keyed[to] {
			keyed++
		}
	}
	if keyed == 0 {
		way = kernel.Direct
	}
	// With no translation, all of the inlets have the outlet's kind.
	if g.Kinds[leg.Targets()[0]].Inline && (!g.Grid.Rounds() || leg.Delay == 0) {
		if way |= kernel.Small; keyed == leg.Count {
			way |= kernel.Keyed
		}
	}
	return way
}

func (g *Graph) lowerLocalDelay(node uint16, spreads []Spread) {
	for _, s := range spreads {
		if s.Node == node {
			g.LocalDelays[node] = min(g.LocalDelays[node], s.Fastest.Delay)
		}
	}
}

func (g *Graph) leadsForward(from int32, leg *kernel.Leg) bool {
	for i, to := range leg.Targets() {
		if to >= 0 && g.InletNode[to] == g.NodeOf[from] && leg.Route(i).Delay == 0 && (g.keyed[to] || g.Receivers[to] <= from) {
			return false
		}
	}
	return true
}

// withRemoteInlets returns Keyed, plus the inlets that another node sends to, or that are guarded.
func (g *Graph) withRemoteInlets() []bool {
	keyed := slices.Clone(g.Keyed)
	for i := 0; g.Guarded && i < len(keyed); i++ {
		keyed[i] = keyed[i] || g.Kinds[i].Mutable
	}
	// A fan that is used on two nodes is remote for all of its inlets, and need not be read for a third.
	const unused, several = -1, -2
	home := slices.Repeat([]int32{unused}, int(g.Fans)+1)
	for sender, leg := range g.Legs() {
		node := int32(g.NodeOf[sender])
		if h := &home[leg.Fan()]; leg.Fan() != 0 {
			if *h == node || *h == several {
				continue
			}
			if *h == unused {
				*h = node
			} else {
				*h = several
			}
		}
		for _, to := range leg.Targets() {
			if to >= 0 && int32(g.InletNode[to]) != node {
				keyed[to] = true
			}
		}
	}
	return keyed
}

// commonDelays returns the delays that the most routes have.
func (g *Graph) commonDelays() []float64 {
	routes, last, run := map[float64]int{}, 0.0, 0
	for _, leg := range g.Legs() {
		if leg.Delay != last {
			routes[last], last, run = routes[last]+run, leg.Delay, 0
		}
		if run += int(leg.Count); !leg.Uniform() && leg.Fan() == 0 {
			run -= int(leg.Count)
			for r := range leg.Routes() {
				routes[r.Delay]++
			}
		}
	}
	routes[last] += run
	delete(routes, 0)
	delays := slices.SortedFunc(maps.Keys(routes), func(a, b float64) int {
		return cmp.Or(cmp.Compare(routes[b], routes[a]), cmp.Compare(a, b))
	})
	return append([]float64{}, delays[:min(len(delays), maxLanes)]...)
}

// GroupPending puts the messages in flight in the order of their receivers' nodes.
func (g *Graph) GroupPending() {
	if slices.IsSortedFunc(g.Pending, func(a, b kernel.Envelope) int { return int(g.InletNode[a.To]) - int(g.InletNode[b.To]) }) {
		return
	}
	ends := make([]int, len(g.Members)+1)
	for i := range g.Pending {
		ends[g.InletNode[g.Pending[i].To]+1]++
	}
	for node := range g.Members {
		ends[node+1] += ends[node]
	}
	grouped := make([]kernel.Envelope, len(g.Pending))
	for i := range g.Pending {
		end := &ends[g.InletNode[g.Pending[i].To]]
		grouped[*end] = g.Pending[i]
		*end++
	}
	g.Pending = grouped
}

// PendingAt returns a node's part of them, once they are grouped.
func (g *Graph) PendingAt(node uint16) []kernel.Envelope {
	from := func(node uint16) int {
		return sort.Search(len(g.Pending), func(i int) bool { return g.InletNode[g.Pending[i].To] >= node })
	}
	return g.Pending[from(node):from(node+1)]
}
