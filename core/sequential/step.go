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
	c.StopSweeps()
	if now.Step == 0 {
		_, n := c.Schedule.Take(now.Time, c.Active[:cap(c.Active)])
		c.Active = c.Active[:n]
	} else {
		c.Active, c.Soon = c.Soon, c.Active[:0]
	}
	c.begin(now)
}

// begin starts a step whose Active holds those that are due: by slot at a step 0.
func (c *Core) begin(now kernel.Stamp) {
	c.Now, c.Cursor, c.Due = now, 0, len(c.Active)
	if now.Step == 0 && len(c.Members) != len(c.Atomics) {
		for i := range c.Active {
			c.Active[i] = *unchecked.At(c.Members, int(c.Active[i]))
		}
	}
	if now.Step != 0 || c.Due >= c.plainBelow {
		c.prepare()
	}
}

// prepare does what the commonest steps can do without.
func (c *Core) prepare() {
	if c.nearStepLimit() {
		c.watch = graph.Every // for good: few runs come this close and live
	}
	if c.Now.Step > 0 && c.Due > 0 {
		c.Deepest = kernel.Later(c.Deepest, c.Now)
	}
	if c.Due > 1 && (c.Graph.Merges || c.Due > c.manyDue) {
		c.sorter.sort(c.Active)
	}
	if c.warmer != nil && c.Due <= manyDue {
		c.warmDue()
	}
}

// atomic returns the record of Active[i].
func (c *Core) atomic(i int) *graph.Atomic {
	return unchecked.At(c.Atomics, int(*unchecked.At(c.Active, i)))
}

// Outputs computes the outputs of Active[Cursor:Due].
func (c *Core) Outputs() { c.guard(c.outputs) }

func (c *Core) outputs() {
	c.phase = outputs
	for ; c.Cursor < c.Due; c.Cursor++ {
		a := c.atomic(c.Cursor)
		if c.Permit(a.Number); a.Flags&c.watch != 0 || c.Collect {
			c.watchOutput(a)
		}
		a.Model.Output(c.Model())
	}
	c.Forbid()
	c.phase = idle
}

// Transitions makes the transition of every active atomic.
func (c *Core) Transitions() {
	c.Cursor = 0
	c.guard(c.transitions)
}

// transitions spells out the plain internal and external transition, which are
// nearly all. What it does for them is what transition would.
func (c *Core) transitions() {
	c.dueTransitions()
	c.fedTransitions()
}

func (c *Core) dueTransitions() {
	c.phase = transitions
	for ; c.Cursor < c.Due; c.Cursor++ {
		a := c.atomic(c.Cursor)
		if c.unusual(a) || a.Fed() {
			c.transition(a, true)
			continue
		}
		c.Work.Internal++
		a.Epoch += 2
		a.Model.Internal(c.Model())
		advance := a.Model.TimeAdvance()
		a.Last, a.Next = c.Now.Time, c.Now.Time+advance
		if !(a.Next > a.Last) {
			c.dueAtOnce(a, advance)
		} else if a.Next <= math.MaxFloat64 {
			c.Schedule.Schedule(a.Slot, a.Next)
		}
	}
}

func (c *Core) fedTransitions() {
	for i := c.Cursor; i < len(c.Active); i++ {
		a := c.atomic(i)
		if c.Cursor = i; a.Flags&c.watch != 0 {
			c.transition(a, false)
			continue
		}
		c.Work.External++
		elapsed := c.Now.Time - a.Last
		c.Keep, a.Last = false, c.Now.Time
		a.Model.External(c.Model(), elapsed)
		if a.Epoch++; !c.Keep {
			advance := a.Model.TimeAdvance()
			c.reschedule(a, a.Next, c.Now.Time+advance, advance)
		}
	}
	c.phase = idle
}

// pipeline makes the outputs and transitions of a large step's due atomics a batch
// at a time, so that each is fetched from memory once and not twice. Messages must
// go only to later atomics, and straight into their bags.
func (c *Core) pipeline() {
	batch := c.manyDue/8 + 1
	for due, from := c.Due, 0; from < due; from += batch {
		c.Cursor, c.Due = from, min(from+batch, due)
		c.Outputs()
		c.Cursor = from
		c.guard(c.dueTransitions)
	}
	c.Dispatch()
	c.budget -= len(c.Active)
	c.fedTransitions()
}

// transition makes any transition of any atomic.
func (c *Core) transition(a *graph.Atomic, due bool) {
	watched := a.Flags&c.watch != 0
	if watched && !c.watchTransition(a, due) {
		return
	}
	listed, advance := kernel.Infinity, 0.0
	switch ctx := c.Model(); {
	case !due:
		c.Work.External++
		listed, c.Keep = a.Next, false
		if a.Model.External(ctx, c.Now.Time-a.Last); !c.Keep {
			advance = a.Model.TimeAdvance()
		}
	case !a.Fed():
		c.Work.Internal++
		a.Model.Internal(ctx)
		advance = a.Model.TimeAdvance()
	case a.Flags&graph.Confluent != 0:
		c.Work.Confluent++
		a.Model.(core.Confluenter).Confluent(ctx)
		advance = a.Model.TimeAdvance()
	default:
		c.Work.Confluent++
		a.Model.Internal(ctx)
		advance = a.Model.TimeAdvance()
		c.Keep = false
		if a.Model.External(ctx, 0); !c.Keep {
			advance = a.Model.TimeAdvance()
		}
	}
	if due || !c.Keep {
		c.reschedule(a, listed, c.Grid.Add(c.Now.Time, advance), advance)
	}
	if a.Last = c.Now.Time; watched {
		c.report(a, due)
	}
	a.EmptyBags()
}

// reschedule makes a due at next, which comes of a time advance. Listed is its time in the Schedule.
func (c *Core) reschedule(a *graph.Atomic, listed, next, advance float64) {
	if a.Next = next; !(next > c.Now.Time) {
		c.dueAtOnce(a, advance)
		next = kernel.Infinity
	}
	if next != listed && !c.Sweeping {
		c.Schedule.Schedule(a.Slot, next)
	}
}

// dueAtOnce lists an atomic for the next step.
func (c *Core) dueAtOnce(a *graph.Atomic, advance float64) {
	if !(advance >= 0) {
		panic(kernel.BadAdvance(advance))
	}
	if !c.Sweeping {
		unchecked.Push(&c.Soon, a.Number)
	}
}
