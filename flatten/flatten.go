// Package flatten turns a hierarchy of coupled models into a flat graph in which
// each atomic's outputs lead straight to other atomics' inputs.
//
// It serves the cores. Programs run a model with dxex.Run.
package flatten

import (
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/assemble"
	"github.com/dxex-sim/dxex/internal/sim/graph"
)

// Model checks a model, numbers its atomics and finds their routes. The model's
// atomics belong to the graph from then on.
func Model(model *core.Coupled, settings graph.Settings) (*graph.Graph, error) {
	g, err := assemble.Model(model, settings)
	if err != nil {
		return nil, err
	}
	Route(g, g.Top.Ports)
	return g, nil
}

// Route gives each outlet, and each input among the top model's ports, the routes that
// the ports' couplings make. None may have any yet.
func Route(g *graph.Graph, top []*kernel.Port) {
	r := router{g: g, shared: map[*kernel.Fan]*sharedLeg{}}
	g.Fans = 0
	for _, o := range g.Outlets {
		r.outlet, r.lastLeg, o.Destinations = o, nil, 0
		r.walk(o.Port, chain{})
		if r.endLeg(); g.Lean && g.Restructurer == nil {
			o.Port.Uncouple() // only a change of structure would need them again
		}
	}
	classify(g)
	for _, p := range top {
		if p.Input {
			r.enter(p)
		}
	}
}

// enter finds the routes from an input of the top model. Their messages always
// travel in envelopes, so the inlets are keyed and no core needs to know the leg.
func (r *router) enter(p *kernel.Port) {
	r.outlet, r.routes = nil, nil
	r.walk(p, chain{})
	entry := r.g.Entry(p)
	entry.Leg = r.takeLeg(0)
	for route := range entry.Leg.Routes() {
		r.g.Keyed[route.To] = true
	}
}
