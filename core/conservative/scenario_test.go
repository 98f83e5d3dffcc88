package conservative_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/engine"
	"github.com/dxex-sim/dxex/internal/testkit/scenario"
	"github.com/dxex-sim/dxex/internal/testkit/script"
)

func TestDelayOrPromiseLetsANeighbourGoOn(t *testing.T) {
	for name, c := range map[string]struct {
		delay, promise core.Time
		want           int
	}{"epsilon": {0, 0, 0}, "coupling delay": {3.5, 0, 3}, "model": {0, 4.5, 4}, "both": {3, 4.5, 7}} {
		m := core.NewCoupled("m")
		neighbour := core.Add(m, "neighbour", &script.Promising{Atomic: *script.Passive(), Promise: c.promise})
		ticker := core.Add(m, "ticker", script.Every(1))
		core.Connect(&neighbour.Out, &ticker.In, core.Delay(c.delay))
		core.Connect(&ticker.Out, &neighbour.In)
		s := scenario.New(t, engine.Conservative, m, 100, 0, 1)
		s.Alone(0)
		s.Alone(1)
		assert.Equal(t, c.want, ticker.Count, name)
	}
}

func TestCycleWithNoLookaheadGoesOn(t *testing.T) {
	m := core.NewCoupled("m")
	left, right := core.Add(m, "left", script.Every(1e6)), core.Add(m, "right", script.Every(1e6))
	core.Connect(&left.Out, &right.In)
	core.Connect(&right.Out, &left.In)
	s := scenario.New(t, engine.Conservative, m, 3e6, 0, 1)
	s.Alone(0)
	require.Zero(t, left.Count, "it cannot know yet that nothing comes sooner")
	// The GVT jumps each gap. Each node then sends its output before it waits for the other's.
	require.NoError(t, s.Finish())
	assert.Equal(t, [][]int{{0, 1, 2}, {0, 1, 2}}, [][]int{left.Got, right.Got})
}

// A hastening atomic promises a long lookahead until its first event, and then none.
type hastening struct{ script.Atomic }

func (h *hastening) Lookahead() core.Time { return core.Time(100 * (1 - min(h.Count, 1))) }

func TestPromiseThatShrinksHoldsTheNeighbourBack(t *testing.T) {
	m := core.NewCoupled("m")
	neighbour, ticker := core.Add(m, "neighbour", &hastening{*script.Echo(0)}), core.Add(m, "ticker", script.Every(1))
	neighbour.Sigma, neighbour.OnOutput = 0.5, func(*script.Atomic, *core.Context) {}
	core.Connect(&neighbour.Out, &ticker.In)
	// A message that refers to memory rules out sending ahead, so the promise is all that the ticker has.
	core.Translate(&neighbour.Out, &core.Add(m, "keeper", &keeper{Atomic: *script.Passive()}).Keep, func(n int) *int { return &n })
	core.Connect(&ticker.Out, &neighbour.In, core.Delay(0.25))
	s := scenario.New(t, engine.Conservative, m, 50, 0, 1, 1)
	for range 3 {
		s.Alone(1)
		s.Cores[0].Turn()
	}
	require.Positive(t, neighbour.Count)
	s.Alone(1)
	assert.Less(t, ticker.Count, 5)
	require.NoError(t, s.Finish())
}

type keeper struct {
	script.Atomic
	Keep core.In[*int]
}
