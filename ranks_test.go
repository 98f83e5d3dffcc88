package dxex_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/blocks"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/testkit/script"
	"github.com/dxex-sim/dxex/internal/testkit/wire"
	"github.com/dxex-sim/dxex/trace"
)

// onRanks runs a build on each of so many ranks of one node, and returns what each gets. An atomic's
// rank is the last digit of its name.
func onRanks(ctx context.Context, size int, options dxex.Options, build func(rank int) *core.Coupled) ([]*dxex.Result, []error) {
	results, errs := make([]*dxex.Result, size), make([]error, size)
	options.Nodes, options.Place = 1, func(path string) int { return int(path[len(path)-1] - '0') }
	wire.Job(size, 1, func(ranks *dxex.Ranks) {
		options, rank := options, ranks.Rank()
		options.Ranks = ranks
		results[rank], errs[rank] = dxex.Run(ctx, build(rank), options)
	})
	return results, errs
}

func eachMeshed(t *testing.T, test func(t *testing.T, options dxex.Options)) {
	for _, protocol := range []dxex.Protocol{dxex.Conservative, dxex.Optimistic} {
		t.Run(string(protocol), func(t *testing.T) { test(t, dxex.Options{Protocol: protocol}) })
	}
}

type (
	grade  struct{ Name string }
	ticket struct {
		Grade  *grade
		Stamps []int
		Notes  map[string]int
	}
)

// A booth stamps the tickets that it gets, counts them by their pointers, and passes them on.
type booth struct {
	In      core.In[*ticket]
	Out     core.Out[*ticket]
	line    []*ticket
	byGrade map[*grade]int
	seen    map[*ticket]struct{} `json:"-"`
}

func (b *booth) TimeAdvance() core.Time {
	if len(b.line) == 0 {
		return core.Infinity
	}
	return 1
}

func (b *booth) Output(c *core.Context) { b.Out.Send(c, b.line[0]) }
func (b *booth) Internal(*core.Context) { b.line = b.line[1:] }

func (b *booth) External(c *core.Context, _ core.Time) {
	for _, t := range b.In.Bag() {
		t.Stamps, b.line, b.seen[t] = append(t.Stamps, int(c.Now())), append(b.line, t), struct{}{}
		t.Stamps[0]++
		t.Notes[fmt.Sprint(len(t.Stamps)%3)]++
		b.byGrade[t.Grade]++
	}
}

func TestPointersKeepTheirIdentityAcrossRanks(t *testing.T) {
	build := func(int) *core.Coupled {
		model, gold := core.NewCoupled("top"), &grade{"gold"}
		tickets := []*ticket{{gold, []int{0}, map[string]int{}}, {gold, []int{0}, map[string]int{}}}
		var booths []*booth
		for i := range 3 {
			booths = append(booths, core.Add(model, fmt.Sprint("booth", i), &booth{byGrade: map[*grade]int{}, seen: map[*ticket]struct{}{}}))
		}
		booths[1].line = append(booths[1].line, tickets...)
		for i, b := range booths {
			core.Connect(&b.Out, &booths[(i+1)%3].In, core.Delay(0.25))
			model.Result(fmt.Sprint(i), func() any { return fmt.Sprint(b.byGrade[gold], len(b.byGrade), len(b.seen)) })
		}
		model.Result("tickets", func() any { return fmt.Sprint(tickets[0].Stamps, tickets[0].Notes, tickets[1].Stamps) })
		return model
	}
	want := run(t, build(0), dxex.Options{Until: 40})
	assert.Equal(t, "22 1 2", want.Results["2"])
	results, errs := onRanks(t.Context(), 3, dxex.Options{Protocol: dxex.Conservative, Until: 40}, build)
	require.NoError(t, errors.Join(errs...))
	assert.Equal(t, want.Results, results[0].Results)
	assert.Equal(t, want.Stats.Transitions(), results[0].Stats.Transitions())
	assert.Len(t, results[0].Nodes, 3)
	assert.Equal(t, []any{dxex.ReachedUntil, 40.0}, []any{results[2].StopReason, results[2].EndTime})
}

func pair(change func(clock, sink *script.Atomic)) *core.Coupled {
	model := core.NewCoupled("top")
	clock, sink := core.Add(model, "clock1", script.Every(1)), core.Add(model, "sink0", script.Passive())
	core.Connect(&clock.Out, &sink.In)
	model.Result("counts", func() any { return [2]int{clock.Count, len(sink.Got)} })
	change(clock, sink)
	return model
}

