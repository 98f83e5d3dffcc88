package partition

import (
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
)

// units numbers what is to stay together: each group, and each atomic in none.
func units(g *graph.Graph) (unitOf []int32, count int) {
	type group struct {
		parent *kernel.Component
		number int32
	}
	known := map[group]int32{}
	outermost := map[*kernel.Component]group{}
	var last *kernel.Component // siblings are mostly adjacent, which saves a look-up
	var aboveLast group
	var groupOf func(c *kernel.Component) group
	groupOf = func(c *kernel.Component) group {
		if c.Parent == nil {
			return group{}
		}
		if c.Parent != last {
			above, ok := outermost[c.Parent]
			if !ok {
				above = groupOf(c.Parent)
				outermost[c.Parent] = above
			}
			last, aboveLast = c.Parent, above
		}
		if aboveLast.parent == nil && c.Group != kernel.NoGroup {
			return group{c.Parent, c.Group}
		}
		return aboveLast
	}

	unitOf = make([]int32, len(g.Components))
	for atomic, c := range g.Components {
		if !g.Here(int32(atomic)) {
			unitOf[atomic] = -1
			continue
		}
		key := groupOf(c)
		u, ok := int32(0), false
		if key.parent != nil {
			u, ok = known[key]
		}
		if !ok {
			u = int32(count)
			count++
			if key.parent != nil {
				known[key] = u
			}
		}
		unitOf[atomic] = u
	}
	return unitOf, count
}
