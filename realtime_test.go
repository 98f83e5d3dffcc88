package dxex_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/testkit/script"
)

// A stage is a clock that moves only when a run waits for it, and plays its cues on the way.
type stage struct {
	now   time.Duration
	cues  []cue // in order
	waits int
}

type cue struct {
	at   time.Duration
	play func()
}

func (s *stage) Now() time.Time { return time.Unix(0, 0).Add(s.now) }

func (s *stage) After(d time.Duration) <-chan time.Time {
	if s.waits++; len(s.cues) > 0 && s.cues[0].at <= s.now+d {
		s.now = max(s.now, s.cues[0].at)
		for len(s.cues) > 0 && s.cues[0].at <= s.now {
			s.cues[0].play()
			s.cues = s.cues[1:]
		}
	} else {
		s.now += d
	}
	rung := make(chan time.Time)
	close(rung)
	return rung
}

func (s *stage) at(seconds float64, play func()) {
	s.cues = append(s.cues, cue{time.Duration(seconds * float64(time.Second)), play})
}

// live has options go by a stage at a second for a unit, with a feed that fills a list.
func live(o *dxex.Options, entered *[]dxex.Input) *stage {
	s := new(stage)
	o.RealTime, o.Clock, o.Feed = time.Second, s, new(dxex.Feed)
	o.Record = func(in dxex.Input) error {
		*entered = append(*entered, in)
		return nil
	}
	return s
}

func TestAllHappensWhenTheClockSays(t *testing.T) {
	everyWay(t, func(t *testing.T, options dxex.Options) {
		var log []string
		var entered []dxex.Input
		clock := live(&options, &entered)
		m, _, echo := relay()
		echo.OnInternal = func(_ *script.Atomic, c *core.Context) {
			c.Defer(func() { log = append(log, fmt.Sprint("deferred at ", clock.now)) })
		}
		options.Until, options.Output = 100, func(o dxex.Output) error {
			log = append(log, fmt.Sprint(o.Time, " left at ", clock.now))
			return nil
		}
		clock.at(1, func() { require.NoError(t, options.Feed.SendAt(t.Context(), 20, "in", 7)) })
		clock.at(4, func() { require.NoError(t, options.Feed.Send(t.Context(), "in", 8)) })
		clock.at(30, options.Feed.Close)
		result := run(t, m, options)

		assert.Equal(t, []string{"deferred at 6s", "6.5 left at 6.5s", "deferred at 22s", "22.5 left at 22.5s"}, log)
		assert.Equal(t, []dxex.Input{{Time: 4, Port: "in", Message: 8}, {Time: 20, Port: "in", Message: 7}}, entered)
		assert.Equal(t, "until 100 1m40s", fmt.Sprint(result.StopReason, " ", result.EndTime, " ", clock.now))
		assert.Equal(t, dxex.Lateness{Events: 6}, result.Lateness)
		assert.Equal(t, 9, clock.waits, "one for each cue, event and output, and for the end")
	})
}

func TestWhatTimeALiveInputGets(t *testing.T) {
	for resolution, want := range map[float64][]float64{
		0:   {1.25, 1.250000001, 2.9, 4.000000001, 5.1, 5.1},
		0.5: {1.5, 1.5, 3, 4.5, 5, 5},
	} {
		var entered []dxex.Input
		options := dxex.Options{Until: 10, Resolution: resolution}
		clock, m := live(&options, &entered), core.NewCoupled("m")
		core.Connect(core.Input[int](m, "in"), &core.Add(m, "clock", script.Every(4)).In)
		feed, ctx := options.Feed, t.Context()
		clock.at(1.25, func() { _, _ = feed.Send(ctx, "in", 0), feed.Send(ctx, "in", 1) })
		clock.at(3.5, func() { _ = feed.SendAt(ctx, 2.9, "in", 2) }) // past, but not simulated
		clock.at(4+1e-9, func() {
			_, _, _ = feed.SendAt(ctx, 5.1, "in", 4), feed.SendAt(ctx, 1, "in", 3), feed.SendAt(ctx, 5.1, "in", 5)
		})
		run(t, m, options)
		require.Len(t, entered, len(want))
		for i, in := range entered {
			assert.Equal(t, i, in.Message)
			assert.InDelta(t, want[i], in.Time, 1e-12, "input %d under resolution %v", i, resolution)
		}
	}
}