func TestAFaultOrAFailedActionEndsEveryRankWithOneMessage(t *testing.T) {
	for want, act := range map[string]func(c *core.Context){
		"clock1 at time 4: no":                  func(c *core.Context) { c.Fail(errors.New("no")) },
		"clock1 at time 4: deferred action: no": func(c *core.Context) { c.Defer(func() { new(core.Context).Fail(errors.New("no")) }) },
	} {
		eachMeshed(t, func(t *testing.T, options dxex.Options) {
			var done []int
			options.Until = 9
			_, errs := onRanks(t.Context(), 3, options, func(int) *core.Coupled {
				return pair(func(clock, _ *script.Atomic) {
					clock.OnInternal = func(a *script.Atomic, c *core.Context) {
						count := a.Count
						if a.Sigma = 1; count == 4 {
							act(c)
						}
						c.Defer(func() { done = append(done, count) })
					}
				})
			})
			for _, err := range errs {
				assert.EqualError(t, err, want)
			}
			assert.Equal(t, []int{1, 2, 3}, done)
		})
	}
}

func TestAnInterruptOfAnyRankEndsAllAtACut(t *testing.T) {
	eachMeshed(t, func(t *testing.T, options dxex.Options) {
		var result *dxex.Result
		options.Nodes, options.Place = 1, func(path string) int { return int(path[len(path)-1] - '0') }
		wire.Job(2, 1, func(ranks *dxex.Ranks) {
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			options := options
			options.Ranks = ranks
			got, err := dxex.Run(ctx, pair(func(clock, _ *script.Atomic) {
				clock.OnInternal = func(a *script.Atomic, c *core.Context) {
					if a.Sigma = 1; a.Count == 50 {
						c.Defer(cancel) // on rank 1
					}
				}
			}), options)
			if assert.NoError(t, err) && ranks.Rank() == 0 {
				result = got
			}
		})
		require.Equal(t, dxex.Interrupted, result.StopReason)
		assert.Equal(t, [2]int{int(result.EndTime), int(result.EndTime)}, result.Results["counts"])
	})
}

// The clock could run ahead for ever. What it sends is on the wire until the sink's rank takes it.
func TestARankThatStallsHoldsTheOthersBack(t *testing.T) {
	eachMeshed(t, func(t *testing.T, options dxex.Options) {
		for _, inTracer := range []bool{false, true} {
			var ticks atomic.Int64
			ctx, cancel := context.WithCancel(t.Context())
			stall := func() {
				for last := int64(-1); last != ticks.Load() && ticks.Load() < 2_000_000; time.Sleep(50 * time.Millisecond) {
					last = ticks.Load()
				}
				cancel()
			}
			if options.Trace = nil; inTracer {
				options.Trace = trace.Func(func(*trace.Event) error {
					if ctx.Err() == nil {
						stall()
					}
					return nil
				})
			}
			_, errs := onRanks(ctx, 2, options, func(int) *core.Coupled {
				return pair(func(clock, sink *script.Atomic) {
					clock.OnOutput = func(a *script.Atomic, c *core.Context) { a.Out.Send(c, int(ticks.Add(1))) }
					sink.OnExternal = func(a *script.Atomic, _ *core.Context) {
						if a.Got = nil; !inTracer && ctx.Err() == nil {
							stall()
						}
					}
				})
			})
			cancel()
			require.NoError(t, errors.Join(errs...))
			assert.Less(t, ticks.Load(), int64(2_000_000))
		}
	})
}

func TestRanksRefuseWhatTheyCannotRun(t *testing.T) {
	plain := func(int) *core.Coupled { return pair(func(_, _ *script.Atomic) {}) }
	for want, c := range map[string]struct {
		options dxex.Options
		build   func(rank int) *core.Coupled
	}{
		"rank 1 does not match rank 0: it is from other parameters or other data: clock1 starts in another state": {build: func(rank int) *core.Coupled {
			return pair(func(clock, _ *script.Atomic) { clock.Count = rank })
		}},
		"rank 1: the model is nil": {build: func(rank int) *core.Coupled { return []*core.Coupled{plain(0), nil}[rank] }},
		"a message for line1.in: it is or holds a chan int": {build: func(int) *core.Coupled {
			model := plain(0)
			core.Add(model, "line1", &blocks.Counter[chan int]{})
			return model
		}},
		"changer1 changes the model's structure": {build: func(int) *core.Coupled {
			model := plain(0)
			core.Add(model, "changer1", script.ChangeAt(1, func(*core.Structure) {}))
			return model
		}},
		"the synchronous protocol has one clock": {dxex.Options{Protocol: dxex.Synchronous}, plain},
		"Classic DEVS makes one":                 {dxex.Options{Formalism: dxex.Classic}, plain},
	} {
		_, errs := onRanks(t.Context(), 2, c.options, c.build)
		assert.ErrorContains(t, errs[0], want)
		assert.ErrorIs(t, errs[0], dxex.ErrInvalid)
		assert.ErrorIs(t, errs[1], dxex.ErrInvalid)
	}
}

