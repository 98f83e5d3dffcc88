package dxex_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/testkit/script"
	"github.com/dxex-sim/dxex/trace"
)

func TestEndlessZeroTimeLoop(t *testing.T) {
	everyWay(t, func(t *testing.T, options dxex.Options) {
		m := core.NewCoupled("m")
		core.Add(m, "bystander", script.Every(1))
		pingPong(m, 0)
		options.MaxSteps = 300
		assert.ErrorContains(t, fault(t, m, options, "ping", 5), "more than 300 steps at one time, with ping, pong still active")
	})
}

func TestDefaultStepLimit(t *testing.T) {
	m := core.NewCoupled("m")
	core.Add(m, "spinner", script.Every(0))
	assert.ErrorContains(t, fault(t, m, dxex.Options{}, "spinner", 0), "more than 100000 steps")
}

func TestBadTimeAdvance(t *testing.T) {
	for _, bad := range []float64{-1, -1e-300, math.NaN(), math.Inf(-1)} {
		for name, at := range map[string]core.Time{"initial": 0, "internal": 2, "external": 3, "confluent": 3} {
			t.Run(fmt.Sprint(name, bad), func(t *testing.T) {
				everyWay(t, func(t *testing.T, options dxex.Options) {
					m := core.NewCoupled("m")
					source := core.Add(m, "source", script.Every(3))
					spoil := func(a *script.Atomic, _ *core.Context) { a.Sigma = bad }
					a := core.Add(m, "a", map[string]*script.Atomic{
						"initial": {Sigma: bad}, "internal": {Sigma: 2, OnInternal: spoil},
						"external": script.Echo(bad), "confluent": {Sigma: 3, OnInternal: spoil},
					}[name])
					core.Connect(&source.Out, &a.In)
					assert.ErrorContains(t, fault(t, m, options, "a", at), fmt.Sprint("time advance is ", bad))
				})
			})
		}
	}
}

func TestFalseLookaheadSendsTooSoon(t *testing.T) {
	everyWay(t, func(t *testing.T, options dxex.Options) {
		m := core.NewCoupled("m")
		source, liar := core.Add(m, "source", script.Every(4)), core.Add(m, "liar", &script.Promising{Atomic: *script.Echo(1), Promise: 2})
		core.Connect(&source.Out, &liar.In)
		core.Connect(&liar.Out, &source.In)
		assert.ErrorContains(t, fault(t, m, options, "liar", 5), "false lookahead")
	})
}

func TestFalseLookaheadChangesWhatWasSentAhead(t *testing.T) {
	for name, lie := range map[string]func(*script.Atomic, *core.Context){
		"value":   func(a *script.Atomic, c *core.Context) { a.Count += 100; c.KeepSchedule() },
		"cancels": func(a *script.Atomic, _ *core.Context) { a.Sigma = core.Infinity },
	} {
		t.Run(name, func(t *testing.T) {
			for range 20 {
				m := core.NewCoupled("m")
				source := core.Add(m, "source", &script.Atomic{Sigma: 2.5})
				liar := core.Add(m, "liar", &script.Promising{Atomic: *script.Every(1), Promise: 10})
				liar.OnExternal = lie
				core.Connect(&source.Out, &liar.In)
				core.Connect(&liar.Out, &source.In)
				// With no Place, a run whose nodes get no core leaves them, and then relies on no promise.
				place := func(path string) int { return map[string]int{"liar": 1}[path] }
				assert.ErrorContains(t, fault(t, m, dxex.Options{Protocol: dxex.Conservative, Nodes: 2, Until: 50, Place: place}, "liar", 3), "false lookahead")
			}
		})
	}
}

func TestTrueLookaheadSurvivesRounding(t *testing.T) {
	everyWay(t, func(t *testing.T, options dxex.Options) {
		m := core.NewCoupled("m")
		source, honest := core.Add(m, "source", script.Every(0.7)), core.Add(m, "honest", &script.Promising{Atomic: *script.Echo(0.3), Promise: 0.1 + 0.2})
		core.Connect(&source.Out, &honest.In)
		core.Connect(&honest.Out, &source.In)
		options.Until = 70.5
		run(t, m, options)
		assert.Len(t, source.Got, 100)
	})
}

