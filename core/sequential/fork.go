package sequential

import (
	"slices"

	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/fel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
)

// A Fork calls atomics for a core, and keeps all that it would tell that core: it
// fills no bag, touches no list and sends nothing.
type Fork struct {
	core  Core
	moves moves
}

// moves is a list that only remembers what it is told to schedule.
type moves struct {
	fel.List
	told []move
}

type move struct {
	slot int32
	at   float64
}

func (m *moves) Schedule(slot int32, at float64) { m.told = append(m.told, move{slot, at}) }

// Fork returns a new fork of c.
func (c *Core) Fork() *Fork {
	f := new(Fork)
	f.core.attach(c.graph, c.ctx.Node)
	f.core.schedule, f.core.ctx.Collect = &f.moves, true
	return f
}

// Follow is as for a Core.
func (f *Fork) Follow(follow func(*graph.Atomic)) { f.core.Follow(follow) }

// Reload takes up a structure that has changed, and its router. See Core.Reroute.
func (f *Fork) Reload(router func(o *kernel.Outlet, destination int) []kernel.Route) {
	f.core.Reload()
	f.core.Reroute(router)
}

// Perform runs a phase for a part of the parent's active atomics. Forks may do so at
// once for parts that do not overlap, while the parent waits.
func (f *Fork) Perform(phase func(*Core), parent *Core, from, to int) {
	c := &f.core
	c.ctx.Now, c.watch = parent.ctx.Now, parent.watch
	c.ctx.Active, c.ctx.Cursor, c.due = parent.ctx.Active[from:to:to], 0, min(max(parent.due-from, 0), to-from)
	c.soon = slices.Grow(c.soon, to-from)
	phase(c)
}

// Gather takes over what a fork has performed, in an order that does not matter. It
// returns the work that was, which it does not count.
func (c *Core) Gather(f *Fork) (work kernel.Work) {
	for _, m := range take(&f.moves.told) {
		c.schedule.Schedule(m.slot, m.at)
	}
	notes := f.core.TakeNotes()
	c.ctx.Outbox, c.soon = append(c.ctx.Outbox, take(&f.core.ctx.Outbox)...), append(c.soon, f.core.TakeSoon()...)
	c.ctx.Notes = append(c.ctx.Notes, notes...)
	clear(notes)
	work, f.core.ctx.Work = f.core.ctx.Work, work
	return work
}

// Rehearse makes a step of one atomic that the world is not to see: it leaves no note,
// trace or count, and the lists as they were. The atomic is due at a stamp, and mail is
// all that arrives at the step's, in the order of a bag.
//
// It returns what the atomic has sent, for the caller to Release, and when it is next due.
// After a fault the atomic is Failed, and sent is empty if its output was at fault.
func (f *Fork) Rehearse(a *graph.Atomic, due kernel.Stamp, mail []kernel.Envelope) (sent []kernel.Envelope, next kernel.Stamp) {
	c, traced := &f.core, a.Flags&graph.Traced
	a.Flags &^= traced
	c.ctx.Now, c.ctx.Active, c.ctx.Cursor, c.due = due, append(c.ctx.Active[:0], a.Number), 0, 0
	c.ctx.OnSend, c.soon, f.moves.told = nil, slices.Grow(c.soon[:0], 1), f.moves.told[:0]
	if len(mail) > 0 {
		c.ctx.Now = mail[0].At()
	}
	if c.nearStepLimit() {
		c.watch = graph.Every
	}
	if c.ctx.Now == due {
		c.due = 1
		c.Outputs()
	}
	if sent = take(&c.ctx.Outbox); a.Flags&graph.Failed != 0 {
		c.Release(sent)
		sent = nil
	}
	for i := range mail {
		c.ctx.AcceptAlone(&mail[i])
	}
	c.Transitions()
	clear(c.TakeNotes())
	a.Flags |= traced
	return sent, a.DueAfter(c.ctx.Now)
}
