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
	scribe     *journal.Scribe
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
	c.attach(g, uint16(node))
	c.Lanes, c.Mail, c.Deepest = make([]kernel.Lane, g.Lanes), kernel.Never, g.Deepest
	if first := slices.Index(g.InletNode, c.Node); first >= 0 {
		for c.Local = int32(first); first < len(g.InletNode) && g.InletNode[first] == c.Node; first++ {
			c.LocalCount++
		}
	}
	c.Fit(len(c.Members))
	c.sweeper.policy, c.Now.Time = newPolicy(g, node), g.Time
	for i := range g.Pending {
		if e := &g.Pending[i]; g.InletNode[e.To] == c.Node {
			c.Hold(e)
		}
	}
}

// attach gives the core what it needs to call the atomics' methods.
func (c *Core) attach(g *graph.Graph, node uint16) {
	c.Graph, c.Node, c.watch = g, node, watched
	c.Reload()
	c.Forbid()
	if g.Grid.Rounds() || g.NearStepLimit(0) {
		c.watch = graph.Every
	}
	if c.scribe = journal.NewScribe(g); c.scribe != nil {
		c.OnSend = c.scribe.Sent
	}
}

// Reload takes up the graph's lists, which a change of structure may have moved.
func (c *Core) Reload() {
	g := c.Graph
	g.Equip(&c.Context)
	if c.Atomics = g.Atomics; g.Members != nil {
		c.Members = g.Members[c.Node]
	}
}

// Fit makes the lists of atomics anew, between steps, with room for so many.
func (c *Core) Fit(room int) {
	g := c.Graph
	c.Active, c.Soon = make([]int32, 0, room+1), append(make([]int32, 0, room+1), c.Soon...)
	c.Schedule, c.warmer = g.NewScheduler(room), nil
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
	c.scheduleAll()
	for _, atomic := range c.Soon {
		c.Schedule.Schedule(c.Atomics[atomic].Slot, kernel.Infinity)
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

// Exhausted reports whether nothing is left to happen.
func (c *Core) Exhausted() bool {
	if c.Sweeping {
		return !slices.ContainsFunc(c.Atomics, func(a graph.Atomic) bool { return a.Next != kernel.Infinity }) &&
			!slices.ContainsFunc(c.Outbox, func(e kernel.Envelope) bool { return e.AtTime != kernel.Infinity })
	}
	return c.Next() == kernel.Never
}

// Inject sends an input of the top model on its way, when no step precedes it.
func (c *Core) Inject(in *kernel.Input) {
	if in.At.Step > 0 {
		c.StopSweeps()
	}
	mail := c.Enter(in)
	for i := range mail {
		c.Hold(&mail[i])
	}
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
