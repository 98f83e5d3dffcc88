package engine

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/dxex-sim/dxex/internal/sim/graph"
)

func TestOneClockGoesOnOnlyWhileStretchesDoNotRepay(t *testing.T) {
	g, p := new(graph.Graph), new(pace)
	calm := func(running time.Duration) time.Duration {
		p.judge(g, true, running, time.Millisecond-waking)
		return p.calm / time.Millisecond
	}
	assert.Zero(t, calm(12*time.Millisecond))
	assert.Equal(t, []time.Duration{0, 0, 8, 16, 32, 64, 64}, []time.Duration{calm(0), calm(0), calm(0), calm(0), calm(0), calm(0), calm(0)})
	assert.Zero(t, calm(4*time.Millisecond))
	assert.True(t, p.rested(1))
}

func TestRunGoesOnTrialOnceItsFencesAreCramped(t *testing.T) {
	for _, c := range []struct {
		protocol         Protocol
		handsOver, tries bool
	}{{Conservative, false, true}, {Conservative, true, false}, {Optimistic, true, true}} {
		g, p := &graph.Graph{HandsOver: c.handsOver}, new(pace)
		for _, running := range []time.Duration{0, 0, 0, time.Second, 0, 0, 0, 0} {
			assert.False(t, p.tries(g, c.protocol, 0))
			p.judge(g, false, running, time.Millisecond)
		}
		p.covered(1, time.Millisecond)
		assert.Equal(t, c.tries, p.tries(g, c.protocol, 10))
		assert.False(t, p.tries(g, c.protocol, 100), "a fence that is far off is used again")
	}
}