// busy has ties, steps of no time and a delayed output. Each tick of it costs some time on a clock.
func busy(tick func()) (*core.Coupled, map[string]*core.Port[int]) {
	m := core.NewCoupled("m")
	ports := map[string]*core.Port[int]{"a": core.Input[int](m, "a"), "b": core.Input[int](m, "b")}
	ticker, quick, slow := core.Add(m, "ticker", script.Every(0.25)), core.Add(m, "quick", script.Echo(0)), core.Add(m, "slow", script.Echo(0.5))
	ticker.OnOutput = func(a *script.Atomic, c *core.Context) {
		a.Out.Send(c, a.Count)
		c.Defer(tick)
	}
	core.Connect(ports["a"], &quick.In)
	core.Connect(ports["b"], &quick.In)
	core.Connect(ports["b"], &slow.In, core.Delay(0.25))
	core.Connect(&ticker.Out, &quick.In)
	core.Connect(&quick.Out, &ticker.In, core.Delay(0.5))
	core.Connect(&slow.Out, core.Output[int](m, "out"), core.Delay(1))
	m.Result("got", func() any { return fmt.Sprint(m.Now(), quick.Got, slow.Got) })
	return m, ports
}

func TestALiveRunIsTheOneOfItsRecordedInputs(t *testing.T) {
	seed := uint64(0)
	everyWay(t, func(t *testing.T, options dxex.Options) {
		for _, options.Resolution = range []float64{0, 0.1, 0.25} {
			seed++
			random := rand.New(rand.NewPCG(seed, 0))
			ctx, interrupt := context.WithCancel(t.Context())
			defer interrupt()
			var entered []dxex.Input
			var got, want, again []string
			first := options
			clock := live(&first, &entered)
			for i, at := 0, 0.0; i < 40; i++ {
				port, stated := []string{"a", "b"}[random.IntN(2)], max(0, at+float64(random.IntN(9)-4)/4)
				send := func() { require.NoError(t, first.Feed.Send(ctx, port, i)) }
				if random.IntN(2) == 0 {
					send = func() { require.NoError(t, first.Feed.SendAt(ctx, stated, port, i)) }
				}
				clock.at(at, send)
				at += float64(random.IntN(4)) / 8
			}
			clock.at(18.1, interrupt)
			m, _ := busy(func() { clock.now += time.Duration(random.IntN(16)/15) * 2 * time.Second })
			first.Trace, first.Until = transitions(&got), 30
			result, err := dxex.Run(ctx, m, first)
			require.NoError(t, err)
			require.Greater(t, len(entered), 10, "the rest were still waiting")

			m, ports := busy(func() {})
			s, err := dxex.New(m, dxex.Options{Resolution: options.Resolution, Trace: transitions(&want)})
			require.NoError(t, err)
			replay := options
			replay.Feed, replay.Trace, replay.Until = new(dxex.Feed), transitions(&again), result.EndTime
			for _, in := range entered {
				require.NoError(t, dxex.Inject(s, ports[in.Port], in.Time, in.Message.(int)))
			}
			_, err = s.RunUntil(t.Context(), result.EndTime)
			require.NoError(t, err)
			injected, err := s.Result()
			require.NoError(t, err)
			assert.Equal(t, want, got, "seed %d", seed)
			assert.Equal(t, injected.Results, result.Results)

			go func() {
				defer replay.Feed.Close()
				for _, in := range entered {
					assert.NoError(t, replay.Feed.SendAt(t.Context(), in.Time, in.Port, in.Message))
				}
			}()
			m, _ = busy(func() {})
			assert.Equal(t, injected.Results, run(t, m, replay).Results)
			assert.Equal(t, want, again, "seed %d", seed)
		}
	})
}

