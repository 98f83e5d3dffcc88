package statesave

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/internal/kernel"
)

// Pools grow past several arrays, and go back to any saved state that a rollback could.
func TestPoolsAreRestored(t *testing.T) {
	type saved struct {
		*Snapshot
		values map[int32]int
	}
	for seed := range uint64(3) {
		var state struct {
			numbers  kernel.Pool[int]
			pointers kernel.Pool[*int]
		}
		var history []saved
		r, values := rand.New(rand.NewPCG(seed, 0)), map[int32]int{}
		for range 300 {
			if r.IntN(3) > 0 || len(history) == 0 {
				history = append(history, saved{save(t, &state), maps.Clone(values)})
			} else {
				history = history[:max(len(history)-r.IntN(3), 1)]
				history[len(history)-1].Restore()
				values = maps.Clone(history[len(history)-1].values)
			}
			got := map[int32]int{}
			for n := range values {
				require.Equal(t, *state.numbers.At(n), **state.pointers.At(n))
				got[n] = *state.numbers.At(n)
			}
			require.Equal(t, values, got)

			for _, n := range slices.Sorted(maps.Keys(values)) {
				switch r.IntN(2 + len(values)/4) {
				case 0:
					state.numbers.Take(n)
					state.pointers.Take(n)
					delete(values, n)
				case 1:
					*state.numbers.Edit(n)++
					**state.pointers.At(n)++ // which leaves no mark
					values[n]++
				}
			}
			for range r.IntN(30) {
				value := r.Int()
				n := state.numbers.Put(value)
				require.Equal(t, n, state.pointers.Put(&value))
				require.Zero(t, values[n])
				values[n] = value
			}
		}
		require.Greater(t, len(values), 4*smallPool)
	}
}
