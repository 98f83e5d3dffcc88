package sequential

import (
	"math"

	"github.com/dxex-sim/dxex/internal/kernel"
)

// Run makes the steps before limit, or as many as take about budget transitions.
// It returns how much of the budget it used. A fault uses it all up. A window may
// overdraw it, but aims to make no more than stride transitions.
func (c *Core) Run(limit kernel.Stamp, budget, stride int) int {
	c.budget = budget
	if c.windows.delay > 0 && len(c.soon) == 0 {
		c.runWindows(limit, stride)
	}
	if !c.ctx.Windowed {
		c.runSteps(limit)
	}
	if len(c.windows.early) > 0 {
		c.releaseNotes()
	}
	return budget - c.budget
}

// Reached returns the latest time at which a step has been made.
func (c *Core) Reached() float64 { return max(c.ctx.Now.Time, c.furthest) }

func (c *Core) runSteps(limit kernel.Stamp) {
	c.guard(func() {
		// After a fault, the other atomics finish the step.
		switch c.phase {
		case outputs:
			c.outputs()
			c.Deliver()
			c.ctx.Cursor = 0
			fallthrough
		case transitions:
			c.transitions()
		default:
			c.steps(limit)
		}
	})
}

// runWindows runs windows up to the limit, if that pays.
func (c *Core) runWindows(limit kernel.Stamp, stride int) {
	s, next := &c.windows, c.Next()
	if !c.ctx.Windowed && next.Step == 0 && next.Time < limit.Time &&
		s.worthStarting(next.Time, limit.Time-next.Time, c.ctx.Work.Transitions(), stride) {
		c.startWindows(next.Time)
	}
	// A window that is much longer than it takes to pay would gain nothing more.
	stride = min(stride, 16*len(c.members)+256)
	if s.eager {
		stride = min(stride, 1+s.spell)
	}
	for c.ctx.Windowed && c.budget > 0 && c.Next().Before(limit) {
		if end := min(s.through+s.width(kernel.Infinity, stride), limit.Time); end > s.through {
			c.runWindow(end, stride)
		} else {
			c.StopWindows()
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
		if until := last; len(c.soon) == 0 {
			if c.ctx.Mail.Time < until {
				until = c.ctx.Mail.Time
			}
			at, due = c.schedule.Take(until, c.ctx.Active[:cap(c.ctx.Active)])
		}
		if due > 0 {
			c.ctx.Active = c.ctx.Active[:due]
			c.begin(kernel.Stamp{Time: at})
		} else if next := c.Next(); next.Before(limit) {
			c.Begin(next)
		} else {
			return
		}
		if c.due > c.manyDue && c.graph.Forward[c.ctx.Node] && c.ctx.Now.Time < c.ctx.Mail.Time {
			c.pipeline()
			continue
		}
		c.outputs()
		c.Deliver()
		c.ctx.Cursor, c.budget = 0, c.budget-1-len(c.ctx.Active)
		c.transitions()
	}
}
