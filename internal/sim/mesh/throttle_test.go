package mesh_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/engine"
	"github.com/dxex-sim/dxex/internal/testkit/scenario"
	"github.com/dxex-sim/dxex/internal/testkit/script"
)

// A bulky atomic sends a message of some size at each tick.
type bulky struct {
	script.Atomic
	Give core.Out[[]byte]
	Take core.In[[]byte]
	size int
}

func (b *bulky) Output(c *core.Context) { b.Give.Send(c, make([]byte, b.size)) }

func TestFastNodeWaitsForASlowOneOnceItsBudgetIsFull(t *testing.T) {
	for _, protocol := range []engine.Protocol{engine.Conservative, engine.Optimistic} {
		for _, size := range []int{0, 10_000} {
			m := core.NewCoupled("m")
			fast, slow := core.Add(m, "fast", &bulky{Atomic: *script.Every(1), size: size}), core.Add(m, "slow", &bulky{Atomic: *script.Passive()})
			core.Connect(&fast.Give, &slow.Take)
			s := scenario.New(t, protocol, m, 20_000, 0, 1)
			s.Alone(0)
			assert.InDelta(t, scenario.Budget/3, fast.Count*(size+88), scenario.Budget/30, "each node has a share, and so has the journal")
			require.NoError(t, s.Finish())
			assert.Equal(t, 20_000, fast.Count)
		}
	}
}