func TestPanicIsTheSameFaultEverywhere(t *testing.T) {
	var messages, traces []string
	everyWay(t, func(t *testing.T, options dxex.Options) {
		m := core.NewCoupled("m")
		source := core.Add(m, "source", script.Every(1))
		inner := core.Nest(m, core.NewCoupled("inner"))
		in := core.Input[int](inner, "in")
		core.Connect(&source.Out, in)
		for _, name := range []string{"first", "second"} {
			a := core.Add(inner, name, script.Passive())
			a.OnExternal = func(a *script.Atomic, _ *core.Context) { a.Count = []int{1, 2, 3}[len(a.Got)] }
			core.Connect(in, &a.In)
		}
		var lines bytes.Buffer
		options.Trace = trace.NewWriter(&lines, trace.JSONLines)
		f := fault(t, m, options, "inner.first", 3)
		require.ErrorAs(t, f, new(runtime.Error))
		messages, traces = append(messages, f.Error()), append(traces, lines.String())
	})
	assert.Regexp(t, `^inner.first at time 3: panic: runtime error: index out of range \[3\] with length 3 \(fault_test.go:\d+\)$`, messages[0])
	assert.Equal(t, 6, strings.Count(traces[0], "\n"), "the steps before the fault")
	for i := range messages {
		assert.Equal(t, messages[0], messages[i])
		assert.Equal(t, traces[0], traces[i])
	}
}

func TestMisuseOfPorts(t *testing.T) {
	type action = func(a, other *script.Atomic, c *core.Context)
	for message, act := range map[string]action{
		"port Out has no destination 2: it has 2":        func(a, _ *script.Atomic, c *core.Context) { a.Out.SendTo(c, 2, 0) },
		"port Out has no destination -1: it has 2":       func(a, _ *script.Atomic, c *core.Context) { a.Out.SendTo(c, -1, 0) },
		"destination 0 of port Out is the sender itself": func(a, _ *script.Atomic, c *core.Context) { a.Out.SendTo(c, 0, 0) },
		"other.Out, which belongs to another atomic":     func(_, other *script.Atomic, c *core.Context) { other.Out.Send(c, 0) },
		"not a field of an atomic in the model":          func(_, _ *script.Atomic, c *core.Context) { new(core.Out[int]).Send(c, 0) },
		"sent on port Out outside Output":                nil,
		"deferred action: panic: late":                   func(_, _ *script.Atomic, c *core.Context) { c.Defer(func() { panic("late") }) },
	} {
		t.Run(message, func(t *testing.T) {
			everyWay(t, func(t *testing.T, options dxex.Options) {
				m := core.NewCoupled("m")
				a, other := core.Add(m, "a", &script.Atomic{Sigma: 1}), core.Add(m, "other", script.Passive())
				core.ConnectAll([]*core.Out[int]{&a.Out}, []*core.In[int]{&a.In, &other.In}, core.Delay(1))
				if act != nil {
					a.OnOutput = func(a *script.Atomic, c *core.Context) { act(a, other, c) }
				} else {
					a.OnInternal = func(a *script.Atomic, c *core.Context) { a.Out.Send(c, 0) }
				}
				assert.ErrorContains(t, fault(t, m, options, "a", 1), message)
			})
		})
	}
}

type failingWriter struct{}

func (failingWriter) Write([]byte) (int, error) { return 0, io.ErrClosedPipe }

func TestFailedTraceEndsAnEndlessRun(t *testing.T) {
	everyWay(t, func(t *testing.T, options dxex.Options) {
		m := core.NewCoupled("m")
		pingPong(m, 1)
		options.Trace = trace.NewWriter(failingWriter{}, trace.JSONLines)
		_, err := dxex.Run(t.Context(), m, options)
		assert.ErrorIs(t, err, io.ErrClosedPipe)
	})
}

