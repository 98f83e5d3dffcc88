// Package dynamic is Dynamic Structure DEVS: atomics change the model between steps.
//
// Until the first change a run uses the flattened routes. From then on a message
// finds its routes as it is sent, so that a change touches only what it names.
// What is added gets the next number, and what is removed keeps its own until there
// is enough of that to pay for closing the gaps.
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
	editor    editor
	structure kernel.Sealed[*kernel.Coupled]
	changers  []int32 // of the current step
	broken    bool    // a step or a change has failed halfway
}

// New returns the core for g, which is placed on one node.
func New(g *graph.Graph) *Core {
	c := &Core{g: g}
	c.Init(g, 0)
	c.editor.core, c.editor.g = &c.Core, g
	return c
}

// Run makes the steps before limit, or as many as take about budget transitions.
// The caller must have committed the notes, since atomics may get new numbers.
func (c *Core) Run(limit kernel.Stamp, budget, stride int) (used int) {
	if c.g.Restructurer == nil && !c.g.Stepwise {
		return c.Core.Run(limit, budget, stride)
	}
	if c.editor.cluttered() {
		c.editor.compact()
	}
	for next := c.Next(); next.Before(limit) && used < budget && !c.broken && !c.editor.cluttered(); next = c.Next() {
		c.Begin(next)
		c.Outputs()
		c.Deliver()
		c.Transitions()
		active, _ := c.Active()
		used += 1 + len(active)
		c.restructure(active)
	}
	return used
}

// Exhausted reports whether nothing is left to happen. Mail for what is gone does not count.
func (c *Core) Exhausted() bool {
	if c.editor.members != nil && c.Passive() {
		c.editor.hold(c.Cut(nil))
	}
	return c.Core.Exhausted()
}

// restructure has the atomics of the step make their changes, in the order of their
// numbers. Those that are added start once all changes are made.
func (c *Core) restructure(active []int32) {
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
	live.Editor, *c.structure.Open() = &c.editor, c.g.Components[atomic].Parent.Coupled
	c.g.Atomics[atomic].Model.(core.Restructurer).Restructure((*core.Structure)(&c.structure))
}
