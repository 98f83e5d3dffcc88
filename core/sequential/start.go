package sequential

import (
	"math"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
)

// Start initialises the atomics of a new graph, which makes it a cut before time
// 0. It returns their notes.
func Start(g *graph.Graph) []kernel.Note { return StartSome(g, func(int32) bool { return true }) }

// StartSome is Start that leaves some atomics as they were built, and passive.
func StartSome(g *graph.Graph, starts func(atomic int32) bool) []kernel.Note {
	c := &Core{schedule: new(moves)}
	c.attach(g, 0)
	c.ctx.Active = make([]int32, 0, len(g.Atomics))
	for i := range int32(len(g.Atomics)) {
		if starts(i) {
			c.ctx.Active = append(c.ctx.Active, i)
		}
	}
	c.initialise(func(a *graph.Atomic, advance float64) { a.Next = math.Abs(c.ctx.Grid.Add(0, advance)) }) // never -0
	return c.ctx.Notes
}

// Welcome initialises and schedules atomics that have been added after the step at Now.
func (c *Core) Welcome(atomics []int32) {
	c.ctx.Active = append(c.ctx.Active[:0], atomics...)
	c.initialise(func(a *graph.Atomic, advance float64) {
		a.Last = c.ctx.Now.Time
		c.reschedule(a, kernel.Infinity, c.ctx.Grid.Add(a.Last, advance), advance)
	})
}

func (c *Core) initialise(schedule func(a *graph.Atomic, advance float64)) {
	c.ctx.Cursor, c.phase = 0, transitions
	c.guard(func() {
		for ; c.ctx.Cursor < len(c.ctx.Active); c.ctx.Cursor++ {
			a := c.atomic(c.ctx.Cursor)
			if model, ok := a.Model.(core.Initializer); ok {
				model.Init(c.model())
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
