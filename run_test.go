package dxex_test

import (
	"fmt"
	"os/exec"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/testkit/script"
	"github.com/dxex-sim/dxex/internal/testkit/workloads"
)

func TestModelsGiveTheYardsticksResults(t *testing.T) {
	for _, c := range []workloads.Case{
		"phold atomics=256 until=20000",
		"phold atomics=24 groups=3 tokens=3 remote=50 lookahead=5 spread=9 until=600 seed=7 work=3",
		"phold atomics=64 priority=100 until=15000",
		"phold atomics=64 links=direct until=30000",
		"phold atomics=16 groups=1 links=direct priority=200 until=20000",
		"phold atomics=9000 tokens=1 priority=10 until=2500", // large enough to be warmed
		"phold tokens=0",
		"queue width=5 depth=4 until=200000",
		"queue width=1 depth=1 period=1 spread=3 until=500 seed=3 work=2",
		"interconnect atomics=12 until=2000",
		"interconnect atomics=5 spread=1 until=200",
		"devstone type=LI width=9 depth=7 events=5 batch=2",
		"devstone type=HI width=50 depth=24", // steps large enough to be sorted
		"devstone type=HO width=9 depth=7 events=3 work=1",
		"devstone type=HOmod width=6 depth=5 events=2",
		"devstone type=HOmod width=1 depth=3",
		"devstone depth=1",
		"classic atomics=16 jobs=4 until=20",
		"cells side=3 load=1100 until=10",
		"epidemic people=1100 far=100 until=3",
	} {
		t.Run(string(c), func(t *testing.T) {
			want := fmt.Sprint(c.Yardstick())
			everyWay(t, func(t *testing.T, options dxex.Options) {
				options.Seed = c.Seed()
				assert.Equal(t, want, fmt.Sprint(run(t, c.Model(), options).Results))
			})
		})
	}
}

func TestEmptyModel(t *testing.T) {
	everyWay(t, func(t *testing.T, options dxex.Options) {
		result := run(t, core.NewCoupled("empty"), options)
		assert.Equal(t, dxex.Exhausted, result.StopReason)
		assert.Zero(t, result.EndTime)
		assert.Len(t, result.Nodes, options.Nodes)
	})
}

func TestModelRunsOutOfEvents(t *testing.T) {
	everyWay(t, func(t *testing.T, options dxex.Options) {
		m := core.NewCoupled("m")
		source, sink := core.Add(m, "source", &script.Atomic{Sigma: 2}), core.Add(m, "sink", script.Passive())
		core.Connect(&source.Out, &sink.In, core.Delay(1.5))
		options.Until = 1e9
		options.Place = func(path string) int { return map[string]int{"sink": options.Nodes - 1}[path] }
		result := run(t, m, options)
		assert.Equal(t, dxex.Exhausted, result.StopReason)
		assert.Equal(t, 3.5, result.EndTime)
		assert.Equal(t, []int{0}, sink.Got)
	})
}

func TestEventsAtUntilHappen(t *testing.T) {
	everyWay(t, func(t *testing.T, options dxex.Options) {
		m := core.NewCoupled("m")
		m.SetUntil(6)
		source, echo := core.Add(m, "source", script.Every(2)), core.Add(m, "echo", script.Echo(0))
		core.Connect(&source.Out, &echo.In)
		result := run(t, m, options)
		assert.Equal(t, dxex.ReachedUntil, result.StopReason)
		assert.Equal(t, 6.0, result.EndTime)
		assert.Equal(t, 3, echo.Count)
	})
}

// pingPong couples two atomics that answer each other after a delay.
func pingPong(m *core.Coupled, delay core.Time) (ping, pong *script.Atomic) {
	ping, pong = core.Add(m, "ping", script.Echo(delay)), core.Add(m, "pong", script.Echo(delay))
	ping.Sigma = 5
	core.Connect(&ping.Out, &pong.In)
	core.Connect(&pong.Out, &ping.In)
	return ping, pong
}

func TestLongZeroTimeChainAcrossNodes(t *testing.T) {
	everyWay(t, func(t *testing.T, options dxex.Options) {
		m := core.NewCoupled("m")
		ping, pong := pingPong(m, 0)
		ping.OnExternal = func(a *script.Atomic, _ *core.Context) {
			if a.Got = nil; a.Count < 10_000 {
				a.Sigma = 0
			}
		}
		pong.OnInternal = func(a *script.Atomic, _ *core.Context) { a.Got = nil }
		result := run(t, m, options)
		assert.EqualValues(t, 20_000, result.Stats.Internal)
		assert.Equal(t, 5.0, result.EndTime)
	})
}

func TestZeroLookaheadCycleJumpsIdleGaps(t *testing.T) {
	everyWay(t, func(t *testing.T, options dxex.Options) {
		m := core.NewCoupled("m")
		pingPong(m, 1e12)
		options.Until = 1e14
		assert.EqualValues(t, 100, run(t, m, options).Stats.Internal)
	})
}

