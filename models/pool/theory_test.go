//go:build !race

// This counts on many runs, which the race detector would only slow.

package pool

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/internal/testkit/theory"
)

// With no backlog allowed, the pool is an M/M/max queue.
func TestMeanWaitMatchesTheory(t *testing.T) {
	for servers, load := range map[int]float64{1: 0.7, 4: 3} {
		theory.Covers(t, theory.MeanWait(servers, load), func(seed uint64) float64 {
			m, err := New(Params{Rate: load, Day: 1, Service: 1, Max: servers})
			require.NoError(t, err)
			result, err := dxex.Run(t.Context(), m, dxex.Options{Protocol: dxex.Dynamic, Seed: seed, Until: 15_000 / load})
			require.NoError(t, err)
			return result.Results["mean_wait"].(float64)
		})
	}
}
