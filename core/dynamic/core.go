// Package dynamic is Dynamic Structure DEVS: atomics change the model between steps.
//
// Until the first change a run uses the flattened routes. From then on a message
// finds its routes as it is sent, so that a change touches only what it names.
// What is added gets the next number, and what is removed keeps its own until there
// is enough of that to pay for closing the gaps. At a cut the graph is flattened anew,
// so that any core can take over.
//
// Its names are hooks that take internal types. Programs run a model with dxex.Run.
package dynamic

import (
	"fmt"
	"slices"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/core/sequential"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
)

// Core simulates a whole model.
type Core struct {
	sequential.Core
	g         *graph.Graph
	editor    *Editor // nil if nothing can change the structure
	structure kernel.Sealed[*kernel.Coupled]
	changers  []int32 // of the current step
	broken    bool    // a step or a change has failed halfway
}

// Init sets up the core for g, which is flat and placed on one node. It has the editor until Flatten.
func (c *Core) Init(g *graph.Graph, editor *Editor) {
	c.Core.Init(g, 0)
	if c.g, c.editor = g, editor; editor != nil {
		editor.core = &c.Core
	}
}

// Run makes the steps before limit, or as many as take about budget transitions.
// The caller must have committed the notes, since atomics may get new numbers.
func (c *Core) Run(limit kernel.Stamp, budget, stride int) (used int) {
	if c.g.Restructurer == nil && !c.g.Stepwise {
		return c.Core.Run(limit, budget, stride)
	}
	c.Tidy()
	for next := c.Next(); next.Before(limit) && used < budget; next = c.Next() {
		c.Begin(next)
		c.Outputs()
		c.Deliver()
		c.Transitions()
		active, _ := c.Active()
		if used += 1 + len(active); !c.Restructure() {
			break
		}
	}
	return used
}

// Tidy closes the gaps if that pays, between steps. The notes must have been committed.
func (c *Core) Tidy() {
	if c.editor != nil && c.editor.cluttered() {
		c.editor.tidy()
	}
}

// Exhausted reports whether nothing is left to happen. Mail for what is gone does not count.
func (c *Core) Exhausted() bool {
	if c.editor != nil && c.editor.opened && c.Passive() {
		c.editor.hold(c.Cut(nil))
	}
	return c.Core.Exhausted()
}

// Restructure has the atomics of the step make their changes, in the order of their
// numbers. Those that are added start once all changes are made. It reports whether
// another step may follow before the notes are committed.
func (c *Core) Restructure() (goOn bool) {
	if c.editor == nil {
		return true
	}
	active, _ := c.Active()
	c.changers = c.changers[:0]
	for _, atomic := range active {
		if flags := c.g.Atomics[atomic].Flags; flags&graph.Failed != 0 {
			c.broken = true // so that no fault of a change can hide this earlier one
		} else if flags&graph.Restructuring != 0 {
			c.changers = append(c.changers, atomic)
		}
	}
	slices.Sort(c.changers)
	for _, atomic := range c.changers {
		if !c.broken && !c.g.Components[atomic].Removed {
			c.ask(atomic)
		}
	}
	if !c.broken {
		c.editor.settle()
	}
	return !c.broken && !c.editor.cluttered()
}

func (c *Core) ask(atomic int32) {
	live := c.g.Top.Live
	defer func() {
		live.Editor = nil
		if value := recover(); value != nil {
			c.broken = true
			err := fmt.Errorf("in Restructure: %w", kernel.Recovered(value))
			c.Note(kernel.Note{At: c.Now(), Atomic: atomic, Kind: kernel.TransitionFault, Err: err})
		}
	}()
	live.Editor, *c.structure.Open() = c.editor, c.g.Components[atomic].Parent.Coupled
	c.editor.asker = c.g.Components[atomic].Atomic
	c.g.Atomics[atomic].Model.(core.Restructurer).Restructure((*core.Structure)(&c.structure))
}
