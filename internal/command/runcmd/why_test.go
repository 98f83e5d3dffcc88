package runcmd

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/dxex-sim/dxex"
)

func TestSharesOfANodesTime(t *testing.T) {
	got := explain(&dxex.Result{Nodes: []dxex.Stats{{Internal: 20, RolledBack: 10, Busy: 3 * time.Second, Blocked: time.Second}, {}}})
	assert.Equal(t, []nodeShares{{20, 0.5, 0.25, 0.25, 0}, {0, 0, 1, 0, 0}}, got.Nodes)
}
