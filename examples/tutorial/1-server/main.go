// A generator sends a job every 2 time units, and a server needs 3 for each.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
)

type generator struct {
	Jobs core.Out[int]
	next int
}

func (g *generator) TimeAdvance() core.Time            { return 2 }
func (g *generator) Output(c *core.Context)            { g.Jobs.Send(c, g.next) }
func (g *generator) Internal(*core.Context)            { g.next++ }
func (g *generator) External(*core.Context, core.Time) {}

type server struct {
	Jobs       core.In[int]
	line, done []int
}

func (s *server) TimeAdvance() core.Time {
	if len(s.line) == 0 {
		return core.Infinity
	}
	return 3
}

func (s *server) Output(*core.Context)   {}
func (s *server) Internal(*core.Context) { s.done, s.line = append(s.done, s.line[0]), s.line[1:] }

func (s *server) External(c *core.Context, _ core.Time) {
	if len(s.line) > 0 {
		c.KeepSchedule() // the job in service ends when it was going to
	}
	s.line = append(s.line, s.Jobs.Bag()...)
}

func main() {
	shop := core.NewCoupled("shop")
	g, s := core.Add(shop, "generator", &generator{}), core.Add(shop, "server", &server{})
	core.Connect(&g.Jobs, &s.Jobs)
	if _, err := dxex.Run(context.Background(), shop, dxex.Options{Until: 15}); err != nil {
		log.Fatal(err)
	}
	fmt.Println("done", s.done, "waiting", s.line)
}
