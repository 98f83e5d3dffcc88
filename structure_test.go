package dxex_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/testkit/script"
)

// A builder makes one change to the model at each of the times 1, 2, ...
type builder struct {
	script.Atomic
	changes []func(s *core.Structure) `dxex:"shared"`
}

func (b *builder) Restructure(s *core.Structure) {
	if change := b.changes[b.Count-1]; change != nil {
		change(s)
	}
}

func building(m *core.Coupled, changes ...func(s *core.Structure)) *builder {
	m.SetUntil(core.Time(len(changes)))
	return core.Add(m, "builder", &builder{*script.Every(1), changes})
}

func restructures(protocol dxex.Protocol) bool {
	return protocol != dxex.Sequential && protocol != dxex.Hierarchical
}

// everyChangingWay is everyWay for the protocols that let the structure change.
func everyChangingWay(t *testing.T, test func(t *testing.T, options dxex.Options)) {
	everyWay(t, func(t *testing.T, options dxex.Options) {
		if restructures(options.Protocol) {
			test(t, options)
		}
	})
}

func TestAddedAtomicStartsWhenItIsAdded(t *testing.T) {
	everyChangingWay(t, func(t *testing.T, options dxex.Options) {
		m := core.NewCoupled("m")
		var got []string
		building(m, func(s *core.Structure) {
			core.Add(core.Nest(s.Parent(), core.NewCoupled("new")), "a", &script.Atomic{Sigma: 0.5})
			core.Add(s.Parent(), "b", &script.Atomic{})
		}, nil)
		options.Trace = transitions(&got)
		run(t, m, options)
		assert.Equal(t, []string{"1#0 builder I", "1#1 b I", "1.5#0 new.a I", "2#0 builder I"}, got)
	})
}

func TestMessagesInFlightWhenPartsAreRemoved(t *testing.T) {
	everyChangingWay(t, func(t *testing.T, options dxex.Options) {
		m := core.NewCoupled("m")
		gone, stays := core.Nest(m, core.NewCoupled("gone")), core.Add(m, "stays", script.Passive())
		inside, in, out := core.Add(gone, "inside", script.Every(0.75)), core.Input[int](gone, "in"), core.Output[int](gone, "out")
		core.Connect(in, &inside.In)
		core.Connect(&inside.Out, out)
		core.Connect(out, &stays.In, core.Delay(1))
		b := building(m, func(s *core.Structure) { s.Remove(gone) }, nil, nil)
		core.Connect(&b.Out, in, core.Delay(0.5))
		run(t, m, options)
		assert.Equal(t, "[0] [] 1 0", fmt.Sprint(stays.Got, inside.Got, inside.Count, b.Out.Destinations()))
	})
}

func TestPortsAndCouplingsComeAndGo(t *testing.T) {
	everyChangingWay(t, func(t *testing.T, options dxex.Options) {
		m := core.NewCoupled("m")
		sink := core.Add(m, "sink", script.Passive())
		var b *builder
		var side *core.In[int]
		var aside []int
		sink.OnExternal = func(_ *script.Atomic, c *core.Context) {
			bag := slices.Clone(side.Bag())
			c.Defer(func() { aside = append(aside, bag...) })
		}
		b = building(m,
			func(s *core.Structure) { side = core.NewIn[int](s, sink, "side"); core.Connect(&b.Out, &sink.In) },
			func(*core.Structure) { core.Translate(&b.Out, side, func(n int) int { return -n }) },
			func(s *core.Structure) { core.Disconnect(s, &b.Out, &sink.In) },
			func(s *core.Structure) { s.Remove(side) },
			nil)
		run(t, m, options)
		assert.Equal(t, "[1 2] [-2 -3]", fmt.Sprint(sink.Got, aside))
	})
}

func TestWrongChangeIsAFault(t *testing.T) {
	for message, change := range map[string]func(s *core.Structure, a, b *script.Atomic){
		"m has two components named a":             func(s *core.Structure, _, _ *script.Atomic) { core.Add(s.Parent(), "a", script.Passive()) },
		"a and again are the same atomic":          func(s *core.Structure, a, _ *script.Atomic) { core.Add(s.Parent(), "again", a) },
		"coupling a.Out -> b.In is declared twice": func(_ *core.Structure, a, b *script.Atomic) { core.Connect(&a.Out, &b.In) },
		"there is no coupling b.Out -> a.In":       func(s *core.Structure, a, b *script.Atomic) { core.Disconnect(s, &b.Out, &a.In) },
		"port a.In is a field of its atomic":       func(s *core.Structure, a, _ *script.Atomic) { s.Remove(&a.In) },
		"a has two ports named In":                 func(s *core.Structure, a, _ *script.Atomic) { core.NewIn[int](s, a, "In") },
		"the top model cannot be removed":          func(s *core.Structure, _, _ *script.Atomic) { s.Remove(s.Parent()) },
		"is not in the model":                      func(s *core.Structure, a, _ *script.Atomic) { s.Remove(a); s.Remove(a) },
		"cannot be added during a run":             func(s *core.Structure, _, _ *script.Atomic) { s.Parent().StopWhen(1, nil) },
	} {
		everyChangingWay(t, func(t *testing.T, options dxex.Options) {
			m := core.NewCoupled("m")
			a, b := core.Add(m, "a", script.Passive()), core.Add(m, "b", script.Passive())
			core.Connect(&a.Out, &b.In)
			building(m, nil, func(s *core.Structure) { change(s, a, b) })
			assert.ErrorContains(t, fault(t, m, options, "builder", 2), message)
		})
	}
}

func TestOtherProtocolsNameThoseThatWork(t *testing.T) {
	everyWay(t, func(t *testing.T, options dxex.Options) {
		m := core.NewCoupled("m")
		building(m, nil)
		if _, err := dxex.Run(t.Context(), m, options); restructures(options.Protocol) {
			assert.NoError(t, err)
		} else {
			require.ErrorIs(t, err, dxex.ErrInvalid)
			assert.ErrorContains(t, err, fmt.Sprintf("builder changes the model's structure, which the %s protocol cannot: use the dynamic protocol, or synchronous, conservative, optimistic or auto", options.Protocol))
		}
	})
}

func TestChangeOutsideRestructureFailsTheRun(t *testing.T) {
	everyChangingWay(t, func(t *testing.T, options dxex.Options) {
		m := core.NewCoupled("m")
		core.Add(m, "a", &script.Atomic{OnInternal: func(*script.Atomic, *core.Context) { core.Add(m, "b", script.Passive()) }})
		_, err := dxex.Run(t.Context(), m, options)
		assert.ErrorContains(t, err, "not by an atomic's Restructure")
	})
}

func TestFaultInAStepComesBeforeItsChanges(t *testing.T) {
	everyChangingWay(t, func(t *testing.T, options dxex.Options) {
		m := core.NewCoupled("m")
		building(m, func(*core.Structure) { panic("second") })
		core.Add(m, "a", &script.Atomic{Sigma: 1, OnInternal: func(*script.Atomic, *core.Context) { panic("first") }})
		assert.ErrorContains(t, fault(t, m, options, "a", 1), "first")
	})
}
