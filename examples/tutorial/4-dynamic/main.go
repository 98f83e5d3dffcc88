// Cells divide or die at random, so the model's structure changes as it runs.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
)

// A cell lives for a while, and then leaves two daughters or none.
type cell struct {
	core.Reactor
	Change    core.Out[int]
	name      string
	daughters int
	census    *census `dxex:"shared"` // only to couple to
}

func (a *cell) Init(c *core.Context) {
	life := 1 + c.Rand().Float64()
	if c.Rand().Float64() < 0.8 {
		a.daughters = 2
	}
	a.Change.SendAfter(c, life, a.daughters-1)
}

// Restructure is called after each of the cell's transitions, and it makes only one: as its message leaves.
func (a *cell) Restructure(s *core.Structure) {
	for i := range a.daughters {
		addCell(s.Parent(), fmt.Sprint(a.name, i), a.census)
	}
	s.Remove(a)
}

func addCell(dish *core.Coupled, name string, to *census) {
	core.Connect(&core.Add(dish, name, &cell{name: name, census: to}).Change, &to.Changes)
}

type census struct {
	core.Reactor
	Changes core.In[int]
	alive   int
}

func (a *census) Receive(c *core.Context) {
	before := a.alive
	for _, change := range a.Changes.Bag() {
		a.alive += change
	}
	if now := c.Now(); before < 100 && a.alive >= 100 {
		c.Defer(func() { fmt.Printf("100 cells at time %.2f\n", now) }) // printing cannot be undone
	}
}

func main() {
	dish := core.NewCoupled("dish")
	count := core.Add(dish, "census", &census{alive: 1})
	addCell(dish, "c", count)
	if _, err := dxex.Run(context.Background(), dish, dxex.Options{Protocol: dxex.Dynamic, Until: 25, Seed: 1}); err != nil {
		log.Fatal(err)
	}
	fmt.Println(count.alive, "at time 25")
}
