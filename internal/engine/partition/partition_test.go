package partition

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/flatten"
	"github.com/dxex-sim/dxex/internal/sim/graph"
	"github.com/dxex-sim/dxex/internal/testkit/script"
	"github.com/dxex-sim/dxex/internal/testkit/workloads"
)

func flat(t *testing.T, m *core.Coupled) *graph.Graph {
	g, err := flatten.Model(m, graph.Settings{})
	require.NoError(t, err)
	return g
}

// shuffled declares n atomics in random order, and has wire couple them.
func shuffled(t *testing.T, n int, wire func(couple func(from, to int, delay core.Time))) *graph.Graph {
	m, atomics := core.NewCoupled("m"), make([]*script.Atomic, n)
	for _, i := range rand.New(rand.NewPCG(1, 1)).Perm(n) {
		atomics[i] = core.Add(m, fmt.Sprint(i), script.Passive())
	}
	wire(func(from, to int, delay core.Time) {
		core.Connect(&atomics[from].Out, &atomics[to].In, core.Delay(delay))
	})
	return flat(t, m)
}

// survey returns the routes that cross, the least delay of any, and the busiest node's size over the mean.
func survey(g *graph.Graph, nodeOf []uint16, nodes int) (crossing int, delay, imbalance float64) {
	delay = core.Infinity
	for c := range g.Crossings(nodeOf) {
		crossing, delay = crossing+c.Count, min(delay, c.Fastest.Delay)
	}
	sizes := make([]int, nodes)
	for _, node := range nodeOf {
		sizes[node]++
	}
	return crossing, delay, float64(slices.Max(sizes)*nodes) / float64(len(nodeOf))
}

func TestShuffledChainIsCutOncePerNode(t *testing.T) {
	for _, nodes := range []int{2, 3, 8} {
		g := flat(t, workloads.Case("queue shuffle=true").Model())
		crossing, _, imbalance := survey(g, New(g, nodes, Usage{}).Solve(), nodes)
		assert.Equal(t, nodes-1, crossing)
		assert.Less(t, imbalance, 1.05)
	}
}

func TestGridIsCutNearlyStraight(t *testing.T) {
	const side = 60
	g := shuffled(t, side*side, func(couple func(int, int, core.Time)) {
		for i := range side * side {
			if i%side > 0 {
				couple(i, i-1, 1)
			}
			if i >= side {
				couple(i, i-side, 1)
			}
		}
	})
	crossing, _, imbalance := survey(g, New(g, 4, Usage{}).Solve(), 4)
	assert.Less(t, crossing, 4*side, "the best cut has %d", 2*side)
	assert.Less(t, imbalance, 1.05)
}

func TestCutPrefersLongDelays(t *testing.T) {
	g := shuffled(t, 1000, func(couple func(int, int, core.Time)) {
		for i := range 1000 {
			couple(i, (i+1)%1000, map[bool]core.Time{true: 5}[i%10 == 3])
		}
	})
	_, delay, imbalance := survey(g, New(g, 4, Usage{}).Solve(), 4)
	assert.Equal(t, 5.0, delay)
	assert.Less(t, imbalance, 1.05)
}

func TestSampledTrafficRevealsGroups(t *testing.T) {
	g := flat(t, workloads.Case("phold shuffle=true").Model())
	r := rand.New(rand.NewPCG(2, 2))
	var usage Usage
	// Odd atomics mostly talk to odd ones, and even to even.
	for range 8 * 1024 {
		from := r.Int32N(1024)
		usage.Traffic = append(usage.Traffic, Message{from, (from + 2*r.Int32N(512) + r.Int32N(10)/9) % 1024})
	}
	nodeOf, misplaced := New(g, 2, usage).Solve(), 0
	for atomic, node := range nodeOf {
		misplaced += (atomic + int(node)) % 2
	}
	assert.Less(t, min(misplaced, 1024-misplaced), 20)
}

func TestMeasuredLoadIsSharedOut(t *testing.T) {
	g := flat(t, workloads.Case("queue width=10 depth=10").Model())
	load := slices.Repeat([]float64{0.01}, len(g.Atomics))
	copy(load, slices.Repeat([]float64{1}, 20))
	problem, before := New(g, 2, Usage{Load: load}), New(g, 2, Usage{}).Solve()
	after := problem.Solve()
	assert.True(t, problem.Improves(after, before))
	assert.False(t, problem.Improves(after, after))
	assert.NotEqual(t, after[8], after[12])
}

func TestGroupsSplitOnlyWhenThereAreTooFew(t *testing.T) {
	place := func(nodes int) []uint16 {
		return New(flat(t, workloads.Case("phold atomics=8").Model()), nodes, Usage{}).Solve()
	}
	assert.Equal(t, []uint16{0, 0, 0, 0, 1, 1, 1, 1}, place(2))
	assert.Equal(t, []uint16{0, 0, 1, 1, 2, 2, 3, 3}, place(4))
}

func TestAlignMovesFew(t *testing.T) {
	nodeOf := []uint16{2, 2, 0, 0, 0, 1}
	assert.Equal(t, 1, Align(nodeOf, []uint16{0, 0, 0, 1, 1, 2}, 3))
	assert.Equal(t, []uint16{0, 0, 1, 1, 1, 2}, nodeOf)
}