func TestModelThatEndsItsGoroutine(t *testing.T) {
	m := core.NewCoupled("m")
	ping, _ := pingPong(m, 1)
	ping.OnInternal = func(*script.Atomic, *core.Context) { runtime.Goexit() }
	_, err := dxex.Run(t.Context(), m, dxex.Options{Protocol: dxex.Conservative, Nodes: 2})
	assert.ErrorContains(t, err, "ended the goroutine")
}

func TestBadOptions(t *testing.T) {
	for message, options := range map[string]dxex.Options{
		`unknown protocol "optimstic": did you mean "optimistic"?`: {Protocol: "optimstic"},
		`unknown formalism "clasic": did you mean "classic"?`:      {Formalism: "clasic"},
		"the optimistic protocol is parallel, but Classic DEVS":    {Formalism: dxex.Classic, Protocol: dxex.Optimistic},
		"the conservative protocol is parallel":                    {Formalism: dxex.Classic, Protocol: dxex.Conservative},
		"the synchronous protocol is parallel":                     {Formalism: dxex.Classic, Protocol: dxex.Synchronous},
		"the dynamic protocol runs Parallel DEVS only":             {Formalism: dxex.Classic, Protocol: dxex.Dynamic},
		"only an optimistic run can be risk-free":                  {RiskFree: true},
		"only a hierarchical run can be flattened":                 {Flatten: true},
		"the resolution is -1":                                     {Resolution: -1},
		"the wall-clock limit is -1ns":                             {WallLimit: -1},
		"no trace to write them to":                                {TraceOnly: []string{"ping"}},
		`unknown path "pin": did you mean "ping"?`:                 {TraceOnly: []string{"pin"}, Trace: transitions(new([]string))},
		"nodes is -1":          {Nodes: -1},
		"nodes is 5000":        {Nodes: 5000},
		"until is -2":          {Until: -2},
		"until is NaN":         {Until: math.NaN()},
		"the step limit is -3": {MaxSteps: -3},
		"ping is placed on node 2, but the nodes are 0 to 1": {Protocol: dxex.Conservative, Nodes: 2, Place: func(string) int { return 2 }},
	} {
		m := core.NewCoupled("m")
		ping, _ := pingPong(m, 1)
		_, err := dxex.Run(t.Context(), m, options)
		require.ErrorIs(t, err, dxex.ErrInvalid)
		assert.ErrorContains(t, err, message)
		assert.Zero(t, ping.Count)
	}
}

type holder[T any] struct {
	script.Atomic
	kept T
}

func TestStateThatCannotBeSavedIsRefused(t *testing.T) {
	other := script.Passive()
	type nested struct{ files []struct{ out io.Writer } }
	for message, atomic := range map[string]func() core.Atomic{
		"a: field kept is a chan int":                func() core.Atomic { return &holder[chan int]{} },
		"a: field kept points to another atomic":     func() core.Atomic { return &holder[*script.Atomic]{kept: other} },
		"a: field kept[] points to another atomic":   func() core.Atomic { return &holder[[1]*int]{kept: [1]*int{&other.Count}} },
		"a: field kept.files[].out holds a *os.File": func() core.Atomic { return &holder[nested]{kept: nested{[]struct{ out io.Writer }{{os.Stdout}}}} },
	} {
		for _, protocol := range []dxex.Protocol{dxex.Optimistic, dxex.Sequential} {
			*other = *script.Passive()
			m := core.NewCoupled("m")
			core.Add(m, "a", atomic())
			core.Add(m, "other", other)
			_, err := dxex.Run(t.Context(), m, dxex.Options{Protocol: protocol})
			assert.Equal(t, protocol == dxex.Optimistic, errors.Is(err, dxex.ErrInvalid), message)
			if protocol == dxex.Optimistic {
				assert.ErrorContains(t, err, message)
			}
		}
	}
}
