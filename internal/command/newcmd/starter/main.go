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

// A Server serves jobs in the order in which they come.
type Server struct {
	core.Agenda[int64] // a timer for each job

	Jobs    core.In[int64]
	Done    core.Out[int64]
	Service core.Time
	free    core.Time // when it will have served all that have come
	served  int
}

// Receive is called when jobs come.
func (s *Server) Receive(c *core.Context) {
	for _, job := range s.Jobs.Bag() {
		s.free = max(s.free, c.Now()) + s.Service
		s.At(c, s.free, job)
	}
}

// Fire is called when a job's timer is due.
func (s *Server) Fire(c *core.Context, job int64) {
	s.served++
	s.Done.SendAfter(c, 0, job)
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
