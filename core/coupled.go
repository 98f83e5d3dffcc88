package core

import (
	"fmt"
	"math"

	"github.com/dxex-sim/dxex/internal/kernel"
)

// Coupled is a coupled model: components and the couplings between them. Mistakes
// in building one are reported when it is run, before anything happens.
//
// A run changes the atomics in place. Read them afterwards, and build the model
// anew for the next run.
type Coupled kernel.Sealed[kernel.Coupled]

func (m *Coupled) open() *kernel.Coupled { return (*kernel.Sealed[kernel.Coupled])(m).Open() }

// NewCoupled returns an empty coupled model.
func NewCoupled(name string) *Coupled {
	model := new(Coupled)
	m := model.open()
	m.Name, m.Coupled, m.Self, m.Until = name, m, model, Infinity
	return model
}

// SetUntil sets the time at which a run of this model ends unless it is given
// another. Without one, it runs until it has no more events.
func (m *Coupled) SetUntil(t Time) { m.open().Until = t }

// SetResolution sets the time to whose multiples a run of this model rounds, unless it
// is given another. With one, 0.1 + 0.2 and 0.3 are simultaneous.
func (m *Coupled) SetResolution(t Time) { m.open().Resolution = t }

// SetWarmup sets the time before which the blocks' results count nothing, unless a run of this
// model is given another. It changes no event. Other atomics find it in [Context.Warmup].
func (m *Coupled) SetWarmup(t Time) { m.open().Warmup = t }

// SetQuantum sets the relative and the absolute quantum of all the continuous atomics that set
// none of their own. A 0 leaves each its default. Only those of the model that is run count.
func (m *Coupled) SetQuantum(relative, absolute float64) {
	m.open().Quanta = kernel.Quanta{Relative: relative, Absolute: absolute}
}

// Now returns the time that the model's run has been taken to, for a result that
// depends on it. That is until, even if the events ran out before. Atomics use [Context.Now].
func (m *Coupled) Now() Time {
	if live := m.open().Live; live != nil {
		return live.Now
	}
	return 0
}

// Result names a value that a run reports, by calling read where it stops.
// The results of a nested model are prefixed with its path.
func (m *Coupled) Result(name string, read func() any) {
	p := m.open()
	result := kernel.Result{Name: name, Read: read, Owner: &p.Component}
	if p.Live != nil {
		p.Live.Edit(func(e kernel.Editor) { e.AddResult(result) })
		return
	}
	p.Results = append(p.Results, result)
}

// StopWhen ends a run at the first of the times every, 2*every, ... at which a
// condition holds, once all events up to and including that time have happened.
// So every protocol stops at the same point.
//
// The condition may read any atomic. It must change nothing and depend on nothing
// else, since it is not asked where no event can have changed its answer.
func (m *Coupled) StopWhen(every Time, condition func() bool) {
	switch p := m.open(); {
	case p.Live != nil:
		p.Live.Refuse(kernel.LateStop)
	case !(every > 0 && every < Infinity):
		m.mistake("a stop condition is checked every %v: that must be finite and above 0", every)
	case condition == nil:
		m.mistake("a stop condition is nil")
	default:
		p.Stops = append(p.Stops, kernel.Stop{Every: every, Holds: condition, Owner: &p.Component})
	}
}

// Select breaks ties under Classic DEVS, and is not used under Parallel DEVS. When
// several components have something due, choose gets their names in the order of
// declaration and returns the one that goes first. The default is the first.
func (m *Coupled) Select(choose func(due []string) string) { m.open().Select = choose }

func (m *Coupled) mistake(format string, args ...any) {
	if p := m.open(); p.Live != nil {
		p.Live.Refuse(fmt.Sprintf(format, args...))
	} else {
		p.Mistakes = append(p.Mistakes, fmt.Errorf(format, args...))
	}
}

// Add makes an atomic a component of parent, and returns it.
func Add[A Atomic](parent *Coupled, name string, atomic A, hints ...Hint) A {
	c := parent.open().NewComponent()
	c.Name, c.Atomic = name, atomic
	parent.adopt(c, hints)
	return atomic
}

// Nest makes a coupled model a component of parent, under its own name, and returns it.
func Nest(parent, child *Coupled, hints ...Hint) *Coupled {
	p, c := parent.open(), &child.open().Component
	if c.Parent != nil {
		parent.mistake("%s is already a component of %s", c.Name, c.Parent.Name)
		return child
	}
	for above := &p.Component; above != nil; above = above.Parent {
		if above == c {
			parent.mistake("%s cannot contain itself", c.Name)
			return child
		}
	}
	parent.adopt(c, hints)
	return child
}

func (m *Coupled) adopt(c *kernel.Component, hints []Hint) {
	p := m.open()
	if p.Live == nil {
		m.claim(c, hints)
		p.Children = kernel.Append(p.Children, c)
		return
	}
	p.Live.Edit(func(e kernel.Editor) { // a change that is stopped must leave c as it was
		m.claim(c, hints)
		e.Adopt(c)
	})
}

func (m *Coupled) claim(c *kernel.Component, hints []Hint) {
	c.Parent, c.Group = &m.open().Component, kernel.NoGroup
	for _, hint := range hints {
		if c.Group = int32(hint.group); hint.group < 0 || hint.group > math.MaxInt32 {
			m.mistake("%s is in group %d, but groups are from 0 to %d", c.Name, hint.group, math.MaxInt32)
		}
	}
}

// A Hint says how to place a component on the nodes of a parallel run. It affects
// speed and never results.
type Hint struct{ group int }

// Group says that the components of one coupled model that are given the same
// number belong together. They share a node, with all that they contain, unless
// there are too few groups to give each node some.
func Group(number int) Hint { return Hint{number} }
