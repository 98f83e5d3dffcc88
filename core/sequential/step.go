package sequential

import (
	"math"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/kernel/unchecked"
	"github.com/dxex-sim/dxex/internal/sim/graph"
)

// Begin starts the step at a stamp, no later than Next, by finding who is due.
func (c *Core) Begin(now kernel.Stamp) {
	c.StopWindows()
	if now.Step == 0 {
		_, n := c.schedule.Take(now.Time, c.ctx.Active[:cap(c.ctx.Active)])
		c.ctx.Active = c.ctx.Active[:n]
	} else {
		c.ctx.Active, c.soon = c.soon, c.ctx.Active[:0]
	}
	c.begin(now)
}

// begin starts a step whose Active holds those that are due: by slot at a step 0.
func (c *Core) begin(now kernel.Stamp) {
	c.ctx.Now, c.ctx.Cursor, c.due = now, 0, len(c.ctx.Active)
	if now.Step == 0 && len(c.members) != len(c.atomics) {
		for i := range c.ctx.Active {
			c.ctx.Active[i] = *unchecked.At(c.members, int(c.ctx.Active[i]))
		}
	}
	if now.Step != 0 || c.due >= c.plainBelow {
		c.prepare()
	}
}

// prepare does what the commonest steps can do without.
func (c *Core) prepare() {
	if c.nearStepLimit() {
		c.watch = graph.Every // for good: few runs come this close and live
	}
	if c.ctx.Now.Step > 0 && c.due > 0 {
		c.ctx.Deepest = kernel.Later(c.ctx.Deepest, c.ctx.Now)
	}
	if c.due > 1 && (c.graph.Merges || c.due > c.manyDue) {
		c.sorter.sort(c.ctx.Active)
	}
	if c.warmer != nil && c.due <= manyDue {
		c.warmDue()
	}
}

// atomic returns Active[i].
func (c *Core) atomic(i int) *graph.Atomic {
	return unchecked.At(c.atomics, int(*unchecked.At(c.ctx.Active, i)))
}

// Outputs computes the outputs of the atomics that are due.
func (c *Core) Outputs() { c.guard(c.outputs) }

func (c *Core) outputs() {
	c.phase = outputs
	for ; c.ctx.Cursor < c.due; c.ctx.Cursor++ {
		a := c.atomic(c.ctx.Cursor)
		if c.ctx.Permit(a.Number); a.Flags&c.watch != 0 && !c.watchOutput(a) {
			continue
		}
		fed := a.HideBags() // which the outputs before it have begun to fill; a fault leaves them hidden
		a.Model.Output(c.model())
		a.ShowBags(fed)
	}
	c.ctx.Forbid()
	c.phase = idle
}

// Transitions makes the transition of every active atomic.
func (c *Core) Transitions() {
	if c.graph.FedFirst {
		c.ctx.Cursor, c.phase = c.due, transitions
		c.guard(c.fedTransitions)
		c.ctx.Cursor = 0
		c.guard(c.dueTransitions)
		c.phase = idle
		return
	}
	c.ctx.Cursor = 0
	c.guard(c.transitions)
}

// transitions repeats what transition does for a plain internal or external one, which
// are nearly all. With calls in their place, the interconnect model takes 18% longer.
func (c *Core) transitions() {
	c.dueTransitions()
	c.fedTransitions()
}

func (c *Core) dueTransitions() {
	c.phase = transitions
	for ; c.ctx.Cursor < c.due; c.ctx.Cursor++ {
		a := c.atomic(c.ctx.Cursor)
		if c.unusual(a) || a.Fed() {
			c.transition(a, true)
			continue
		}
		c.ctx.Work.Internal++
		a.Epoch += 2
		a.Model.Internal(c.model())
		advance := a.Model.TimeAdvance()
		a.Last, a.Next = c.ctx.Now.Time, c.ctx.Now.Time+advance
		if !(a.Next > a.Last) {
			c.dueAtOnce(a, advance)
		} else if a.Next <= math.MaxFloat64 {
			c.schedule.Schedule(a.Slot, a.Next)
		}
	}
}

