package blocks_test

import (
	"bytes"
	"flag"
	"fmt"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/blocks"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/dxextest"
	"github.com/dxex-sim/dxex/trace"
)

var combinations = flag.Uint64("combinations", 200, "how many random combinations of settings to try")

func pick[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

// A plant is a Server with random settings, among the blocks that feed it and take its jobs.
// In half of them all times are whole, so that most events tie.
type plant struct {
	*core.Coupled
	server  *server
	rounded bool
	// The sinks have the time in the server of those who left, and the work of those who were served.
	left, work *blocks.Sink[job]
	released   *blocks.Counter[job]
	entered    *blocks.Counter[job]
}

const plantJobs = 60

func randomServer(r *rand.Rand, lasting func(mean float64) blocks.Distribution) *server {
	s := &server{
		Servers: 1 + r.Int64N(3), Service: need, Hold: r.IntN(3) == 0, Full: pick(r, "", "", "wait"), Interrupted: pick(r, "", "restart", "drop"),
		Priority: pick(r, nil, class), Patience: pick(r, nil, patience, new(lasting(3))), Set: pick(r, nil, noteWait),
		Balk: pick(r, nil, nil, func(v visit) bool { return v.Rand().Int64N(5) < v.Length }),
	}
	s.Preempt = s.Priority != nil && r.IntN(2) == 0
	if s.Room = pick(r, nil, nil, new(int64(0)), new(int64(2))); s.Room == nil {
		s.Capacity = pick[int64](r, 0, 0, 4)
	}
	if r.IntN(2) == 0 {
		s.Life, s.Repair, s.Wear = new(lasting(8)), new(lasting(2)), pick(r, "time", "work")
	}
	if r.IntN(2) == 0 {
		s.Staff, s.Leavers = []int64{r.Int64N(4), r.Int64N(4), 1 + r.Int64N(2)}, pick(r, "finish", "stop")
		s.Lasting, s.Period = pick(r, []float64{5}, []float64{3, 2, 10}), pick[float64](r, 0, 15, 20)
	}
	return s
}

func newPlant(seed uint64) *plant {
	r, m := rand.New(rand.NewPCG(seed, 1)), core.NewCoupled("plant")
	lasting := blocks.Exponential
	if r.IntN(2) == 0 {
		lasting = func(mean float64) blocks.Distribution {
			return blocks.Formula(0, func(c blocks.Chance) float64 { return float64(c.Rand().IntN(int(2*mean + 1))) })
		}
	}
	source := pick(r, blocks.Source{Every: lasting(1)}, blocks.Source{Every: lasting(1)}, blocks.Source{Rates: []float64{2, 0.5}, Lasting: []float64{4}, Period: 10})
	source.Limit = plantJobs
	door := core.Add(m, "door", &blocks.Arrivals[job]{Source: source, Set: func(v visit) job {
		return job{ID: v.Number, Arrived: v.Now(), Class: v.Rand().Int64N(3), Need: min(lasting(2).Draw(v.Rand()), 4), Patience: lasting(3).Draw(v.Rand())}
	}})
	s := core.Add(m, "server", randomServer(r, lasting))
	p := &plant{Coupled: m, server: s, released: core.Add(m, "released", new(blocks.Counter[job])), entered: core.Add(m, "entered", new(blocks.Counter[job]))}
	p.left, p.work = drain(m, "left", age, &s.Dropped, &s.GivenUp), drain(m, "work", func(v visit) float64 { return v.Job.Need }, &s.Out)
	core.Connect(&door.Out, &s.In)
	core.Connect(&s.Entered, &p.entered.In)
	done := &s.Out
	if s.Hold {
		stay := core.Add(m, "stay", &blocks.Delay[job]{Time: lasting(1)})
		core.Connect(&s.Out, &stay.In)
		core.Connect(&stay.Out, &s.Release)
		done = &stay.Out
	}
	core.Connect(done, &p.released.In)
	core.Connect(done, &p.left.In)

	fork := core.Add(m, "fork", &blocks.Fork[job]{Parts: classOf})
	batch := core.Add(m, "batch", &blocks.Batch[job]{
		By: func(v visit) string { return strconv.Itoa(v.Rand().IntN(3)) }, Size: func(v visit) int64 { return 1 + v.Rand().Int64N(4) },
		Patience: pick(r, nil, patience), ID: pick(r, nil, func(v visit) string { return fmt.Sprint(v.Job.ID) }),
	})
	oven := core.Add(m, "oven", &blocks.Server[job]{Servers: 2, Service: blocks.Uniform(1, 3), Priority: class, Streams: "separate"})
	core.Connect(done, &fork.In)
	core.Connect(&fork.Out, &batch.In)
	core.Connect(&batch.Out, &oven.In)
	core.Connect(&oven.Out, &batch.Split)
	drain(m, "baked", age, &batch.Parts)
	if p.rounded = r.IntN(3) == 0; p.rounded {
		m.SetResolution(0.25)
	}
	return p
}

func TestNoJobOrWorkGoesMissing(t *testing.T) {
	for seed := range *combinations {
		p := newPlant(seed)
		s := p.server
		run, err := dxex.New(p.Coupled, dxex.Options{Seed: seed})
		require.NoError(t, err, seed)
		for now := 0.0; p.left.Count() < plantJobs; now += 1.5 {
			_, err = run.RunUntil(t.Context(), now)
			require.NoError(t, err, seed)
			require.Less(t, now, 5000.0, "seed %d: jobs are stuck", seed)
			require.Equal(t, s.Arrived(), p.released.Count()+s.Lost()+s.GaveUp()+s.Busy()+s.Length(), seed)
			if s.Life == nil && s.Staff == nil {
				require.True(t, s.Busy() == s.Servers || s.Busy() < s.Servers && s.Length() == 0, "seed %d: a job waits for a free server", seed)
			}
			if s.Capacity > 0 {
				require.LessOrEqual(t, s.Busy()+s.Length(), s.Capacity, seed)
			}
		}
		now := run.Now()
		require.Equal(t, []int64{plantJobs, p.work.Count()}, []int64{s.Arrived(), s.Served()}, seed)
		require.False(t, s.Utilization(now) > 1+1e-12, seed)
		if s.Full == "wait" {
			require.Equal(t, int64(plantJobs), p.entered.Count(), seed)
		} else {
			require.InDelta(t, p.left.Mean()*plantJobs, s.MeanJobs(now)*now, 1e-9, "seed %d: Little's law", seed)
		}
		if !p.rounded && !s.Hold && s.Interrupted == "" {
			require.InDelta(t, p.work.Mean()*float64(s.Served()), (s.MeanJobs(now)-s.MeanLength(now))*now, 1e-9, "seed %d: the work done", seed)
		}
	}
}

func TestCombinationsHaveOneBehaviour(t *testing.T) {
	for seed := range *combinations / 16 {
		behaviour := func(protocols ...dxex.Protocol) string {
			var text, checkpoint bytes.Buffer
			var p *plant
			for i, protocol := range protocols {
				p = newPlant(seed)
				options := dxex.Options{
					Protocol: protocol, Nodes: 2, Seed: seed, Warmup: 10, Saveable: true, Trace: trace.NewWriter(&text, trace.JSONLines),
					Place: func(path string) int { return len(path) % 2 },
				}
				var run *dxex.Simulation
				var err error
				if i == 0 {
					run, err = dxex.New(p.Coupled, options)
				} else {
					run, err = dxex.Restore(p.Coupled, options, &checkpoint)
				}
				require.NoError(t, err, seed)
				_, err = run.RunUntil(t.Context(), 60*float64(i+1)/float64(len(protocols)))
				require.NoError(t, err, seed)
				checkpoint.Reset()
				require.NoError(t, run.Save(&checkpoint), seed)
			}
			s := p.server
			return fmt.Sprintln(s.MeanWait(), s.MeanTime(), s.Delayed(), s.Utilization(60), s.Blocked(60), s.Down(60), s.Overtime(60), p.left.Class("1").Median()) + text.String()
		}
		want := behaviour(dxex.Sequential)
		for _, protocols := range [][]dxex.Protocol{{dxex.Conservative}, {dxex.Optimistic}, {dxex.Hierarchical, dxex.Optimistic, dxex.Synchronous}} {
			require.Equal(t, want, behaviour(protocols...), "seed %d under %v", seed, protocols)
		}
		assert.NoError(t, dxextest.Check(func() *core.Coupled { return newPlant(seed).Coupled }, 20), seed)
	}
}
