package epidemic

import (
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/models/internal/workload"
)

// The mean times between an infectious person's acts, and of immunity.
const (
	betweenActs = workload.Unit / 4
	immunity    = 4 * workload.Unit
)

type health uint8

const (
	susceptible health = iota
	infectious
	immune
)

// A person who is infectious meets contacts at random, recovers, and in time can be infected again.
type person struct {
	Met        core.In[uint32]
	Meets      core.Out[uint32]
	params     *Params `dxex:"shared"`
	number     uint32
	health     health
	sigma      core.Time
	random     workload.Stream
	infections uint64
	tally      workload.Tally
}

// recovers says whether an act is to recover, and not to meet someone.
func recovers(draw uint64) bool { return workload.High(draw, 4) == 0 }

func (p *person) become(h health, mean uint64) {
	p.health, p.sigma = h, workload.Exponential(p.random.Draw(), mean)
}

func (p *person) infect() {
	p.infections++
	p.become(infectious, betweenActs)
}

func (p *person) Init(c *core.Context) {
	p.random, p.sigma = workload.Stream(workload.Start(c.Seed(), int(p.number))), core.Infinity
	if first := uint32(p.params.People / 4); p.number >= first && p.number < first+10 {
		p.infect()
	}
}

func (p *person) TimeAdvance() core.Time { return p.sigma }

func (p *person) Output(c *core.Context) {
	if draw := uint64(p.random); p.health == infectious && !recovers(draw) {
		p.Meets.SendTo(c, workload.Low(draw, contacts), p.number)
	}
}

func (p *person) Internal(c *core.Context) {
	switch p.tally.Note(c.Now(), uint64(p.number), p.params.Work); {
	case p.health == immune:
		p.health, p.sigma = susceptible, core.Infinity
	case recovers(p.random.Draw()):
		p.become(immune, immunity)
	default:
		p.become(infectious, betweenActs)
	}
}

func (p *person) External(c *core.Context, _ core.Time) {
	for _, other := range p.Met.Bag() {
		p.tally.Note(c.Now(), uint64(other), p.params.Work)
	}
	if p.health == susceptible {
		p.infect()
	} else {
		c.KeepSchedule()
	}
}
