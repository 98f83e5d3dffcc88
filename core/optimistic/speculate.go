package optimistic

import (
	"slices"

	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
)

// speculationCost is about how many nanoseconds a step takes longer for being speculative.
const speculationCost = 16

// speculate makes steps before a horizon so that they can be undone, and counts their transitions.
func (c *Core) speculate(horizon kernel.Stamp, quantum int) (used int) {
	safe, budget, committed := c.node.Safe, c.node.Budget(), c.Core.Progress()
	if c.stepping {
		if !c.Now().Before(safe) {
			return 0
		}
		c.output(c.Now())
		used = c.finish(c.Now())
	}
	halfway := false
	c.stepping = true
	c.Collect(true)
	for next := c.next(); used < quantum && next.Before(horizon); next = c.next() {
		// The node that holds the GVT back has next <= safe, and must always run.
		if c.certain++; safe.Before(next) {
			if c.certain = 0; !c.allowance.admits(c.ledger.live, c.passing() >= budget) {
				break
			}
		}
		if c.serial, c.spoken = c.serial+1, 0; next.Step > 0 {
			c.wake(next)
		}
		c.Begin(next)
		c.output(next)
		// Even at safe an input may yet come. With no allowance, the transitions wait for that,
		// unless a sender has to let go of what it has sent.
		if halfway = c.allowance.size == 0 && next == safe && !c.g.Guarded; halfway {
			c.ledger.latest = kernel.Later(c.ledger.latest, next)
			used++
			break
		}
		used += c.finish(next)
	}
	c.stepping = halfway
	c.Collect(halfway)
	c.Uncount(committed) // the ledger counts in its place

	c.ledger.seal()
	c.furthest = c.ledger.latest
	c.reached = max(c.reached, c.furthest.Time)
	c.allowance.adjust(c.ledger.total, quantum)
	return used
}

// output has the atomics that are due send. That can roll back one that is ahead, which may then be due now too.
func (c *Core) output(now kernel.Stamp) {
	for active, due := c.Active(); c.spoken < due; active, due = c.Active() {
		active, c.spoken = active[c.spoken:], due
		for _, atomic := range active {
			c.enter(&c.g.Atomics[atomic], now, true)
		}
		if c.Outputs(); c.g.Guarded {
			c.rememberOutputs(active)
		}
		if sent := c.TakeSent(); len(sent) > 0 {
			c.route(sent, now)
		}
	}
}

// finish makes the step's transitions, and returns what that uses of a quantum.
func (c *Core) finish(now kernel.Stamp) int {
	c.Deliver()
	active, due := c.Active()
	c.ledger.work.Internal += int64(due)
	if arrived := c.TakeArrived(); len(arrived) > 0 {
		c.keepInputs(arrived, active, due)
	}
	c.Transitions()

	if notes := c.TakeNotes(); len(notes) > 0 {
		c.keepNotes(notes)
	}
	// A rollback may put earlier steps before the next one, so the core's list cannot stand for it.
	for _, atomic := range c.TakeSoon() {
		c.wakeups.add(now.Succ(), &c.g.Atomics[atomic], len(c.Members()))
	}
	c.ledger.made(now, len(active))
	return 1 + len(active)
}

// enter has an atomic take part in the current step.
func (c *Core) enter(a *graph.Atomic, now kernel.Stamp, due bool) *segment {
	s := c.newest(a)
	if s.standing {
		c.resume(s)
		return s
	}
	if s.steps >= s.room {
		s = c.open(a, now, due)
	}
	s.last, s.serial, s.repeats = now, c.serial, false
	if s.steps++; s.steps == s.room {
		c.close(s)
	}
	return s
}

// resume takes up the step whose output has stood through a rollback.
func (c *Core) resume(s *segment) {
	s.standing, s.repeats, s.serial = false, true, c.serial
	if s.unsaved != nil {
		c.failToSave(s)
	}
	if s.spoken != nil {
		c.recallOutput(s)
	}
}

// keepInputs logs the step's messages, for coasting and for delivering them again.
func (c *Core) keepInputs(arrived []kernel.Envelope, active []int32, due int) {
	work := &c.ledger.work
	for i, atomic := range active {
		if a := &c.g.Atomics[atomic]; i >= due {
			c.enter(a, c.Now(), false).external++
			work.External++
		} else if a.Fed() {
			c.newest(a).confluent++
			work.Internal, work.Confluent = work.Internal-1, work.Confluent+1
		}
	}
	work.Messages += int64(len(arrived))
	for i := range arrived {
		e := &arrived[i]
		s := c.newest(&c.g.Atomics[c.g.Receivers[e.To]])
		s.inputs = append(s.inputs, *e)
		if c.charge(s, envelopeBytes); e.Boxed() {
			s.boxed = true
			c.unpack(s, e)
		}
	}
}

func (c *Core) keepNotes(notes []kernel.Note) {
	for i := range notes {
		n := &notes[i]
		c.notes, c.bytes = append(c.notes, *n), c.bytes+noteBytes+int64(n.Size)
		// What the program is given may refer to memory that coasting would rewrite or replace.
		if n.Kind == kernel.Deferred || n.Kind == kernel.Left && n.Value.(*kernel.Output).Port.Kind.Mutable {
			c.close(c.newest(&c.g.Atomics[n.Atomic]))
		}
	}
	clear(notes)
}

func (c *Core) dropNotes(match func(*kernel.Note) bool) {
	kept := c.notes[:0]
	for i := range c.notes {
		if n := &c.notes[i]; match(n) {
			c.bytes -= noteBytes + int64(n.Size)
		} else {
			kept = append(kept, *n)
		}
	}
	clear(c.notes[len(kept):])
	c.notes = kept
}

// route sends on what the outputs have collected, and remembers how to take it back.
func (c *Core) route(sent []kernel.Envelope, now kernel.Stamp) {
	final := !c.node.Safe.Before(now) // only an earlier straggler cancels an output
	for i := range sent {
		e := &sent[i]
		s := c.newest(&c.g.Atomics[c.g.Senders[e.From]])
		switch {
		case s.repeats || e.AtTime == kernel.Infinity:
			c.Release(sent[i : i+1])
			continue
		case c.IsLocal(e.To):
			c.Post(e)
			c.suspect(e)
		case final || !c.g.RiskFree && !c.g.Kinds[e.To].Mutable:
			c.remote = append(c.remote, *e)
		default:
			// Either the run is risk-free, or the message may point into memory that a
			// rollback here would rewrite while it is used there.
			c.held, c.bytes = append(c.held, *e), c.bytes+envelopeBytes
			continue
		}
		if !final {
			if n := len(s.outputs); n > 0 && s.outputs[n-1].sent().Before(c.final) {
				s.outputs = s.outputs[:0]
			}
			s.outputs = append(s.outputs, output{identify(e), e.At()})
		}
	}
	c.rollBack()
}

// releaseHeld sends what was held at or before a stamp that no straggler can
// precede. It returns the earliest stamp at which anything is still held.
func (c *Core) releaseHeld(final kernel.Stamp) kernel.Stamp {
	earliest := kernel.Never
	c.held = slices.DeleteFunc(c.held, func(e kernel.Envelope) bool {
		if final.Before(e.Sent()) {
			earliest = kernel.Earlier(earliest, e.Sent())
			return false
		}
		c.remote, c.bytes = append(c.remote, e), c.bytes-envelopeBytes
		return true
	})
	return earliest
}
