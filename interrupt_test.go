package dxex_test

import (
	"context"
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/testkit/script"
	"github.com/dxex-sim/dxex/internal/testkit/workloads"
)

// interrupted runs a model until an atomic's deferred action cancels it at a time.
func interrupted(t *testing.T, m *core.Coupled, at core.Time, options dxex.Options) *dxex.Result {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	core.Add(m, "alarm", &script.Atomic{Sigma: at, OnInternal: func(_ *script.Atomic, c *core.Context) { c.Defer(cancel) }})
	result, err := dxex.Run(ctx, m, options)
	require.NoError(t, err)
	assert.Equal(t, dxex.Interrupted, result.StopReason)
	assert.GreaterOrEqual(t, result.EndTime, at)
	return result
}

func TestInterruptStopsAtACut(t *testing.T) {
	for _, c := range []string{"phold atomics=256", "phold atomics=32 links=direct", "queue width=3 depth=3", "interconnect atomics=6"} {
		t.Run(c, func(t *testing.T) {
			everyWay(t, func(t *testing.T, options dxex.Options) {
				m := workloads.Case(c).Model()
				m.SetUntil(core.Infinity)
				options.Seed = 1
				result := interrupted(t, m, 5000, options)
				want := workloads.Case(fmt.Sprintf("%s until=%d", c, int(result.EndTime))).Yardstick()
				assert.Equal(t, fmt.Sprint(want), fmt.Sprint(result.Results))
			})
		})
	}
}

// In each of these, a cut that was a little later would take hours to reach.

func TestInterruptInABurstThatAWindowDidNotExpect(t *testing.T) {
	m := core.NewCoupled("m")
	for i := range 100 {
		core.Add(m, fmt.Sprint(i), &script.Atomic{Sigma: 1, OnInternal: func(a *script.Atomic, c *core.Context) {
			if a.Sigma = 1; c.Now() >= 500 {
				a.Sigma = 1e-9
			}
		}})
	}
	assert.Less(t, interrupted(t, m, 500, dxex.Options{}).EndTime, 500.001)
}

func TestInterruptAfterAnIdleGap(t *testing.T) {
	everyWay(t, func(t *testing.T, options dxex.Options) {
		m := core.NewCoupled("m")
		core.Add(m, "dense", script.Every(1e-9)).Sigma = 1000
		core.Add(m, "sparse", script.Every(1000))
		assert.Less(t, interrupted(t, m, 1000.00001, options).EndTime, 1001.0)
	})
}

func TestInterruptWithOutputsSentFarAhead(t *testing.T) {
	m := core.NewCoupled("m")
	sparse := core.Add(m, "sparse", &script.Promising{Atomic: *script.Every(1), Promise: 1000})
	sparse.Sigma = 0
	dense := core.Add(m, "dense", script.Every(1e-9))
	dense.OnOutput = func(*script.Atomic, *core.Context) {}
	core.Connect(&sparse.Out, &dense.In)
	core.Connect(&dense.Out, &sparse.In)
	options := dxex.Options{Protocol: dxex.Conservative, Nodes: 2, Place: func(path string) int { return map[string]int{"dense": 1}[path] }}
	assert.Less(t, interrupted(t, m, 1e-5, options).EndTime, 1.0)
}
