package auto

import (
	"github.com/dxex-sim/dxex/internal/engine"
	"github.com/dxex-sim/dxex/internal/sim/graph"
)

// open returns the first leg of a run.
func (c *Chooser) open(until float64) (protocol engine.Protocol, end float64) {
	if c.begin(); c.Only != engine.Sequential {
		c.guess, c.chosen, c.contenders[engine.Sequential].due = c.Only, c.Only, 0
		return c.Only, until
	}
	var instant bool
	if c.guess, instant = c.guessBest(); instant && c.guess != engine.Sequential || c.Pacing.Thrift == 0 {
		// No choice can be taken back within one time, and some models never leave their first.
		return engine.Sequential, min(until, c.Engine.Next())
	}
	if c.guess != engine.Sequential {
		c.choose(c.guess, c.Engine.Graph.Time)
	}
	return c.guess, until
}

// guessBest guesses the best protocol from the model's structure, and reports whether
// any coupling between nodes has no lookahead.
func (c *Chooser) guessBest() (guess engine.Protocol, instant bool) {
	e, g := c.Engine, c.Engine.Graph
	if g.Restructurer != nil {
		return engine.Sequential, false // the couplings say nothing of what it will become, or how often
	}
	var tight int
	if e.NodeOf == nil && len(g.Atomics) > 10_000 && tangled(g) {
		tight = len(g.Atomics) // which is not worth a partition to confirm
	} else if e.NodeOf == nil {
		e.NodeOf = c.Partition()
	}
	if e.NodeOf != nil {
		for crossing := range g.Crossings(e.NodeOf) {
			if crossing.Fastest.Delay == 0 && g.Atomics[crossing.Outlet.Owner()].Lookahead() == 0 {
				tight += crossing.Count
			}
		}
	}
	// A few such couplings may be a pipeline, which runs well. Many cost more than they gain,
	// and leave the conservative protocol little hope.
	if tight > len(g.Atomics)/32 {
		k := &c.contenders[engine.Conservative]
		k.tried, k.due = true, 8*k.due
		return engine.Sequential, true
	}
	return engine.Conservative, tight > 0
}

// tangled reports whether the atomics have several routes each with no lookahead.
func tangled(g *graph.Graph) bool {
	var instant int
	for sender, leg := range g.Legs() {
		if leg.Delay == 0 && g.Atomics[sender].Flags&graph.Promising == 0 {
			instant += int(leg.Count)
		}
	}
	return instant > 2*len(g.Atomics)
}
