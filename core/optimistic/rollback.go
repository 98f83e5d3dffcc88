package optimistic

import "github.com/dxex-sim/dxex/internal/kernel"

// A straggler is a message or anti-message for an atomic that may be past its stamp.
type straggler struct {
	slot int32
	at   kernel.Stamp
}

// An identity tells a message from all others, even from one sent again after a rollback.
type identity struct {
	sent   float64
	from   int32
	serial uint32
}

func identify(e *kernel.Envelope) identity { return identity{e.SentTime, e.From, e.Serial} }

// admit accepts a message, and reports whether it is late. The caller then calls rollBack.
func (c *Core) admit(e *kernel.Envelope) (late bool) {
	c.Hold(e)
	return c.suspect(e)
}

// cancel accepts an anti-message, which never comes before its message. Rolling the
// receiver back makes that wait again, and it is annihilated when it arrives.
func (c *Core) cancel(anti *kernel.Envelope) {
	c.suspect(anti)
	c.cancelled[identify(anti)] = struct{}{}
	c.Filter(c.sift)
}

func (c *Core) annihilate(mail []kernel.Envelope) []kernel.Envelope {
	kept := mail[:0]
	for i := range mail {
		id := identify(&mail[i])
		if _, cancelled := c.cancelled[id]; cancelled {
			delete(c.cancelled, id)
			c.Release(mail[i : i+1])
		} else {
			kept = append(kept, mail[i])
		}
	}
	if len(c.cancelled) == 0 {
		c.Filter(nil)
	}
	return kept
}

func (c *Core) suspect(e *kernel.Envelope) (late bool) {
	if c.live == 0 || c.furthest.Before(e.At()) {
		return false
	}
	slot := c.g.Atomics[c.g.Receivers[e.To]].Slot
	if r := c.histories[slot].newest; r != nil && !r.at.Before(e.At()) {
		c.stragglers = append(c.stragglers, straggler{slot, e.At()})
		return true
	}
	return false
}

// rollBack undoes what the stragglers have proved wrong, and all that followed
// from it on this node. Other atomics are left as they are.
func (c *Core) rollBack() {
	for len(c.stragglers) > 0 {
		last := len(c.stragglers) - 1
		s := c.stragglers[last]
		c.stragglers = c.stragglers[:last]
		c.rewind(s.slot, s.at)
	}
	// An atomic's oldest undone entry predates every cancelled message that it got,
	// so no two of these snapshots disagree about any memory.
	for _, slot := range c.rewound {
		c.restore(&c.histories[slot])
	}
	c.rewound = c.rewound[:0]
}

// rewind undoes an atomic's transitions from a stamp on, and its outputs after it.
// The output at the stamp stands: it cannot depend on an input at that stamp, and
// cancelling it would let two nodes cancel each other forever.
func (c *Core) rewind(slot int32, to kernel.Stamp) {
	h := &c.histories[slot]
	for r := h.newest; r != nil && !r.at.Before(to); r = h.newest {
		stands := r.at == to && r.due
		if stands && r.status != made {
			return
		}
		if h.restore == nil {
			c.rewound = append(c.rewound, slot)
			c.counts.Rollbacks++
		}
		if h.restore = r; r.status == made {
			c.undoTransition(r)
		}
		if stands {
			r.status = standing
			return
		}
		if h.newest = r.older; r.older != nil {
			r.older.newer = nil
		}
		c.undoOutput(r)
		c.retire(r)
	}
}

func (c *Core) undoTransition(r *entry) {
	for i := range r.inputs {
		c.Hold(&r.inputs[i])
	}
	r.forgetTransition()
	c.counts.RolledBack++
	c.allowance.undone++
}

func (c *Core) undoOutput(r *entry) {
	for i := range r.outputs {
		if anti := r.outputs[i].Anti(); c.g.InletNode[anti.To] == c.number {
			c.cancel(&anti)
		} else {
			c.remote = append(c.remote, anti)
			c.counts.AntiMessages++
		}
	}
	c.Release(r.held)
	r.held = r.held[:0]
}

// restore puts an atomic in the state before its oldest undone entry, and schedules it.
func (c *Core) restore(h *history) {
	r := h.restore
	a := r.atomic
	r.snapshot.Restore()
	a.Flags, a.Next, a.Last, a.Quiet, c.g.Streams[a.Number] = r.flags, r.next, r.last, r.quiet, r.stream
	h.restore, h.wakeAt = nil, kernel.Stamp{}

	listed := kernel.Infinity
	switch {
	case r.due && c.stepping && r.at == c.Now():
		c.Activate(a.Number, true)
	case r.due && r.at.Step > 0:
		c.wakeups.add(r.at, a.Slot, c.histories)
	default:
		listed = a.Next
	}
	c.List(a, listed)
}
