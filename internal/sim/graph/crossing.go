package graph

import (
	"iter"

	"github.com/dxex-sim/dxex/internal/kernel"
)

// A Crossing is the routes of one table that take an outlet's messages to other nodes.
type Crossing struct {
	Outlet  *kernel.Outlet
	Fastest *kernel.Route // the one with the least delay
	Count   int
}

// Crossings yields those of a placement, in time linear in the size of the graph.
func (g *Graph) Crossings(nodeOf []uint16) iter.Seq[Crossing] {
	type use struct {
		table int32
		node  uint16
	}
	return func(yield func(Crossing) bool) {
		known, last := map[use]Crossing{}, use{table: -1}
		var c Crossing
		for i, o := range g.Outlets {
			for table := range o.Tables() {
				if u := (use{table.Number, nodeOf[g.Senders[i]]}); u != last {
					var ok bool
					if c, ok = known[u]; !ok {
						c = g.crossing(table, u.node, nodeOf)
					}
					if last = u; table.Shared {
						known[u] = c
					}
				}
				if c.Outlet = o; c.Count > 0 && !yield(c) {
					return
				}
			}
		}
	}
}

func (g *Graph) crossing(table *kernel.Table, from uint16, nodeOf []uint16) (c Crossing) {
	for i := range table.Routes {
		if r := &table.Routes[i]; r.Inlet != nil && nodeOf[g.Receivers[r.To]] != from {
			if c.Count++; c.Fastest == nil || r.Delay < c.Fastest.Delay {
				c.Fastest = r
			}
		}
	}
	return c
}
