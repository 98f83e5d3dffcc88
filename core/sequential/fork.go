package sequential

import (
	"slices"

	"github.com/dxex-sim/dxex/internal/sim/fel"
)

// Fork returns a core that computes outputs or makes transitions for c, on another
// goroutine. It keeps all that it would tell c: in its own Outbox, Soon, Notes and
// Work, and in the given list.
func (c *Core) Fork(schedule fel.List) *Core {
	fork := &Core{Schedule: schedule}
	fork.attach(c.Graph, c.Node)
	fork.Collect = true
	return fork
}

// Borrow gives a fork a part of its parent's step.
func (c *Core) Borrow(parent *Core, from, to int) {
	c.Now, c.watch = parent.Now, parent.watch
	c.Active, c.Cursor, c.Due = parent.Active[from:to:to], 0, min(max(parent.Due-from, 0), to-from)
	c.Soon = slices.Grow(c.Soon, to-from)
}