func TestAutoOnRanksSpeculatesOnlyWhereARouteBetweenThemHasNoLookahead(t *testing.T) {
	for delay, want := range map[core.Time]dxex.Protocol{0: dxex.Optimistic, 1: dxex.Conservative} {
		results, errs := onRanks(t.Context(), 2, dxex.Options{Until: 3}, func(int) *core.Coupled {
			model := core.NewCoupled("top")
			core.Connect(&core.Add(model, "a0", script.Every(1)).Out, &core.Add(model, "b1", script.Passive()).In, core.Delay(delay))
			return model
		})
		require.NoError(t, errors.Join(errs...))
		assert.Equal(t, []dxex.Switch{{Protocol: want}}, results[0].Switches)
	}
}

func TestEachRanksMonitorShowsTheProtocol(t *testing.T) {
	eachMeshed(t, func(t *testing.T, options dxex.Options) {
		var monitors [2]dxex.Monitor
		wire.Job(len(monitors), 1, func(ranks *dxex.Ranks) {
			own := dxex.Options{Protocol: options.Protocol, Until: 3, Nodes: 1, Ranks: ranks, Monitor: &monitors[ranks.Rank()]}
			_, err := dxex.Run(t.Context(), pair(func(_, _ *script.Atomic) {}), own)
			assert.NoError(t, err)
		})
		for rank := range monitors {
			assert.Equal(t, options.Protocol, monitors[rank].Progress().Protocol, "rank %d", rank)
		}
	})
}

func TestAChangeOfWhatIsSharedOnAnotherRankIsWarnedOf(t *testing.T) {
	results, errs := onRanks(t.Context(), 2, dxex.Options{Until: 3}, func(int) *core.Coupled {
		type counting struct {
			calls *int `dxex:"shared"`
		}
		model := core.NewCoupled("top")
		core.Add(model, "a1", &keeper[counting]{counting{new(int)}, func(s *counting, c *core.Context) {
			calls := s.calls
			c.Defer(func() { *calls++ })
		}})
		return model
	})
	require.NoError(t, errors.Join(errs...))
	require.Len(t, results[0].Warnings, 1)
	assert.Contains(t, results[0].Warnings[0], "a1: a field that is tagged shared has changed on another rank")
}

// A courier sends what next gives at each whole time, and shows what it gets to got.
type courier[S, M any] struct {
	In    core.In[M]
	Out   core.Out[M]
	State S
	sigma core.Time
	init  func(*S)              `dxex:"shared"`
	next  func(*S) M            `dxex:"shared"`
	got   func(s *S, message M) `dxex:"shared"`
}

func (c *courier[S, M]) Init(*core.Context) {
	if c.init != nil {
		c.init(&c.State)
	}
}

func (c *courier[S, M]) TimeAdvance() core.Time   { return c.sigma }
func (c *courier[S, M]) Output(ctx *core.Context) { c.Out.Send(ctx, c.next(&c.State)) }
func (c *courier[S, M]) Internal(*core.Context)   { c.got(&c.State, *new(M)) }

func (c *courier[S, M]) External(ctx *core.Context, _ core.Time) {
	ctx.KeepSchedule()
	c.got(&c.State, c.In.Bag()[0])
}

// sending couples a courier on rank 1 to one on rank 2.
func sending[S, M any](first S, init func(*S), next func(*S) M, sent func(*S), got func(*[]int, M)) (*core.Coupled, *[]int) {
	model := core.NewCoupled("top")
	from := core.Add(model, "from1", &courier[S, M]{State: first, sigma: 1, init: init, next: next, got: func(s *S, _ M) { sent(s) }})
	to := core.Add(model, "to2", &courier[[]int, M]{sigma: core.Infinity, got: got})
	core.Connect(&from.Out, &to.In, core.Delay(0.5))
	model.Result("got", func() any { return to.State })
	return model, &to.State
}

