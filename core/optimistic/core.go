// Package optimistic is Time Warp: a node goes on without waiting for the others,
// and rolls back the atomics that a late message proves wrong.
//
// A node speculates only where it would otherwise wait. While it has nothing to
// undo and its next step is before its earliest input time, it runs as the
// sequential core does and saves nothing. So the node that is behind runs at full
// speed, and the cost of saving state falls on the node that has time to spare.
//
// Its names are hooks that take internal types. Programs run a model with dxex.Run.
package optimistic

import (
	"github.com/dxex-sim/dxex/core/sequential"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
	"github.com/dxex-sim/dxex/internal/sim/mesh"
	"github.com/dxex-sim/dxex/internal/sim/stats"
	"github.com/dxex-sim/dxex/statesave"
)

// Core is one node of an optimistic run.
//
// Between steps, no atomic has made a transition at or after the stamp of a
// message that waits for it. Whatever adds a message first rolls the receiver back.
type Core struct {
	sequential.Core
	g        *graph.Graph
	node     *mesh.Node
	number   uint16
	counts   stats.Counts // of what was speculation
	deepest  kernel.Stamp
	remote   []kernel.Envelope // to be sent in this turn
	stepping bool

	histories []history // by slot
	log       []*entry  // in the order made; undone entries stay until they are collected
	step      []*entry  // of the current step
	spare     []*entry
	live      int          // entries in the log that are not undone
	furthest  kernel.Stamp // no live entry is later
	reached   float64      // no step has been later
	holding   []*entry     // those with held messages
	saver     statesave.Saver
	allowance allowance
	wakeups   wakeups

	stragglers []straggler
	rewound    []int32 // slots
	cancelled  map[identity]struct{}
	sift       func([]kernel.Envelope) []kernel.Envelope
	notes      []kernel.Note
}

// New returns the core for a node of g. The atomics must have passed Check.
func New(g *graph.Graph, node *mesh.Node) *Core {
	c := &Core{g: g, node: node, number: uint16(node.Number()), allowance: newAllowance(), cancelled: map[identity]struct{}{}}
	c.Init(g, node.Number())
	c.histories = make([]history, len(c.Members()))
	for slot, atomic := range c.Members() {
		c.histories[slot].subject = c.saver.Subject(c.g.Atomics[atomic].Model)
	}
	c.sift = c.annihilate
	return c
}

// Turn implements mesh.Core.
func (c *Core) Turn() mesh.Status {
	c.receive()
	used := c.advance()

	next := c.next()
	pending := kernel.Earlier(next, c.releaseHeld(kernel.Earlier(next, c.node.Safe)))
	c.node.Send(c.TakeRemote())
	c.node.Send(c.remote)
	c.remote = c.remote[:0]
	// A straggler leaves the outputs at its own stamp standing.
	sends := kernel.Earlier(pending, c.node.Safe.Succ())
	c.node.Promise(sends, sends, used > 0)

	if c.node.Agree(pending) || len(c.log) > 2*c.live+64 {
		c.collect(kernel.Earlier(pending, c.node.Safe))
	}
	if c.live > c.allowance.size/2 || c.counts.SavedBytes > c.node.Budget()/2 {
		c.node.RequestGVT()
	}
	return c.node.EndTurn(used, c.Now(), pending)
}

func (c *Core) receive() {
	mail := c.node.Receive()
	for i := range mail {
		if e := &mail[i]; e.Rank == kernel.Cancels {
			c.cancel(e)
		} else if c.admit(e) {
			c.node.Blame(e)
		}
	}
	c.rollBack()
}

// next returns the stamp of the next step.
func (c *Core) next() kernel.Stamp { return kernel.Earlier(c.Next(), c.wakeups.next(c.histories)) }

// advance makes a quantum of steps, and counts their transitions.
func (c *Core) advance() (used int) {
	safe, horizon, quantum := c.node.Safe, c.node.Horizon(), c.node.Quantum()
	next := c.next()
	if next.Before(safe) && (c.live == 0 || c.furthest.Before(next)) {
		return c.runSafely(next, kernel.Earlier(safe, horizon), quantum)
	}
	if windowed, cost := c.InWindows(); windowed {
		// Giving up windows costs about as much as an idle turn for each atomic and
		// message. Waiting that long first, the worse choice costs at most double.
		if !next.Before(horizon) || c.node.IdleTurns() < cost && c.node.GVT != next {
			return 0
		}
		c.StopWindows()
		next = c.next()
	}
	for ; used < quantum && next.Before(horizon); next = c.next() {
		// The node that holds the GVT back has next <= safe, and must always run.
		if safe.Before(next) && !c.allowance.admits(c.live, c.counts.SavedBytes >= c.node.Budget()) {
			break
		}
		used += c.speculate(next)
	}
	return used
}

// runSafely makes steps that cannot be rolled back, with no saving. Every live
// entry is before next, which is safe.
func (c *Core) runSafely(next, limit kernel.Stamp, quantum int) int {
	if len(c.log) > 0 {
		c.releaseHeld(next)
		c.collect(next)
	}
	if !next.Before(limit) {
		return 0
	}
	c.wake(next)
	used := c.Run(limit, quantum, c.node.Stride())
	c.node.Report(c.TakeNotes())
	c.reached = max(c.reached, c.Core.Reached())
	return used
}

// Counts implements mesh.Core.
func (c *Core) Counts() stats.Counts {
	counts := c.counts
	counts.Work.Add(c.Core.Progress().Work)
	return counts
}

// Progress implements mesh.Core.
func (c *Core) Progress() kernel.Progress {
	p := c.Core.Progress()
	p.Deepest = kernel.Later(p.Deepest, c.deepest)
	return p
}

// Reached implements mesh.Core.
func (c *Core) Reached() float64 { return c.reached }

// Cut implements mesh.Core.
func (c *Core) Cut(pending []kernel.Envelope) []kernel.Envelope {
	c.receive()
	return c.Core.Cut(pending)
}
