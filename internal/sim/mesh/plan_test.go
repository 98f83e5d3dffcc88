package mesh

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/flatten"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
	"github.com/dxex-sim/dxex/internal/sim/stats"
	"github.com/dxex-sim/dxex/internal/testkit/workloads"
)

func TestNodesThatAllSendToEachOtherShareOneFloor(t *testing.T) {
	const nodes = 100
	g, err := flatten.Model(workloads.Case("classic atomics=100").Model(), graph.Settings{})
	require.NoError(t, err)
	nodeOf := make([]uint16, nodes)
	for i := range nodeOf {
		nodeOf[i] = uint16(i)
	}
	g.Place(nodeOf, nodes)
	m := New(Config{Graph: g, Plan: NewPlan(g), Board: new(stats.Board)})
	for i, n := range m.Nodes {
		assert.Equal(t, []int{1, 1}, []int{len(n.in), len(n.out)})
		m.Nodes[0].Receive()
		assert.Zero(t, m.Nodes[0].Safe, "not all have promised")
		at := kernel.Stamp{Time: float64(5 + (i+40)%nodes)}
		n.Promise(at, at, true)
	}
	m.Nodes[0].Receive()
	assert.Equal(t, kernel.Stamp{Time: 5}, m.Nodes[0].Safe)
}
