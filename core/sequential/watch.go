package sequential

import (
	"fmt"
	"slices"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/graph"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// This file has what most atomics do not need in most steps: faults, the step
// limit, lookahead promises and tracing.

const watched = graph.Promising | graph.Failed

// restlessSteps is how many steps before the limit the active atomics are noted,
// so that the error can name all that take part in a loop.
const restlessSteps = 16

func (c *Core) nearStepLimit() bool {
	return uint64(c.Now.Step)+restlessSteps >= uint64(c.Graph.MaxSteps)
}

// guard calls f until it returns. A panic in between fails the running atomic,
// and f goes on from the next. The fault counts only if its stamp commits, and so
// no protocol needs to treat it specially.
func (c *Core) guard(f func()) {
	for !c.try(f) {
		c.Cursor++
	}
}

func (c *Core) try(f func()) (done bool) {
	defer func() {
		if done || c.phase == idle {
			return // a panic outside a model is not the model's fault
		}
		if value := recover(); value != nil {
			c.fail(&c.Atomics[c.Current()], value)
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
		c.Note(kernel.Note{Kind: kernel.Endless})
	case c.phase == outputs:
		c.Note(kernel.Note{Kind: kernel.OutputFault, Err: kernel.Recovered(value)})
	default:
		if bad, ok := value.(badAdvance); ok {
			value = kernel.Misuse(bad.Error())
		}
		c.Note(kernel.Note{Kind: kernel.TransitionFault, Err: kernel.Recovered(value)})
		if n := len(c.Soon); n > 0 && c.Soon[n-1] == a.Number {
			c.Soon = slices.Delete(c.Soon, n-1, n)
		}
		c.silence(a)
	}
}

// silence stands in for the transition of a failed atomic.
func (c *Core) silence(a *graph.Atomic) {
	a.EmptyBags()
	a.Next = kernel.Infinity
	c.Schedule.Schedule(a.Slot, kernel.Infinity)
	if c.recorder != nil {
		c.recorder.Forget(a.Number)
	}
}

func (c *Core) watchOutput(a *graph.Atomic) {
	switch {
	case c.Now.Step >= c.Graph.MaxSteps:
		panic(endless{})
	case c.Now.Time < a.Quiet:
		// Refused before it is sent, the message cannot reach a node that relied on the promise.
		c.Watch(a.Number, "false lookahead: an input made it send sooner than it was due, and sooner than its Lookahead allows "+
			"(if only by rounding, use KeepSchedule)")
	case c.recorder != nil || c.Collect:
		c.Watch(a.Number, "")
	}
}

// watchTransition reports whether a is to make its transition.
func (c *Core) watchTransition(a *graph.Atomic, due bool) bool {
	if a.Flags&graph.Failed != 0 {
		c.silence(a)
		return false
	}
	if a.Flags&graph.Promising != 0 && !due {
		lookahead := a.Model.(core.Lookaheader).Lookahead()
		if !(lookahead >= 0) {
			panic(kernel.Misuse(fmt.Sprintf("lookahead is %v: it must be 0 or more", lookahead)))
		}
		// Left alone it would send nothing before a.Next, and this input may not change that yet.
		a.Quiet = max(a.Quiet, min(a.Next, kernel.Reach(c.Now.Time, lookahead)))
	}
	return true
}

// report notes the transition that a has just made.
func (c *Core) report(a *graph.Atomic, due bool) {
	if c.nearStepLimit() {
		c.Note(kernel.Note{Kind: kernel.Restless})
	}
	if c.recorder != nil {
		c.Note(kernel.Note{Kind: kernel.Traced, Line: c.recorder.Line(a, c.Now, due)})
	}
}
