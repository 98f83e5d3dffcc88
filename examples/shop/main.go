// Command shop is a model with the whole dxex command line. Try
//
//	go run ./examples/shop run -p service=1.8
//	go run ./examples/shop compare
package main

import (
	"errors"

	"github.com/dxex-sim/dxex/cli"
	"github.com/dxex-sim/dxex/core"
)

// A job is the time at which it arrived.
type job = core.Time

// arrivals sends jobs at random intervals.
type arrivals struct {
	Out        core.Out[job]
	mean, next core.Time
}

func (a *arrivals) Init(c *core.Context)              { a.Internal(c) }
func (a *arrivals) TimeAdvance() core.Time            { return a.next }
func (a *arrivals) Output(c *core.Context)            { a.Out.Send(c, c.Now()) }
func (a *arrivals) Internal(c *core.Context)          { a.next = a.mean * c.Rand().ExpFloat64() }
func (a *arrivals) External(*core.Context, core.Time) {}

// server serves jobs one at a time, in order.
type server struct {
	Jobs    core.In[job]
	Done    core.Out[job]
	service core.Time
	line    []job
	served  int
	spent   core.Time
}

func (s *server) TimeAdvance() core.Time {
	if len(s.line) == 0 {
		return core.Infinity
	}
	return s.service
}

func (s *server) Output(c *core.Context) { s.Done.Send(c, s.line[0]) }

func (s *server) Internal(c *core.Context) {
	s.served++
	s.spent += c.Now() - s.line[0]
	s.line = s.line[1:]
}

func (s *server) External(c *core.Context, _ core.Time) {
	if len(s.line) > 0 {
		c.KeepSchedule() // the job in service ends when it was going to
	}
	s.line = append(s.line, s.Jobs.Bag()...)
}

type params struct {
	Gap     float64 `help:"mean time between arrivals"`
	Service float64 `help:"time to serve one job"`
}

func newShop(p params) (*core.Coupled, error) {
	if p.Gap <= 0 || p.Service <= 0 {
		return nil, errors.New("gap and service must be above 0")
	}
	shop := core.NewCoupled("shop")
	shop.SetUntil(100000)
	door := core.Add(shop, "door", &arrivals{mean: p.Gap})
	till := core.Add(shop, "till", &server{service: p.Service})
	core.Connect(&door.Out, &till.Jobs, core.Delay(0.5))
	shop.Result("served", func() any { return till.served })
	shop.Result("mean_time", func() any { return till.spent / float64(till.served) })
	return shop, nil
}

func main() {
	cli.Main(cli.Define("shop", "Jobs queue for one till", params{Gap: 2, Service: 1.5}, newShop))
}
