// Package sequential holds the Parallel DEVS step. Alone it simulates a whole
// model; embedded in another core it simulates one node's share.
//
// Its names are hooks for the other cores and take internal types. Programs run a
// model with dxex.Run.
package sequential

import (
	"slices"
	"unsafe"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/fel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
	"github.com/dxex-sim/dxex/internal/sim/journal"
)

// Core simulates the atomics that a graph places on one node.
//
// A step has the phases Begin, Outputs, Deliver and Transitions. Run makes whole steps.
// All else that a protocol may do is in hooks.go.
type Core struct {
	ctx     kernel.Context
	graph   *graph.Graph
	atomics []graph.Atomic // of all nodes; only members are this core's to touch
	members []int32

	schedule fel.List // by slot: atomics that are due at step 0 of a later time
	soon     []int32  // atomics that are due at the next step, which skip the schedule
	due      int      // how many of the active atomics are due

	inbox    inbox
	arrivals []kernel.Envelope // of the current step
	sift     func([]kernel.Envelope) []kernel.Envelope

	log             Log
	entered, spoken int // how many of the due atomics it has been told of, before and after their outputs
	dues            int64
	yield           bool

	phase      phase
	budget     int
	watch      graph.Flags // the atomics that need the checks of watch.go
	manyDue    int
	plainBelow int     // a step 0 with fewer due needs no preparing
	warmer     *warmer // nil while the atomics fit in the cache
	popped     [][]kernel.Envelope
	furthest   float64 // the latest time that a window has taken an atomic to
	windows    windows
	scribe     *journal.Scribe
	sorter     sorter
	crowded    []*kernel.Envelope
	follow     func(*graph.Atomic)
}

type phase uint8

const (
	idle phase = iota
	outputs
	transitions
)

// Init sets up a core for one node, with the state that the last cut left in g.
func (c *Core) Init(g *graph.Graph, node int) {
	c.attach(g, uint16(node))
	c.ctx.Lanes, c.ctx.Mail, c.ctx.Deepest = make([]kernel.Lane, len(g.Delays)), kernel.Never, g.Deepest
	c.ctx.Local, c.ctx.LocalCount = g.Local[node].From, g.Local[node].Count
	if len(g.Members) == 1 {
		c.Fit(cap(g.Atomics)) // which a change of structure may fill
	} else {
		c.Fit(len(c.members))
	}
	c.windows.policy, c.ctx.Now.Time = newPolicy(g, node), g.Time
	for i, mail := 0, g.PendingAt(c.ctx.Node); i < len(mail); i++ {
		c.Hold(&mail[i])
	}
}

// attach gives the core what it needs to call the atomics' methods.
func (c *Core) attach(g *graph.Graph, node uint16) {
	c.graph, c.ctx.Node, c.watch = g, node, watched
	c.Reload()
	c.ctx.Forbid()
	if g.Grid.Rounds() || g.NearStepLimit(0) {
		c.watch = graph.Every
	}
	if c.scribe = journal.NewScribe(g); c.scribe != nil {
		c.ctx.OnSend = c.scribe.Sent
	}
}

// Reload takes up the graph's lists, which a change of structure may have moved.
func (c *Core) Reload() {
	g := c.graph
	g.Equip(&c.ctx)
	if c.atomics = g.Atomics; g.Members != nil {
		c.members = g.Members[c.ctx.Node]
	}
}

// Fit makes the lists of atomics anew, between steps, with room for so many.
func (c *Core) Fit(room int) {
	g := c.graph
	c.ctx.Active, c.soon = make([]int32, 0, room+1), append(make([]int32, 0, room+1), c.soon...)
	switch c.warmer = nil; {
	case g.NewScheduler != nil:
		c.schedule = g.NewScheduler(room)
	case c.cold():
		c.schedule = fel.NewLadder(room)
	default:
		c.schedule = fel.NewBuckets(room)
	}
	if c.ctx.Cold = c.cold() || g.Eager; c.ctx.Cold {
		c.warmer = new(warmer)
		c.warmer.ladder, _ = c.schedule.(*fel.Ladder)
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
	c.scheduleAll()
	for _, atomic := range c.soon {
		c.schedule.Schedule(c.atomics[atomic].Slot, kernel.Infinity)
	}
}

func (c *Core) scheduleAll() {
	if buckets, ok := c.schedule.(*fel.Buckets); ok {
		var sample []float64
		stride := len(c.members)/512 + 1
		for slot := 0; slot < len(c.members); slot += stride {
			if next := c.atomics[c.members[slot]].Next; next != kernel.Infinity {
				sample = append(sample, next)
			}
		}
		buckets.Expect(sample, len(sample)*stride)
	}
	for slot, atomic := range c.members {
		c.schedule.Schedule(int32(slot), c.atomics[atomic].Next)
	}
}

// Cut appends the messages in flight to pending, for the next core to take over.
// All steps up to some time must have been made, and none after it.
func (c *Core) Cut(pending []kernel.Envelope) []kernel.Envelope {
	mail := slices.DeleteFunc(c.takeMail(c.ctx.Outbox), func(e kernel.Envelope) bool { return e.AtTime == kernel.Infinity })
	if c.sift != nil {
		mail = c.sift(mail)
	}
	if pending == nil && cap(mail) > cap(c.ctx.Outbox) { // it has outgrown the core's own memory
		return mail
	}
	return append(pending, mail...)
}

// Exhausted reports whether nothing is left to happen.
func (c *Core) Exhausted() bool {
	if c.ctx.Windowed {
		return !slices.ContainsFunc(c.atomics, func(a graph.Atomic) bool { return a.Next != kernel.Infinity }) &&
			!slices.ContainsFunc(c.ctx.Outbox, func(e kernel.Envelope) bool { return e.AtTime != kernel.Infinity })
	}
	return c.Next() == kernel.Never
}

// Inject sends an input of the top model on its way, when no step precedes it.
func (c *Core) Inject(in *kernel.Input) {
	if in.At.Step > 0 || in.At.Time < c.windows.through { // an interrupt has cut before the end of the last window
		c.StopWindows()
	}
	mail := c.ctx.Enter(in)
	for i := range mail {
		c.Hold(&mail[i])
	}
}

// model returns the context as the models' methods take it.
func (c *Core) model() *core.Context {
	return (*core.Context)(unsafe.Pointer(&c.ctx)) // a core.Context is a sealed kernel.Context
}

// Next returns the stamp of the next step, or kernel.Never. In windows, it
// returns one that no step precedes.
func (c *Core) Next() kernel.Stamp {
	if len(c.soon) > 0 {
		return c.ctx.Now.Succ()
	}
	if c.ctx.Windowed {
		return kernel.Stamp{Time: c.windows.through}
	}
	return kernel.Earlier(kernel.Stamp{Time: c.schedule.Next()}, c.ctx.Mail)
}
