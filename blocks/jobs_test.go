package blocks_test

import (
	"math"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/blocks"
	"github.com/dxex-sim/dxex/core"
)

// agree runs a model with 12 seeds. The mean of each figure must be within 4 standard errors of the
// exact one, which has four digits, and that error must be under 5% of it.
func agree(t *testing.T, until core.Time, exact []float64, build func(m *core.Coupled) (figures func(now core.Time) []float64)) {
	t.Helper()
	const seeds = 12
	samples := make([][]float64, len(exact))
	for seed := range uint64(seeds) {
		m := core.NewCoupled("job")
		figures := build(m)
		_, err := dxex.Run(t.Context(), m, dxex.Options{Seed: seed, Warmup: until / 20, Until: until})
		require.NoError(t, err)
		for i, x := range figures(m.Now()) {
			samples[i] = append(samples[i], x)
		}
	}
	for i, want := range exact {
		mean, deviation := stat.MeanStdDev(samples[i], nil)
		standard := deviation / math.Sqrt(seeds)
		assert.InDelta(t, want, mean, 4*standard+want/2000, "figure %d", i)
		assert.Less(t, standard, want/20, "figure %d", i)
	}
}

func stamped(v visit) job { return job{ID: v.Number, Arrived: v.Now()} }

func age(v visit) float64 { return v.Now() - v.Job.Arrived }

func noteWait(v visit) job {
	v.Job.Wait, v.Job.Interruptions = v.Wait, v.Interruptions
	return v.Job
}

func waited(v visit) float64 { return v.Job.Wait }

// feed sends a port Poisson arrivals of a class.
func feed(m *core.Coupled, in *core.In[job], rate float64, class int64) {
	a := &blocks.Arrivals[job]{Source: blocks.Source{Every: blocks.Exponential(1 / rate)}, Set: func(v visit) job {
		return job{ID: v.Number, Arrived: v.Now(), Class: class}
	}}
	core.Connect(&core.Add(m, "door"+strconv.FormatInt(class, 10), a).Out, in)
}

// drain summarises what some ports send, by class.
func drain(m *core.Coupled, name string, value func(visit) float64, outs ...*core.Out[job]) *blocks.Sink[job] {
	sink := core.Add(m, name, &blocks.Sink[job]{Value: value, By: func(v visit) string { return strconv.FormatInt(v.Job.Class, 10) }})
	for _, out := range outs {
		core.Connect(out, &sink.In)
	}
	return sink
}

func TestTwoClassesMatchCobham(t *testing.T) {
	agree(t, 8000, []float64{0.5079, 2.5397, 0.7111, 0.8}, func(m *core.Coupled) func(core.Time) []float64 {
		s := core.Add(m, "server", &server{Servers: 2, Service: blocks.Exponential(1), Priority: class, Set: noteWait})
		feed(m, &s.In, 0.6, 1)
		feed(m, &s.In, 1, 0)
		waits := drain(m, "waits", waited, &s.Out)
		return func(now core.Time) []float64 {
			return []float64{waits.Class("1").Mean(), waits.Class("0").Mean(), s.Delayed(), s.Utilization(now)}
		}
	})
}

func TestPreemptiveResumeMatchesTheory(t *testing.T) {
	agree(t, 15_000, []float64{1.4286, 8.0952, 0.6, 0.7}, func(m *core.Coupled) func(core.Time) []float64 {
		s := core.Add(m, "server", &server{Servers: 1, Priority: class, Preempt: true, Service: blocks.ByJob(0, func(v visit) float64 {
			return float64(2-v.Job.Class) * v.Rand().ExpFloat64()
		})})
		feed(m, &s.In, 0.3, 1)
		feed(m, &s.In, 0.2, 0)
		times := drain(m, "times", age, &s.Out)
		return func(now core.Time) []float64 {
			routine := times.Class("0")
			return []float64{times.Class("1").Mean(), routine.Mean(), float64(s.Interruptions()) / float64(routine.Count()), s.Utilization(now)}
		}
	})
}

func callCentre(m *core.Coupled) *server {
	s := core.Add(m, "agents", &server{Servers: 10, Service: blocks.Exponential(4), Patience: new(blocks.Exponential(3))})
	feed(m, &s.In, 2.5, 0)
	return s
}

