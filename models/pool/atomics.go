package pool

import (
	"math"

	"github.com/dxex-sim/dxex/core"
)

type job struct{ Arrived, Needs core.Time }

// arrivals is a Poisson process whose rate follows a sine.
type arrivals struct {
	Out    core.Out[job]
	params Params `dxex:"shared"`
	gap    core.Time
}

func (a *arrivals) Init(c *core.Context)              { a.Internal(c) }
func (a *arrivals) TimeAdvance() core.Time            { return a.gap }
func (a *arrivals) External(*core.Context, core.Time) {}

func (a *arrivals) Output(c *core.Context) {
	a.Out.Send(c, job{c.Now(), a.params.Service * c.Rand().ExpFloat64()})
}

// Internal draws arrivals at the highest rate, and keeps each by the rate at its time.
func (a *arrivals) Internal(c *core.Context) {
	p, random := &a.params, c.Rand()
	for a.gap = 0; ; {
		a.gap += random.ExpFloat64() / (p.Rate * (1 + p.Swing))
		// The negation also ends the search for an arrival too far off to have a phase.
		if !(random.Float64()*(1+p.Swing) > 1+p.Swing*math.Sin(2*math.Pi*(c.Now()+a.gap)/p.Day)) {
			return
		}
	}
}

// A server does one job at a time, and answers with its number.
type server struct {
	Job    core.In[job]
	Done   core.Out[int]
	number int
	needs  core.Time
}

func newServer(number int) *server { return &server{number: number, needs: core.Infinity} }

func (s *server) TimeAdvance() core.Time            { return s.needs }
func (s *server) Output(c *core.Context)            { s.Done.Send(c, s.number) }
func (s *server) Internal(*core.Context)            { s.needs = core.Infinity }
func (s *server) External(*core.Context, core.Time) { s.needs = s.Job.Bag()[0].Needs }
