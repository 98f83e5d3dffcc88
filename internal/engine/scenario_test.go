package engine

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/core/sequential"
	"github.com/dxex-sim/dxex/flatten"
	"github.com/dxex-sim/dxex/internal/sim/fel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
	"github.com/dxex-sim/dxex/internal/sim/journal"
	"github.com/dxex-sim/dxex/internal/sim/mesh"
	"github.com/dxex-sim/dxex/internal/sim/stats"
	"github.com/dxex-sim/dxex/internal/testkit/script"
)

const budget = 3 << 19

// A scenario takes the turns of two nodes by hand, to place events exactly.
type scenario struct {
	t     *testing.T
	nodes *mesh.Mesh
	cores []mesh.Core
}

func newScenario(t *testing.T, protocol Protocol, m *core.Coupled, until float64, nodeOf ...uint16) scenario {
	g, err := flatten.Model(m, graph.Settings{MaxSteps: 100, NewScheduler: func(n int) fel.List { return fel.NewHeap(n) }})
	require.NoError(t, err)
	require.Empty(t, sequential.Start(g))
	e := &Engine{Graph: g, Journal: journal.New(g, nil), Board: &stats.Board{Nodes: make([]stats.Gauge, 2)}, NodeOf: nodeOf, Budget: budget, Lead: until}
	s := scenario{t: t}
	s.nodes, s.cores = e.Mesh(protocol, until)
	return s
}

// alone runs one node until it can do no more.
func (s scenario) alone(node int) {
	for range 100_000 {
		if status := s.cores[node].Turn(); status == mesh.Idle || status == mesh.Done {
			return
		}
	}
	s.t.Fatal("the node never rests")
}

func (s scenario) finish() error {
	for range 100_000 {
		if a, b := s.cores[0].Turn(), s.cores[1].Turn(); a == mesh.Done && b == mesh.Done {
			return s.nodes.Commit()
		}
	}
	return assert.AnError
}

func TestStragglerRollsBackOnlyTheAtomicThatItTouches(t *testing.T) {
	m := core.NewCoupled("m")
	late := core.Add(m, "late", &script.Atomic{Sigma: 2.5})
	hit, bystander := core.Add(m, "hit", script.Every(1)), core.Add(m, "bystander", script.Every(1))
	core.Connect(&late.Out, &hit.In)
	s := newScenario(t, Optimistic, m, 5, 0, 1, 1)
	s.alone(1)
	require.Equal(t, []int{5, 5}, []int{hit.Count, bystander.Count})

	s.alone(0)
	s.cores[1].Turn()
	assert.Equal(t, []int{2, 5}, []int{hit.Count, bystander.Count})
	require.NoError(t, s.finish())
	counts := s.cores[1].Counts()
	assert.Equal(t, []int64{1, 3, 11, 0}, []int64{counts.Rollbacks, counts.RolledBack, counts.Transitions(), counts.SavedBytes})
}

func TestStragglerLeavesTheOutputAtItsStampStanding(t *testing.T) {
	m := core.NewCoupled("m")
	late, early := core.Add(m, "late", &script.Atomic{Sigma: 2}), core.Add(m, "early", script.Every(1))
	core.Connect(&late.Out, &early.In)
	core.Connect(&early.Out, &late.In)
	s := newScenario(t, Optimistic, m, 3, 0, 1)
	s.alone(1)
	require.NoError(t, s.finish())
	assert.EqualValues(t, 1, s.cores[1].Counts().AntiMessages, "for the output at 3, and not that at 2")
	assert.Equal(t, []int{0, 1, 2}, late.Got)
}

func TestSpeculationShowsNothing(t *testing.T) {
	m := core.NewCoupled("m")
	var panics int
	var shown []uint64
	draws := map[uint64]bool{}
	late := core.Add(m, "late", &script.Atomic{Sigma: 1})
	hasty := core.Add(m, "hasty", &script.Atomic{Sigma: 2, OnInternal: func(a *script.Atomic, c *core.Context) {
		draw := c.Rand().Uint64()
		draws[draw] = true
		c.Defer(func() { shown = append(shown, draw) })
		if len(a.Got) == 0 {
			panics++
			panic("the input has not come")
		}
	}})
	core.Connect(&late.Out, &hasty.In)
	s := newScenario(t, Optimistic, m, 5, 0, 1)
	s.alone(1)
	require.Equal(t, 1, panics)
	require.NoError(t, s.finish())
	assert.Len(t, shown, 1, "only the committed transition's action runs")
	assert.Len(t, draws, 1, "the random stream is rolled back")
}

