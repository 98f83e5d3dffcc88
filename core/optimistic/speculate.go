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
	committed := c.Core.Progress() // a transition counts when its entry commits
	c.stepping = true
	c.Collect(true)
	c.wake(now)
	c.Begin(now)
	// An output can roll back an atomic that is ahead, which may then be due now too.
	active, due := c.Active()
	for done := 0; done < due; active, due = c.Active() {
		for _, atomic := range active[done:] {
			c.begin(atomic, true)
		}
		done = due
		c.Outputs()
		c.route(c.TakeSent())
		if len(c.stragglers) > 0 {
			c.rollBack()
		}
	}

	c.Deliver()
	active, _ = c.Active()
	for _, atomic := range active[due:] {
		c.begin(atomic, false)
	}
	for _, e := range c.TakeArrived() {
		r := c.current(c.g.Receivers[e.To])
		r.inputs = append(r.inputs, e)
		r.boxed = r.boxed || e.Boxed()
		c.charge(r, envelopeBytes)
	}
	c.Transitions()

	for _, r := range c.step {
		r.status = made
	}
	for _, note := range c.TakeNotes() {
		r := c.current(note.Atomic)
		r.notes = append(r.notes, note)
		c.charge(r, noteBytes+note.Size)
	}
	// A rollback may put earlier steps before the next one, so the core's list cannot stand for it.
	for _, atomic := range c.TakeSoon() {
		c.wakeups.add(now.Succ(), c.g.Atomics[atomic].Slot, c.histories)
	}
	c.step, c.stepping = c.step[:0], false
	c.Uncount(committed)
	c.Collect(false)
	c.furthest, c.reached = kernel.Later(c.furthest, now), max(c.reached, now.Time)
	c.allowance.made(len(active), c.node.Quantum())
	return 1 + len(active)
}

// route sends on what the outputs have collected, and remembers how to take it back.
func (c *Core) route(sent []kernel.Envelope) {
	final := !c.node.Safe.Before(c.Now()) // only an earlier straggler cancels an output
	for i := range sent {
		e := &sent[i]
		r := c.current(c.g.Senders[e.From])
		switch {
		case r.repeat || e.AtTime == kernel.Infinity:
			c.Release(sent[i : i+1])
			continue
		case c.g.InletNode[e.To] == c.number:
			c.admit(e)
		case final || !c.g.RiskFree && !c.g.Kinds[e.To].Mutable:
			c.remote = append(c.remote, *e)
		default:
			c.withhold(r, e)
			continue
		}
		if !final {
			r.outputs = append(r.outputs, *e)
			c.charge(r, envelopeBytes)
		}
	}
}

// withhold keeps a message from another node until its sending is certain. Either
// the run is risk-free, or the message may point into memory that a rollback here
// would rewrite while it is read there.
func (c *Core) withhold(r *entry, e *kernel.Envelope) {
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
			c.remote, r.held = append(c.remote, r.held...), r.held[:0]
		}
	}
	c.holding = kept
	return earliest
}
