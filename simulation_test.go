package dxex_test

import (
	"context"
	"fmt"
	"io"
	"maps"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/testkit/script"
)

func TestStopConditionEndsEveryProtocolAtOnePoint(t *testing.T) {
	everyWay(t, func(t *testing.T, options dxex.Options) {
		m := core.NewCoupled("m")
		ping, pong := pingPong(m, 1)
		m.StopWhen(7, func() bool { return ping.Count >= 20 }) // from time 43 on
		result := run(t, m, options)
		assert.Equal(t, "condition 49 23 22", fmt.Sprint(result.StopReason, " ", result.EndTime, ping.Count, pong.Count))
	})
}

func TestStopConditionSkipsIdleTimes(t *testing.T) {
	m := core.NewCoupled("m")
	late := core.Add(m, "late", script.Every(1e12))
	m.StopWhen(0.5, func() bool { return late.Count == 2 })
	assert.Equal(t, 2e12, run(t, m, dxex.Options{}).EndTime)
}

func TestStopConditionThatPanics(t *testing.T) {
	m := core.NewCoupled("m")
	pingPong(m, 1)
	m.StopWhen(2, func() bool { panic("unsure") })
	assert.ErrorContains(t, fault(t, m, dxex.Options{}, "m", 2), "stop condition: panic: unsure")
}

func TestWallLimitEndsAnEndlessRunAtACut(t *testing.T) {
	everyWay(t, func(t *testing.T, options dxex.Options) {
		m := core.NewCoupled("m")
		a, b := core.Add(m, "a", script.Every(1)), core.Add(m, "b", script.Every(1))
		options.WallLimit = 5 * time.Millisecond
		result := run(t, m, options)
		assert.Equal(t, dxex.ReachedWallLimit, result.StopReason)
		assert.Equal(t, []int{int(result.EndTime), int(result.EndTime)}, []int{a.Count, b.Count})
	})
}

// relay returns a model that answers each input 2.5 later.
func relay() (*core.Coupled, *core.Port[int], *script.Atomic) {
	m := core.NewCoupled("m")
	in, echo := core.Input[int](m, "in"), core.Add(m, "echo", script.Echo(2))
	core.Connect(in, &echo.In)
	core.Connect(&echo.Out, core.Output[int](m, "out"), core.Delay(0.5))
	return m, in, echo
}

func TestProgramDrivesASimulation(t *testing.T) {
	everyWay(t, func(t *testing.T, options dxex.Options) {
		m, in, echo := relay()
		s, err := dxex.New(m, options)
		require.NoError(t, err)
		advance := func(to core.Time) []dxex.Output {
			_, err := s.RunUntil(t.Context(), to)
			require.NoError(t, err)
			return s.Outputs()
		}
		assert.Equal(t, map[string]core.Atomic{"echo": echo}, maps.Collect(s.Atomics()))
		assert.Equal(t, core.Infinity, s.Next())

		require.NoError(t, dxex.Inject(s, in, 1, 7))
		made, err := s.Step()
		require.NoError(t, err)
		assert.Equal(t, "true 1 3 [7]", fmt.Sprint(made, s.Now(), s.Next(), echo.Got))

		assert.Empty(t, advance(3), "it is still on its way")
		require.NoError(t, dxex.Inject(s, in, 3, 8))
		assert.Equal(t, []dxex.Output{{Time: 3.5, Port: "out", Message: 0}, {Time: 5.5, Port: "out", Message: 1}}, advance(10))

		made, err = s.Step()
		require.NoError(t, err)
		assert.False(t, made)
	})
}

func TestMisuseOfASimulationLeavesItUsable(t *testing.T) {
	m, in, echo := relay()
	_, foreign, _ := relay()
	s, err := dxex.New(m, dxex.Options{})
	require.NoError(t, err)
	require.NoError(t, dxex.Inject(s, in, 9, 1))
	_, err = s.RunUntil(t.Context(), 5)
	require.NoError(t, err)

	_, err = s.RunUntil(t.Context(), 4)
	assert.ErrorContains(t, err, "until is 4, but the simulation is at time 5")
	assert.ErrorContains(t, dxex.Inject(s, in, 4, 0), "the simulation is at time 5")
	assert.ErrorContains(t, dxex.Inject(s, foreign, 6, 0), "not an input of the top model")

	echo.OnExternal = func(_ *script.Atomic, c *core.Context) { c.Defer(func() { _, err = s.Step() }) }
	_, outer := s.RunUntil(context.Background(), 9)
	require.NoError(t, outer)
	assert.ErrorContains(t, err, "from within its own run")
	assert.Equal(t, []int{1}, echo.Got)
}

func TestFailedSimulationStaysFailed(t *testing.T) {
	m, in, _ := relay()
	s, err := dxex.New(m, dxex.Options{Output: func(dxex.Output) error { return io.ErrShortWrite }})
	require.NoError(t, err)
	require.NoError(t, dxex.Inject(s, in, 0, 0))
	_, err = s.RunUntil(t.Context(), 9)
	require.ErrorIs(t, err, io.ErrShortWrite)
	_, err = s.Result()
	assert.ErrorIs(t, err, io.ErrShortWrite)
}
