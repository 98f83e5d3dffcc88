package dxex_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/testkit/script"
)

var classicProtocols = []dxex.Protocol{dxex.Sequential, dxex.Hierarchical, dxex.Auto}

// tie has a and b due at time 1, and each sends to the other.
func tie() *core.Coupled {
	m := core.NewCoupled("m")
	a, b := core.Add(m, "a", &script.Atomic{Sigma: 1}), core.Add(m, "b", &script.Atomic{Sigma: 1})
	core.Connect(&a.Out, &b.In)
	core.Connect(&b.Out, &a.In)
	return m
}

func TestClassicSelectsOneAtomicAStep(t *testing.T) {
	for _, protocol := range classicProtocols {
		var first, last []string
		run(t, tie(), dxex.Options{Protocol: protocol, Formalism: dxex.Classic, Trace: transitions(&first)})
		assert.Equal(t, []string{"1#0 a I", "1#0 b E", "1#1 a E", "1#1 b I"}, first)

		m := tie()
		m.Select(func(due []string) string { return due[len(due)-1] })
		run(t, m, dxex.Options{Protocol: protocol, Formalism: dxex.Classic, Trace: transitions(&last)})
		assert.Equal(t, []string{"1#0 a E", "1#0 b I", "1#1 a I", "1#1 b E"}, last)
	}
}

func TestBadSelectIsAFault(t *testing.T) {
	for message, choose := range map[string]func([]string) string{
		`"c"`:          func([]string) string { return "c" },
		"panic: stuck": func([]string) string { panic("stuck") },
	} {
		for _, protocol := range classicProtocols {
			m := tie()
			m.Select(choose)
			assert.ErrorContains(t, fault(t, m, dxex.Options{Protocol: protocol, Formalism: dxex.Classic}, "m", 1), message)
		}
	}
}

func TestResolutionMakesDecimalsSimultaneous(t *testing.T) {
	everyWay(t, func(t *testing.T, options dxex.Options) {
		for resolution, want := range map[core.Time]string{0: "[0.1#0 a I 0.3#0 b I 0.30000000000000004#0 b E]", 0.001: "[0.1#0 a I 0.3#0 b C]", 1: "[0#0 a I 0#0 b I 0#1 b E]"} {
			m := core.NewCoupled("m")
			a, b := core.Add(m, "a", &script.Atomic{Sigma: 0.1}), core.Add(m, "b", &script.Atomic{Sigma: 0.3})
			core.Connect(&a.Out, &b.In, core.Delay(0.2))
			var got []string
			options.Resolution, options.Trace = resolution, transitions(&got)
			run(t, m, options)
			assert.Equal(t, want, fmt.Sprint(got))
		}
	})
}

func TestResolutionDoesNotDrift(t *testing.T) {
	m := core.NewCoupled("m")
	core.Add(m, "clock", &script.Atomic{Sigma: 0.1, OnInternal: func(a *script.Atomic, _ *core.Context) {
		if a.Count < 1_000_000 {
			a.Sigma = 0.1
		}
	}})
	assert.Equal(t, 100_000.0, run(t, m, dxex.Options{Resolution: 0.1}).EndTime)
}

func TestKernelMessagesFallAsTheHierarchyGoes(t *testing.T) {
	count := func(options dxex.Options) int64 {
		m := core.NewCoupled("m")
		source, inner := core.Add(m, "source", &script.Atomic{Sigma: 1}), core.Nest(m, core.NewCoupled("inner"))
		in := core.Input[int](inner, "in")
		core.Connect(&source.Out, in)
		core.Connect(in, &core.Add(inner, "sink", script.Passive()).In)
		return run(t, m, options).KernelMessages
	}
	nested, flat, direct := count(dxex.Options{Protocol: dxex.Hierarchical}), count(dxex.Options{Protocol: dxex.Hierarchical, Flatten: true}), count(dxex.Options{})
	require.EqualValues(t, 3, direct, "two transitions and an arrival")
	assert.Greater(t, flat, direct)
	assert.Greater(t, nested, flat)
}
