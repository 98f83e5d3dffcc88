package sequential

import (
	"slices"

	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
)

// This file has what most atomics do not need in most steps: faults, the step
// limit, lookahead promises, tracing and rounding.

const watched = graph.Promising | graph.Traced | graph.Spoken | graph.Failed

// unusual reports whether an atomic is watched for more than its promise.
func (c *Core) unusual(a *graph.Atomic) bool { return a.Flags&c.watch&^graph.Promising != 0 }

func (c *Core) nearStepLimit() bool { return c.graph.NearStepLimit(c.ctx.Now.Step) }

// guard calls f until it returns. A panic in between fails the running atomic,
// and f goes on from the next. The fault counts only if its stamp commits, and so
// no protocol needs to treat it specially.
func (c *Core) guard(f func()) {
	for !c.try(f) {
		c.ctx.Cursor++
	}
}

func (c *Core) try(f func()) (done bool) {
	defer func() {
		if done || c.phase == idle {
			return // a panic outside a model is not the model's fault
		}
		if value := recover(); value != nil {
			c.fail(&c.atomics[c.ctx.Current()], value)
		}
	}()
	f()
	return true
}

// endless is the panic of an atomic that is due at the step limit.
type endless struct{}

func (c *Core) fail(a *graph.Atomic, value any) {
	a.Flags |= graph.Failed
	c.budget = 0
	switch {
	case value == endless{}:
		c.ctx.Note(kernel.Note{Kind: kernel.Endless})
	case c.phase == outputs:
		c.ctx.Note(kernel.Note{Kind: kernel.OutputFault, Err: kernel.Recovered(value)})
	default:
		c.ctx.Note(kernel.Note{Kind: kernel.TransitionFault, Err: kernel.Recovered(value)})
		if n := len(c.soon); n > 0 && c.soon[n-1] == a.Number {
			c.soon = slices.Delete(c.soon, n-1, n)
		}
		c.silence(a)
	}
}

// silence stands in for the transition of a failed atomic.
func (c *Core) silence(a *graph.Atomic) {
	a.EmptyBags()
	a.Last, a.Next = c.ctx.Now.Time, kernel.Infinity
	c.schedule.Schedule(a.Slot, kernel.Infinity)
	if c.scribe != nil {
		c.scribe.Forget(a.Number)
	}
}

// watchOutput reports whether a is to have its Output called.
func (c *Core) watchOutput(a *graph.Atomic) bool {
	switch {
	case a.Flags&graph.Spoken != 0:
		a.Flags &^= graph.Spoken
		return false
	case c.ctx.Now.Step >= c.graph.MaxSteps:
		panic(endless{})
	case c.ctx.Now.Time < a.Quiet:
		// Refused before it is sent, the message cannot reach a node that relied on the promise.
		c.ctx.Watch(a.Number, kernel.TooSoon)
	case a.Flags&graph.Traced != 0:
		c.ctx.Watch(a.Number, "")
	}
	return true
}

// watchTransition reports whether a is to make its transition.
func (c *Core) watchTransition(a *graph.Atomic, due bool) bool {
	if a.Flags&graph.Failed != 0 {
		c.silence(a)
		return false
	}
	if a.Flags&graph.Promising != 0 && !due {
		a.Promise(c.ctx.Now.Time)
	}
	if a.Flags&graph.Traced != 0 {
		c.scribe.Received(a)
	}
	return true
}

// report notes the transition that a has just made, and follows it up.
func (c *Core) report(a *graph.Atomic, due bool) {
	if c.nearStepLimit() {
		c.ctx.Note(kernel.Note{Kind: kernel.Restless})
	}
	if a.Flags&graph.Traced != 0 {
		c.ctx.Note(c.scribe.Note(a, c.ctx.Now, due))
	}
	if c.follow != nil && a.Flags&graph.Restructuring != 0 {
		a.HideBags() // for good: they are about to be emptied
		c.follow(a)
	}
}
