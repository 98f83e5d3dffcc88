package optimistic

import (
	"math"
	"slices"

	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
)

// speculationCost is about how many nanoseconds a step takes longer for being speculative.
const speculationCost = 16

// speculate makes steps before a horizon so that they can be undone, and returns what that uses of a quantum.
func (c *Core) speculate(horizon kernel.Stamp, quantum int) (used int) {
	safe, budget, committed := c.node.Safe, c.node.Budget(), c.Core.Progress()
	if c.stepping {
		if !c.Now().Before(safe) {
			return 0
		}
		c.Hear()
		used = c.account()
	}
	halfway := false
	c.stepping = true
	c.Collect(true)
	for next := c.next(); used < quantum && next.Before(horizon); next = c.next() {
		if c.trying {
			if horizon = c.horizonOnTrial(horizon); !next.Before(horizon) {
				break
			}
		}
		// The node that holds the GVT back has next <= safe, and must always run.
		limit, room := horizon, c.allowance.room(c.ledger.live, c.passing() >= budget)
		if room <= 0 || c.cautious {
			if limit, room = kernel.Earlier(limit, safe.Succ()), batchSize; safe.Before(next) {
				break
			}
		}
		c.wake(next)
		// Even at safe an input may yet come. With no allowance, the transitions wait for that,
		// unless a sender has to let go of what it has sent.
		if (c.allowance.size == 0 || c.cautious) && !c.g.Guarded {
			if limit, halfway = kernel.Earlier(limit, safe), next == safe; halfway {
				c.Speak(next, c)
				c.ledger.latest = kernel.Later(c.ledger.latest, next)
				used++
				break
			}
		}
		if len(c.wakeups.list) > 0 {
			limit = kernel.Earlier(limit, c.wakeups.next())
		}
		used += c.RunLogged(limit, min(quantum-used, 2*min(room, batchSize)), c)
		if made := c.account(); c.Now().Before(safe) {
			c.certain += made
		} else {
			c.certain = 0
		}
	}
	c.stepping = halfway
	c.Collect(halfway)
	c.Uncount(committed) // the ledger counts in its place

	c.furthest = c.ledger.latest
	c.reached = max(c.reached, c.furthest.Time)
	c.allowance.adjust(c.ledger.total, quantum)
	return used
}

// account follows some steps, and counts their transitions.
func (c *Core) account() int {
	// A rollback may put earlier steps before the next one, so the core's list cannot stand for it.
	for _, atomic := range c.TakeSoon() {
		c.wakeups.add(c.Now().Succ(), &c.g.Atomics[atomic], len(c.Members()))
	}
	c.ledger.work.Internal += c.TakeDues()
	return c.ledger.seal(c.Now())
}

// Enter implements sequential.Log.
func (c *Core) Enter(a *graph.Atomic) { c.enter(a, true) }

// enter has an atomic take part in the current step.
func (c *Core) enter(a *graph.Atomic, due bool) *segment {
	s := c.newest(a)
	if s.standing {
		c.resume(s)
		return s
	}
	if s.steps >= s.room {
		c.close(s)
		s = c.open(a, c.Now(), due)
	}
	s.last, s.repeats = c.Now(), false
	if s.steps++; s.room == 1 {
		c.close(s)
	} else {
		a.Leave = uint8(min(s.room-s.steps, math.MaxUint8))
		s.granted = s.steps + int32(a.Leave)
	}
	return s
}

// Spoken implements sequential.Log.
func (c *Core) Spoken(atomics []int32, sent []kernel.Envelope) {
	if c.g.Guarded {
		c.rememberOutputs(atomics)
	}
	c.route(sent, c.Now())
}

// Noted implements sequential.Log.
func (c *Core) Noted() { c.keepNotes(c.TakeNotes()) }

// Arrived implements sequential.Log. It keeps the mail, for coasting and for delivering it again.
func (c *Core) Arrived(mail []kernel.Envelope) {
	active, due := c.Active()
	work, atomics := &c.ledger.work, c.g.Atomics
	for i, atomic := range active {
		if a := &atomics[atomic]; i >= due {
			c.enter(a, false).external++
			work.External++
		} else if a.Fed() {
			c.segments[a.Saved].confluent++
			work.Internal, work.Confluent = work.Internal-1, work.Confluent+1
		}
	}
	work.Messages += int64(len(mail))
	for i := range mail {
		e := &mail[i]
		s := c.segments[atomics[c.g.Receivers[e.To]].Saved]
		s.inputs = append(s.inputs, *e)
		if c.charge(s, envelopeBytes); e.Boxed() {
			s.boxed = true
			c.unpack(s, e)
		}
	}
}

// resume takes up the step whose output has stood through a rollback.
func (c *Core) resume(s *segment) {
	s.standing, s.repeats, s.granted = false, true, s.steps
	if s.unsaved != nil {
		c.failToSave(s)
	}
	if s.spoken != nil {
		c.recallOutput(s)
	}
}

func (c *Core) keepNotes(notes []kernel.Note) {
	for i := range notes {
		n := &notes[i]
		c.notes, c.bytes = append(c.notes, *n), c.bytes+noteBytes+int64(n.Size)
		if c.trying && n.IsFault() {
			c.ask(n.At)
		}
		if a := &c.g.Atomics[n.Atomic]; n.IsFault() && !c.segments[a.Saved].closed {
			s := c.segments[a.Saved] // a transition that fails may leave the epoch a step too far on
			s.steps, s.last = max(s.steps, s.granted-int32(a.Leave)), n.At
			c.close(s)
		}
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
		a := &c.g.Atomics[c.g.Senders[e.From]]
		switch {
		case a.Leave == 0 && c.segments[a.Saved].repeats || e.AtTime == kernel.Infinity:
			c.Release(sent[i : i+1])
			continue
		case c.IsLocal(e.To):
			c.Post(e)
			c.suspect(e)
		case final && !c.trying || (final || !c.g.RiskFree) && !c.g.Kinds[e.To].Mutable:
			c.remote = append(c.remote, *e)
		default:
			// Either the run is risk-free, or the message may point into memory that a
			// rollback here would rewrite while it is used there.
			c.held, c.bytes = append(c.held, *e), c.bytes+envelopeBytes
			continue
		}
		if !final {
			c.outputs.add(e, a.Number)
		}
	}
	if len(c.stragglers) > 0 {
		c.rollBack()
	}
}

// releaseHeld sends what was held at or before a stamp that no straggler can
// precede. It returns the earliest stamp at which anything is still held.
func (c *Core) releaseHeld(final kernel.Stamp) kernel.Stamp {
	earliest := kernel.Never
	c.held = slices.DeleteFunc(c.held, func(e kernel.Envelope) bool {
		if final.Before(e.Sent()) || c.waitsForTheGVT(&e) {
			earliest = kernel.Earlier(earliest, e.Sent())
			return false
		}
		c.remote, c.bytes = append(c.remote, e), c.bytes-envelopeBytes
		return true
	})
	return earliest
}
