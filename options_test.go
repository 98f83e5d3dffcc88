package dxex_test

import (
	"fmt"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/testkit/script"
	"github.com/dxex-sim/dxex/internal/testkit/workloads"
)

// scan is the plainest scheduler that a user could write.
type scan []core.Time

func newScan(atomics int) dxex.Scheduler {
	return append(slices.Repeat(scan{core.Infinity}, atomics), core.Infinity)
}

func (s scan) Schedule(atomic int, at core.Time) { s[atomic] = at }
func (s scan) Next() core.Time                   { return slices.Min(s) }
func (s scan) Pop() int {
	atomic := slices.Index(s, s.Next())
	s[atomic] = core.Infinity
	return atomic
}

func TestAnySchedulerGivesTheSameResults(t *testing.T) {
	c := workloads.Case("phold atomics=16 lookahead=2 spread=20 priority=100 until=300")
	for _, newScheduler := range []func(int) dxex.Scheduler{dxex.NewHeap, newScan} {
		everyWay(t, func(t *testing.T, options dxex.Options) {
			options.NewScheduler, options.Seed = newScheduler, 1
			assert.Equal(t, fmt.Sprint(c.Yardstick()), fmt.Sprint(run(t, c.Model(), options).Results))
		})
	}
}

type careless struct{ dxex.Scheduler }

func (careless) Pop() int { return 1 << 20 }

func TestBrokenSchedulerIsAnError(t *testing.T) {
	everyWay(t, func(t *testing.T, options dxex.Options) {
		m := core.NewCoupled("m")
		pingPong(m, 1)
		options.NewScheduler = func(n int) dxex.Scheduler { return careless{newScan(n)} }
		options.Until = 100
		if _, err := dxex.Run(t.Context(), m, options); options.Protocol == dxex.Hierarchical {
			assert.NoError(t, err, "it has no event list")
		} else {
			assert.ErrorContains(t, err, "the scheduler popped atomic 1048576, which is not due at time 5")
		}
	})
}

func TestResultNamesWhatLimitsLookahead(t *testing.T) {
	m := core.NewCoupled("m")
	a, b := core.Add(m, "a", script.Passive()), core.Add(m, "b", &script.Promising{Atomic: *script.Passive(), Promise: 2})
	local := core.Add(m, "local", script.Passive())
	core.Connect(&a.Out, &local.In)
	core.Connect(&a.Out, &b.In, core.Delay(7))
	core.Connect(&b.Out, &a.In, core.Delay(1))
	result := run(t, m, dxex.Options{Protocol: dxex.Conservative, Nodes: 2, Place: func(path string) int { return map[string]int{"b": 1}[path] }})
	assert.Equal(t, []dxex.Crossing{{From: "b.Out", To: "a.In", Lookahead: 3}, {From: "a.Out", To: "b.In", Lookahead: 7}}, result.LimitLookahead)
}

func TestResultNamesWhatCausesRollbacks(t *testing.T) {
	m := core.NewCoupled("m")
	ahead, release := make(chan struct{}), new(sync.Once)
	// The late atomic holds its output until the other is past it, which only speculation can bring about.
	late := core.Add(m, "late", &script.Atomic{OnOutput: func(a *script.Atomic, c *core.Context) {
		<-ahead
		a.Out.Send(c, 0)
	}})
	hasty := core.Add(m, "hasty", &script.Atomic{OnInternal: func(*script.Atomic, *core.Context) { release.Do(func() { close(ahead) }) }})
	core.Connect(&late.Out, &hasty.In)
	result := run(t, m, dxex.Options{Protocol: dxex.Optimistic, Nodes: 2})
	assert.Equal(t, []dxex.Crossing{{From: "late.Out", To: "hasty.In", Rollbacks: 1}}, result.CauseRollbacks)
}

func TestAutoRunsAModelThatCannotBeSaved(t *testing.T) {
	c := workloads.Case("phold atomics=16 priority=100 work=2000 until=100000")
	m := c.Model()
	core.Add(m, "unsavable", &holder[chan int]{Atomic: *script.Every(1)})
	result := run(t, m, dxex.Options{Protocol: dxex.Auto, Nodes: 2, Seed: 1})
	assert.Equal(t, fmt.Sprint(c.Yardstick()), fmt.Sprint(result.Results))
	assert.Zero(t, result.Stats.Rollbacks)
}
