package blocks_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/blocks"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/dxextest"
)

func only(in *core.In[job]) map[string]*core.In[job] { return map[string]*core.In[job]{"in": in} }

func numbered(v visit) job { return job{Name: fmt.Sprint(v.Job.Name, v.Number, v.Part)} }

func classOf(v visit) int64 { return v.Job.Class }

func initial(v visit) string { return v.Job.Name[:1] }

func TestRoutingByTheJob(t *testing.T) {
	route := func(script string) (string, error) {
		r := &blocks.Router[job]{To: classOf, Out: make([]core.Out[job], 2)}
		return act(r, script, only(&r.In), []string{"", "second"}, &r.Out[0], &r.Out[1])
	}
	got, err := route("a@1^1 b@1 c@2^1")
	require.NoError(t, err)
	assert.Equal(t, "b@1 | second: a@1 c@2", got)
	_, err = route("a@1^2")
	assert.ErrorContains(t, err, "to came out as 2, but the outputs are 0 to 1")
}

func TestAssignAndFork(t *testing.T) {
	a := &blocks.Assign[job]{Set: numbered}
	got, err := act(a, "a@1 b@1 c@2", only(&a.In), nil, &a.Out)
	require.NoError(t, err)
	assert.Equal(t, "a1 0@1 b2 0@1 c3 0@2", got)

	fork := func(f blocks.Fork[job], script string) (string, error) {
		return act(&f, script, only(&f.In), nil, &f.Out)
	}
	got, _ = fork(blocks.Fork[job]{}, "a@1")
	assert.Equal(t, "a@1 a@1", got)
	got, _ = fork(blocks.Fork[job]{Parts: classOf, Set: numbered}, "a@1^0 b@2^3")
	assert.Equal(t, "b2 0@2 b2 1@2 b2 2@2", got)
	got, _ = fork(blocks.Fork[job]{Set: func(v visit) job { return job{Name: fmt.Sprint(v.Rand().Uint64())} }}, "a@1")
	assert.NotEqual(t, strings.Fields(got)[0], strings.Fields(got)[1], "each part has its own luck")
	_, err = fork(blocks.Fork[job]{Parts: func(visit) int64 { return -1 }}, "a@1")
	assert.ErrorContains(t, err, "parts came out as -1")
}

func TestBatch(t *testing.T) {
	batch := func(b *blocks.Batch[job], ports int, script string) string {
		got, err := act(b, script, map[string]*core.In[job]{"in": &b.In, "split": &b.Split},
			[]string{"out", "all", "parts"}, []*core.Out[job]{&b.Out, &b.All, &b.Parts}[:ports]...)
		if err != nil {
			return err.Error()
		}
		return got
	}
	b := new(blocks.Batch[job])
	assert.Equal(t, "a@3 c@4 | all: a@3 b@3 c@4 d@4", batch(b, 2, "a@1 b@3 c@3 d@4 e@5"))
	assert.Equal(t, []any{int64(2), 2.0, 0.75, int64(1)}, []any{b.Batches(), b.MeanSize(), b.MeanWait(), b.Open()})
	assert.Equal(t, "b1@3 a1@5 c1@6", batch(&blocks.Batch[job]{By: initial, Size: classOf}, 1, "a1@1^3 b1@2^2 b2@3 a2@4 a3@5 c1@6^1"))

	tell := func(v visit) job { return job{Name: fmt.Sprint(v.Job.Name, "/", v.Length, "/", v.Wait)} }
	assert.Equal(t, "b1/1/1@3 c1/2/1@4 b2/1/3@6 a1/1/9@10",
		batch(&blocks.Batch[job]{By: initial, Patience: patience, Set: tell}, 1, "a1@1~9 b1@2~1 b2@3~3 c1@3~2 c2@4 d1@5"))

	const script = "a@1 b@1 c@2 d@2 | split: c@5 a@6"
	assert.Contains(t, batch(new(blocks.Batch[job]), 3, script), "parts: a@5 b@5 c@6 d@6")
	assert.Contains(t, batch(&blocks.Batch[job]{ID: initial}, 3, script), "parts: c@5 d@5 a@6 b@6")
	assert.Contains(t, batch(&blocks.Batch[job]{ID: initial}, 3, script+" a@7"), `the id "a" came on split, but no batch`)
	assert.Contains(t, batch(new(blocks.Batch[job]), 3, "split: a@1"), "while no batch was out")
	assert.Contains(t, batch(new(blocks.Batch[job]), 2, script), "parts leads nowhere")
	assert.Contains(t, batch(&blocks.Batch[job]{Size: classOf}, 1, "a@1"), "size came out as 0")
}

