// Package classic is Classic DEVS: one atomic is due in each step, and the coupled
// models' select functions say which.
//
// Its names are hooks that take internal types. Programs run a model with dxex.Run.
package classic

import (
	"github.com/dxex-sim/dxex/core/sequential"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
)

// Core simulates a whole model.
type Core struct {
	sequential.Core
	// imminent has the atomics that are due at the current time. They are in neither
	// the Schedule nor Soon.
	imminent set
	top      *scope
}

// New returns the core for g, which is placed on one node.
func New(g *graph.Graph) *Core {
	c := &Core{imminent: newSet(len(g.Atomics)), top: newScope(g.Top, 0)}
	c.Init(g, 0)
	c.Collect = true // a receiver that is due is not Active, so its bag cannot be filled directly
	return c
}

// Next returns the stamp of the next step, or kernel.Never.
func (c *Core) Next() kernel.Stamp {
	if !c.imminent.empty() {
		return c.Now.Succ()
	}
	return c.Core.Next()
}

// Exhausted reports whether nothing is left to happen.
func (c *Core) Exhausted() bool { return c.Next() == kernel.Never }

// Run makes the steps before limit, or as many as take about budget transitions.
func (c *Core) Run(limit kernel.Stamp, budget, _ int) (used int) {
	for next := c.Next(); next.Before(limit) && used < budget; next = c.Next() {
		c.step(next)
		used += 1 + len(c.Active)
	}
	return used
}

func (c *Core) step(now kernel.Stamp) {
	c.Begin(now)
	for _, atomic := range c.Active {
		c.imminent.add(atomic)
	}
	c.Active, c.Due, c.Deepest = c.Active[:0], 0, now
	// Delayed messages arrive in a step of their own, before anything is selected.
	if c.Mail != now {
		c.activate(c.choose(c.top))
		c.Due = 1
		c.Outputs()
		c.Dispatch()
	}
	c.Deliver()
	for i := range c.Arrivals {
		if receiver := c.Graph.Receivers[c.Arrivals[i].To]; c.imminent.has(receiver) {
			c.activate(receiver)
		}
	}
	c.Transitions()

	for _, atomic := range c.Active {
		if c.Atomics[atomic].Next == now.Time {
			c.imminent.add(atomic)
		}
	}
	c.Release(c.Arrivals)
	c.Soon, c.Arrivals = c.Soon[:0], c.Arrivals[:0]
}

func (c *Core) activate(atomic int32) {
	c.imminent.remove(atomic)
	c.Active = append(c.Active, atomic)
}
