package optimistic

import (
	"slices"
	"unsafe"

	"github.com/dxex-sim/dxex/core/sequential"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/kernel/unchecked"
	"github.com/dxex-sim/dxex/internal/sim/graph"
)

// usualStep is the nanoseconds of restoring that count as one wasted transition.
const usualStep = 200

// rollback is what a node needs to undo steps.
type rollback struct {
	stragglers []straggler
	rewound    []*graph.Atomic
	cancelled  map[identity]struct{}
	serials    uint64 // has a bit for the serial number of each, modulo 64
	sift       func([]kernel.Envelope) []kernel.Envelope
	fork       *sequential.Fork
}

// A straggler is a message or anti-message for an atomic that may be past its stamp.
type straggler struct {
	atomic *graph.Atomic
	at     kernel.Stamp
}

// cancel accepts an anti-message, which never comes before its message. Rolling the
// receiver back makes that wait again, and it is annihilated when it arrives.
func (c *Core) cancel(anti *kernel.Envelope) {
	c.suspect(anti)
	c.cancelled[identify(anti)], c.serials = struct{}{}, c.serials|1<<(anti.Serial%64)
	c.Filter(c.sift)
}

// admitted is the core's filter of mail.
func (c *Core) admitted(mail []kernel.Envelope) []kernel.Envelope {
	for i := len(mail) - 1; i >= 0 && len(c.cancelled) > 0; i-- {
		if c.serials>>(mail[i].Serial%64)&1 == 0 {
			continue
		}
		before := len(c.cancelled)
		if delete(c.cancelled, identify(&mail[i])); len(c.cancelled) < before {
			c.Release(mail[i : i+1])
			mail[i], mail = mail[len(mail)-1], mail[:len(mail)-1]
		}
	}
	if len(c.cancelled) == 0 {
		c.serials = 0
	}
	if c.saver.Owners != nil && !c.stepping {
		c.giveForGood(mail)
	} else if c.saver.Owners == nil && len(c.cancelled) == 0 {
		c.Filter(nil)
	}
	return mail
}

// suspect reports whether a message is late. The caller then calls rollBack.
func (c *Core) suspect(e *kernel.Envelope) (late bool) {
	if !c.stepping && c.furthest.Before(e.At()) {
		return false
	}
	a := &c.g.Atomics[c.g.Receivers[e.To]]
	if a.Leave > 0 && a.Last < e.AtTime { // which saves waiting for the segment
		unchecked.Fetch([]uintptr{uintptr(unsafe.Pointer(c.segments[a.Saved]))})
		return false
	}
	if late = c.isPast(c.newest(a), e.At()); late {
		c.stragglers = append(c.stragglers, straggler{a, e.At()})
	}
	return late
}

// isPast reports whether the atomic of a newest segment has made a transition at a stamp, or a step after it.
func (c *Core) isPast(s *segment, at kernel.Stamp) bool {
	// Each step adds two to the epoch as it ends.
	return at.Before(s.last) || at == s.last && !s.rewound && s.atomic.Epoch-s.epoch >= 2*uint64(s.steps)
}

// rollBack undoes what the stragglers have proved wrong, and all that followed
// from it on this node. Other atomics are left as they are.
func (c *Core) rollBack() {
	if len(c.stragglers) == 0 {
		return
	}
	before := c.ledger.counts.RolledBack
	for last := len(c.stragglers) - 1; last >= 0; last = len(c.stragglers) - 1 {
		s := c.stragglers[last]
		c.stragglers = c.stragglers[:last]
		c.rewind(s.atomic, s.at)
	}
	if c.saver.Owners != nil {
		c.restoreInOrder()
	}
	for _, a := range c.rewound {
		s := c.newest(a)
		if c.saver.Owners == nil {
			s.snapshot.Restore()
		}
		c.relist(a, c.coast(s))
	}
	undone := int(c.ledger.counts.RolledBack - before)
	c.ledger.forget(undone)
	c.allowance.waste(undone)
	c.rewound = c.rewound[:0]
}

