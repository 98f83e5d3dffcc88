package sequential

import (
	"math"

	"github.com/dxex-sim/dxex/internal/kernel"
)

// Run makes the steps before limit, or as many as take about budget transitions.
// It returns how much of the budget it used. A fault uses it all up. A sweep may
// overdraw it, but aims to make no more than stride transitions.
func (c *Core) Run(limit kernel.Stamp, budget, stride int) int {
	c.budget = budget
	if c.sweeper.delay > 0 && len(c.Soon) == 0 {
		c.sweeps(limit, stride)
	}
	if !c.Sweeping {
		c.runSteps(limit)
	}
	if len(c.sweeper.early) > 0 {
		c.releaseNotes()
	}
	return budget - c.budget
}

// Reached returns the latest time at which a step has been made.
func (c *Core) Reached() float64 { return max(c.Now.Time, c.swept) }

func (c *Core) runSteps(limit kernel.Stamp) {
	c.guard(func() {
		// After a fault, the other atomics finish the step.
		switch c.phase {
		case outputs:
			c.outputs()
			c.Dispatch()
			c.Deliver()
			c.Cursor = 0
			fallthrough
		case transitions:
			c.transitions()
		default:
			c.steps(limit)
		}
	})
}

// sweeps runs windows up to the limit, if that pays.
func (c *Core) sweeps(limit kernel.Stamp, stride int) {
	s, next := &c.sweeper, c.Next()
	if !c.Sweeping && next.Step == 0 && next.Time < limit.Time &&
		s.worthStarting(next.Time, limit.Time-next.Time, c.Work.Transitions(), stride) {
		c.startSweeps(next.Time)
	}
	// A window that is much longer than it takes to pay would gain nothing more.
	stride = min(stride, 16*len(c.Members)+256)
	if s.eager {
		stride = min(stride, 1+s.spell)
	}
	for c.Sweeping && c.budget > 0 && c.Next().Before(limit) {
		if end := min(s.through+s.width(kernel.Infinity, stride), limit.Time); end > s.through {
			c.sweep(end, stride)
		} else {
			c.StopSweeps()
		}
	}
}

func (c *Core) steps(limit kernel.Stamp) {
	last := limit.Time // of a step 0 that is before the limit
	if limit.Step == 0 {
		last = math.Nextafter(last, -1)
	}
	for c.budget > 0 {
		// Finding the next time and taking who is due at it are one call, where they can be.
		var at float64
		var due int
		if until := last; len(c.Soon) == 0 {
			if c.Mail.Time < until {
				until = c.Mail.Time
			}
			at, due = c.Schedule.Take(until, c.Active[:cap(c.Active)])
		}
		if due > 0 {
			c.Active = c.Active[:due]
			c.begin(kernel.Stamp{Time: at})
		} else if next := c.Next(); next.Before(limit) {
			c.Begin(next)
		} else {
			return
		}
		if c.Due > c.manyDue && c.Graph.Forward[c.Node] && c.Now.Time < c.Mail.Time {
			c.pipeline()
			continue
		}
		c.outputs()
		c.Dispatch()
		c.Deliver()
		c.Cursor, c.budget = 0, c.budget-1-len(c.Active)
		c.transitions()
	}
}
