package dxex_test

import (
	"bytes"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/blocks"
	"github.com/dxex-sim/dxex/core"
)

func TestWarmup(t *testing.T) {
	ticking := func() *core.Coupled {
		m := core.NewCoupled("clock")
		source := core.Add(m, "source", &blocks.Source{Every: blocks.Constant(1)})
		m.Result("count", func() any { return source.Count() })
		m.SetWarmup(4)
		return m
	}
	for warmup, want := range map[core.Time]int64{0: 7, 8: 3, 11: 0} {
		result, err := dxex.Run(t.Context(), ticking(), dxex.Options{Until: 10, Warmup: warmup})
		require.NoError(t, err)
		if assert.Equal(t, want, result.Results["count"]); want > 0 {
			assert.Empty(t, result.Warnings)
		} else {
			assert.Contains(t, result.Warnings[0], "ended at time 10 and its warm-up lasts until 11")
		}
	}
	for _, warmup := range []core.Time{-1, math.NaN(), core.Infinity} {
		_, err := dxex.Run(t.Context(), ticking(), dxex.Options{Until: 10, Warmup: warmup})
		require.ErrorIs(t, err, dxex.ErrInvalid)
	}

	s, err := dxex.New(ticking(), dxex.Options{Saveable: true})
	require.NoError(t, err)
	var checkpoint bytes.Buffer
	require.NoError(t, s.Save(&checkpoint))
	_, err = dxex.Restore(ticking(), dxex.Options{Warmup: 5}, &checkpoint)
	assert.ErrorContains(t, err, "a warm-up of 4, and this one has 5")
}