func TestLatenessOfAModelThatCannotKeepUp(t *testing.T) {
	everyWay(t, func(t *testing.T, options dxex.Options) {
		clock, m := new(stage), core.NewCoupled("m")
		core.Add(m, "slow", script.Every(1)).OnOutput = func(_ *script.Atomic, c *core.Context) {
			c.Defer(func() { clock.now += 2 * time.Second })
		}
		options.RealTime, options.Clock, options.Until, options.Monitor = time.Second, clock, 100, new(dxex.Monitor)
		late := run(t, m, options).Lateness // the n-th is done at 1+2n
		assert.Equal(t, []any{int64(100), 101 * time.Second, 51500 * time.Millisecond}, []any{late.Events, late.Max, late.Mean})
		assert.InEpsilon(t, 51*time.Second, late.Median, 1.0/32)
		assert.InEpsilon(t, 100*time.Second, late.P99, 1.0/32)
		assert.Equal(t, late, options.Monitor.Progress().Lateness)
	})
}

func TestARunThatIsBehindCatchesUpInStretches(t *testing.T) {
	everyWay(t, func(t *testing.T, options dxex.Options) {
		var entered []dxex.Input
		clock, m := live(&options, &entered), core.NewCoupled("m")
		a, b := core.Add(m, "a", script.Every(1.0/64)), core.Add(m, "b", script.Every(1.0/64))
		core.Connect(core.Input[int](m, "in"), &b.In)
		clock.at(0, func() {
			clock.now = time.Hour
			require.NoError(t, options.Feed.SendAt(t.Context(), 7.3, "in", 5))
		})
		options.Until = 16
		result := run(t, m, options)
		assert.Equal(t, "1024 1024 [5] 2049", fmt.Sprint(a.Count, b.Count, b.Got, result.Lateness.Events))
		assert.Equal(t, []dxex.Input{{Time: 7.3, Port: "in", Message: 5}}, entered)
		assert.Greater(t, result.Lateness.Mean, time.Hour-7*time.Second, "a stretch is as late as its first event")
	})
}

func TestHowALiveRunEnds(t *testing.T) {
	for want, arrange := range map[string]func(*core.Coupled, *dxex.Options, *script.Atomic, func()){
		"exhausted 3, read at 3, after 5s": func(_ *core.Coupled, o *dxex.Options, _ *script.Atomic, _ func()) {
			time.AfterFunc(5*time.Second, o.Feed.Close)
		},
		"exhausted 3, read at 3, after 3.5s": func(_ *core.Coupled, o *dxex.Options, _ *script.Atomic, _ func()) {
			time.AfterFunc(2*time.Second, o.Feed.Close)
			o.Output = func(dxex.Output) error { return nil } // which is on its way until then
		},
		"until 3600, read at 3600, after 1h0m0s": func(_ *core.Coupled, o *dxex.Options, _ *script.Atomic, _ func()) { o.Until = 3600 },
		"wall_limit 7, read at 7, after 7s":      func(_ *core.Coupled, o *dxex.Options, _ *script.Atomic, _ func()) { o.WallLimit = 7 * time.Second },
		"interrupted 9, read at 9, after 9s": func(_ *core.Coupled, _ *dxex.Options, _ *script.Atomic, interrupt func()) {
			time.AfterFunc(9*time.Second, interrupt)
		},
		"condition 4, read at 4, after 4s": func(m *core.Coupled, _ *dxex.Options, echo *script.Atomic, _ func()) {
			m.StopWhen(2, func() bool { return echo.Count > 0 })
		},
		"until 50, read at 50, after 50s": func(m *core.Coupled, o *dxex.Options, _ *script.Atomic, _ func()) {
			o.Until = 50
			m.StopWhen(2, func() bool { return m.Now() > 5 }) // which no run asks while it is idle
		},
	} {
		synctest.Test(t, func(t *testing.T) {
			ctx, interrupt := context.WithCancel(t.Context())
			defer interrupt()
			m, _, echo := relay()
			m.Result("now", func() any { return m.Now() })
			options, began := dxex.Options{RealTime: time.Second, Feed: new(dxex.Feed)}, time.Now()
			time.AfterFunc(time.Second, func() { assert.NoError(t, options.Feed.Send(ctx, "in", 1)) })
			arrange(m, &options, echo, interrupt)
			result, err := dxex.Run(ctx, m, options)
			require.NoError(t, err)
			assert.Equal(t, want, fmt.Sprint(result.StopReason, " ", result.EndTime, ", read at ", result.Results["now"], ", after ", time.Since(began)))
		})
	}
}

