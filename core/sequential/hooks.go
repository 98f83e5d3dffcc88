package sequential

import (
	"slices"

	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
)

// This file has what a protocol may see and change of a core, beside the phases of a step.
//
// Between steps, each atomic with a finite time advance is listed once: in the schedule,
// or as due at the next step. A protocol that takes one off the list must put it back.
// A slice that a hook returns is the core's own, and is valid until the next phase.

// Graph returns the model. Only this node's atomics in it may be touched.
func (c *Core) Graph() *graph.Graph { return c.graph }

// Members returns the node's atomics, by slot.
func (c *Core) Members() []int32 { return c.members }

// Now returns the stamp of the current or latest step.
func (c *Core) Now() kernel.Stamp { return c.ctx.Now }

// Active returns the atomics of that step: first those that are due, and then, once
// the mail is delivered, those that only have input.
func (c *Core) Active() (atomics []int32, due int) { return c.ctx.Active, c.due }

// Progress returns what the core has done.
func (c *Core) Progress() kernel.Progress { return c.ctx.Progress() }

// Note adds an entry to the journal, for the current step.
func (c *Core) Note(n kernel.Note) { c.ctx.Notes = append(c.ctx.Notes, n) }

// TakeNotes returns what has been noted since the last call, in order of stamp.
func (c *Core) TakeNotes() []kernel.Note { return c.ctx.TakeNotes() }

// TakeRemote returns what has been sent to other nodes since the last call.
func (c *Core) TakeRemote() []kernel.Envelope { return take(&c.ctx.Remote) }

// Filter has sift remove from all mail, before it arrives, what is not to. Nil lets all through.
func (c *Core) Filter(sift func([]kernel.Envelope) []kernel.Envelope) { c.sift = sift }

// Reroute has router stand in for the outlets' legs. See kernel.Context.Router.
func (c *Core) Reroute(router func(o *kernel.Outlet, destination int) []kernel.Route) {
	c.ctx.Router = router
}

// Follow has f called at the end of each transition of a core.Restructurer. A panic in it is
// a fault of that transition.
func (c *Core) Follow(f func(*graph.Atomic)) { c.follow, c.watch = f, c.watch|graph.Restructuring }

// Collect says, between steps, whether every message is to travel in an envelope.
// The protocol must then take what arrives.
func (c *Core) Collect(all bool) { c.ctx.Collect = all }

// IsLocal reports whether an inlet is on this node.
func (c *Core) IsLocal(inlet int32) bool { return c.ctx.Has(inlet) }

// TakeArrived returns what Deliver has collected. The protocol is to Release it, after Transitions.
func (c *Core) TakeArrived() []kernel.Envelope { return take(&c.arrivals) }

// MailAt returns the earliest arrival of a message that the core holds.
func (c *Core) MailAt() kernel.Stamp { return c.ctx.Mail }

// Passive reports whether no atomic is listed.
func (c *Core) Passive() bool { return len(c.soon) == 0 && c.schedule.Next() == kernel.Infinity }

// List puts an atomic in the schedule at a time, or takes it out at Infinity.
func (c *Core) List(a *graph.Atomic, at float64) { c.schedule.Schedule(a.Slot, at) }

// TakeSoon takes the atomics that are due at the next step off the list.
func (c *Core) TakeSoon() []int32 { return take(&c.soon) }

// ListSoon lists atomics that are not listed as due at a stamp whose step is not 0.
// The next step must be at that stamp.
func (c *Core) ListSoon(at kernel.Stamp, atomics ...int32) {
	c.ctx.Now, c.soon = kernel.Stamp{Time: at.Time, Step: at.Step - 1}, append(c.soon, atomics...)
}

// TakeDue takes all atomics out of a step that has just begun. They are then not listed.
func (c *Core) TakeDue() []int32 {
	c.due, c.ctx.Deepest = 0, c.ctx.Now
	return take(&c.ctx.Active)
}

// Activate adds an atomic that is not listed to the current step: before Deliver if it
// is due, and otherwise after. Outputs goes on with those that it has not yet called.
func (c *Core) Activate(atomic int32, due bool) {
	if c.ctx.Active = append(c.ctx.Active, atomic); due {
		c.due++
	}
}

// Renumber changes the numbers of the atomics that are due at the next step, and
// drops those that get a negative one.
func (c *Core) Renumber(number func(atomic int32) int32) {
	for i, atomic := range c.soon {
		c.soon[i] = number(atomic)
	}
	c.soon = slices.DeleteFunc(c.soon, func(atomic int32) bool { return atomic < 0 })
}

// Uncount takes back what the core has counted since it had made some progress.
func (c *Core) Uncount(to kernel.Progress) { c.ctx.Work, c.ctx.Deepest = to.Work, to.Deepest }

// InWindows reports whether the core runs windows, and about what it would cost to stop,
// in atomics and messages. Next is then only a bound, and Begin stops them.
func (c *Core) InWindows() (_ bool, cost int) {
	return c.ctx.Windowed, len(c.members) + len(c.ctx.Outbox)
}

func take[T any](s *[]T) []T {
	taken := *s
	*s = taken[:0]
	return taken
}
