// Jobs arrive at random, and wait for one server. Try:
//
//	go run . run -p service=1.9
//	go run . compare
package main

import (
	"github.com/dxex-sim/dxex/blocks"
	"github.com/dxex-sim/dxex/cli"
	"github.com/dxex-sim/dxex/core"
)

// Params can be set with -p.
type Params struct {
	Service float64 `help:"time to serve one job"`
}

// A Server serves the first job of its line.
type Server struct {
	Jobs    core.In[int64]
	Done    core.Out[int64]
	Service core.Time
	line    []int64
	served  int
}

// TimeAdvance says how long it is until Output and Internal, if no job comes.
func (s *Server) TimeAdvance() core.Time {
	if len(s.line) == 0 {
		return core.Infinity
	}
	return s.Service
}

// Output sends the job that is done.
func (s *Server) Output(c *core.Context) { s.Done.Send(c, s.line[0]) }

// Internal goes on to the next.
func (s *Server) Internal(*core.Context) { s.line, s.served = s.line[1:], s.served+1 }

// External takes in the jobs that have come.
func (s *Server) External(c *core.Context, _ core.Time) {
	if len(s.line) > 0 {
		c.KeepSchedule() // the job in service ends when it was going to
	}
	s.line = append(s.line, s.Jobs.Bag()...)
}

func newShop(p Params) (*core.Coupled, error) {
	shop := core.NewCoupled("shop")
	arrivals := core.Add(shop, "arrivals", &blocks.Source{Every: blocks.Exponential(2)})
	server := core.Add(shop, "server", &Server{Service: p.Service})
	core.Connect(&arrivals.ID, &server.Jobs)
	core.Connect(&server.Done, core.Output[int64](shop, "done"))
	shop.Result("served", func() any { return server.served })
	shop.SetUntil(1000)
	return shop, nil
}

func main() {
	cli.Main(cli.Define("shop", "Jobs wait for one server", Params{Service: 1.5}, newShop))
}
