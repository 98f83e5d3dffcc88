package optimistic_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/engine"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
	"github.com/dxex-sim/dxex/internal/testkit/scenario"
	"github.com/dxex-sim/dxex/internal/testkit/script"
)

func TestStragglerRollsBackOnlyTheAtomicThatItTouches(t *testing.T) {
	m := core.NewCoupled("m")
	late := core.Add(m, "late", &script.Atomic{Sigma: 2.5})
	hit, bystander := core.Add(m, "hit", script.Every(1)), core.Add(m, "bystander", script.Every(1))
	core.Connect(&late.Out, &hit.In)
	s := scenario.New(t, engine.Optimistic, m, 5, 0, 1, 1)
	s.Alone(1)
	require.Equal(t, []int{5, 5}, []int{hit.Count, bystander.Count})

	s.Alone(0)
	s.Cores[1].Turn()
	assert.Equal(t, []int{2, 5}, []int{hit.Count, bystander.Count})
	require.NoError(t, s.Finish())
	counts := s.Cores[1].Counts()
	assert.Equal(t, []int64{1, 3, 11, 0}, []int64{counts.Rollbacks, counts.RolledBack, counts.Transitions(), counts.SavedBytes})
}

func TestStragglerLeavesTheOutputAtItsStampStanding(t *testing.T) {
	m := core.NewCoupled("m")
	late, early := core.Add(m, "late", &script.Atomic{Sigma: 2}), core.Add(m, "early", script.Every(1))
	core.Connect(&late.Out, &early.In)
	core.Connect(&early.Out, &late.In)
	s := scenario.New(t, engine.Optimistic, m, 3, 0, 1)
	s.Alone(1)
	require.NoError(t, s.Finish())
	assert.EqualValues(t, 1, s.Cores[1].Counts().AntiMessages, "for the output at 3, and not that at 2")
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
	s := scenario.New(t, engine.Optimistic, m, 5, 0, 1)
	s.Alone(1)
	require.Equal(t, 1, panics)
	require.NoError(t, s.Finish())
	assert.Len(t, shown, 1, "only the committed transition's action runs")
	assert.Len(t, draws, 1, "the random stream is rolled back")
}

func TestOptimismIsBounded(t *testing.T) {
	m := core.NewCoupled("m")
	slow, fast := core.Add(m, "slow", script.Every(1)), core.Add(m, "fast", script.Every(1))
	core.Connect(&slow.Out, &fast.In)
	s := scenario.New(t, engine.Optimistic, m, 1e6, 0, 1)
	s.Alone(1)
	assert.Positive(t, fast.Count)
	assert.Less(t, fast.Count, 5000)
}

// hasty returns an atomic that sends at a time, unless an input stops it first.
func hasty(at core.Time) *script.Atomic {
	return &script.Atomic{Sigma: at, OnExternal: func(a *script.Atomic, _ *core.Context) { a.Sigma = core.Infinity }}
}

// stopped returns a model in which a straggler from node 0 stops node 1 from sending to node 2.
func stopped() (m *core.Coupled, sink *script.Atomic) {
	m = core.NewCoupled("m")
	late, sender := core.Add(m, "late", &script.Atomic{Sigma: 1}), core.Add(m, "sender", hasty(2))
	sink = core.Add(m, "sink", script.Passive())
	core.Connect(&late.Out, &sender.In)
	core.Connect(&sender.Out, &sink.In)
	return m, sink
}

func TestAntiMessageThatOvertakesTheDeliveryCostsNoRollback(t *testing.T) {
	m, sink := stopped()
	s := scenario.New(t, engine.Optimistic, m, 5, 0, 1, 2)
	s.Alone(1, 0, 1)
	require.EqualValues(t, 1, s.Cores[1].Counts().AntiMessages)
	require.NoError(t, s.Finish())
	assert.Empty(t, sink.Got)
	assert.Zero(t, s.Cores[2].Counts().Rollbacks)
}

