// Package sequential holds the Parallel DEVS step. Alone it simulates a whole
// model; embedded in another core it simulates one node's share.
//
// Its names are hooks for the other cores and take internal types. Programs run a
// model with dxex.Run.
package sequential

import (
	"math"
	"slices"
	"unsafe"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/fel"
	"github.com/dxex-sim/dxex/internal/graph"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/trace"
)

// Core simulates the atomics that a graph places on one node.
//
// A step is Begin, Outputs, Dispatch, Deliver and Transitions. Run makes whole steps.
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
	// Sift, if set, removes cancelled messages from those that arrive.
	Sift func([]kernel.Envelope) []kernel.Envelope

	phase      phase
	budget     int
	watch      graph.Flags // the atomics that need the checks of watch.go
	manyDue    int
	plainBelow int     // a step 0 with fewer due needs no preparing
	warmer     *warmer // nil while the atomics fit in the cache
	popped     [][]kernel.Envelope
	swept      float64 // the latest time that a sweep has taken an atomic to
	sweeper    sweeper
	recorder   *trace.Recorder
	sorter     sorter
	crowded    []*kernel.Envelope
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
	c.Active, c.Soon = make([]int32, 0, len(c.Members)+1), make([]int32, 0, len(c.Members)+1)
	c.Mail, c.watch, c.Inlets, c.InletNode = kernel.Never, watched, g.Inlets, g.InletNode
	if first := slices.Index(g.InletNode, c.Node); first >= 0 {
		for c.Local = int32(first); first < len(g.InletNode) && g.InletNode[first] == c.Node; first++ {
			c.LocalCount++
		}
	}
	c.Schedule = g.NewScheduler(len(c.Members))
	if len(c.Members) > coldAbove || g.Eager {
		c.warmer = new(warmer)
		c.warmer.calendar, _ = c.Schedule.(*fel.Calendar)
	}
	if c.manyDue = manyDue; g.Eager {
		c.manyDue = 1
	}
	switch {
	case c.warmer != nil:
		c.plainBelow = 0
	case g.Merges:
		c.plainBelow = 2
	default:
		c.plainBelow = c.manyDue
	}
	c.Forbid()
	if g.Traced || g.MaxSteps <= restlessSteps {
		c.watch = graph.Every
	}
	if g.Traced {
		c.recorder = trace.NewRecorder(g)
		c.OnSend = c.recorder.Sent
	}
	c.scheduleAll()
	c.sweeper.policy, c.Now.Time = newPolicy(g, node), g.Time
	for i := range g.Pending {
		if e := &g.Pending[i]; g.InletNode[e.To] == c.Node {
			c.Hold(e)
		}
	}
}

func (c *Core) scheduleAll() {
	if calendar, ok := c.Schedule.(*fel.Calendar); ok {
		var sample []float64
		stride := len(c.Members)/512 + 1
		for slot := 0; slot < len(c.Members); slot += stride {
			if next := c.Atomics[c.Members[slot]].Next; next != kernel.Infinity {
				sample = append(sample, next)
			}
		}
		calendar.Expect(sample, len(sample)*stride)
	}
	for slot, atomic := range c.Members {
		c.Schedule.Schedule(int32(slot), c.Atomics[atomic].Next)
	}
}

// Cut appends the messages in flight to pending, for the next core to take over.
// All steps up to some time must have been made, and none after it.
func (c *Core) Cut(pending []kernel.Envelope) []kernel.Envelope {
	mail := slices.DeleteFunc(c.takeMail(c.Outbox), func(e kernel.Envelope) bool { return e.AtTime == kernel.Infinity })
	if c.Sift != nil {
		mail = c.Sift(mail)
	}
	return append(pending, mail...)
}

// Model returns the context as the models' methods take it.
func (c *Core) Model() *core.Context {
	return (*core.Context)(unsafe.Pointer(&c.Context)) // a core.Context is a sealed kernel.Context
}

// Next returns the stamp of the next step, or kernel.Never. While sweeping, it
// returns one that no step precedes.
func (c *Core) Next() kernel.Stamp {
	if len(c.Soon) > 0 {
		return c.Now.Succ()
	}
	if c.Sweeping {
		return kernel.Stamp{Time: c.sweeper.through}
	}
	return kernel.Earlier(kernel.Stamp{Time: c.Schedule.Next()}, c.Mail)
}

// Run makes the steps before limit, or as many as take about budget transitions.
// It returns how much of the budget it used. A fault uses it all up. A sweep may
// overdraw it, but aims to make no more than stride transitions.
func (c *Core) Run(limit kernel.Stamp, budget, stride int) int {
	c.budget = budget
	if c.sweeper.delay > 0 && len(c.Soon) == 0 {
		c.sweeps(limit, stride)
	}
	if !c.Sweeping {
		c.runSteps(limit)
	}
	if len(c.sweeper.early) > 0 {
		c.releaseNotes()
	}
	return budget - c.budget
}

// Reached returns the latest time at which a step has been made.
func (c *Core) Reached() float64 { return max(c.Now.Time, c.swept) }

func (c *Core) runSteps(limit kernel.Stamp) {
	c.guard(func() {
		// After a fault, the other atomics finish the step.
		switch c.phase {
		case outputs:
			c.outputs()
			c.Dispatch()
			c.Deliver()
			c.Cursor = 0
			fallthrough
		case transitions:
			c.transitions()
		default:
			c.steps(limit)
		}
	})
}

// sweeps runs windows up to the limit, if that pays.
func (c *Core) sweeps(limit kernel.Stamp, stride int) {
	s, next := &c.sweeper, c.Next()
	if !c.Sweeping && next.Step == 0 && next.Time < limit.Time &&
		s.worthStarting(next.Time, limit.Time-next.Time, c.Work.Transitions(), stride) {
		c.startSweeps(next.Time)
	}
	// A window that is much longer than it takes to pay would gain nothing more.
	stride = min(stride, 16*len(c.Members)+256)
	if s.eager {
		stride = min(stride, 1+s.spell)
	}
	for c.Sweeping && c.budget > 0 && c.Next().Before(limit) {
		if end := min(s.through+s.width(kernel.Infinity, stride), limit.Time); end > s.through {
			c.sweep(end, stride)
		} else {
			c.StopSweeps()
		}
	}
}

func (c *Core) steps(limit kernel.Stamp) {
	last := limit.Time // of a step 0 that is before the limit
	if limit.Step == 0 {
		last = math.Nextafter(last, -1)
	}
	for c.budget > 0 {
		// Finding the next time and taking who is due at it are one call, where they can be.
		var at float64
		var due int
		if until := last; len(c.Soon) == 0 {
			if c.Mail.Time < until {
				until = c.Mail.Time
			}
			at, due = c.Schedule.Take(until, c.Active[:cap(c.Active)])
		}
		if due > 0 {
			c.Active = c.Active[:due]
			c.begin(kernel.Stamp{Time: at})
		} else if next := c.Next(); next.Before(limit) {
			c.Begin(next)
		} else {
			return
		}
		if c.Due > c.manyDue && c.Graph.Forward[c.Node] && c.Now.Time < c.Mail.Time {
			c.pipeline()
			continue
		}
		c.outputs()
		c.Dispatch()
		c.Deliver()
		c.Cursor, c.budget = 0, c.budget-1-len(c.Active)
		c.transitions()
	}
}
