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
	core.Agenda[int]
	Jobs core.Out[int]
}

func (g *generator) Init(c *core.Context) { g.After(c, 2, 0) }

func (g *generator) Fire(c *core.Context, job int) {
	g.Jobs.SendAfter(c, 0, job)
	g.After(c, 2, job+1)
}

type server struct {
	core.Agenda[int]
	Jobs       core.In[int]
	free       core.Time // when it will have served its line
	line, done []int
}

func (s *server) Receive(c *core.Context) {
	for _, job := range s.Jobs.Bag() {
		s.line, s.free = append(s.line, job), max(s.free, c.Now())+3
		s.At(c, s.free, job)
	}
}

func (s *server) Fire(_ *core.Context, job int) { s.line, s.done = s.line[1:], append(s.done, job) }

func main() {
	shop := core.NewCoupled("shop")
	g, s := core.Add(shop, "generator", &generator{}), core.Add(shop, "server", &server{})
	core.Connect(&g.Jobs, &s.Jobs)
	if _, err := dxex.Run(context.Background(), shop, dxex.Options{Until: 15}); err != nil {
		log.Fatal(err)
	}
	fmt.Println("done", s.done, "waiting", s.line)
}
