package dxex

import (
	"cmp"
	"maps"
	"slices"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/engine"
	"github.com/dxex-sim/dxex/internal/sim/graph"
	"github.com/dxex-sim/dxex/internal/sim/stats"
)

// named is how many couplings each list of a Result has at most.
const named = 3

// A Crossing is a route from an atomic on one node to an atomic on another.
type Crossing struct {
	// From and To are the paths of its ports.
	From, To string
	// Lookahead is its delay, plus what its sender promised at the end of the run.
	Lookahead core.Time
	// Rollbacks counts its messages that came late and caused a rollback, which several
	// may share. Beyond a node's first 10,000 of those, it goes by a sample.
	Rollbacks int64
}

func crossing(g *graph.Graph, board *stats.Board, route stats.Route, delay float64) Crossing {
	return Crossing{
		From: g.Outlets[route.From].Port.Path(), To: g.Inlets[route.To].Port.Path(),
		Lookahead: delay + g.Atomics[g.Senders[route.From]].Lookahead(), Rollbacks: board.Stragglers[route],
	}
}

// tightest returns the crossings with the least lookahead, from different ports.
func tightest(e *engine.Engine) (found []Crossing) {
	g := e.Graph
	for c := range g.Crossings(e.NodeOf) {
		if len(found) < named || c.Fastest.Delay+g.Atomics[c.Outlet.Owner()].Lookahead() < found[named-1].Lookahead {
			found = append(found, crossing(g, e.Board, stats.Route{From: c.Outlet.Number, To: c.Fastest.To}, c.Fastest.Delay))
			slices.SortStableFunc(found, func(a, b Crossing) int { return cmp.Compare(a.Lookahead, b.Lookahead) })
			found = found[:min(len(found), named)]
		}
	}
	return found
}

// latest returns the crossings whose messages caused the most rollbacks.
func latest(e *engine.Engine) (found []Crossing) {
	counts := e.Board.Stragglers
	routes := slices.SortedFunc(maps.Keys(counts), func(a, b stats.Route) int {
		return cmp.Or(cmp.Compare(counts[b], counts[a]), cmp.Compare(a.From, b.From), cmp.Compare(a.To, b.To))
	})
	for _, route := range routes[:min(len(routes), named)] {
		delay := core.Infinity
		for leg := range e.Graph.Outlets[route.From].Legs() {
			for r := range leg.Routes() {
				if r.To == route.To {
					delay = min(delay, r.Delay)
				}
			}
		}
		found = append(found, crossing(e.Graph, e.Board, route, delay))
	}
	return found
}
