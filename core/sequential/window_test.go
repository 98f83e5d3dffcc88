package sequential_test

import (
	"fmt"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/engine"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
	"github.com/dxex-sim/dxex/internal/sim/stats"
	"github.com/dxex-sim/dxex/internal/testkit/scenario"
	"github.com/dxex-sim/dxex/internal/testkit/script"
)

// eager has a core run windows wherever they are correct.
var eager = graph.Settings{Eager: true}

func advance(t *testing.T, e *engine.Engine, until float64) error {
	_, err := e.Advance(t.Context(), engine.Sequential, until)
	return err
}

// logged adds an atomic that ticks to a model, and each of its transitions to a log at the moment when it is made.
func logged(m *core.Coupled, name string, log *[]string) *script.Atomic {
	return core.Add(m, name, &script.Atomic{
		Sigma: 1,
		OnInternal: func(a *script.Atomic, c *core.Context) {
			a.Sigma, *log = 1, append(*log, fmt.Sprint(name, c.Now()))
		},
		OnExternal: func(_ *script.Atomic, c *core.Context) {
			c.KeepSchedule()
			*log = append(*log, fmt.Sprint(name, "<", c.Now()))
		},
	})
}

func TestWindowRunsEachAtomicThroughItAlone(t *testing.T) {
	m := core.NewCoupled("m")
	var log []string
	a, b := logged(m, "a", &log), logged(m, "b", &log)
	core.Connect(&a.Out, &b.In, core.Delay(1000))
	require.NoError(t, advance(t, scenario.Engine(t, m, eager), 100))
	assert.Regexp(t, `a\d+ a\d+ b`, fmt.Sprint(log))
	assert.Equal(t, []int{100, 100}, []int{a.Count, b.Count})
}

func TestResolutionRulesOutWindows(t *testing.T) {
	m := core.NewCoupled("m")
	var log, want []string
	a, b := logged(m, "a", &log), logged(m, "b", &log)
	core.Connect(&b.Out, &a.In, core.Delay(1.4)) // which rounds to 1
	require.NoError(t, advance(t, scenario.Engine(t, m, graph.Settings{Eager: true, Grid: kernel.NewGrid(1)}), 100))
	for now := 2; now <= 100; now++ {
		want = append(want, fmt.Sprint("a", now), fmt.Sprint("a<", now), fmt.Sprint("b", now))
	}
	assert.ElementsMatch(t, want, log[2:])
	var last float64
	for _, line := range log {
		now, _ := strconv.ParseFloat(strings.TrimLeft(line, "ab<"), 64)
		require.GreaterOrEqual(t, now, last)
		last = now
	}
}

func TestLateInputStopsTheWindows(t *testing.T) {
	m := core.NewCoupled("m")
	in := core.Input[int](m, "in")
	ticker, echo, sink := core.Add(m, "ticker", script.Every(0.25)), core.Add(m, "echo", script.Echo(0)), core.Add(m, "sink", script.Passive())
	core.Connect(in, &echo.In)
	core.Connect(&ticker.Out, &sink.In, core.Delay(1))
	core.Connect(&echo.Out, &sink.In, core.Delay(1))
	e := scenario.Engine(t, m, eager)
	require.NoError(t, advance(t, e, 50))
	e.Inject((*kernel.Sealed[kernel.Port])(in).Open(), 50, 7)
	require.NoError(t, advance(t, e, 50))
	assert.Equal(t, 1, echo.Count, "a window would start after the input's time")
}

func TestWindowHoldsAnAtomicToItsPromise(t *testing.T) {
	m := core.NewCoupled("m")
	ticker, late := core.Add(m, "ticker", script.Every(0.25)), core.Add(m, "late", &script.Atomic{Sigma: 50.1})
	liar := core.Add(m, "liar", &script.Promising{Atomic: *script.Echo(0.5), Promise: 2})
	core.Connect(&late.Out, &liar.In, core.Delay(1))
	core.Connect(&liar.Out, &ticker.In, core.Delay(1))
	assert.ErrorContains(t, advance(t, scenario.Engine(t, m, eager), 100), "liar at time 51.6: false lookahead")
}

func TestInputAfterAnInterruptComesInOrderOfTime(t *testing.T) {
	for stop := range int64(20) {
		m := core.NewCoupled("m")
		in := core.Input[int](m, "in")
		ticker, echo := core.Add(m, "ticker", script.Every(1)), core.Add(m, "echo", script.Echo(0))
		var elapsed core.Time
		ticker.OnExternal = func(a *script.Atomic, c *core.Context) {
			c.KeepSchedule()
			elapsed = c.Now() - core.Time(a.Count)
		}
		core.Connect(in, &echo.In)
		core.Connect(&echo.Out, &ticker.In, core.Delay(1.5))
		e := scenario.Engine(t, m, eager)
		_, err := e.Leg(t.Context(), engine.Sequential, 1e6, func(_ int, _ time.Duration, done stats.Counts) bool { return done.Internal > 20+stop })
		require.NoError(t, err)
		e.Inject((*kernel.Sealed[kernel.Port])(in).Open(), e.Graph.Time+0.125, 1)
		require.NoError(t, advance(t, e, e.Graph.Time+10))
		assert.Equal(t, 0.625, elapsed, "since the ticker's last event")
	}
}
