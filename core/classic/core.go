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
	// imminent has the atomics that are due at the current time. They are not listed.
	imminent set
	top      *scope
}

// New returns the core for g, which is placed on one node.
func New(g *graph.Graph) *Core {
	c := &Core{imminent: newSet(len(g.Atomics)), top: newScope(g.Top, 0)}
	c.Init(g, 0)
	c.Collect(true) // a receiver that is due is not Active, so its bag cannot be filled directly
	return c
}

// Next returns the stamp of the next step, or kernel.Never.
func (c *Core) Next() kernel.Stamp {
	if !c.imminent.empty() {
		return c.Now().Succ()
	}
	return c.Core.Next()
}

// Exhausted reports whether nothing is left to happen.
func (c *Core) Exhausted() bool { return c.Next() == kernel.Never }

// Run makes the steps before limit, or as many as take about budget transitions.
func (c *Core) Run(limit kernel.Stamp, budget, _ int) (used int) {
	for next := c.Next(); next.Before(limit) && used < budget; next = c.Next() {
		used += 1 + c.step(next)
	}
	return used
}

// step counts its transitions.
func (c *Core) step(now kernel.Stamp) int {
	g := c.Graph()
	c.Begin(now)
	for _, atomic := range c.TakeDue() {
		c.imminent.add(atomic)
	}
	// Delayed messages arrive in a step of their own, before anything is selected.
	if c.MailAt() != now {
		c.activate(c.choose(c.top), true)
		c.Outputs()
	}
	c.Deliver()
	arrived := c.TakeArrived()
	for i := range arrived {
		if receiver := g.Receivers[arrived[i].To]; c.imminent.has(receiver) {
			c.activate(receiver, false)
		}
	}
	c.Transitions()

	active, _ := c.Active()
	for _, atomic := range active {
		if g.Atomics[atomic].Next == now.Time {
			c.imminent.add(atomic)
		}
	}
	c.Release(arrived)
	c.TakeSoon()
	return len(active)
}

func (c *Core) activate(atomic int32, due bool) {
	c.imminent.remove(atomic)
	c.Activate(atomic, due)
}
