// Package sequential holds the Parallel DEVS step. Alone it simulates a whole
// model; embedded in another core it simulates one node's share.
//
// Its names are hooks for the other cores and take internal types. Programs run a
// model with dxex.Run.
package sequential

import (
	"unsafe"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/fel"
	"github.com/dxex-sim/dxex/internal/graph"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/stats"
	"github.com/dxex-sim/dxex/internal/trace"
)

// Core simulates the atomics that a graph places on one node.
//
// A step is Begin, Outputs, Deliver and Transitions. Run makes whole steps.
type Core struct {
	kernel.Context
	Graph   *graph.Graph
	Atomics []graph.Atomic // of all nodes; only Members are this core's to touch
	Members []int32

	Schedule fel.List // by slot: atomics that are due at step 0 of a later time
	Soon     []int32  // atomics that are due at the next step, which skip the Schedule
	Due      int      // how many of Active are due

	inbox    inbox
	Arrivals []kernel.Envelope // of the current step
	Remote   []kernel.Envelope // sent to other nodes, for the protocol to take
	// Sift, if set, removes cancelled messages from those that arrive.
	Sift func([]kernel.Envelope) []kernel.Envelope

	Work stats.Work

	phase    phase
	budget   int
	watchAll bool // every atomic needs the checks of watch.go in this step
	recorder *trace.Recorder
	sorter   sorter
	crowded  []*kernel.Envelope
}

type phase uint8

const (
	idle phase = iota
	outputs
	transitions
)

// Init sets up a core for one node, with the state that the last cut left in g.
func (c *Core) Init(g *graph.Graph, node int) {
	c.Graph, c.Atomics, c.Members = g, g.Atomics, g.Members[node]
	c.Node, c.Seed, c.Streams, c.Kinds = uint16(node), g.Seed, g.Streams, g.Kinds
	c.Lanes = make([]kernel.Lane, g.Lanes)
	c.Forbid()
	if g.Traced {
		c.recorder = trace.NewRecorder(g)
		c.OnSend = c.recorder.Sent
	}
	c.Schedule = g.NewScheduler(len(c.Members))
	for slot, atomic := range c.Members {
		if next := c.Atomics[atomic].Next; next != kernel.Infinity {
			c.Schedule.Schedule(int32(slot), next)
		}
	}
	for i := range g.Pending {
		if e := &g.Pending[i]; g.InletNode[e.To] == c.Node {
			c.Accept(e)
		}
	}
}

// Cut appends the messages in flight to pending, for the next core to take over.
// All steps up to some time must have been made, and none after it.
func (c *Core) Cut(pending []kernel.Envelope) []kernel.Envelope {
	for i := range c.Lanes {
		for lane := &c.Lanes[i]; lane.Next() != kernel.Infinity; {
			c.Arrivals = lane.Pop(lane.Next(), c.Arrivals)
		}
	}
	if c.Arrivals = append(c.Arrivals, c.inbox...); c.Sift != nil {
		c.Arrivals = c.Sift(c.Arrivals)
	}
	return append(pending, c.Arrivals...)
}

// Model returns the context as the models' methods take it.
func (c *Core) Model() *core.Context {
	return (*core.Context)(unsafe.Pointer(&c.Context)) // a core.Context is a sealed kernel.Context
}

// Next returns the stamp of the next step, or kernel.Never.
func (c *Core) Next() kernel.Stamp {
	if len(c.Soon) > 0 {
		return c.Now.Succ()
	}
	next := kernel.Stamp{Time: c.Schedule.Next()}
	for i := range c.Lanes {
		if t := c.Lanes[i].Next(); t < next.Time {
			next.Time = t
		}
	}
	if len(c.inbox) > 0 {
		return kernel.Earlier(next, c.inbox[0].At())
	}
	return next
}

// Run makes the steps before limit, or as many as take about budget transitions.
// It returns how much of the budget it used. A fault uses it all up.
func (c *Core) Run(limit kernel.Stamp, budget int) int {
	c.budget = budget
	c.guard(func() {
		// After a fault, the other atomics finish the step.
		if c.phase == outputs {
			c.outputs()
			c.Deliver()
		}
		if c.phase == transitions {
			c.transitions()
		}
		for c.budget > 0 {
			next := c.Next()
			if !next.Before(limit) {
				return
			}
			c.Begin(next)
			c.outputs()
			c.Deliver()
			c.budget -= 1 + len(c.Active)
			c.transitions()
		}
	})
	return budget - c.budget
}
