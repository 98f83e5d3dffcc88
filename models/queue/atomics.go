package queue

import (
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/models/internal/workload"
)

// A job is its number.
type job uint64

type generator struct {
	Out    core.Out[job]
	period core.Time
	next   job
}

func (g *generator) TimeAdvance() core.Time            { return g.period }
func (g *generator) Output(c *core.Context)            { g.Out.Send(c, g.next) }
func (g *generator) Internal(*core.Context)            { g.next++ }
func (g *generator) External(*core.Context, core.Time) {}

// A processor serves jobs one at a time. They arrive in order and never overtake,
// so its line is those numbered from served to arrived-1.
type processor struct {
	In  core.In[job]
	Out core.Out[job]

	params *Params `dxex:"shared"`
	number int

	r, arrived, served, checksum uint64
}

func (p *processor) Init(c *core.Context) { p.r = workload.Start(c.Seed(), p.number) }

func (p *processor) TimeAdvance() core.Time {
	if p.arrived == p.served {
		return core.Infinity
	}
	return core.Time(1 + workload.Low(p.r, p.params.Spread))
}

func (p *processor) Output(c *core.Context) { p.Out.Send(c, job(p.served)) }

func (p *processor) Internal(c *core.Context) {
	n := uint64(p.params.Width * p.params.Depth)
	p.checksum += workload.Mix(p.r ^ (workload.Whole(c.Now())*n + uint64(p.number)) ^ p.served<<40)
	if p.served++; p.arrived > p.served {
		p.r = workload.Next(p.r, p.params.Work)
	}
}

func (p *processor) External(c *core.Context, _ core.Time) {
	if p.arrived > p.served {
		c.KeepSchedule()
	} else {
		p.r = workload.Next(p.r, p.params.Work)
	}
	bag := p.In.Bag()
	p.arrived = uint64(bag[len(bag)-1]) + 1
}

type sink struct {
	In        core.In[job]
	completed int
}

func (s *sink) TimeAdvance() core.Time            { return core.Infinity }
func (s *sink) Output(*core.Context)              {}
func (s *sink) Internal(*core.Context)            {}
func (s *sink) External(*core.Context, core.Time) { s.completed += len(s.In.Bag()) }
