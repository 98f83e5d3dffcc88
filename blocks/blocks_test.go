package blocks_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/blocks"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/dxextest"
	"github.com/dxex-sim/dxex/internal/testkit/theory"
)

type sent = []dxextest.Sent[string]

func at(t core.Time, message string) dxextest.Sent[string] {
	return dxextest.Sent[string]{Time: t, Message: message}
}

func TestDistributions(t *testing.T) {
	variance := math.Log(1 + 0.25)
	for d, want := range map[blocks.Distribution]interface{ CDF(float64) float64 }{
		blocks.Uniform(1, 3): distuv.Uniform{Min: 1, Max: 3}, blocks.Exponential(2): distuv.Exponential{Rate: 0.5},
		blocks.Normal(10, 2): distuv.Normal{Mu: 10, Sigma: 2}, blocks.Triangular(1, 2, 5): distuv.NewTriangle(1, 5, 2, nil),
		blocks.LogNormal(2, 1): distuv.LogNormal{Mu: math.Log(2) - variance/2, Sigma: math.Sqrt(variance)},
		blocks.Gamma(3, 2):     distuv.Gamma{Alpha: 3, Beta: 0.5}, blocks.Gamma(0.4, 1): distuv.Gamma{Alpha: 0.4, Beta: 1},
		blocks.Weibull(1.5, 2): distuv.Weibull{K: 1.5, Lambda: 2},
	} {
		r, draws := rand.New(rand.NewPCG(1, 1)), make([]float64, 10_000)
		for i := range draws {
			draws[i] = d.Draw(r)
		}
		slices.Sort(draws)
		for i, x := range draws { // Kolmogorov's bound at the 0.1% level
			require.InDelta(t, want.CDF(x), float64(i)/10_000, 0.0195, "%v", d)
		}
	}
}

func queueing(t *testing.T, seed uint64, server *blocks.Server[int64], load float64) *core.Coupled {
	m := core.NewCoupled("shop")
	core.Connect(&core.Add(m, "source", &blocks.Source{Every: blocks.Exponential(1 / load)}).ID, &core.Add(m, "server", server).In)
	_, err := dxex.Run(t.Context(), m, dxex.Options{Seed: seed, Until: 5000})
	require.NoError(t, err)
	return m
}

func TestServerMatchesTheory(t *testing.T) {
	theory.Covers(t, theory.MeanWait(3, 1.8), func(seed uint64) float64 {
		s := &blocks.Server[int64]{Servers: 3, Service: blocks.Exponential(1)}
		now := queueing(t, seed, s, 1.8).Now()
		assert.InDelta(t, 0.6, s.Utilization(now), 0.04)
		assert.InEpsilon(t, s.MeanWait()*float64(s.Served())/now, s.MeanLength(now), 0.02, "Little's law")
		return s.MeanWait()
	})
	theory.Covers(t, theory.ErlangB(2, 1), func(seed uint64) float64 {
		s := &blocks.Server[int64]{Servers: 2, Capacity: 2, Service: blocks.Uniform(0.5, 1.5)}
		queueing(t, seed, s, 1)
		return float64(s.Lost()) / float64(s.Lost()+s.Served())
	})
}

func TestFullServerDropsAtOnceAndKeepsItsTimes(t *testing.T) {
	s := &blocks.Server[string]{Servers: 1, Capacity: 2, Service: blocks.Constant(3)}
	var done, dropped sent
	require.NoError(t, dxextest.Drive(s, 20, dxextest.Send(1, &s.In, "a", "b"), dxextest.Send(2, &s.In, "c"), dxextest.Send(4, &s.In, "d", "e"),
		dxextest.Record(&s.Out, &done), dxextest.Record(&s.Dropped, &dropped)))
	assert.Equal(t, sent{at(4, "a"), at(7, "b"), at(10, "d")}, done)
	assert.Equal(t, sent{at(2, "c"), at(4, "e")}, dropped)
	assert.Equal(t, 2.0, s.MeanWait())
}

func TestMeanWaitCountsTheJobInService(t *testing.T) {
	s := &blocks.Server[string]{Servers: 1, Service: blocks.Constant(10)}
	require.NoError(t, dxextest.Drive(s, 15, dxextest.Send(2, &s.In, "a"), dxextest.Send(4, &s.In, "b", "c")))
	assert.Equal(t, 4.0, s.MeanWait())
}

func TestJobsOfOneRoundedTimeLeaveTogether(t *testing.T) {
	m := core.NewCoupled("press")
	s := core.Add(m, "server", &blocks.Server[int64]{Servers: 2, Capacity: 2, Service: blocks.Formula(0, func(c blocks.Chance) float64 {
		return map[float64]float64{0: 0.3, 0.1: 0.2}[c.Now()]
	})})
	for i, time := range []float64{0, 0.1, 0.3, 0.3} {
		core.Connect(&core.Add(m, fmt.Sprint("job", i), &blocks.Source{Start: time, Limit: 1}).ID, &s.In)
	}
	m.SetResolution(0.001)
	_, err := dxex.Run(t.Context(), m, dxex.Options{})
	require.NoError(t, err)
	assert.Equal(t, int64(4), s.Served())
}

