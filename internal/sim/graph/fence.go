package graph

import "github.com/dxex-sim/dxex/internal/kernel"

// NextRestructuring returns, at a cut, a time before which no restructurer makes a transition.
// The next input of the top model is at a given time.
func (g *Graph) NextRestructuring(input float64) float64 {
	restructures := func(inlet int32) bool { return g.Atomics[g.Receivers[inlet]].Flags&Restructuring != 0 }
	fastest := func(leg *kernel.Leg) float64 {
		delay := kernel.Infinity
		for r := range leg.Routes() {
			if restructures(r.To) {
				delay = min(delay, r.Delay)
			}
		}
		return delay
	}
	next, delay, known := kernel.Infinity, kernel.Infinity, PerFan(g, fastest)
	for _, leg := range g.Legs() {
		delay = min(delay, known(leg))
	}
	if delay != kernel.Infinity {
		next = g.Grid.Add(min(g.NextTime(), input), delay)
	}
	for _, entry := range g.Entries {
		if fastest(&entry.Leg) != kernel.Infinity {
			next = min(next, input)
		}
	}
	for i := range g.Atomics {
		if a := &g.Atomics[i]; a.Flags&Restructuring != 0 {
			next = min(next, a.Next)
		}
	}
	for i := range g.Pending {
		if e := &g.Pending[i]; restructures(e.To) {
			next = min(next, e.AtTime)
		}
	}
	return next
}