func TestSink(t *testing.T) {
	s := &blocks.Sink[job]{Value: func(v visit) float64 { return v.Job.Need }, By: initial}
	_, err := act(s, "b1@1:2 a1@2:7 b2@3:6", only(&s.In), nil)
	require.NoError(t, err)
	assert.Equal(t, []string{"a", "b"}, s.Classes())
	assert.Equal(t, []float64{5, 6, 0.03, 4, 7, 0.02}, []float64{s.Mean(), s.Median(), s.Rate(100), s.Class("b").Mean(), s.Class("a").Max(), s.Class("b").Rate(100)})
	assert.True(t, s.Class("z").Count() == 0 && math.IsNaN(s.Class("z").Mean()))

	ages := new(blocks.Sink[float64])
	require.NoError(t, dxextest.Drive(ages, 9, dxextest.Send(5, &ages.In, 1, 3)))
	assert.Equal(t, 3.0, ages.Mean())
	require.ErrorContains(t, dxextest.Drive(new(blocks.Sink[job]), 1), "needs a value")

	ages = &blocks.Sink[float64]{By: func(v blocks.Visit[float64]) string { return fmt.Sprint(v.Number) }}
	assert.ErrorContains(t, dxextest.Drive(ages, 9, dxextest.Send(5, &ages.In, make([]float64, 10_001)...)), `more than 10000 classes, the latest "10001"`)
}

func TestHistogram(t *testing.T) {
	histogram := func(bins int, values ...float64) ([]float64, []int64) {
		s := new(blocks.Statistics)
		require.NoError(t, dxextest.Drive(s, 1, dxextest.Send(1, &s.In, values...)))
		return s.Histogram(bins)
	}
	assert.Equal(t, "[] []", fmt.Sprint(histogram(5)))
	assert.Equal(t, "[0.1 0.2 0.3 0.4] [2 0 1]", fmt.Sprint(histogram(4, 0.1, 0.15, 0.3)))
	assert.Equal(t, "[-50 0 50 100] [1 1 1]", fmt.Sprint(histogram(5, -3, 0, 99)))
	assert.Equal(t, "[7 7.1] [2]", fmt.Sprint(histogram(10, 7, 7)))
	for _, values := range [][]float64{{0}, {-1e300, 1e300}, {5e-324}, {1e15, 1e15 + 0.125}, {-1, 1}} {
		edges, counts := histogram(1, values...)
		assert.True(t, len(counts) <= 2 && edges[0] <= values[0] && edges[len(counts)] > values[len(values)-1], "%v: %v", values, edges)
	}

	r, values := rand.New(rand.NewPCG(1, 1)), make([]float64, 20_000)
	for i := range values {
		values[i] = 10 * r.ExpFloat64()
	}
	edges, counts := histogram(30, values...)
	for _, x := range values {
		counts[int(x/edges[1])]--
	}
	for _, off := range counts {
		assert.InDelta(t, 0, off, 10)
	}
}

func TestStreamSetsItsMessages(t *testing.T) {
	s := &blocks.Stream[string]{Reader: strings.NewReader("time,name\n1,a\n1,b\n2,c\n"), Column: "name", Set: func(v blocks.Visit[string]) string {
		return fmt.Sprint(v.Job, v.Number)
	}}
	var got sent
	require.NoError(t, dxextest.Drive(s, 5, dxextest.Record(&s.Out, &got)))
	assert.Equal(t, sent{at(1, "a1"), at(1, "b2"), at(2, "c3")}, got)
}

func arrivalTimes(t *testing.T, s blocks.Source, until core.Time) (times []dxextest.Sent[float64]) {
	require.NoError(t, dxextest.Drive(&s, until, dxextest.Record(&s.Time, &times)))
	return times
}

