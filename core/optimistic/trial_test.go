package optimistic_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/core/optimistic"
	"github.com/dxex-sim/dxex/internal/engine"
	"github.com/dxex-sim/dxex/internal/testkit/scenario"
	"github.com/dxex-sim/dxex/internal/testkit/script"
)

func onTrial(t *testing.T, m *core.Coupled, cautious bool, until float64, nodeOf ...uint16) scenario.Scenario {
	s := scenario.New(t, engine.Optimistic, m, until, nodeOf...)
	s.Graph.Top.Live.Trying = true
	for _, c := range s.Cores {
		c.(*optimistic.Core).Try(cautious)
	}
	return s
}

func TestChangeAskedForInSpeculationIsWithdrawn(t *testing.T) {
	m := core.NewCoupled("m")
	late := core.Add(m, "late", &script.Atomic{Sigma: 1})
	hasty := core.Add(m, "hasty", &script.Changing{Atomic: *script.Every(2), OnRestructure: func(a *script.Changing, s *core.Structure) {
		if len(a.Got) == 0 {
			s.Remove(late)
		}
	}})
	core.Connect(&late.Out, &hasty.In)
	s := onTrial(t, m, false, 6, 0, 1)
	s.Alone(1)
	require.EqualValues(t, 1, s.Graph.Top.Live.Tries.Load())
	require.Equal(t, 1, hasty.Count, "its node goes no further")

	require.NoError(t, s.Finish())
	_, asked := s.Nodes.Asked()
	assert.False(t, asked)
	assert.Equal(t, 3, hasty.Count)
}

func TestCutUndoesTheWholeTimeOfAChangeAndAllAfterIt(t *testing.T) {
	for _, cautious := range []bool{false, true} {
		m := core.NewCoupled("m")
		var shown []core.Time
		ahead := core.Add(m, "ahead", &script.Atomic{Sigma: 1, OnInternal: func(a *script.Atomic, c *core.Context) {
			now := c.Now()
			a.Sigma = 1
			c.Defer(func() { shown = append(shown, now) })
		}})
		// It is due at step 1 of each time, so the GVT gets past step 0 of the one at which it asks.
		asker := core.Add(m, "asker", &script.Changing{Atomic: *script.Echo(0), OnRestructure: func(a *script.Changing, s *core.Structure) {
			if a.Count == 2 {
				s.Remove(ahead)
			}
		}})
		sink := core.Add(m, "sink", script.Passive())
		core.Connect(&ahead.Out, &asker.In)
		core.Connect(&ahead.Out, &sink.In, core.Delay(1.5))
		s := onTrial(t, m, cautious, 6, 0, 1, 1)
		s.Alone(0)
		require.Equal(t, 6, ahead.Count)

		require.NoError(t, s.Finish())
		at, _ := s.Nodes.Asked()
		s.Nodes.Finish(s.Cores, true)
		assert.Equal(t, "2 [1] 1 1 []", fmt.Sprint(at, shown, ahead.Count, asker.Count, sink.Got))
		require.Len(t, s.Graph.Pending, 1)
		assert.Equal(t, 2.5, s.Graph.Pending[0].AtTime)
		assert.EqualValues(t, 3, s.Total().Transitions())
	}
}

func TestCautiousNodeWaitsForItsInputs(t *testing.T) {
	m := core.NewCoupled("m")
	late, waiter := core.Add(m, "late", &script.Atomic{Sigma: 0.5}), core.Add(m, "waiter", script.Every(1))
	core.Connect(&late.Out, &waiter.In, core.Delay(1))
	s := onTrial(t, m, true, 6, 0, 1)
	s.Alone(1)
	require.Zero(t, waiter.Count)
	require.NoError(t, s.Finish())
	assert.Equal(t, "6 0", fmt.Sprint(waiter.Count, s.Cores[1].Counts().Rollbacks))
}
