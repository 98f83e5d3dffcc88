package auto

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/engine"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
	"github.com/dxex-sim/dxex/internal/sim/stats"
	"github.com/dxex-sim/dxex/internal/testkit/scenario"
	"github.com/dxex-sim/dxex/internal/testkit/script"
)

// These drive the decisions with made-up speeds, so no clock is involved.

type speeds [engine.Interchangeable]float64

func newChooser(usable ...engine.Protocol) *Chooser {
	e := &engine.Engine{Graph: new(graph.Graph), Board: new(stats.Board)}
	return &Chooser{Engine: e, Pacing: Usual, trial: Usual.Trial, change: restart, Usable: func(p engine.Protocol) bool {
		return usable == nil || slices.Contains(usable, p)
	}}
}

// pretend runs for a while, and returns the work done as a share of what the best protocol would do.
func pretend(c *Chooser, s speeds, d time.Duration) float64 {
	var work float64
	began := c.elapsed
	for c.elapsed < began+d {
		protocol, length := c.plan(kernel.Infinity)
		c.elapsed += length + c.change
		work += s[protocol] * length.Seconds()
		waiting := stats.Counts{Busy: length / 2, Blocked: length / 2}
		c.judge(protocol, engine.Leg{Transitions: 1, Span: 1, Nodes: []stats.Counts{waiting}}, s[protocol], length)
	}
	return work / slices.Max(s[:]) / (c.elapsed - began).Seconds()
}

func TestSettlesOnTheFastestAndSpendsLittleOnTrials(t *testing.T) {
	for want, s := range []speeds{{10, 1, 0.1}, {10, 19, 18}, {10, 4, 15}} {
		c := newChooser()
		pretend(c, s, time.Second)
		assert.Greater(t, pretend(c, s, time.Minute), 0.95)
		assert.EqualValues(t, want, c.chosen)
	}
}

func TestFollowsAChangeOfBehaviour(t *testing.T) {
	c := newChooser()
	pretend(c, speeds{10, 19, 12}, time.Minute)
	assert.Equal(t, engine.Conservative, c.chosen)
	pretend(c, speeds{50, 5, 1}, 2*time.Second)
	assert.Equal(t, engine.Sequential, c.chosen, "the chosen protocol's speed gives the change away")
	pretend(c, speeds{50, 5, 90}, 6*time.Second)
	assert.Equal(t, engine.Optimistic, c.chosen, "only a trial can show this one")
}

func TestProtocolThatMakesNoProgressLoses(t *testing.T) {
	c := newChooser()
	c.chosen = engine.Conservative
	for _, protocol := range []engine.Protocol{engine.Conservative, engine.Optimistic} {
		c.judge(protocol, engine.Leg{Early: true}, 0, time.Second)
	}
	c.judge(engine.Sequential, engine.Leg{Transitions: 1, Span: 5e-324}, 10, time.Second)
	protocol, _ := c.plan(kernel.Infinity)
	assert.Equal(t, engine.Sequential, protocol)
	assert.Zero(t, c.density, "one that overflows is unknown")
}

func TestNeverTriesAProtocolThatCannotRunTheModel(t *testing.T) {
	c := newChooser(engine.Sequential, engine.Conservative)
	pretend(c, speeds{1, 2, 100}, time.Minute)
	assert.Equal(t, engine.Conservative, c.chosen)
	assert.Zero(t, c.contenders[engine.Optimistic].rate)
}

func TestMeterLeavesOutTheStart(t *testing.T) {
	var m meter
	for ms := range int64(1000) {
		m.mark(time.Duration(ms)*time.Millisecond, 7*max(ms-200, 0))
	}
	rate, settled := m.rate()
	assert.True(t, settled)
	assert.InDelta(t, 7000, rate, 1)
}

func TestRunToInfinityEndsAtTheLastTransition(t *testing.T) {
	m := core.NewCoupled("m")
	for _, name := range []string{"a", "b"} {
		core.Add(m, name, &script.Atomic{OnInternal: func(a *script.Atomic, _ *core.Context) {
			if a.Count <= 3000 {
				a.Sigma = 1
			}
		}})
	}
	e := scenario.Engine(t, m, graph.Settings{}, 0, 1)
	c := Chooser{Engine: e, Pacing: Pacing{Trial: 20 * time.Microsecond}, Usable: func(engine.Protocol) bool { return true }}
	_, err := c.Run(t.Context(), core.Infinity)
	require.NoError(t, err)
	assert.Equal(t, 3000.0, e.Graph.Time)
}

// follow shows a lookout a leg with some speed and share of waiting at each time, and returns when it ends it.
func follow(l *lookout, at func(now time.Duration) (rate, waiting float64)) time.Duration {
	var total stats.Counts
	for now := time.Millisecond; now < time.Minute; now += time.Millisecond {
		rate, waiting := at(now)
		blocked := time.Duration(2e6 * waiting)
		total.Internal, total.Blocked, total.Busy = total.Internal+int64(rate/1000), total.Blocked+blocked, total.Busy+2e6-blocked
		if l.look(now, total) {
			return now
		}
	}
	return time.Minute
}

func TestTrialIsJudgedByWhatItLoses(t *testing.T) {
	trial := func() *lookout {
		c := newChooser()
		c.contenders[engine.Sequential].rate = 1e6
		return &lookout{Chooser: c, protocol: engine.Optimistic, length: c.trial, loss: 40 * time.Millisecond}
	}
	slowStart := trial()
	ended := follow(slowStart, func(now time.Duration) (float64, float64) {
		return map[bool]float64{true: 1e5, false: 1.8e6}[now < 30*time.Millisecond], 0
	})
	assert.True(t, slowStart.won)
	assert.Greater(t, ended, stint*Usual.Trial, "it goes on uncut")

	loser := trial()
	assert.InDelta(t, 45e6, int64(follow(loser, func(time.Duration) (float64, float64) { return 1e5, 0 })), 2e6)
	assert.False(t, loser.won)
}

func TestProtocolThatIsAskedForIsLeftOnlyIfItsNodesKeepWaiting(t *testing.T) {
	ends := func(waitingUntil time.Duration) time.Duration {
		c := newChooser()
		c.Only, c.chosen = engine.Conservative, engine.Conservative
		return follow(&lookout{Chooser: c, protocol: c.Only}, func(now time.Duration) (float64, float64) {
			return 1e6, map[bool]float64{true: 0.5}[now < waitingUntil]
		})
	}
	assert.Equal(t, time.Minute, ends(10*time.Millisecond))
	assert.Less(t, ends(time.Hour), 5*Usual.Trial)

	c := newChooser(engine.Sequential, engine.Conservative)
	c.Only, c.chosen = engine.Conservative, engine.Conservative
	pretend(c, speeds{10, 1}, time.Second)
	assert.Equal(t, engine.Conservative, c.chosen, "it is slower, but its nodes are at work")
	c.stalled = true
	assert.Greater(t, pretend(c, speeds{10, 1}, time.Minute), 0.95)
	assert.Equal(t, engine.Sequential, c.chosen)
	pretend(c, speeds{10, 19}, 10*time.Second)
	assert.Equal(t, engine.Conservative, c.chosen)
}
