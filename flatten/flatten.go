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
	r := router{g: g, shared: map[*kernel.Fan]*sharedLeg{}}
	for _, o := range g.Outlets {
		r.outlet, r.lastLeg = o, nil
		r.walk(o.Port, chain{})
		if r.endLeg(); g.Lean && g.Restructurer == nil {
			o.Port.Uncouple() // only a change of structure would need them again
		}
	}
	classify(g)
	for _, p := range g.Top.Ports {
		if p.Input {
			r.enter(p)
		}
	}
	return g, nil
}

// enter finds the routes from an input of the top model. Their messages always
// travel in envelopes, so the inlets are keyed and no core needs to know the leg.
func (r *router) enter(p *kernel.Port) {
	r.outlet, r.routes = nil, nil
	r.walk(p, chain{})
	entry := kernel.NewEntry(p)
	entry.Leg, r.g.Entries[p] = r.takeLeg(0), entry
	for route := range entry.Leg.Routes() {
		r.g.Keyed[route.To] = true
	}
}
