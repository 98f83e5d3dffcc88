package benchmarks

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
)

// A town is a ring of residents who work and pass on what they find. Now and then
// one gets a lodger, or a lodger leaves.
type town struct {
	decider   string // who changes the structure: "timer", "dispatcher" or "everyone"
	residents int
	work      int // rounds of a generator in each internal transition
	every     int // about how many transitions come between two changes
	until     core.Time
}

type resident struct {
	In    core.In[uint64]
	Out   core.Out[uint64]
	town  *town `dxex:"shared"`
	hash  uint64
	ticks int
}

func (a *resident) Init(c *core.Context)   { a.hash = c.Rand().Uint64() }
func (a *resident) TimeAdvance() core.Time { return 0.5 + float64(a.hash>>40)/(1<<24) }
func (a *resident) Output(c *core.Context) { a.Out.Send(c, a.hash) }

func (a *resident) Internal(*core.Context) {
	for range 1 + a.town.work {
		a.hash = a.hash*6364136223846793005 + 1442695040888963407
	}
	a.ticks++
}

func (a *resident) External(c *core.Context, _ core.Time) {
	c.KeepSchedule()
	for _, value := range a.In.Bag() {
		a.hash += value >> 48
	}
}

// lodging takes in a lodger, or sends away the one that it has.
type lodging struct{ lodger *resident }

func (l *lodging) change(s *core.Structure, t *town, name string, host *resident) {
	if l.lodger != nil {
		s.Remove(l.lodger)
		l.lodger = nil
		return
	}
	l.lodger = core.Add(s.Parent(), name+"-lodger", &resident{town: t})
	core.Connect(&l.lodger.Out, &host.In, core.Delay(1))
}

// A landlord is a resident that may change the structure after any of its transitions.
type landlord struct {
	resident
	lodging
	name string
}

func (a *landlord) Restructure(s *core.Structure) {
	if a.hash>>20%uint64(a.town.every) == 0 {
		a.change(s, a.town, a.name, &a.resident)
	}
}

// A warden changes the structure by the clock, or by counting the messages that pass through it.
type warden struct {
	In core.In[uint64]
	lodging
	town   *town `dxex:"shared"`
	host   *resident
	period core.Time
	seen   int
	due    bool
}

func (a *warden) TimeAdvance() core.Time { return a.period }
func (a *warden) Output(*core.Context)   {}
func (a *warden) Internal(*core.Context) { a.due = true }

func (a *warden) External(*core.Context, core.Time) {
	a.seen += len(a.In.Bag())
	a.due = a.seen%max(a.town.every/3, 1) == 0 // a message is three transitions
}

func (a *warden) Restructure(s *core.Structure) {
	if a.due {
		a.due = false
		a.change(s, a.town, "warden", a.host)
	}
}

func (t town) build() *core.Coupled {
	m := core.NewCoupled("town")
	m.SetUntil(t.until)
	all := make([]*resident, t.residents)
	for i := range all {
		if name := fmt.Sprint(i); t.decider == "everyone" {
			all[i] = &core.Add(m, name, &landlord{resident: resident{town: &t}, name: name}).resident
		} else {
			all[i] = core.Add(m, name, &resident{town: &t})
		}
	}
	for i, a := range all {
		core.Connect(&a.Out, &all[(i+1)%len(all)].In, core.Delay(1))
	}
	switch t.decider {
	case "timer":
		core.Add(m, "warden", &warden{town: &t, host: all[0], period: float64(t.every) / float64(2*t.residents)})
	case "dispatcher":
		w := core.Add(m, "warden", &warden{town: &t, host: all[0], period: core.Infinity})
		for _, a := range all {
			core.Connect(&a.Out, &w.In)
		}
	}
	m.Result("checksum", func() any {
		var sum uint64
		for _, a := range all {
			sum += a.hash + uint64(a.ticks)
		}
		return sum
	})
	return m
}

// compare sets some protocols on 2 nodes beside the dynamic one, and checks their results by its.
func (t town) compare(b *testing.B, protocols ...dxex.Protocol) {
	var want map[string]any
	for _, protocol := range append([]dxex.Protocol{dxex.Dynamic}, protocols...) {
		b.Run(fmt.Sprintf("decider=%s/work=%d/protocol=%s", t.decider, t.work, protocol), func(b *testing.B) {
			result := simulate(b, t.build, dxex.Options{Protocol: protocol, Nodes: 2})
			b.ReportMetric(float64(result.Nodes[len(result.Nodes)-1].Transitions())/float64(result.Stats.Transitions()), "on-last-node")
			if want == nil {
				want = result.Results
			}
			require.Equal(b, want, result.Results)
		})
	}
}

var deciders = []string{"timer", "dispatcher", "everyone"}

// BenchmarkRareChanges has dear events, and a change of structure in about every 10,000 transitions.
func BenchmarkRareChanges(b *testing.B) {
	for _, decider := range deciders {
		town{decider: decider, residents: 256, work: 8000, every: 10_000, until: 1000}.compare(b, dxex.Conservative, dxex.Optimistic, dxex.Auto)
	}
}

// BenchmarkConstantChanges has a change of structure at about every step.
func BenchmarkConstantChanges(b *testing.B) {
	for _, decider := range deciders {
		for _, work := range []int{0, 8000} {
			town{decider: decider, residents: 256, work: work, every: 1, until: 500}.compare(b, dxex.Synchronous, dxex.Conservative, dxex.Optimistic, dxex.Auto)
		}
	}
}