func TestRunsShareAProcess(t *testing.T) {
	c := workloads.Case("phold atomics=32 priority=50 until=20000")
	var runs sync.WaitGroup
	for _, protocol := range append(dxex.Protocols(), dxex.Protocols()...) {
		runs.Go(func() {
			result, err := dxex.Run(t.Context(), c.Model(), dxex.Options{Protocol: protocol, Nodes: 2, Seed: 1})
			if assert.NoError(t, err) {
				assert.Equal(t, fmt.Sprint(c.Yardstick()), fmt.Sprint(result.Results))
			}
		})
	}
	runs.Wait()
}

func TestRandomStreamDependsOnlyOnSeedAndPath(t *testing.T) {
	draw := func(seed uint64, names ...string) map[string]uint64 {
		drawn := map[string]uint64{}
		m := core.NewCoupled(names[0])
		inner := core.Nest(m, core.NewCoupled("inner"))
		for _, name := range names {
			core.Add(inner, name, &script.Atomic{OnInternal: func(_ *script.Atomic, c *core.Context) { drawn[name] = c.Rand().Uint64() }})
		}
		run(t, m, dxex.Options{Seed: seed})
		return drawn
	}
	first := draw(1, "a", "b")
	assert.Equal(t, first["a"], draw(1, "c", "b", "a")["a"])
	assert.NotEqual(t, first["a"], first["b"])
	assert.NotEqual(t, first["a"], draw(2, "a")["a"])
	assert.Equal(t, uint64(0xeac28a42d8e0f256), first["a"], "stored results depend on the streams")
}

type slicer struct {
	script.Atomic
	Give core.Out[[]int]
	Take core.In[[]int]
}

func (s *slicer) Output(c *core.Context) { s.Give.Send(c, []int{1, 2}) }
func (s *slicer) External(*core.Context, core.Time) {
	s.Got = append(s.Got, s.Take.Bag()[0]...)
}

func TestTranslationStaysOnItsBranch(t *testing.T) {
	everyWay(t, func(t *testing.T, options dxex.Options) {
		m := core.NewCoupled("m")
		source := core.Add(m, "source", &slicer{})
		var sinks [3]*slicer
		for i := range sinks {
			sinks[i] = core.Add(m, fmt.Sprint("sink", i), &slicer{Atomic: *script.Passive()})
		}
		core.Connect(&source.Give, &sinks[0].Take)
		core.Translate(&source.Give, &sinks[1].Take, func(s []int) []int {
			s[0] = 99
			return s
		})
		core.Connect(&source.Give, &sinks[2].Take)
		run(t, m, options)
		assert.Equal(t, [][]int{{1, 2}, {99, 2}, {1, 2}}, [][]int{sinks[0].Got, sinks[1].Got, sinks[2].Got})
	})
}

func TestGroupsShareANode(t *testing.T) {
	m := core.NewCoupled("m")
	for i := range 12 {
		// Group g makes 10^g transitions in each of its four atomics.
		core.Add(m, fmt.Sprint("a", i), script.Every([]float64{100, 10, 1}[i%3]), core.Group(i%3))
	}
	var transitions []int64
	for _, node := range run(t, m, dxex.Options{Protocol: dxex.Conservative, Nodes: 3, Until: 100}).Nodes {
		transitions = append(transitions, node.Transitions())
	}
	assert.ElementsMatch(t, []int64{4, 40, 400}, transitions)
}

func TestSteadyRunAllocatesNothingPerEvent(t *testing.T) {
	for _, c := range []string{"phold atomics=128", "phold atomics=128 priority=10", "queue width=4 depth=4", "interconnect atomics=8"} {
		var events [2]float64
		allocations := func(i, until int) float64 {
			return testing.AllocsPerRun(1, func() {
				events[i] = float64(run(t, workloads.Case(fmt.Sprint(c, " until=", until)).Model(), dxex.Options{}).Stats.Transitions())
			})
		}
		short, long := allocations(0, 200_000), allocations(1, 800_000)
		assert.Less(t, (long-short)/(events[1]-events[0]), 0.001, c)
	}
}

func TestLibraryLinksNoCommandLineCode(t *testing.T) {
	out, err := exec.CommandContext(t.Context(), "go", "list", "-deps", ".", "./core").Output()
	require.NoError(t, err)
	require.Contains(t, string(out), "dxex/core/optimistic")
	for _, heavy := range []string{"cobra", "prometheus", "progressbar", "net/http"} {
		assert.False(t, strings.Contains(string(out), heavy), heavy)
	}
}

// A step this large is made in batches if its messages all go to later atomics.
func TestLargeStepSeesMessagesInEitherDirection(t *testing.T) {
	const n = 3000
	for _, direction := range []int{1, -1} {
		m := core.NewCoupled("m")
		var chain []*script.Atomic
		for i := range n {
			chain = append(chain, core.Add(m, fmt.Sprint(i), script.Every(1)))
		}
		for i := 1; i < n-1; i++ {
			core.Connect(&chain[i].Out, &chain[i+direction].In)
		}
		stats := run(t, m, dxex.Options{Until: 2}).Stats
		assert.Equal(t, []int64{4, 0, 2 * (n - 2)}, []int64{stats.Internal, stats.External, stats.Confluent})
	}
}
