package sequential

import (
	"slices"

	"github.com/dxex-sim/dxex/internal/kernel"
)

// This file has the core's part in checkpoints, which may fall between two steps of one time.

// InFlight returns the messages in flight, and keeps them. Their boxes are the core's.
func (c *Core) InFlight() []kernel.Envelope {
	if c.ctx.Windowed && c.sift == nil {
		return slices.DeleteFunc(slices.Clone(c.ctx.Outbox), func(e kernel.Envelope) bool { return e.AtTime == kernel.Infinity })
	}
	c.StopWindows()
	mail := c.Cut(nil)
	for i := range mail {
		c.Hold(&mail[i])
	}
	return mail
}

// Resume has a new core go on after a step at a stamp.
func (c *Core) Resume(last kernel.Stamp) {
	c.ctx.Now = last
	for _, atomic := range c.members {
		if a := &c.atomics[atomic]; a.Next == last.Time {
			c.List(a, kernel.Infinity)
			c.soon = append(c.soon, atomic)
		}
	}
}
