package sequential

import (
	"math"

	"github.com/dxex-sim/dxex/internal/kernel"
)

// Run makes the steps before limit, or as many as take about budget transitions.
// It returns how much of the budget it used. A fault uses it all up. A window may
// overdraw it, but aims to make no more than stride transitions.
func (c *Core) Run(limit kernel.Stamp, budget, stride int) int {
	c.budget, c.yield = budget, false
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
	if s.eager && c.graph.Seed%2 == 1 { // so that tests see narrow windows, and those that are given up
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
	for last := lastBefore(limit); c.loneSteps(last) || c.budget > 0 && c.beginNext(last, limit); {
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

// lastBefore returns the latest time whose step 0 is before a limit.
func lastBefore(limit kernel.Stamp) float64 {
	if limit.Step == 0 {
		return math.Nextafter(limit.Time, -1)
	}
	return limit.Time
}

// beginNext begins the next step, if that is before a limit. Finding its time and taking
// who is due at it are one call, where they can be.
func (c *Core) beginNext(last float64, limit kernel.Stamp) bool {
	now := c.ctx.Mail
	if len(c.soon) > 0 {
		if now = c.ctx.Now.Succ(); now.Before(limit) {
			c.Begin(now)
		}
		return now.Before(limit)
	}
	if now.Time < last {
		last = now.Time
	}
	at, due := c.schedule.Take(last, c.ctx.Active[:cap(c.ctx.Active)])
	if due > 0 {
		now = kernel.Stamp{Time: at}
	} else if !now.Before(limit) {
		return false
	}
	c.ctx.Active = c.ctx.Active[:due]
	c.begin(now)
	return true
}