func TestPatienceMatchesErlangA(t *testing.T) {
	agree(t, 3000, []float64{0.1339, 0.5099, 0.6395, 0.4017, 1.0043, 0.8661}, func(m *core.Coupled) func(core.Time) []float64 {
		s := callCentre(m)
		s.Set = noteWait
		soon := drain(m, "soon", func(v visit) float64 { return map[bool]float64{true: 1}[v.Job.Wait <= 0.5] }, &s.Out)
		return func(now core.Time) []float64 {
			calls := float64(s.Arrived())
			return []float64{float64(s.GaveUp()) / calls, s.Delayed(), soon.Mean() * float64(soon.Count()) / calls, s.MeanWait(), s.MeanLength(now), s.Utilization(now)}
		}
	})
}

func TestNoWaitingRoomMatchesErlangB(t *testing.T) {
	agree(t, 3000, []float64{0.1217, 7.027}, func(m *core.Coupled) func(core.Time) []float64 {
		s := core.Add(m, "server", &server{Servers: 10, Service: blocks.LogNormal(4, 6), Room: new(int64(0))})
		feed(m, &s.In, 2, 0)
		return func(now core.Time) []float64 {
			return []float64{float64(s.Lost()) / float64(s.Arrived()), s.MeanJobs(now)}
		}
	})
}

func TestBlockingAfterServiceMatchesItsChain(t *testing.T) {
	agree(t, 5000, []float64{0.6630, 0.3370, 0.0905, 4.100, 6.184}, func(m *core.Coupled) func(core.Time) []float64 {
		first := core.Add(m, "first", &server{Servers: 1, Service: blocks.Exponential(1), Hold: true})
		second := core.Add(m, "second", &server{Servers: 1, Service: blocks.Exponential(1.25), Hold: true, Room: new(int64(2)), Full: "wait"})
		third := core.Add(m, "third", &server{Servers: 1, Service: blocks.Exponential(0.8), Room: new(int64(1)), Full: "wait"})
		material := core.Add(m, "material", &blocks.Assign[job]{Set: stamped})
		core.Connect(&core.Add(m, "start", &blocks.Arrivals[job]{Source: blocks.Source{Limit: 1}}).Out, &first.In)
		core.Connect(&first.Out, &second.In)
		core.Connect(&second.Out, &third.In)
		core.Connect(&second.Entered, &first.Release)
		core.Connect(&third.Entered, &second.Release)
		core.Connect(&second.Entered, &material.In)
		core.Connect(&material.Out, &first.In)
		done := drain(m, "done", age, &third.Out)
		return func(now core.Time) []float64 {
			return []float64{done.Rate(now), first.Blocked(now), second.Blocked(now), first.MeanJobs(now) + second.MeanJobs(now) + third.MeanJobs(now), done.Mean()}
		}
	})
}

func TestBreakdownsMatchTheory(t *testing.T) {
	agree(t, 15_000, []float64{4.667, 2.333, 0.1667, 0.5}, func(m *core.Coupled) func(core.Time) []float64 {
		s := core.Add(m, "machine", &server{Servers: 1, Service: blocks.Exponential(1), Life: new(blocks.Exponential(20)), Repair: new(blocks.Exponential(4))})
		feed(m, &s.In, 0.5, 0)
		return func(now core.Time) []float64 {
			return []float64{s.MeanTime(), s.MeanJobs(now), s.Down(now), s.Utilization(now)}
		}
	})
}

