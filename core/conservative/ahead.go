package conservative

import (
	"errors"
	"slices"

	"github.com/dxex-sim/dxex/internal/kernel"
)

// maxAhead bounds the outputs that are computed ahead for one exit at a time.
const maxAhead = 64

var errFalseLookahead = errors.New("false lookahead: an input changed what it sends, sooner than its Lookahead allows " +
	"(if only by rounding, use KeepSchedule)")

func order(a, b kernel.Envelope) int { return kernel.Order(&a, &b) }

// sendAhead sends what the exits will send to other nodes before until. No input
// comes before now, so by their promise none can change that.
func (c *Core) sendAhead(now, until kernel.Stamp) {
	x := &c.exits
	tracer, notes := c.OnSend, len(c.Notes)
	c.OnSend, c.Collect = nil, true
	x.sentUntil = kernel.Never
	for i := range x.all {
		e := &x.all[i]
		if due := kernel.Later(now, kernel.Stamp{Time: e.atomic.Next}); !due.Before(until) {
			e.sentUntil = kernel.Later(e.sentUntil, until)
		} else if x.saver.Save(e.subject, &x.snapshot) == nil {
			stream := c.Streams[e.atomic.Number]
			c.rehearse(e, due, until)
			x.snapshot.Restore()
			c.Streams[e.atomic.Number] = stream
		}
		x.sentUntil = kernel.Earlier(x.sentUntil, e.sentUntil)
	}
	c.OnSend, c.Collect, c.Notes = tracer, false, c.Notes[:notes]
	slices.SortFunc(x.sentAhead, order)
}

// rehearse runs an exit with no input, from the stamp at which it is due. It stops
// at any fault, which the real run will meet if it is real.
func (c *Core) rehearse(e *exit, due, until kernel.Stamp) {
	defer func() {
		_ = recover()
		c.Forbid()
		c.Outbox = c.Outbox[:0]
	}()
	a := e.atomic
	c.Active, c.Cursor = append(c.Active[:0], a.Number), 0
	for n := 0; n < maxAhead && due.Before(until) && due.Step < c.Graph.MaxSteps; n++ {
		c.Now = due
		if due.Time < a.Quiet {
			c.Watch(a.Number, "too soon")
		} else {
			c.Watch(a.Number, "")
		}
		a.Model.Output(c.Model())
		c.Forbid()
		c.keepRemote(e)

		a.Model.Internal(c.Model())
		advance := a.Model.TimeAdvance()
		if !(advance >= 0) {
			return
		}
		due = kernel.Later(due.Succ(), due.Arrival(advance))
		e.sentUntil = kernel.Later(e.sentUntil, kernel.Earlier(due, until))
	}
}

// keepRemote sends the rehearsed output's messages for other nodes, unless an
// earlier rehearsal has.
func (c *Core) keepRemote(e *exit) {
	fresh := !c.Now.Before(e.sentUntil)
	for i := range c.Outbox {
		if m := &c.Outbox[i]; fresh && c.Graph.InletNode[m.To] != c.Node {
			c.Remote, c.exits.sentAhead = append(c.Remote, *m), append(c.exits.sentAhead, c.Kinds[m.To].Keep(m))
		} else {
			c.Release(c.Outbox[i : i+1])
		}
	}
	c.Outbox = c.Outbox[:0]
	e.sentUntil = kernel.Later(e.sentUntil, c.Now.Succ())
}

// verify takes the messages that were sent ahead out of Remote[from:], the real
// outputs of this step, and fails an exit whose two versions differ.
func (c *Core) verify(from int) {
	x := &c.exits
	if len(x.all) == 0 {
		return
	}
	unsent, repeated := c.Remote[:from], x.repeated[:0]
	for _, m := range c.Remote[from:] {
		if e := x.bySlot[c.Atomics[c.Graph.Senders[m.From]].Slot]; e != nil && c.Now.Before(e.sentUntil) {
			repeated = append(repeated, m)
		} else {
			unsent = append(unsent, m)
		}
	}
	c.Remote, x.repeated = unsent, repeated

	n := 0
	for n < len(x.sentAhead) && x.sentAhead[n].Sent() == c.Now {
		n++
	}
	slices.SortFunc(repeated, order)
	if outlet := c.firstDifference(x.sentAhead[:n], repeated); outlet >= 0 {
		c.Notes = append(c.Notes, kernel.Note{At: c.Now, Atomic: c.Graph.Senders[outlet], Kind: kernel.OutputFault, Err: errFalseLookahead})
	}
	c.Release(repeated)
	x.sentAhead = x.sentAhead[n:]
}

// firstDifference returns the first outlet on which two ordered lists differ, or -1.
func (c *Core) firstDifference(a, b []kernel.Envelope) int32 {
	for i := range max(len(a), len(b)) {
		switch {
		case i == len(a):
			return b[i].From
		case i == len(b):
			return a[i].From
		case a[i].From != b[i].From || a[i].Rank != b[i].Rank || !c.Kinds[a[i].To].Same(&a[i], &b[i]):
			return min(a[i].From, b[i].From)
		}
	}
	return -1
}