func TestOptimismIsBounded(t *testing.T) {
	m := core.NewCoupled("m")
	slow, fast := core.Add(m, "slow", script.Every(1)), core.Add(m, "fast", script.Every(1))
	core.Connect(&slow.Out, &fast.In)
	s := newScenario(t, Optimistic, m, 1e6, 0, 1)
	s.alone(1)
	assert.Positive(t, fast.Count)
	assert.Less(t, fast.Count, 5000)
}

func TestConservativeNodeRunsAsFarAsItsLookahead(t *testing.T) {
	for name, c := range map[string]struct {
		delay, promise core.Time
		want           int
	}{"epsilon": {0, 0, 0}, "coupling delay": {3.5, 0, 3}, "model": {0, 4.5, 4}, "both": {3, 4.5, 7}} {
		m := core.NewCoupled("m")
		neighbour := core.Add(m, "neighbour", &script.Promising{Atomic: *script.Passive(), Promise: c.promise})
		ticker := core.Add(m, "ticker", script.Every(1))
		core.Connect(&neighbour.Out, &ticker.In, core.Delay(c.delay))
		core.Connect(&ticker.Out, &neighbour.In)
		s := newScenario(t, Conservative, m, 100, 0, 1)
		s.alone(0)
		s.alone(1)
		assert.Equal(t, c.want, ticker.Count, name)
	}
}

// A bulky atomic sends a message of some size at each tick.
type bulky struct {
	script.Atomic
	Give core.Out[[]byte]
	Take core.In[[]byte]
	size int
}

func (b *bulky) Output(c *core.Context) { b.Give.Send(c, make([]byte, b.size)) }

func TestFastNodeWaitsForASlowOneOnceItsBudgetIsFull(t *testing.T) {
	for _, protocol := range []Protocol{Conservative, Optimistic} {
		for _, size := range []int{0, 10_000} {
			m := core.NewCoupled("m")
			fast, slow := core.Add(m, "fast", &bulky{Atomic: *script.Every(1), size: size}), core.Add(m, "slow", &bulky{Atomic: *script.Passive()})
			core.Connect(&fast.Give, &slow.Take)
			s := newScenario(t, protocol, m, 20_000, 0, 1)
			s.alone(0)
			assert.InDelta(t, budget/3, fast.Count*(size+88), budget/30, "each node has a share, and so has the journal")
			require.NoError(t, s.finish())
			assert.Equal(t, 20_000, fast.Count)
		}
	}
}

func TestSavedStatesStayWithinTheBudget(t *testing.T) {
	m := core.NewCoupled("m")
	slow, fast := core.Add(m, "slow", script.Every(1)), core.Add(m, "fast", script.Every(1))
	fast.Got = make([]int, budget/3/8/10)
	core.Connect(&slow.Out, &fast.In)
	newScenario(t, Optimistic, m, 1000, 0, 1).alone(1)
	assert.InDelta(t, 10, fast.Count, 2)
}

type open struct {
	script.Atomic
	Value any
}

// Internal keeps what cannot be saved, unless an input has come.
func (o *open) Internal(c *core.Context) {
	if o.Atomic.Internal(c); len(o.Got) == 0 {
		o.Value = func() {}
	}
}

func TestStateThatCannotBeSavedFailsOnlyIfItCommits(t *testing.T) {
	for inputAt, want := range map[core.Time]string{0.5: "<nil>", 4.5: "a at time 2: field Value holds a func()"} {
		m := core.NewCoupled("m")
		late, a := core.Add(m, "late", &script.Atomic{Sigma: inputAt}), core.Add(m, "a", &open{Atomic: *script.Every(1)})
		core.Connect(&late.Out, &a.In)
		s := newScenario(t, Optimistic, m, 5, 0, 1)
		s.alone(1)
		assert.Contains(t, fmt.Sprint(s.finish()), want)
	}
}
