package conservative

import (
	"errors"
	"slices"

	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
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
	x.sentUntil = kernel.Never
	for i := range x.all {
		e := &x.all[i]
		if due := kernel.Later(now, kernel.Stamp{Time: e.atomic.Next}); !due.Before(until) {
			e.sentUntil = kernel.Later(e.sentUntil, until)
		} else if x.saver.Save(e.subject, &x.snapshot) == nil {
			atomic, stream := *e.atomic, c.g.Streams[e.atomic.Number].State()
			c.rehearse(e, due, until)
			x.snapshot.Restore()
			atomic.Epoch = e.atomic.Epoch // which must never repeat
			*e.atomic = atomic
			c.g.Streams[atomic.Number].Rewind(stream)
		}
		x.sentUntil = kernel.Earlier(x.sentUntil, e.sentUntil)
	}
	slices.SortFunc(x.sentAhead, order)
}

// rehearse runs an exit with no input, from the stamp at which it is due, and sends what
// no earlier rehearsal has. It stops at any fault, which the real run will meet if it is real.
func (c *Core) rehearse(e *exit, due, until kernel.Stamp) {
	x := &c.exits
	for n := 0; n < maxAhead && due.Before(until) && e.atomic.Flags&graph.Failed == 0; n++ {
		sent, next := x.fork.Rehearse(e.atomic, due, nil)
		for i := range sent {
			if m := &sent[i]; !due.Before(e.sentUntil) && c.g.InletNode[m.To] != c.number {
				c.remote, x.sentAhead = append(c.remote, *m), append(x.sentAhead, c.g.Kinds[m.To].Keep(m))
			} else {
				c.Release(sent[i : i+1])
			}
		}
		if e.atomic.Flags&graph.Failed == 0 {
			e.sentUntil = kernel.Later(e.sentUntil, kernel.Earlier(next, until))
		} else if len(sent) > 0 {
			e.sentUntil = kernel.Later(e.sentUntil, due.Succ())
		}
		due = next
	}
}

// verify takes the messages that were sent ahead out of the real outputs
// of this step, and fails an exit whose two versions differ.
func (c *Core) verify() {
	x := &c.exits
	if len(x.all) == 0 {
		return
	}
	repeated := x.repeated[:0]
	for _, m := range c.TakeRemote() {
		if e := x.bySlot[c.g.Atomics[c.g.Senders[m.From]].Slot]; e != nil && c.Now().Before(e.sentUntil) {
			repeated = append(repeated, m)
		} else {
			c.remote = append(c.remote, m)
		}
	}
	x.repeated = repeated

	n := 0
	for n < len(x.sentAhead) && x.sentAhead[n].Sent() == c.Now() {
		n++
	}
	slices.SortFunc(repeated, order)
	if outlet := c.firstDifference(x.sentAhead[:n], repeated); outlet >= 0 {
		c.Note(kernel.Note{At: c.Now(), Atomic: c.g.Senders[outlet], Kind: kernel.OutputFault, Err: errFalseLookahead})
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
		case a[i].From != b[i].From || a[i].Rank != b[i].Rank || !c.g.Kinds[a[i].To].Same(&a[i], &b[i]):
			return min(a[i].From, b[i].From)
		}
	}
	return -1
}
