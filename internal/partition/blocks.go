// Package partition decides which node each atomic runs on.
package partition

import (
	"github.com/dxex-sim/dxex/internal/graph"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// Default returns the node of each atomic: equal shares in declaration order, with
// the model's groups kept whole if there are enough to go round.
func Default(g *graph.Graph, nodes int) []uint16 {
	unitOf, sizes := units(g)
	starts := make([]int, len(sizes))
	for u := 1; u < len(sizes); u++ {
		starts[u] = starts[u-1] + sizes[u-1]
	}
	nodeOf := make([]uint16, len(unitOf))
	for atomic, u := range unitOf {
		if len(sizes) >= nodes {
			nodeOf[atomic] = uint16((2*starts[u] + sizes[u]) * nodes / (2 * len(unitOf)))
		} else {
			nodeOf[atomic] = uint16(starts[u] * nodes / len(unitOf))
			starts[u]++
		}
	}
	return nodeOf
}

// units numbers what must stay together: each group, and each atomic in none.
func units(g *graph.Graph) (unitOf []int32, sizes []int) {
	type group struct {
		parent *kernel.Component
		number int32
	}
	known := map[group]int32{}
	outermost := map[*kernel.Component]group{}
	var groupOf func(c *kernel.Component) group
	groupOf = func(c *kernel.Component) group {
		if c.Parent == nil {
			return group{}
		}
		above, ok := outermost[c.Parent]
		if !ok {
			above = groupOf(c.Parent)
			outermost[c.Parent] = above
		}
		if above.parent == nil && c.Group != kernel.NoGroup {
			return group{c.Parent, c.Group}
		}
		return above
	}

	unitOf = make([]int32, len(g.Components))
	for atomic, c := range g.Components {
		key := groupOf(c)
		u, ok := known[key]
		if !ok {
			u, sizes = int32(len(sizes)), append(sizes, 0)
			if key.parent != nil {
				known[key] = u
			}
		}
		unitOf[atomic] = u
		sizes[u]++
	}
	return unitOf, sizes
}