func TestWhatAMessagePointsToArrivesWhereverItLies(t *testing.T) {
	type job struct{ done int }
	for name, build := range map[string]func(int) *core.Coupled{
		"in its sender": func(int) *core.Coupled {
			model, _ := sending(job{}, func(j *job) { j.done = 7 }, func(j *job) *job { return j }, func(*job) {}, func(got *[]int, j *job) { *got = append(*got, j.done) })
			return model
		},
		"in the build, and nowhere at the end": func(int) *core.Coupled {
			jobs := []*job{{}, {}, {}, {}}
			model, _ := sending(slices.Clone(jobs), nil, func(line *[]*job) *job { return (*line)[0] }, func(line *[]*job) { *line = (*line)[1:] },
				func(_ *[]int, j *job) { j.done += 5 })
			model.Result("done", func() any { return []job{*jobs[0], *jobs[2], *jobs[3]} })
			return model
		},
	} {
		results, errs := onRanks(t.Context(), 3, dxex.Options{Protocol: dxex.Conservative, Until: 3.75}, build)
		require.NoError(t, errors.Join(errs...), name)
		assert.Equal(t, run(t, build(0), dxex.Options{Until: 3.75}).Results, results[0].Results, name)
		assert.Empty(t, results[0].Warnings, name)
	}
}

func TestAPointerIntoASliceThatStaysBehindIsNeverWrongInSilence(t *testing.T) {
	type (
		job   struct{ done int }
		store struct {
			jobs []job
			sent int
		}
	)
	outcome := func(first store, init func(*store)) ([]*dxex.Result, []error) {
		return onRanks(t.Context(), 3, dxex.Options{Protocol: dxex.Conservative, Until: 2.75}, func(int) *core.Coupled {
			model, _ := sending(store{jobs: slices.Clone(first.jobs)}, init, func(s *store) *job { return &s.jobs[s.sent] }, func(s *store) { s.sent++ },
				func(_ *[]int, j *job) { j.done++ })
			return model
		})
	}
	_, errs := outcome(store{jobs: make([]job, 4)}, nil)
	assert.ErrorContains(t, errs[0], "a message points to a job in a slice of from1's, and has been changed on another rank")
	results, errs := outcome(store{}, func(s *store) { s.jobs = make([]job, 4) })
	require.NoError(t, errors.Join(errs...))
	require.Len(t, results[0].Warnings, 1)
	assert.Contains(t, results[0].Warnings[0], "has pointed to a job that is part of a slice")
}

// A refiller sends one buffer to and fro, at lengths 2, 1, 2 and so on.
type refiller struct {
	In     core.In[[]int]
	Out    core.Out[[]int]
	buffer []int
	holds  bool
	fills  bool
	seen   string
}

func (r *refiller) TimeAdvance() core.Time {
	return map[bool]core.Time{true: 1, false: core.Infinity}[r.holds]
}
func (r *refiller) Output(c *core.Context) { r.Out.Send(c, r.buffer) }
func (r *refiller) Internal(*core.Context) { r.buffer, r.holds = nil, false }

func (r *refiller) External(*core.Context, core.Time) {
	r.buffer, r.holds, r.seen = r.In.Bag()[0], true, fmt.Sprint(r.seen, r.In.Bag()[0])
	if r.fills {
		r.buffer = append(r.buffer[:0], [][]int{nil, {1, 1}, {2}}[len(r.buffer)]...)
	}
}

func TestABufferOfTheBuildMayBeSentAgain(t *testing.T) {
	results, errs := onRanks(t.Context(), 2, dxex.Options{Protocol: dxex.Conservative, Until: 7}, func(int) *core.Coupled {
		model := core.NewCoupled("top")
		a, b := core.Add(model, "a0", &refiller{buffer: []int{1, 1}, holds: true, fills: true}), core.Add(model, "b1", &refiller{})
		core.Connect(&a.Out, &b.In)
		core.Connect(&b.Out, &a.In)
		model.Result("seen", func() any { return b.seen })
		return model
	})
	require.NoError(t, errors.Join(errs...))
	assert.Equal(t, "[1 1][2][1 1][2]", results[0].Results["seen"])
}

func TestARunThatIsRefusedOrInterruptedLeavesTheNextAlone(t *testing.T) {
	var reasons []any
	wire.Job(2, 1, func(ranks *dxex.Ranks) {
		for seed, options := range []dxex.Options{{Protocol: dxex.Sequential}, {}, {Until: 3}} {
			ctx, cancel := context.WithCancel(t.Context())
			if seed == 1 && ranks.Rank() == 1 {
				cancel()
			}
			options.Ranks, options.Seed = ranks, uint64(seed)
			result, err := dxex.Run(ctx, pair(func(_, _ *script.Atomic) {}), options)
			if cancel(); ranks.Rank() == 0 && err == nil {
				reasons = append(reasons, result.StopReason)
			}
		}
	})
	assert.Equal(t, []any{dxex.Interrupted, dxex.ReachedUntil}, reasons)
}