func TestArrivalsFollowTheirRates(t *testing.T) {
	const periods = 4000
	var counts [10][periods]float64
	for _, a := range arrivalTimes(t, blocks.Source{Rates: []float64{60, 0, 240}, Per: 60, Lasting: []float64{2, 1, 3}, Period: 10, Start: 5}, 5+10*periods) {
		counts[int(a.Time-5)%10][int(a.Time-5)/10]++
	}
	for minute, rate := range []float64{1, 1, 0, 4, 4, 4, 0, 0, 0, 0} {
		var mean, variance float64
		for _, n := range counts[minute] {
			mean, variance = mean+n/periods, variance+(n-rate)*(n-rate)/periods
		}
		// Four standard errors of a Poisson count's mean, and of its variance.
		assert.InDelta(t, rate, mean, 4*math.Sqrt(rate/periods), minute)
		assert.InDelta(t, rate, variance, 4*math.Sqrt((rate+2*rate*rate)/periods), minute)
	}

	once := arrivalTimes(t, blocks.Source{Rates: []float64{100}, Lasting: []float64{1}}, 1e9)
	assert.Less(t, once[len(once)-1].Time, 1.0)
	assert.Len(t, arrivalTimes(t, blocks.Source{Rates: []float64{100}, Lasting: []float64{math.Inf(1)}, Limit: 7}, 1e9), 7)
	assert.Empty(t, arrivalTimes(t, blocks.Source{Rates: []float64{0, 0}, Lasting: []float64{1}, Period: 2}, 1e300))
	assert.InDelta(t, 300, len(arrivalTimes(t, blocks.Source{Rates: []float64{1, 1, 1}, Lasting: []float64{0.1}, Period: 0.3}, 300)), 4*math.Sqrt(300))
	rare := arrivalTimes(t, blocks.Source{Rates: []float64{0, 1e-9}, Lasting: []float64{1}, Period: 4}, 4e12)
	assert.InDelta(t, 1000, len(rare), 4*math.Sqrt(1000))
	for _, a := range rare {
		require.InDelta(t, 1.5, math.Mod(a.Time, 4), 0.5)
	}

	for want, s := range map[string]blocks.Source{
		"entry 2 of rates is -1": {Rates: []float64{1, -1}}, "rates needs lasting": {Rates: []float64{1}}, "per goes with rates": {Per: 60},
		"per is -1": {Per: -1}, "every depends on the job": {Every: need},
	} {
		assert.ErrorContains(t, dxextest.Drive(&s, 1), want)
	}
}

// Jobs come at 1, 2, 3 and so on, and are served until 3, 5, 7 and so on, with two places to wait.
func TestResultsStartAtTheWarmup(t *testing.T) {
	m := core.NewCoupled("shop")
	source := core.Add(m, "source", &blocks.Source{Every: blocks.Constant(1)})
	s := core.Add(m, "server", &blocks.Server[float64]{Servers: 1, Service: blocks.Constant(2), Room: new(int64(2))})
	queue, counter := core.Add(m, "queue", &blocks.Queue[float64]{Capacity: 2}), core.Add(m, "counter", new(blocks.Counter[float64]))
	router, batch := core.Add(m, "router", &blocks.Router[float64]{Out: make([]core.Out[float64], 1)}), core.Add(m, "batch", new(blocks.Batch[float64]))
	fork, sink := core.Add(m, "fork", new(blocks.Fork[float64])), core.Add(m, "sink", new(blocks.Sink[float64]))
	early, late := core.Add(m, "early", &blocks.Statistics{Warmup: 1}), core.Add(m, "late", &blocks.Statistics{Warmup: 15})
	rows := core.Add(m, "rows", &blocks.Stream[int64]{Reader: strings.NewReader("time\n1\n10.5\n12\n")})
	for _, in := range []*core.In[float64]{&s.In, &queue.In, &counter.In, &router.In, &batch.In, &fork.In, &early.In, &late.In} {
		core.Connect(&source.Time, in)
	}
	core.Connect(&s.Out, &sink.In)
	core.Connect(&s.Out, &queue.Next)
	core.Connect(&source.ID, core.Output[int64](m, "id"))
	m.SetWarmup(3)
	var id any
	result, err := dxex.Run(t.Context(), m, dxex.Options{Warmup: 10.5, Until: 20.5, Output: func(o dxex.Output) error {
		id = o.Message
		return nil
	}})
	require.NoError(t, err)
	assert.Empty(t, result.Warnings)
	assert.Equal(t, int64(20), id)
	assert.Equal(t, []int64{10, 10, 10, 10, 5, 2, 10, 6}, []int64{source.Count(), counter.Count(), router.Count(), fork.Count(), batch.Batches(), rows.Count(), early.Count(), late.Count()})
	assert.Equal(t, []int64{10, 5, 5, 5, 5, 5}, []int64{s.Arrived(), s.Served(), s.Lost(), sink.Count(), queue.Passed(), queue.Lost()})
	now := m.Now()
	assert.Equal(t, []float64{4, 6, 2, 3, 1, 1}, []float64{s.MeanWait(), s.MeanTime(), s.MeanLength(now), s.MeanJobs(now), s.Utilization(now), s.Delayed()})
	assert.Equal(t, []float64{1, 0.5, 6, 15, 4, 2}, []float64{counter.Rate(now), sink.Rate(now), sink.Mean(), early.TimeMean(now), queue.MeanWait(), queue.MeanLength(now)})
}
