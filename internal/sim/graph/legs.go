package graph

import (
	"iter"
	"slices"

	"github.com/dxex-sim/dxex/internal/kernel"
)

// The sources of a fan share its routes. This file has ways to look at all legs that
// read those only once, and so stay linear in the size of the graph.

// Legs yields the legs of all outlets, each with its atomic.
func (g *Graph) Legs() iter.Seq2[int32, *kernel.Leg] {
	return func(yield func(int32, *kernel.Leg) bool) {
		for i, o := range g.Outlets {
			for leg := range o.Legs() {
				if !yield(g.Senders[i], leg) {
					return
				}
			}
		}
	}
}

// PerFan returns f, made to remember its answer for each fan.
func PerFan[T any](g *Graph, f func(*kernel.Leg) T) func(*kernel.Leg) T {
	answers, known := make([]T, g.Fans+1), make([]bool, g.Fans+1)
	return func(leg *kernel.Leg) T {
		fan := leg.Fan()
		if fan == 0 || !known[fan] {
			answers[fan], known[fan] = f(leg), true
		}
		return answers[fan]
	}
}

// A Spread is the routes of a leg that lead to one node.
type Spread struct {
	Node    uint16
	Count   int32
	Fastest kernel.Route // the first with the least delay
}

// Spreads returns what tells where a leg leads under a placement. An answer is valid until the next.
func (g *Graph) Spreads(nodeOf []uint16) func(*kernel.Leg) []Spread {
	var place [MaxNodes]uint16 // in spreads, from 1
	var spreads []Spread
	return PerFan(g, func(leg *kernel.Leg) []Spread {
		spreads = spreads[:0]
		for i, to := range leg.Targets() {
			if to < 0 {
				continue
			}
			node := nodeOf[g.Receivers[to]]
			if place[node] == 0 {
				spreads = append(spreads, Spread{Node: node, Fastest: leg.Route(i)})
				place[node] = uint16(len(spreads))
			}
			s := &spreads[place[node]-1]
			if s.Count++; s.Fastest.Delay > leg.Delay && leg.Route(i).Delay < s.Fastest.Delay {
				s.Fastest = leg.Route(i)
			}
		}
		for _, s := range spreads {
			place[s.Node] = 0
		}
		if leg.Fan() != 0 {
			return slices.Clone(spreads)
		}
		return spreads
	})
}

// A Crossing is the routes of one leg that take an outlet's messages to other nodes.
type Crossing struct {
	Outlet  *kernel.Outlet
	Fastest kernel.Route // the one with the least delay
	Count   int
}

// Crossings yields those of a placement.
func (g *Graph) Crossings(nodeOf []uint16) iter.Seq[Crossing] {
	return func(yield func(Crossing) bool) {
		spreads, known := g.Spreads(nodeOf), map[[2]int32]Crossing{}
		for i, o := range g.Outlets {
			from := nodeOf[g.Senders[i]]
			for leg := range o.Legs() {
				var c Crossing
				if use := [2]int32{leg.Fan(), int32(from)}; use[0] == 0 {
					c = crossing(spreads(leg), from)
				} else if c = known[use]; c.Outlet == nil {
					c = crossing(spreads(leg), from)
					c.Outlet = o
					known[use] = c
				}
				if c.Outlet = o; c.Count > 0 && !yield(c) {
					return
				}
			}
		}
	}
}

func crossing(spreads []Spread, from uint16) (c Crossing) {
	for _, s := range spreads {
		if s.Node != from {
			if c.Count == 0 || s.Fastest.Delay < c.Fastest.Delay {
				c.Fastest = s.Fastest
			}
			c.Count += int(s.Count)
		}
	}
	return c
}

// OutletsOf returns an atomic's outlets.
func (g *Graph) OutletsOf(atomic int32) []*kernel.Outlet {
	if g.Outputs != nil {
		return g.Outputs(atomic)
	}
	from, _ := slices.BinarySearch(g.Senders, atomic)
	to := from
	for to < len(g.Senders) && g.Senders[to] == atomic {
		to++
	}
	return g.Outlets[from:to]
}
