package sequential

import (
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
)

// A Log is told as much of each step as it needs to undo it. The core must be collecting.
// A step at which an atomic is due with leave, and sends nothing, costs it no call.
type Log interface {
	// Enter comes before the output of an atomic that is due and has no Leave, or at a step other than 0.
	Enter(a *graph.Atomic)
	// Spoken follows the outputs of some atomics, if they have sent anything, or have no Leave in a Guarded graph.
	// It is to Post, send on or Release each message, and may Activate more atomics.
	Spoken(atomics []int32, sent []kernel.Envelope)
	// Arrived comes before the transitions, if there is mail. It is to Release that, some time after them.
	Arrived(mail []kernel.Envelope)
	// Noted follows the transitions, if there are notes. It is to take them.
	Noted()
}

// RunLogged is Run with a log, and with no windows. Yield ends it after the current step.
func (c *Core) RunLogged(limit kernel.Stamp, budget int, log Log) (used int) {
	c.budget, c.log, c.yield = budget, log, false
	last := lastBefore(limit)
	c.guard(func() {
		// After a fault, the other atomics finish the step.
		switch c.phase {
		case outputs:
			c.speak()
			c.hear()
		case transitions:
			c.endLogged()
		default:
		}
		for c.loneSteps(last) || c.budget > 0 && !c.yield && c.beginNext(last, limit) {
			c.spoken, c.entered = 0, 0
			c.speak()
			c.hear()
		}
	})
	c.log, c.yield = nil, false
	return budget - c.budget
}

// Yield ends RunLogged once the current step is made.
func (c *Core) Yield() { c.yield = true }

// Speak is Begin and Outputs, with a log.
func (c *Core) Speak(now kernel.Stamp, log Log) {
	c.Begin(now)
	c.spoken, c.entered, c.log = 0, 0, log
	c.guard(c.speak)
}

// Hear ends the step that Speak has begun.
func (c *Core) Hear() {
	c.guard(c.speak)
	c.guard(func() {
		if c.phase == transitions {
			c.endLogged()
		} else {
			c.hear()
		}
	})
	c.log = nil
}

func (c *Core) speak() {
	for c.spoken < c.due {
		for ; c.entered < c.due; c.entered++ {
			if a := c.atomic(c.entered); a.Leave > 0 && c.ctx.Now.Step == 0 {
				a.Leave--
			} else {
				c.log.Enter(a)
			}
		}
		c.outputs()
		from := c.spoken
		if c.spoken = c.due; len(c.ctx.Outbox) > 0 || c.graph.Guarded {
			c.log.Spoken(c.ctx.Active[from:], take(&c.ctx.Outbox))
		}
	}
}

func (c *Core) hear() {
	if c.ctx.Mail.Time <= c.ctx.Now.Time {
		if c.deliver(); len(c.arrivals) > 0 {
			c.log.Arrived(take(&c.arrivals))
		}
	}
	c.ctx.Cursor, c.budget = 0, c.budget-1-len(c.ctx.Active)
	c.dues += int64(c.due)
	c.endLogged()
}

func (c *Core) endLogged() {
	if c.dueTransitions(); c.ctx.Cursor < len(c.ctx.Active) {
		c.fedTransitions()
	}
	if c.phase = idle; len(c.ctx.Notes) > 0 {
		c.log.Noted()
	}
}

// TakeDues counts the atomics that have been due in logged steps since the last call.
func (c *Core) TakeDues() (n int64) {
	n, c.dues = c.dues, 0
	return n
}
