package sequential

import (
	"fmt"
	"math"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/fel"
	"github.com/dxex-sim/dxex/internal/graph"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// Start initialises the atomics of a new graph, which makes it a cut before time
// 0. It returns their notes.
func Start(g *graph.Graph) []kernel.Note {
	c := &Core{Graph: g, Atomics: g.Atomics, Schedule: fel.NewHeap(1), phase: transitions}
	c.Seed, c.Streams, c.Active = g.Seed, g.Streams, make([]int32, len(g.Atomics))
	c.Forbid()
	c.guard(func() {
		for ; c.Cursor < len(c.Active); c.Cursor++ {
			a := &c.Atomics[c.Cursor]
			c.Active[c.Cursor] = a.Number
			if model, ok := a.Model.(core.Initializer); ok {
				model.Init(c.Model())
			}
			advance := a.Model.TimeAdvance()
			if !(advance >= 0) {
				panic(badAdvance(advance))
			}
			a.Next = math.Abs(advance) // never -0
		}
	})
	return c.Notes
}

// Begin starts the step at a stamp, no later than Next, by finding who is due.
func (c *Core) Begin(now kernel.Stamp) {
	c.Now, c.Cursor = now, 0
	c.watchAll = c.recorder != nil || c.nearStepLimit()
	if now.Step == 0 {
		c.Active = c.Schedule.Pop(now.Time, c.Active[:0])
		if len(c.Members) != len(c.Atomics) {
			for i, slot := range c.Active {
				c.Active[i] = c.Members[slot]
			}
		}
	} else {
		c.Active, c.Soon = c.Soon, c.Active[:0]
	}
	if c.Due = len(c.Active); c.Due > 1 && (c.Graph.Merges || c.Due > manyDue) {
		c.sorter.sort(c.Active)
	}
}

// Outputs computes the outputs of Active[Cursor:Due].
func (c *Core) Outputs() { c.guard(c.outputs) }

func (c *Core) outputs() {
	c.phase = outputs
	ctx, watchAll := c.Model(), c.watchAll || c.Collect
	for ; c.Cursor < c.Due; c.Cursor++ {
		a := &c.Atomics[c.Active[c.Cursor]]
		if watchAll || a.Flags&watched != 0 {
			c.watchOutput(a)
		} else {
			c.Permit(a.Number)
		}
		a.Model.Output(ctx)
	}
	c.Forbid()
	c.phase = idle
	if len(c.Outbox) > 0 && !c.Collect {
		c.dispatch()
	}
}

// Transitions makes the transition of every active atomic.
func (c *Core) Transitions() { c.guard(c.transitions) }

func (c *Core) transitions() {
	ctx, now := c.Model(), c.Now.Time
	for i := c.Cursor; i < len(c.Active); i++ {
		c.Cursor = i
		a := &c.Atomics[c.Active[i]]
		due := i < c.Due
		watch := c.watchAll || a.Flags&watched != 0
		if watch && !c.watchTransition(a, due) {
			continue
		}
		switch {
		case !due:
			c.Work.External++
			c.Keep = false
			if a.Model.External(ctx, now-a.Last); !c.Keep {
				c.reschedule(a, a.Next, a.Model.TimeAdvance())
			}
		case a.Filled == nil:
			c.Work.Internal++
			a.Model.Internal(ctx)
			c.reschedule(a, kernel.Infinity, a.Model.TimeAdvance())
		default:
			c.Work.Confluent++
			c.reschedule(a, kernel.Infinity, c.confluent(a))
		}
		a.Last = now
		if watch {
			c.report(a, due)
		}
		c.Work.Messages += int64(a.EmptyBags())
	}
	c.phase = idle
}

// confluent makes a confluent transition and returns the time advance after it.
func (c *Core) confluent(a *graph.Atomic) float64 {
	ctx := c.Model()
	if a.Flags&graph.Confluent != 0 {
		a.Model.(core.Confluenter).Confluent(ctx)
		return a.Model.TimeAdvance()
	}
	a.Model.Internal(ctx)
	advance := a.Model.TimeAdvance()
	c.Keep = false
	if a.Model.External(ctx, 0); c.Keep {
		return advance
	}
	return a.Model.TimeAdvance()
}

// reschedule sets when a is due. Listed is its time in the Schedule.
func (c *Core) reschedule(a *graph.Atomic, listed, advance float64) {
	next := c.Now.Time + advance
	a.Next = next
	if !(next > c.Now.Time) {
		if !(advance >= 0) {
			panic(badAdvance(advance))
		}
		c.Soon, next = append(c.Soon, a.Number), kernel.Infinity
	}
	if next != listed {
		c.Schedule.Schedule(a.Slot, next)
	}
}

func badAdvance(advance float64) kernel.Misuse {
	return kernel.Misuse(fmt.Sprintf("time advance is %v: it must be 0 or more", advance))
}