func TestAntiMessageAfterTheDeliveryRollsItsReceiverBack(t *testing.T) {
	m, sink := stopped()
	s := scenario.New(t, engine.Optimistic, m, 5, 0, 1, 2)
	s.Alone(1, 2)
	require.Len(t, sink.Got, 1)
	require.NoError(t, s.Finish())
	assert.Empty(t, sink.Got)
	assert.EqualValues(t, 1, s.Cores[2].Counts().Rollbacks)
}

func TestAntiMessageLeavesAMessageFromBeforeTheLastCut(t *testing.T) {
	m := core.NewCoupled("m")
	late, sender := core.Add(m, "late", &script.Atomic{Sigma: 1.5}), core.Add(m, "sender", hasty(1))
	sink := core.Add(m, "sink", script.Passive())
	sender.OnInternal = func(a *script.Atomic, _ *core.Context) { a.Sigma = 1 }
	core.Connect(&late.Out, &sender.In)
	core.Connect(&sender.Out, &sink.In, core.Delay(10))
	s := scenario.New(t, engine.Optimistic, m, 1, 0, 1, 0)
	s.Alone(0)
	require.NoError(t, s.Finish())
	s.Nodes.Finish(s.Cores, true)
	s.Graph.Time = 1

	// The new cores count their messages from the start again.
	s = scenario.From(t, engine.Optimistic, s.Engine, 20)
	s.Alone(1)
	require.NoError(t, s.Finish())
	require.Positive(t, s.Cores[1].Counts().AntiMessages)
	assert.Equal(t, []int{0}, sink.Got)
}

func TestAntiMessageLeavesAMessageFromAnEarlierStepOfItsTime(t *testing.T) {
	m := core.NewCoupled("m")
	in := core.Input[int](m, "in")
	late, sender, sink := core.Add(m, "late", script.Echo(0)), core.Add(m, "sender", &script.Atomic{Sigma: 1}), core.Add(m, "sink", script.Passive())
	// An input has the sender send again two steps on, unless the late atomic's message comes between.
	sender.OnExternal = func(a *script.Atomic, _ *core.Context) { a.Sigma = []core.Time{0, core.Infinity}[len(a.Got)-1] }
	sender.OnOutput = func(a *script.Atomic, c *core.Context) {
		if a.Count != 1 {
			a.Out.Send(c, a.Count)
		}
	}
	sender.OnInternal = func(a *script.Atomic, _ *core.Context) {
		if a.Count == 2 {
			a.Sigma = 0
		}
	}
	core.Connect(in, &late.In)
	core.Connect(in, &sender.In)
	core.Connect(&late.Out, &sender.In)
	core.Connect(&sender.Out, &sink.In, core.Delay(10))
	s := scenario.New(t, engine.Optimistic, m, 1, 0, 1, 2)
	require.NoError(t, s.Finish())
	s.Nodes.Finish(s.Cores, true)

	var c kernel.Context
	s.Graph.Equip(&c)
	input := kernel.Input{Entry: s.Graph.Entries[(*kernel.Sealed[kernel.Port])(in).Open()], At: kernel.Stamp{Time: 1, Step: 1}, Message: 0}
	s.Graph.Time, s.Graph.Pending = 1, append(s.Graph.Pending, c.Enter(&input)...)
	s = scenario.From(t, engine.Optimistic, s.Engine, 20)
	s.Alone(1, 2)
	require.NoError(t, s.Finish())
	require.Positive(t, s.Cores[1].Counts().AntiMessages)
	assert.Equal(t, []int{0}, sink.Got)
}

func TestGVTWaitsForAMessageInFlight(t *testing.T) {
	m := core.NewCoupled("m")
	sender, ticker := core.Add(m, "sender", &script.Atomic{Sigma: 1.5}), core.Add(m, "ticker", script.Every(1))
	core.Connect(&sender.Out, &ticker.In)
	s := scenario.New(t, engine.Optimistic, m, 5, 0, 1)
	// The ticker's node is past the end and has joined a round. The sender's then has nothing left to do either.
	s.Alone(1, 0)
	require.Equal(t, 5, ticker.Count)
	for _, node := range s.Nodes.Nodes {
		assert.LessOrEqual(t, node.GVT.Time, 1.5)
	}
	require.NoError(t, s.Finish())
	assert.Equal(t, []int{0}, ticker.Got)
}