func TestQueue(t *testing.T) {
	q := &blocks.Queue[string]{Capacity: 2, Ready: 1}
	var out, dropped sent
	require.NoError(t, dxextest.Drive(q, 10, dxextest.Send(1, &q.In, "a", "b", "c", "d"), dxextest.Send(4, &q.Next, "", "", ""), dxextest.Send(6, &q.In, "e", "f"),
		dxextest.Record(&q.Out, &out), dxextest.Record(&q.Dropped, &dropped)))
	assert.Equal(t, sent{at(1, "a"), at(4, "b"), at(4, "c"), at(6, "e")}, out)
	assert.Equal(t, sent{at(1, "d")}, dropped)
	assert.Equal(t, []any{int64(1), int64(4), int64(1), 1.5, 1.0}, []any{q.Length(), q.Passed(), q.Lost(), q.MeanWait(), q.MeanLength(10)})
}

func TestRouter(t *testing.T) {
	route := func(policy string, weights ...float64) (ways [2]sent) {
		r := &blocks.Router[string]{Policy: policy, Weights: weights, Out: make([]core.Out[string], 2), Done: make([]core.In[string], 2)}
		require.NoError(t, dxextest.Drive(r, 5, dxextest.Send(1, &r.In, "a", "b"), dxextest.Send(2, &r.Done[1], ""), dxextest.Send(2, &r.In, "c"),
			dxextest.Record(&r.Out[0], &ways[0]), dxextest.Record(&r.Out[1], &ways[1])))
		return ways
	}
	assert.Equal(t, [2]sent{{at(1, "a"), at(2, "c")}, {at(1, "b")}}, route("turn"))
	assert.Equal(t, [2]sent{{at(1, "a")}, {at(1, "b"), at(2, "c")}}, route("least"))
	assert.Equal(t, [2]sent{nil, {at(1, "a"), at(1, "b"), at(2, "c")}}, route("random", 0, 1))
	assert.Equal(t, [2]sent{nil, {at(1, "a"), at(1, "b"), at(2, "c")}}, route("least", 0, 1))
}

func TestStatistics(t *testing.T) {
	s := &blocks.Statistics{Warmup: 2}
	require.NoError(t, dxextest.Drive(s, 10, dxextest.Send(1, &s.In, 100), dxextest.Send(3, &s.In, 5, 1), dxextest.Send(8, &s.In, 3)))
	assert.Equal(t, []float64{3, 2, 1, 5, 3, (100 + 5 + 6) / 8.0}, []float64{s.Mean(), s.Deviation(), s.Min(), s.Max(), s.Median(), s.TimeMean(10)})
	assert.True(t, math.IsNaN(new(blocks.Statistics).Mean()))

	r, values := rand.New(rand.NewPCG(1, 1)), make([]float64, 20_000)
	for i := range values {
		values[i] = 10*r.ExpFloat64() - 2
	}
	s = new(blocks.Statistics)
	require.NoError(t, dxextest.Drive(s, 1, dxextest.Send(1, &s.In, values...)))
	assert.InEpsilon(t, stat.StdDev(values, nil), s.Deviation(), 1e-12)
}

func TestBlocksKeepTheRules(t *testing.T) {
	require.NoError(t, dxextest.Check(func() *core.Coupled {
		m := core.NewCoupled("line")
		source := core.Add(m, "source", &blocks.Source{Every: blocks.Exponential(0.3)})
		delay := core.Add(m, "delay", &blocks.Delay[float64]{Time: blocks.Uniform(0.1, 2)})
		server := core.Add(m, "server", &blocks.Server[float64]{Servers: 3, Service: blocks.Triangular(0.3, 0.7, 1)})
		core.Connect(&source.Time, &delay.In)
		core.Connect(&delay.Out, &server.In)
		core.Connect(&server.Out, &core.Add(m, "ages", &blocks.Statistics{Age: true}).In)
		core.Connect(&server.Out, &core.Add(m, "count", new(blocks.Counter[float64])).In)
		return m
	}, 50))
}

func TestWrongSettingsStopTheRunFromStarting(t *testing.T) {
	for want, block := range map[string]core.Atomic{
		"time would never pass": new(blocks.Source), "servers is 0": new(blocks.Server[int]), "it has no outputs": new(blocks.Router[int]),
		"time is uniform(2, 1): its arguments must be in rising order": &blocks.Delay[int]{Time: blocks.Uniform(2, 1)},
		"it needs a file or a reader":                                  new(blocks.Stream[int]),
	} {
		err := dxextest.Drive(block, 1)
		assert.ErrorIs(t, err, dxex.ErrInvalid)
		assert.ErrorContains(t, err, want)
	}
}
