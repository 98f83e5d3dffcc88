package optimistic

import (
	"unsafe"

	"github.com/dxex-sim/dxex/internal/kernel"
)

const (
	envelopeBytes = int(unsafe.Sizeof(kernel.Envelope{}))
	noteBytes     = int(unsafe.Sizeof(kernel.Note{}))
)

// speculate makes the step at now so that it can be undone, and counts its transitions.
func (c *Core) speculate(now kernel.Stamp) int {
	committed, deepest := c.Work, c.Deepest // a transition counts when its record commits
	c.Collect = true
	if now.Step > 0 {
		c.Soon = c.wakeups.take(now, c.histories, c.Members, c.Soon)
	}
	c.Begin(now)
	// An output can roll back an atomic that is ahead, which may then be due now too.
	for c.Cursor < c.Due {
		for _, atomic := range c.Active[c.Cursor:] {
			c.begin(atomic, true)
		}
		c.Outputs()
		c.route()
		if len(c.stragglers) > 0 {
			c.rollBack()
		}
	}

	c.Deliver()
	for _, atomic := range c.Active[c.Due:] {
		c.begin(atomic, false)
	}
	for i := range c.Arrivals {
		r := c.current(c.Graph.Receivers[c.Arrivals[i].To])
		r.inputs = append(r.inputs, c.Arrivals[i])
		r.boxed = r.boxed || c.Arrivals[i].Boxed()
		c.charge(r, envelopeBytes)
	}
	c.Transitions()

	for _, r := range c.step {
		r.status = made
	}
	for _, note := range c.Notes {
		r := c.current(note.Atomic)
		r.notes = append(r.notes, note)
		c.charge(r, noteBytes+note.Size)
	}
	// A rollback may put earlier steps before the next one, so Soon cannot stand for it.
	for _, atomic := range c.Soon {
		c.wakeups.add(now.Succ(), c.Atomics[atomic].Slot, c.histories)
	}
	c.Soon, c.Notes, c.Arrivals, c.step = c.Soon[:0], c.Notes[:0], c.Arrivals[:0], c.step[:0]
	c.Work, c.Deepest, c.Collect = committed, deepest, false
	c.furthest, c.reached = kernel.Later(c.furthest, now), max(c.reached, now.Time)
	c.window.made(len(c.Active), c.node.Quantum())
	return 1 + len(c.Active)
}

// route sends on what the outputs have collected, and remembers how to take it back.
func (c *Core) route() {
	final := !c.node.Safe.Before(c.Now) // only an earlier straggler cancels an output
	for i := range c.Outbox {
		e := &c.Outbox[i]
		r := c.current(c.Graph.Senders[e.From])
		switch {
		case r.repeat || e.AtTime == kernel.Infinity:
			c.Release(c.Outbox[i : i+1])
			continue
		case c.Graph.InletNode[e.To] == c.Node:
			c.admit(e)
		case final || !c.Graph.RiskFree && !c.Kinds[e.To].Mutable:
			c.Remote = append(c.Remote, *e)
		default:
			c.withhold(r, e)
			continue
		}
		if !final {
			r.outputs = append(r.outputs, *e)
			c.charge(r, envelopeBytes)
		}
	}
	c.Outbox = c.Outbox[:0]
}

// withhold keeps a message from another node until its sending is certain. Either
// the run is risk-free, or the message may point into memory that a rollback here
// would rewrite while it is read there.
func (c *Core) withhold(r *record, e *kernel.Envelope) {
	if len(r.held) == 0 {
		c.holding = append(c.holding, r)
	}
	r.held = append(r.held, *e)
	c.charge(r, envelopeBytes)
}

// releaseHeld sends what was held at or before a stamp that no straggler can
// precede. It returns the earliest stamp that still holds anything.
func (c *Core) releaseHeld(final kernel.Stamp) kernel.Stamp {
	earliest, kept := kernel.Never, c.holding[:0]
	for _, r := range c.holding {
		if len(r.held) > 0 && final.Before(r.at) {
			earliest, kept = kernel.Earlier(earliest, r.at), append(kept, r)
		} else {
			c.Remote, r.held = append(c.Remote, r.held...), r.held[:0]
		}
	}
	c.holding = kept
	return earliest
}
