package sequential

import (
	"math"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/fel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
)

// Start initialises the atomics of a new graph, which makes it a cut before time
// 0. It returns their notes.
func Start(g *graph.Graph) []kernel.Note {
	c := &Core{Schedule: fel.NewHeap(len(g.Atomics))}
	c.attach(g, 0)
	c.Active = make([]int32, len(g.Atomics))
	for i := range c.Active {
		c.Active[i] = int32(i)
	}
	c.initialise(func(a *graph.Atomic, advance float64) { a.Next = math.Abs(c.Grid.Add(0, advance)) }) // never -0
	return c.Notes
}

// Welcome initialises and schedules atomics that have been added after the step at Now.
func (c *Core) Welcome(atomics []int32) {
	c.Active = append(c.Active[:0], atomics...)
	c.initialise(func(a *graph.Atomic, advance float64) {
		a.Last = c.Now.Time
		c.reschedule(a, kernel.Infinity, c.Grid.Add(a.Last, advance), advance)
	})
}

func (c *Core) initialise(schedule func(a *graph.Atomic, advance float64)) {
	c.Cursor, c.phase = 0, transitions
	c.guard(func() {
		for ; c.Cursor < len(c.Active); c.Cursor++ {
			a := c.atomic(c.Cursor)
			if model, ok := a.Model.(core.Initializer); ok {
				model.Init(c.Model())
			}
			advance := a.Model.TimeAdvance()
			if !(advance >= 0) {
				panic(kernel.BadAdvance(advance))
			}
			schedule(a, advance)
		}
	})
	c.phase = idle
}