// rewind takes back an atomic's inputs from a stamp on, and its outputs after it.
// The output at the stamp stands: it cannot depend on an input at that stamp, and
// cancelling it would let two nodes cancel each other forever.
func (c *Core) rewind(a *graph.Atomic, to kernel.Stamp) {
	s := c.newest(a)
	if !c.isPast(s, to) {
		return
	}
	if !s.rewound {
		c.rewound = append(c.rewound, a)
		c.ledger.counts.Rollbacks++
		c.tuner.rolledBack(a)
		if c.saver.Owners != nil && a.Flags&graph.Giving != 0 && !s.standing {
			c.saver.Reclaim(c.subject(a))
		}
	}
	for ; ; s = c.newest(a) {
		if !s.rewound { // all of it is taken back, and what is coasted counts again
			c.ledger.undo(s.work())
		}
		c.truncate(s, to)
		if s.rewound, s.standing = false, false; s.older == nil || s.older.last.Before(to) {
			break
		}
		c.discard(s)
	}
	s.rewound, s.last, a.Leave = true, to, 0
	c.cancelOutputs(a.Number, to)
	if len(c.notes) > 0 {
		c.dropNotes(func(n *kernel.Note) bool { return n.Atomic == a.Number && !n.At.Before(to) })
	}
	for i := len(c.held) - 1; i >= 0; i-- {
		if e := c.held[i : i+1]; c.g.Senders[e[0].From] == a.Number && to.Before(e[0].Sent()) {
			c.Release(e)
			c.held, c.bytes = slices.Delete(c.held, i, i+1), c.bytes-envelopeBytes
		}
	}
}

func bit(b bool) int64 {
	if b {
		return 1
	}
	return 0
}

// discard drops an atomic's newest segment, all of which is undone.
func (c *Core) discard(s *segment) {
	c.close(s)
	c.unlink(s)
}

func (c *Core) truncate(s *segment, to kernel.Stamp) {
	for n := len(s.inputs); n > 0 && !s.inputs[n-1].At().Before(to); n-- {
		c.Hold(&s.inputs[n-1])
		c.charge(s, -envelopeBytes)
		s.inputs = s.inputs[:n-1]
	}
	if len(s.parcels) > 0 {
		c.recallParcels(s, to)
	}
}

// coast takes an atomic from a segment's snapshot, which is restored, through the steps
// before the stamp that it is rewound to. It returns when the atomic is then due.
//
// Those steps have sent, noted and counted all that they should, so the fork shows nothing.
func (c *Core) coast(s *segment) (due kernel.Stamp) {
	a, to, mail := s.atomic, s.last, s.inputs
	a.Flags, a.Next, a.Last, a.Quiet, due = s.flags, s.next, s.time, s.quiet, s.due
	if stream := &c.g.Streams[a.Number]; s.drawn {
		stream.Rewind(s.stream)
	} else if c.g.Drawn.Load() {
		stream.Rewind(stream.Start())
	}
	s.steps, s.external, s.confluent, s.last, s.rewound, s.epoch, a.Leave = 0, 0, 0, beforeAll, false, a.Epoch, 0
	for ; len(mail) > 0 || due.Before(to); s.steps++ {
		n := 0
		if s.last = due; len(mail) > 0 && !due.Before(mail[0].At()) {
			for s.last = mail[0].At(); n < len(mail) && mail[n].At() == s.last; {
				n++
			}
			s.confluent, s.external = s.confluent+int32(bit(due == s.last)), s.external+int32(bit(due != s.last))
		}
		if n > 1 {
			slices.SortFunc(mail[:n], func(a, b kernel.Envelope) int { return kernel.Order(&a, &b) })
		}
		var sent []kernel.Envelope
		sent, due = c.fork.Rehearse(a, due, mail[:n])
		c.Release(sent)
		mail = mail[n:]
	}
	c.allowance.waste(int(s.steps) + s.cost/usualStep)
	c.settle(s, to, due == to)
	return due
}

// settle ends the rollback of a segment to a stamp, at which its output may stand.
func (c *Core) settle(s *segment, to kernel.Stamp, stands bool) {
	if s.standing = stands; stands {
		s.steps, s.last = s.steps+1, to
	}
	c.ledger.redo(s.work())
	switch {
	case s.steps == 0 && s.closed:
		c.discard(s)
	case s.closed:
		c.close(s)
	case s.steps == 0:
		if s.opened = beforeAll; s.older != nil {
			s.last = s.older.last
		}
	}
}

// relist schedules an atomic that has been rolled back.
func (c *Core) relist(a *graph.Atomic, due kernel.Stamp) {
	c.wakeups.forget(a)
	listed := kernel.Infinity
	switch {
	case c.stepping && due == c.Now():
		c.Activate(a.Number, true)
	case due.Step > 0:
		c.wakeups.add(due, a, len(c.Members()))
		c.Yield()
	default:
		listed = due.Time
	}
	c.List(a, listed)
}
