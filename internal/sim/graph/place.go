package graph

import (
	"cmp"
	"iter"
	"maps"
	"slices"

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
	Members     [][]int32 // by node: its atomics in order, indexed by Header.Slot
	Guarded     bool      // set before Place: messages that refer to memory all travel in envelopes
	Lanes       int
	Forward     []bool    // by node: each instant route between its atomics is plain, and leads to a later one
	LocalDelays []float64 // by node: no route between two of its atomics has less
}

// Place puts each atomic on a node, at a cut, and picks the fastest way of
// delivery that each route then allows.
func (g *Graph) Place(nodeOf []uint16, nodes int) {
	g.NodeOf, g.Members = nodeOf, make([][]int32, nodes)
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
	}

	keyed := g.Keyed
	if nodes > 1 {
		keyed = g.withRemoteInlets()
	}
	delays := g.commonDelays()
	g.Lanes = len(delays)
	var direct []*kernel.Inlet
	for _, table := range g.Tables {
		plain := true
		for i := range table.Routes {
			r := &table.Routes[i]
			if r.Inlet != nil {
				r.Node, r.Plain, r.Lane = g.InletNode[r.To], !keyed[r.To], uint8(slices.Index(delays, r.Delay))
			}
			plain = plain && r.Plain && r.Via == nil
		}
		g.markRegular(table)
		table.Direct = nil
		if plain {
			table.Direct = kernel.Carve(&direct, len(table.Routes), min(len(g.Tables), 4096))
			for i := range table.Routes {
				table.Direct[i] = table.Routes[i].Inlet
			}
		}
	}
	for _, o := range g.Outlets {
		o.Streamline()
	}
	g.findLocalDelays()
	g.findForward()
}

func (g *Graph) markRegular(table *kernel.Table) {
	first := &table.Routes[0]
	table.Regular, table.Delay, table.Lane, table.To = 0, first.Delay, first.Lane, first.To
	table.Stride = table.Routes[min(1, len(table.Routes)-1)].To - first.To
	strided := true
	for i := range table.Routes {
		r := &table.Routes[i]
		if g.Grid.Rounds() || r.Inlet == nil || r.Via != nil || int(r.Lane) >= g.Lanes || r.Delay != first.Delay || !g.Kinds[r.To].Inline {
			return
		}
		strided = strided && int(r.To) == int(first.To)+i*int(table.Stride)
	}
	for i := len(table.Targets); i < len(table.Routes) && !strided; i++ {
		table.Targets = kernel.Append(table.Targets, table.Routes[i].To)
	}
	table.Regular = len(table.Routes)
}

func (g *Graph) findLocalDelays() {
	g.LocalDelays = slices.Repeat([]float64{kernel.Infinity}, len(g.Members))
	for user, table := range g.Uses() {
		for i := 0; i < len(table.Routes) && g.LocalDelays[user.Node] > 0; i++ {
			if r := &table.Routes[i]; r.Inlet != nil && r.Node == user.Node {
				g.LocalDelays[r.Node] = min(g.LocalDelays[r.Node], r.Delay)
			}
		}
	}
}

func (g *Graph) findForward() {
	g.Forward = slices.Repeat([]bool{true}, len(g.Members))
	for i, o := range g.Outlets {
		from := g.Senders[i]
		node := g.NodeOf[from]
		for table := range o.Tables() {
			// A shared table is not worth reading for each of its senders.
			g.Forward[node] = g.Forward[node] && !table.Shared && !slices.ContainsFunc(table.Routes, func(r kernel.Route) bool {
				return r.Inlet != nil && r.Node == node && r.Delay == 0 && (!r.Plain || g.Receivers[r.To] <= from)
			})
		}
	}
}

// A User is those of a node's atomics that do, or do not, promise a lookahead.
type User struct {
	Node      uint16
	Promising bool
}

// Uses yields each table with those that send by it. A shared table comes once
// for each User.
func (g *Graph) Uses() iter.Seq2[User, *kernel.Table] {
	type use struct {
		User
		table int32
	}
	return func(yield func(User, *kernel.Table) bool) {
		seen, last := map[use]bool{}, use{table: -1}
		for i, o := range g.Outlets {
			user := User{g.NodeOf[g.Senders[i]], g.Atomics[g.Senders[i]].Flags&Promising != 0}
			for table := range o.Tables() {
				if u := (use{user, table.Number}); table.Shared {
					if u == last || seen[u] {
						continue
					}
					seen[u], last = true, u
				}
				if !yield(user, table) {
					return
				}
			}
		}
	}
}

// withRemoteInlets returns Keyed, plus the inlets that another node sends to.
func (g *Graph) withRemoteInlets() []bool {
	const unused, several = -1, -2
	home := slices.Repeat([]int32{unused}, len(g.Tables))
	for i, o := range g.Outlets {
		node := int32(g.NodeOf[g.Senders[i]])
		for table := range o.Tables() {
			if h := &home[table.Number]; *h == unused {
				*h = node
			} else if *h != node {
				*h = several
			}
		}
	}
	keyed := slices.Clone(g.Keyed)
	for i := 0; g.Guarded && i < len(keyed); i++ {
		keyed[i] = keyed[i] || g.Kinds[i].Mutable
	}
	for _, table := range g.Tables {
		for i := range table.Routes {
			if r := &table.Routes[i]; r.Inlet != nil && int32(g.InletNode[r.To]) != home[table.Number] {
				keyed[r.To] = true
			}
		}
	}
	return keyed
}

// commonDelays returns the delays that the most routes have.
func (g *Graph) commonDelays() []float64 {
	routes, run := map[float64]int{}, 0
	for _, table := range g.Tables {
		for i := range table.Routes {
			if run++; i+1 == len(table.Routes) || table.Routes[i+1].Delay != table.Routes[i].Delay {
				if d := table.Routes[i].Delay; d > 0 {
					routes[d] += run
				}
				run = 0
			}
		}
	}
	delays := slices.SortedFunc(maps.Keys(routes), func(a, b float64) int {
		return cmp.Or(cmp.Compare(routes[b], routes[a]), cmp.Compare(a, b))
	})
	return delays[:min(len(delays), maxLanes)]
}
