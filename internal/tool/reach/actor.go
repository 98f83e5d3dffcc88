package reach

import (
	"reflect"
	"strconv"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/lang/machine"
	"github.com/dxex-sim/dxex/internal/lang/spec"
)

// An actor makes the transitions of a machine or a block, with its simultaneous events in any order.
// The explorer has one for each atomic, and a replay for those whose order it changes.
type actor struct {
	*machine.Machine // or nil
	block            core.Atomic
	declared         *spec.Component
	path             string
	inlets           []inlet
	outlets          []*kernel.Outlet

	due    bool                // it has sent its output in this step
	chosen *machine.Transition // by a machine that is due
}

// An inlet is an input, or one of an array of them.
type inlet struct {
	*kernel.Inlet
	kind  *kernel.Kind
	name  string
	port  *spec.Port
	index int
}

type message struct {
	left  core.Time
	to    *atomic
	inlet int
	value any
}

// An arbiter settles the order of simultaneous events. In each case the kernel's rule is 0.
type arbiter interface {
	// next returns which of two or more messages is taken next.
	next(a *actor, bag []message) int
	// swaps reports whether something goes against the rule.
	swaps(a *actor, how string) bool
}

func newActor(c *kernel.Component, declared *spec.Component) actor {
	a := actor{declared: declared, path: c.Path()}
	if m, ok := kernel.Behind(c.Atomic).(machine.Atomic); ok {
		a.Machine = m.Self()
	} else {
		a.block = kernel.Behind(c.Atomic).(core.Atomic)
	}
	kernel.Layout(nil).Visit(&a, (*portFinder)(&a))
	i := 0
	a.eachPort(func(p *spec.Port, index int, _ any) {
		if p.Input {
			a.inlets[i].port, a.inlets[i].index = p, index
			i++
		}
	})
	return a
}

// inner returns the machine or the block.
func (a *actor) inner() core.Atomic {
	if a.block != nil {
		return a.block
	}
	return a.Machine
}

func (a *actor) eachPort(each func(p *spec.Port, index int, port any)) {
	for _, ports := range [][]*spec.Port{a.declared.Type.In, a.declared.Type.Out} {
		for _, p := range ports {
			var field reflect.Value
			if a.block != nil {
				field = reflect.ValueOf(a.block).Elem().FieldByIndex(p.Go.Field.Index)
			} else {
				field = reflect.ValueOf(a.Port(p)).Elem()
			}
			if !p.Array() {
				each(p, 0, field.Addr().Interface())
			}
			for i := 0; p.Array() && i < field.Len(); i++ {
				each(p, i, field.Index(i).Addr().Interface())
			}
		}
	}
}

// Ports implements core.PortLister.
func (a *actor) Ports(each func(name string, port any)) {
	a.eachPort(func(p *spec.Port, index int, port any) {
		if p.Array() {
			each(p.Name+"["+strconv.Itoa(index)+"]", port)
		} else {
			each(p.Name, port)
		}
	})
}

type portFinder actor

func (f *portFinder) Input(name *string, in *kernel.Inlet, kind *kernel.Kind) {
	f.inlets = append(f.inlets, inlet{Inlet: in, kind: kind, name: *name})
}

func (f *portFinder) Output(_ *string, out *kernel.Outlet) { f.outlets = append(f.outlets, out) }

func (in *inlet) carries() expr.Type { return in.port.Scalar() }

func opened(c *core.Context) *kernel.Context { return (*kernel.Sealed[kernel.Context])(c).Open() }

// start returns the first time advance.
func (a *actor) start(c *core.Context) core.Time {
	if atomic, ok := a.inner().(core.Initializer); ok {
		atomic.Init(c)
	}
	return a.inner().TimeAdvance()
}

func (a *actor) send(c *core.Context) {
	if a.due = true; a.block != nil {
		a.block.Output(c)
		return
	}
	a.chosen = a.Due(c)
	a.Send(c, a.chosen)
}

// transit returns the time advance, unless the atomic keeps its schedule.
func (a *actor) transit(c *core.Context, bag []message, by arbiter) (advance core.Time, kept bool) {
	for rest := bag; len(rest) > 1; rest = rest[1:] {
		i := by.next(a, rest)
		chosen := rest[i]
		copy(rest[1:i+1], rest[:i])
		rest[0] = chosen
	}
	due := a.due
	if a.due = false; a.block != nil {
		return a.transitBlock(c, due, bag, by)
	}
	receive := func(c *core.Context) (entered bool) {
		for _, m := range bag {
			in := &a.inlets[m.inlet]
			entered = a.Receive(c, in.port, in.index, m.value) || entered
		}
		return entered
	}
	switch {
	case !due:
		kept = !receive(c)
	case len(bag) > 0 && a.Type().Machine.ExternalFirst && by.swaps(a, "takes its messages just after its time is up"):
		a.Finish(c, a.chosen, func(*core.Context) bool { return false })
		receive(c)
	default:
		a.Finish(c, a.chosen, receive)
	}
	a.Last = c.Now()
	return a.TimeAdvance(), kept
}

func (a *actor) transitBlock(c *core.Context, due bool, bag []message, by arbiter) (advance core.Time, kept bool) {
	if kept = !due; due {
		a.block.Internal(c)
		advance = a.block.TimeAdvance()
	}
	n, k := len(bag), opened(c)
	if n > 1 && by.swaps(a, "takes its messages one after the other") {
		n = 1
	}
	for ; len(bag) > 0; bag = bag[n:] {
		for _, in := range a.inlets {
			in.Len = 0
		}
		for _, m := range bag[:n] {
			k.Put(a.inlets[m.inlet].Inlet, m.value)
		}
		k.Keep = false
		if a.block.External(c, 0); !k.Keep { // no standard block asks how long it has waited
			advance, kept = a.block.TimeAdvance(), false
		}
	}
	return advance, kept
}
