package grid_test

import (
	"context"
	"fmt"
	"log"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/grid"
)

// A Cell of Life tells its neighbours only of its changes, so a quiet region costs nothing.
type Cell struct {
	In  core.In[int] // 1 for a birth, and -1 for a death
	Out core.Out[int]

	Alive      bool
	started    bool // it has told of its first state
	neighbours int
}

func (c *Cell) next() bool { return c.neighbours == 3 || c.neighbours == 2 && c.Alive }

func (c *Cell) TimeAdvance() core.Time {
	switch {
	case !c.started:
		return 0
	case c.next() != c.Alive:
		return 1
	}
	return core.Infinity
}

func (c *Cell) Output(ctx *core.Context) {
	if c.Alive && c.started {
		c.Out.Send(ctx, -1)
	} else if c.Alive || c.started {
		c.Out.Send(ctx, 1)
	}
}

func (c *Cell) Internal(*core.Context) { c.Alive, c.started = c.Alive != c.started, true }

func (c *Cell) External(*core.Context, core.Time) {
	for _, change := range c.In.Bag() {
		c.neighbours += change
	}
}

func Example() {
	glider := []string{".#...", "..#..", "###..", ".....", "....."}
	model := core.NewCoupled("life")
	cells := grid.New(model, "cell", 5, 5, func(row, column int) *Cell { return &Cell{Alive: glider[row][column] == '#'} })
	grid.Connect(cells, grid.Neighbourhood{Offsets: grid.Moore(1), WrapRows: true, WrapColumns: true},
		func(c *Cell) *core.Out[int] { return &c.Out }, func(c *Cell) *core.In[int] { return &c.In })

	if _, err := dxex.Run(context.Background(), model, dxex.Options{Until: 4}); err != nil {
		log.Fatal(err)
	}
	for at, cell := range cells.All() {
		if cell.Alive {
			fmt.Print(at)
		}
	}
	// Output: {1 2}{2 3}{3 1}{3 2}{3 3}
}
