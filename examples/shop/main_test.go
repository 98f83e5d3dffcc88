package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
)

// The shop is an M/D/1 queue behind a delay of 0.5.
func TestMeanTimeMatchesTheory(t *testing.T) {
	const load, service = 0.5, 1.0
	for _, protocol := range dxex.Protocols() {
		shop, err := newShop(params{Gap: service / load, Service: service})
		require.NoError(t, err)
		result, err := dxex.Run(t.Context(), shop, dxex.Options{Protocol: protocol, Nodes: 2})
		require.NoError(t, err)
		assert.InDelta(t, 0.5+service+load*service/(2*(1-load)), result.Results["mean_time"], 0.03)
	}
}