func TestSavedStatesStayWithinTheBudget(t *testing.T) {
	m := core.NewCoupled("m")
	slow, fast := core.Add(m, "slow", script.Every(1)), core.Add(m, "fast", script.Every(1))
	fast.Got = make([]int, scenario.Budget/3/8/10)
	core.Connect(&slow.Out, &fast.In)
	scenario.From(t, engine.Optimistic, scenario.Engine(t, m, graph.Settings{SaveEvery: 1}, 0, 1), 1000).Alone(1)
	assert.InDelta(t, 10, fast.Count, 2)
}

func TestLargeStateIsSavedSeldomAndCoastingRepeatsNothing(t *testing.T) {
	m := core.NewCoupled("m")
	late, large := core.Add(m, "late", &script.Atomic{Sigma: 20.5}), core.Add(m, "large", script.Every(1))
	sink, calls, advance := core.Add(m, "sink", script.Passive()), 0, large.OnInternal
	large.Got = make([]int, 10_000)
	large.OnInternal = func(a *script.Atomic, c *core.Context) {
		advance(a, c)
		a.Got[a.Count], calls = c.Rand().IntN(1000), calls+1
	}
	core.Connect(&late.Out, &large.In)
	core.Connect(&large.Out, &sink.In)
	s := scenario.New(t, engine.Optimistic, m, 25, 0, 1, 1)
	s.Alone(1)
	require.Equal(t, 25, large.Count)
	assert.Less(t, s.Cores[1].Counts().SavedBytes, int64(3*8*len(large.Got)))
	drawn := slices.Clone(large.Got)

	require.NoError(t, s.Finish())
	counts := s.Cores[1].Counts()
	assert.Greater(t, calls, 25+5, "it has coasted")
	assert.Equal(t, []int64{25, 26, 5 + 5}, []int64{counts.Internal, counts.External, counts.RolledBack})
	assert.Equal(t, append(drawn, 0), large.Got)
	assert.Len(t, sink.Got, 25)
}

type open struct {
	script.Atomic
	Value any
}

// Internal keeps what cannot be saved, unless an input has come.
func (o *open) Internal(c *core.Context) {
	if o.Atomic.Internal(c); len(o.Got) == 0 {
		o.Value = func() { o.Count++ }
	}
}

func TestStateThatCannotBeSavedFailsOnlyIfItCommits(t *testing.T) {
	for inputAt, want := range map[core.Time]string{0.5: "<nil>", 4.5: "a at time 2: field Value holds a func()"} {
		m := core.NewCoupled("m")
		late, a := core.Add(m, "late", &script.Atomic{Sigma: inputAt}), core.Add(m, "a", &open{Atomic: *script.Every(1)})
		core.Connect(&late.Out, &a.In)
		s := scenario.From(t, engine.Optimistic, scenario.Engine(t, m, graph.Settings{SaveEvery: 1}, 0, 1), 5)
		s.Alone(1)
		assert.Contains(t, fmt.Sprint(s.Finish()), want)
	}
}

func TestStepFarAheadDoesNotKeepTheCommittedStates(t *testing.T) {
	m := core.NewCoupled("m")
	ticker := core.Add(m, "ticker", script.Every(1))
	sink := core.Add(m, "sink", &script.Atomic{Sigma: core.Infinity, OnExternal: func(a *script.Atomic, _ *core.Context) { a.Got = nil }})
	alarm := core.Add(m, "alarm", &script.Atomic{Sigma: 20_000})
	core.Connect(&ticker.Out, &sink.In)
	s := scenario.From(t, engine.Optimistic, scenario.Engine(t, m, graph.Settings{SaveEvery: 1}, 0, 1, 1), 20_000)
	s.Alone(1)
	require.Equal(t, 1, alarm.Count)
	var most int64
	for ticker.Count < 20_000 {
		s.Cores[0].Turn()
		s.Alone(1)
		most = max(most, s.Cores[1].Counts().SavedBytes)
	}
	require.NoError(t, s.Finish())
	assert.Less(t, most, int64(scenario.Budget))
}
