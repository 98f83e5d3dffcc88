package main

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/dxextest"
	"github.com/dxex-sim/dxex/internal/testkit/theory"
)

func TestBusyLineLosesACall(t *testing.T) {
	e := &exchange{free: make([]core.Time, 1)}
	require.NoError(t, dxextest.Drive(e, 10, dxextest.Send(1, &e.Calls, 2.0), dxextest.Send(2, &e.Calls, 2.0), dxextest.Send(3, &e.Calls, 2.0)))
	require.Equal(t, 1, e.lost)
}

func TestTownKeepsTheRules(t *testing.T) {
	require.NoError(t, dxextest.Check(func() *core.Coupled { return newTown(2, 3) }, 50))
}

func TestBlockingMatchesErlangB(t *testing.T) {
	theory.Covers(t, theory.ErlangB(3, 2), func(seed uint64) float64 {
		result, err := dxex.Run(t.Context(), newTown(2, 3), dxex.Options{Seed: seed})
		require.NoError(t, err)
		return result.Results["lost"].(float64)
	})
}
