package optimistic

import (
	"math"
	"slices"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
	"github.com/dxex-sim/dxex/internal/sim/mesh"
)

// A change of structure reaches every node at once, and no node may make one. So the nodes
// try each Restructure, as the end of its atomic's transition:
//
//   - A call that changes only the atomic's state is part of the step, and is undone and coasted with it.
//   - A call that comes to a change is stopped there, which fails the atomic.
//   - Any fault asks for a cut before its time, and holds the GVT there. A rollback withdraws that.
//   - Once the GVT is there, every node undoes all from that time on. One core then makes
//     the time again, with its changes and its true faults.
//
// So no step is certain until the GVT has left its time, whatever the EIT.

const (
	// leastLead is how many transitions a node may make beyond the GVT, however dear. A cut undoes them.
	leastLead = 256
	// stepsBetweenCuts is the most that an atomic is taken to make with no rollback.
	stepsBetweenCuts = 64
)

type trial struct {
	trying    bool
	cautious  bool    // it makes only steps that no message can affect
	asked     float64 // the earliest time that asks for a cut, or Infinity
	structure kernel.Sealed[*kernel.Coupled]
}

// Try has a new core try each Restructure. All nodes must, and the run must be Trying.
// A cautious core speculates on nothing but the structure.
func (c *Core) Try(cautious bool) {
	c.trying, c.cautious, c.asked = true, cautious, kernel.Infinity
	c.node.WholeTimes()
	c.fork.Follow(c.restructure)
	c.Follow(func(a *graph.Atomic) {
		// The model may recover from being stopped. If the try was another node's, a needless cut does no harm.
		tries := &c.g.Top.Live.Tries
		before := tries.Load()
		if c.restructure(a); tries.Load() != before {
			panic(kernel.Untimely)
		}
	})
}

func (c *Core) restructure(a *graph.Atomic) {
	*c.structure.Open() = c.g.Components[a.Number].Parent.Coupled
	a.Model.(core.Restructurer).Restructure((*core.Structure)(&c.structure))
}

func (c *Core) ask(at kernel.Stamp) { c.asked = min(c.asked, at.Time) }

// horizonOnTrial lowers a horizon to a cut that is asked for, and to the GVT's time if the node is far ahead.
func (c *Core) horizonOnTrial(horizon kernel.Stamp) kernel.Stamp {
	if c.ledger.live >= c.lead() || c.passing() >= c.node.Budget() {
		horizon = kernel.Earlier(horizon, kernel.After(c.node.GVT.Time))
	}
	return kernel.Earlier(horizon, kernel.Stamp{Time: c.asked})
}

func (c *Core) lead() int { return max(leastLead, allowanceTurns*c.node.Quantum()) }

// waitsForTheGVT reports whether a held message refers to memory that a cut may yet rewrite.
func (c *Core) waitsForTheGVT(e *kernel.Envelope) bool {
	return c.trying && c.g.Kinds[e.To].Mutable && !e.Sent().Before(c.node.Final())
}

// pendingOnTrial returns the earliest stamp that the node has yet to deal with, and renews what it asks for.
func (c *Core) pendingOnTrial(next kernel.Stamp) kernel.Stamp {
	if c.asked != kernel.Infinity {
		c.asked = kernel.Infinity
		for i := range c.notes {
			if n := &c.notes[i]; n.IsFault() {
				c.ask(n.At)
			}
		}
	}
	for i := range c.held {
		switch e := &c.held[i]; {
		case !c.g.Kinds[e.To].Mutable:
			next = kernel.Earlier(next, e.Sent())
		case e.AtTime == e.SentTime: // the GVT cannot leave its time without it
			c.ask(e.Sent())
		default:
			next = kernel.Earlier(next, e.At())
		}
	}
	return kernel.Earlier(next, kernel.Stamp{Time: c.asked})
}

// endTurnOnTrial follows the node's part in the GVT.
func (c *Core) endTurnOnTrial(used int, pending kernel.Stamp) mesh.Status {
	c.collect(c.node.Final())
	speculative := c.ledger.live > c.allowance.size/2 && !c.cautious && c.node.Safe.Before(c.furthest)
	switch {
	case c.asked != kernel.Infinity && c.node.GVT.Time == c.asked:
		c.node.CutHere()
	case c.asked != kernel.Infinity || len(c.held) > 0 || speculative || c.ledger.live > c.lead()/2 || c.passing() > c.node.Budget()/2:
		c.node.RequestGVT()
	}
	status := c.node.EndTurn(used, c.Now(), pending)
	if status == mesh.Done {
		c.retreat(c.node.Limit())
	}
	return status
}

// retreat undoes every step from the stamp of a cut on, outputs and all. It sends no
// anti-message, since all nodes do the same and what was sent from there on is dropped.
func (c *Core) retreat(cut kernel.Stamp) {
	if c.stepping { // only whole steps can be undone
		committed := c.Core.Progress()
		c.Hear()
		c.account()
		c.Uncount(committed)
		c.stepping = false
		c.Collect(false)
	}
	c.remote = slices.DeleteFunc(c.remote, func(e kernel.Envelope) bool { return !e.Sent().Before(cut) })
	c.releaseHeld(cut)
	c.send(c.remote)
	if c.remote = c.remote[:0]; c.furthest.Before(cut) {
		return
	}
	c.outputs = outputs{}
	c.dropNotes(func(*kernel.Note) bool { return true })
	before := kernel.Stamp{Time: math.Nextafter(cut.Time, -1), Step: math.MaxUint32}
	for _, atomic := range c.Members() {
		if a := &c.g.Atomics[atomic]; c.isPast(c.newest(a), before) {
			c.stragglers = append(c.stragglers, straggler{a, before})
		}
	}
	c.rollBack()
}

// sentBeforeTheCut is the core's last filter of mail.
func (c *Core) sentBeforeTheCut(mail []kernel.Envelope) []kernel.Envelope {
	cut := c.node.Limit()
	return c.admitted(slices.DeleteFunc(mail, func(e kernel.Envelope) bool { return !e.Sent().Before(cut) }))
}