func TestAFeedFindsThePortsOfItsTime(t *testing.T) {
	everyWay(t, func(t *testing.T, options dxex.Options) {
		if slices.Contains([]dxex.Protocol{dxex.Sequential, dxex.Hierarchical}, options.Protocol) {
			options.Protocol = dxex.Dynamic
		}
		for _, options.RealTime = range []time.Duration{0, time.Nanosecond} {
			m, old, echo := relay()
			core.Add(m, "editor", script.ChangeAt(5, func(s *core.Structure) {
				s.Remove(old)
				core.Connect(core.Input[int](m, "new"), &echo.In)
			}))
			options.Feed = new(dxex.Feed)
			for i, port := range []string{"in", "new", "new"} {
				require.NoError(t, options.Feed.SendAt(t.Context(), float64(4*i+2), port, i))
			}
			options.Feed.Close()
			assert.Equal(t, 12.0, run(t, m, options).EndTime)
			assert.Equal(t, []int{0, 1, 2}, echo.Got)
		}
	})
}

func TestAFullFeedMakesItsSenderWait(t *testing.T) {
	m, _, echo := relay()
	feed, sent := new(dxex.Feed), 0
	done, cancel := context.WithCancel(t.Context())
	for cancel(); feed.SendAt(done, float64(sent), "in", sent) == nil; {
		sent++
	}
	require.Equal(t, 16384, sent)
	go func() {
		defer feed.Close()
		assert.NoError(t, feed.Send(t.Context(), "in", -1))
	}()
	assert.Equal(t, float64(sent+1), run(t, m, dxex.Options{Feed: feed}).EndTime)
	assert.Equal(t, []int{sent - 1, -1}, echo.Got[sent-1:])
	assert.ErrorContains(t, feed.Send(t.Context(), "in", 0), "closed")
}

func TestMisuseOfRealTime(t *testing.T) {
	for want, options := range map[string]dxex.Options{
		"must be above 0":  {RealTime: -1},
		"no RealTime":      {Clock: new(stage)},
		"inputs to Record": {Feed: new(dxex.Feed), Record: func(dxex.Input) error { return nil }},
	} {
		m, _, _ := relay()
		_, err := dxex.Run(t.Context(), m, options)
		assert.ErrorIs(t, err, dxex.ErrInvalid)
		assert.ErrorContains(t, err, want)
	}
	for want, second := range map[string]dxex.Input{
		`unknown input port "out"`:                   {Time: 5, Port: "out", Message: 1},
		"of type string, but the port takes int":     {Time: 5, Port: "in", Message: "1"},
		"its time is 2, but the one before it has 3": {Time: 2, Port: "in", Message: 1},
		"the time is +Inf":                           {Time: core.Infinity, Port: "in", Message: 1},
	} {
		m, _, _ := relay()
		feed := new(dxex.Feed)
		require.NoError(t, feed.SendAt(t.Context(), 3, "in", 1))
		require.NoError(t, feed.SendAt(t.Context(), second.Time, second.Port, second.Message))
		_, err := dxex.Run(t.Context(), m, dxex.Options{Feed: feed})
		assert.ErrorContains(t, err, want)
	}
}
