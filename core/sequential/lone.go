package sequential

import (
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/kernel/unchecked"
)

// loneSteps makes the steps up to a time at which one atomic is due, with nothing to watch. In
// continuous time nearly all are. It repeats begin and outputs for them, without which the cells
// model takes 10% longer. It reports whether it has begun a step of another kind.
func (c *Core) loneSteps(last float64) (begun bool) {
	ctx := &c.ctx
	for c.budget > 0 && len(c.soon) == 0 && !c.yield {
		until := last
		if ctx.Mail.Time < until {
			until = ctx.Mail.Time
		}
		at, due := c.schedule.Take(until, ctx.Active[:cap(ctx.Active)])
		if due == 0 {
			return false
		}
		ctx.Active = ctx.Active[:due]
		a := unchecked.At(c.atomics, int(*unchecked.At(c.members, int(ctx.Active[0]))))
		if due > 1 || a.Flags&c.watch != 0 || c.log != nil && a.Leave == 0 {
			c.begin(kernel.Stamp{Time: at})
			return true
		}
		ctx.Active[0], ctx.Now, ctx.Cursor, c.due = a.Number, kernel.Stamp{Time: at}, 0, 1
		if c.warmer != nil {
			c.warmDue()
		}
		if c.log != nil {
			c.entered, c.spoken, a.Leave = 1, 0, a.Leave-1
		}
		c.phase = outputs
		ctx.Permit(a.Number)
		a.Model.Output(c.model())
		ctx.Forbid()
		if c.phase = idle; c.log != nil {
			if ctx.Cursor, c.spoken = 1, 1; len(ctx.Outbox) > 0 {
				c.log.Spoken(ctx.Active, take(&ctx.Outbox))
				c.speak()
			}
			c.hear()
			continue
		}
		c.Deliver()
		c.budget -= 1 + len(ctx.Active)
		if c.dueTransitions(); len(ctx.Active) > 1 {
			c.fedTransitions()
		}
		c.phase = idle
	}
	return false
}