func (c *Core) fedTransitions() {
	for i := c.ctx.Cursor; i < len(c.ctx.Active); i++ {
		a := c.atomic(i)
		if c.ctx.Cursor = i; a.Flags&c.watch != 0 {
			c.transition(a, false)
			continue
		}
		c.ctx.Work.External++
		elapsed := c.ctx.Now.Time - a.Last
		c.ctx.Keep, a.Last = false, c.ctx.Now.Time
		a.Model.External(c.model(), elapsed)
		if a.Epoch++; !c.ctx.Keep {
			advance := a.Model.TimeAdvance()
			c.reschedule(a, a.Next, c.ctx.Now.Time+advance, advance)
		}
	}
	c.phase = idle
}

// pipeline makes the outputs and transitions of a large step's due atomics a batch
// at a time, so that each is fetched from memory once and not twice. Messages must
// go only to later atomics, and straight into their bags.
func (c *Core) pipeline() {
	batch := c.manyDue/8 + 1
	for due, from := c.due, 0; from < due; from += batch {
		c.ctx.Cursor, c.due = from, min(from+batch, due)
		c.Outputs()
		c.ctx.Cursor = from
		c.guard(c.dueTransitions)
	}
	c.dispatch()
	c.budget -= len(c.ctx.Active)
	c.fedTransitions()
}

// transition is the PDEVS transition, of any atomic in any step.
func (c *Core) transition(a *graph.Atomic, due bool) {
	watched := a.Flags&c.watch != 0
	if watched && !c.watchTransition(a, due) {
		return
	}
	listed, advance := kernel.Infinity, 0.0
	switch ctx := c.model(); {
	case !due:
		c.ctx.Work.External++
		listed, c.ctx.Keep = a.Next, false
		if a.Model.External(ctx, c.ctx.Now.Time-a.Last); !c.ctx.Keep {
			advance = a.TimeAdvance()
		}
	case !a.Fed():
		c.ctx.Work.Internal++
		a.Model.Internal(ctx)
		advance = a.Model.TimeAdvance()
	case a.Flags&graph.Confluent != 0:
		c.ctx.Work.Confluent++
		a.Model.(core.Confluenter).Confluent(ctx)
		advance = a.TimeAdvance()
	default:
		c.ctx.Work.Confluent++
		a.Model.Internal(ctx)
		a.Epoch-- // which is HideBags, at half the cost
		advance = a.Model.TimeAdvance()
		a.Epoch++
		c.ctx.Keep = false
		if a.Model.External(ctx, 0); !c.ctx.Keep {
			a.Epoch--
			advance = a.Model.TimeAdvance()
			a.Epoch++
		}
	}
	if due || !c.ctx.Keep {
		c.reschedule(a, listed, c.ctx.Grid.Add(c.ctx.Now.Time, advance), advance)
	}
	if a.Last = c.ctx.Now.Time; watched {
		c.report(a, due)
	}
	a.EmptyBags()
}

// reschedule makes a due at next, which comes of a time advance. Listed is its time in the schedule.
func (c *Core) reschedule(a *graph.Atomic, listed, next, advance float64) {
	if a.Next = next; !(next > c.ctx.Now.Time) {
		c.dueAtOnce(a, advance)
		next = kernel.Infinity
	}
	if next != listed && !c.ctx.Windowed {
		c.schedule.Schedule(a.Slot, next)
	}
}

// dueAtOnce lists an atomic for the next step.
func (c *Core) dueAtOnce(a *graph.Atomic, advance float64) {
	if !(advance >= 0) {
		panic(kernel.BadAdvance(advance))
	}
	if !c.ctx.Windowed {
		unchecked.Push(&c.soon, a.Number)
	}
}