func TestANetworkMatchesJackson(t *testing.T) {
	table := [][]float64{{0, 0.3, 0.5, 0.2, 0, 0}, {0, 0, 0.2, 0.6, 0, 0.2}, {0.1, 0, 0, 0, 0.9, 0}, {0, 0, 0, 0, 1, 0}, {0, 0.1, 0, 0, 0, 0.9}}
	agree(t, 4000, []float64{7.654, 1.807, 3.418, 3.124, 1.746, 1.385}, func(m *core.Coupled) func(core.Time) []float64 {
		var stations []*server
		for i, mean := range []float64{0.6, 0.8, 2, 0.8, 0.4} {
			stations = append(stations, core.Add(m, "station"+strconv.Itoa(i), &server{Servers: []int64{1, 1, 2, 1, 1}[i], Service: blocks.Exponential(mean)}))
		}
		feed(m, &stations[0].In, 1, 0)
		feed(m, &stations[1].In, 0.5, 1)
		times := drain(m, "times", age)
		for i, row := range table {
			r := core.Add(m, "router"+strconv.Itoa(i), &blocks.Router[job]{Out: make([]core.Out[job], 6), To: func(v visit) (to int64) {
				for u := v.Rand().Float64() - row[0]; u >= 0 && to < 5; u -= row[to] {
					to++
				}
				return to
			}})
			core.Connect(&stations[i].Out, &r.In)
			core.Connect(&r.Out[5], &times.In)
			for to, s := range stations {
				core.Connect(&r.Out[to], &s.In)
			}
		}
		return func(now core.Time) []float64 {
			figures := []float64{times.Mean()}
			for _, s := range stations {
				figures = append(figures, s.MeanJobs(now))
			}
			return figures
		}
	})
}

func TestShiftsMatchTheForwardEquations(t *testing.T) {
	const day = 1440
	agree(t, 60*day, []float64{14.486, 0.6905, 9.631}, func(m *core.Coupled) func(core.Time) []float64 {
		hour := []float64{60}
		door := core.Add(m, "door", &blocks.Source{Rates: []float64{20, 35, 50, 40, 25, 30, 45, 15}, Per: 60, Lasting: hour, Period: day})
		s := core.Add(m, "desk", &blocks.Server[int64]{Service: blocks.Exponential(6), Staff: []int64{4, 4, 5, 5, 3, 3, 4, 4}, Lasting: hour, Period: day, Leavers: "stop"})
		core.Connect(&door.ID, &s.In)
		return func(now core.Time) []float64 { return []float64{s.MeanTime(), s.Delayed(), s.Overtime(now)} }
	})
}

func TestForkAndJoinMatchNelsonAndTantawi(t *testing.T) {
	agree(t, 8000, []float64{4.708, 3.333, 2.75}, func(m *core.Coupled) func(core.Time) []float64 {
		fork := core.Add(m, "fork", &blocks.Fork[job]{Set: func(v visit) job { return job{ID: v.Job.ID, Arrived: v.Job.Arrived, Class: v.Part} }})
		router := core.Add(m, "router", &blocks.Router[job]{Out: make([]core.Out[job], 2), To: classOf})
		join := core.Add(m, "join", &blocks.Batch[job]{By: func(v visit) string { return strconv.FormatInt(v.Job.ID, 10) }, Set: noteWait})
		feed(m, &fork.In, 0.7, 0)
		core.Connect(&fork.Out, &router.In)
		var s *server
		for i := range router.Out {
			s = core.Add(m, "server"+strconv.Itoa(i), &server{Servers: 1, Service: blocks.Exponential(1)})
			core.Connect(&router.Out[i], &s.In)
			core.Connect(&s.Out, &join.In)
		}
		times, waits := drain(m, "times", age, &join.Out), drain(m, "waits", waited, &join.Out)
		return func(core.Time) []float64 { return []float64{times.Mean(), s.MeanTime(), waits.Mean()} }
	})
}

func TestCallsAllocateNothing(t *testing.T) {
	m := core.NewCoupled("centre")
	s := callCentre(m)
	s.Priority, s.Set, s.Streams = class, noteWait, "separate"
	run, err := dxex.New(m, dxex.Options{})
	require.NoError(t, err)
	allocations := testing.AllocsPerRun(1, func() { _, err = run.RunUntil(t.Context(), run.Now()+8000) })
	require.NoError(t, err)
	assert.Less(t, allocations, 100.0, "for 20,000 calls")
}

// An operation is one call.
func BenchmarkCallCentre(b *testing.B) {
	m := core.NewCoupled("centre")
	callCentre(m)
	b.ReportAllocs()
	_, err := dxex.Run(b.Context(), m, dxex.Options{Until: float64(b.N) / 2.5})
	require.NoError(b, err)
}
