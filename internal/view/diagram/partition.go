package diagram

import (
	"fmt"

	"github.com/emicklei/dot"

	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
)

// Partition draws the atomics with a box round each node's, and the routes between
// them. Those that cross from one node to another are red.
func Partition(g *graph.Graph, nodeOf []uint16, nodes int) string {
	c := newCanvas(g.Top.Name)
	clusters, boxes := make([]*dot.Graph, nodes), make([]dot.Node, len(g.Atomics))
	for node := range clusters {
		clusters[node] = c.cluster(c.root, fmt.Sprint("node ", node))
	}
	for i, component := range g.Components {
		boxes[i] = c.atomic(clusters[nodeOf[i]], component.Path(), component.Atomic)
	}
	spread := func(from dot.Node, out string, node uint16, leg *kernel.Leg) {
		for r := range leg.Routes() {
			to := g.Receivers[r.To]
			if e := c.edge(from, boxes[to], out, g.Inlets[r.To].Port.Name(), r.Delay, r.Via != nil); nodeOf[to] != node {
				e.Attr("color", "red")
			}
		}
	}

	// The senders that share a leg meet in one point on each node, which keeps the drawing linear.
	type use struct {
		fan  int32
		node uint16
	}
	hubs := map[use]dot.Node{}
	for i, o := range g.Outlets {
		from, node := boxes[g.Senders[i]], nodeOf[g.Senders[i]]
		for leg := range o.Legs() {
			if leg.Fan() == 0 {
				spread(from, o.Port.Name(), node, leg)
				continue
			}
			hub, drawn := hubs[use{leg.Fan(), node}]
			if !drawn {
				hub = c.node(clusters[node], "", "point")
				hubs[use{leg.Fan(), node}] = hub
				spread(hub, "", node, leg)
			}
			c.edge(from, hub, o.Port.Name(), "", 0, false)
		}
	}
	return c.root.String()
}
