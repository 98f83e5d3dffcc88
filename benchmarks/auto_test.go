package benchmarks

import (
	"fmt"
	"testing"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/testkit/workloads"
)

// A chameleon computes hard and alone until a time, which suits a parallel run.
// After it, it does nothing but broadcast, which suits one core.
type chameleon struct {
	In     core.In[uint64]
	Out    core.Out[uint64]
	change core.Time
	hash   uint64
}

func (a *chameleon) Init(c *core.Context)   { a.hash = c.Rand().Uint64() }
func (a *chameleon) TimeAdvance() core.Time { return core.Time(1 + a.hash>>58) }

func (a *chameleon) Output(c *core.Context) {
	if c.Now() >= a.change {
		a.Out.Send(c, a.hash)
	}
}

func (a *chameleon) Internal(c *core.Context) {
	rounds := 1
	if c.Now() < a.change {
		rounds = 20_000
	}
	for range rounds {
		a.hash = a.hash*6364136223846793005 + 1442695040888963407
	}
}

func (a *chameleon) External(c *core.Context, _ core.Time) {
	c.KeepSchedule()
	for _, value := range a.In.Bag() {
		a.hash += value >> 32
	}
}

func newChameleons() *core.Coupled {
	m := core.NewCoupled("chameleons")
	m.SetUntil(300_000)
	var inputs []*core.In[uint64]
	var outputs []*core.Out[uint64]
	for i := range 32 {
		a := core.Add(m, fmt.Sprint(i), &chameleon{change: 100_000})
		inputs, outputs = append(inputs, &a.In), append(outputs, &a.Out)
	}
	core.ConnectAll(outputs, inputs)
	return m
}

// BenchmarkShifting runs a model whose character changes midway.
func BenchmarkShifting(b *testing.B) {
	for _, protocol := range withAuto {
		b.Run(fmt.Sprint("protocol=", protocol), func(b *testing.B) {
			result := simulate(b, newChameleons, dxex.Options{Protocol: protocol, Nodes: 2})
			b.ReportMetric(float64(len(result.Switches)), "switches")
		})
	}
}

// BenchmarkAuto sets auto beside the fixed protocols, on models that suit each of them.
func BenchmarkAuto(b *testing.B) {
	for _, c := range []workloads.Case{
		"phold until=4000000", "queue until=30000000", "interconnect until=100000", "devstone type=LI width=400 depth=400 events=50",
		"phold until=1000000 work=250 priority=10",
	} {
		for _, protocol := range withAuto {
			b.Run(fmt.Sprintf("%s/protocol=%s", c, protocol), func(b *testing.B) { measure(b, c, dxex.Options{Protocol: protocol, Nodes: 2}) })
		}
	}
}

// BenchmarkPlacement sets a model's own order and groups beside a shuffled order with none.
func BenchmarkPlacement(b *testing.B) {
	for _, c := range []string{"phold until=4000000", "phold until=500000 work=250", "queue until=30000000", "queue until=4000000 work=250"} {
		for _, protocol := range []dxex.Protocol{dxex.Conservative, dxex.Auto} {
			for _, shuffle := range []bool{false, true} {
				b.Run(fmt.Sprintf("%s/protocol=%s/shuffle=%t", c, protocol, shuffle), func(b *testing.B) {
					measure(b, caseOf("%s shuffle=%t", c, shuffle), dxex.Options{Protocol: protocol, Nodes: 2})
				})
			}
		}
	}
}
