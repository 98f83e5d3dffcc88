package flatten

import (
	"slices"

	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
)

// A chain is what the couplings walked so far do to a message.
type chain struct {
	delay        float64
	translations []kernel.Translation
}

func (c chain) then(spec *kernel.Spec) chain {
	if spec != nil {
		c.delay += spec.Delay
		if spec.Translate != nil {
			c.translations = append(slices.Clip(c.translations), spec.Translate)
		}
	}
	return c
}

// A router follows couplings from each outlet to the inlets that it reaches.
type router struct {
	g      *graph.Graph
	shared map[*kernel.Fan]*sharedTable

	outlet  *kernel.Outlet // nil while a table for sharing is being made
	lastLeg *kernel.Leg
	routes  []kernel.Route // found since the last leg

	routeSlab []kernel.Route
	tableSlab []kernel.Table
}

// A sharedTable holds the routes of a fan for all of its sources.
type sharedTable struct {
	table *kernel.Table
	own   []span // by source: the routes that lead to its own component
}

type span struct {
	from, to  int32
	scattered bool
}

func (r *router) walk(from *kernel.Port, so chain) {
	for _, c := range from.Couplings {
		if c.To != nil {
			r.reach(c.To, so.then(c.Spec))
		} else if !r.share(c, so) {
			for _, to := range c.Spec.Fan.To {
				first := len(r.routes)
				r.reachAlone(to, so.then(c.Spec))
				for i := first; i < len(r.routes) && to.Owner == from.Owner; i++ {
					r.routes[i] = kernel.Route{To: kernel.ToSelf}
				}
			}
		}
	}
}

func (r *router) reach(to *kernel.Port, so chain) {
	switch {
	case to.Owner.Coupled == nil:
		r.routes = kernel.Append(r.routes, kernel.Route{Inlet: r.g.Inlets[to.Number], To: to.Number, Delay: so.delay, Via: kernel.Compose(so.translations, nil)})
	case to.Owner.Parent == nil:
		r.routes = append(r.routes, kernel.Route{To: kernel.ToOutside, Delay: so.delay, Via: kernel.Compose(so.translations, kernel.Exit(to))})
	default:
		r.walk(to, so)
	}
}

// reachAlone is reach with all routes added to r.routes, and no table shared.
func (r *router) reachAlone(to *kernel.Port, so chain) {
	outlet := r.outlet
	r.outlet = nil
	r.reach(to, so)
	r.outlet = outlet
}

// share gives the outlet the fan's common table, unless its routes would differ
// from those of the fan's other sources.
func (r *router) share(c kernel.Coupling, so chain) bool {
	if r.outlet == nil || so.delay != 0 || so.translations != nil {
		return false
	}
	r.endLeg()
	shared := r.shared[c.Spec.Fan]
	if shared == nil {
		shared = r.newShared(c.Spec)
		r.shared[c.Spec.Fan] = shared
	}
	own := shared.own[c.Source]
	if !own.scattered && shared.table != nil {
		r.addLeg(kernel.Leg{Table: shared.table, SkipFrom: own.from, SkipTo: own.to})
	}
	return !own.scattered
}

func (r *router) newShared(spec *kernel.Spec) *sharedTable {
	fan := spec.Fan
	// A component's mark is its place in spans, from 1.
	spans := make([]span, 1, len(fan.To)+1)
	r.routes = slices.Grow(r.routes, len(fan.To))
	for _, to := range fan.To {
		first := int32(len(r.routes))
		r.reachAlone(to, chain{}.then(spec))
		if to.Owner.Mark == 0 {
			to.Owner.Mark, spans = int32(len(spans)), append(spans, span{from: first, to: first})
		}
		s := &spans[to.Owner.Mark]
		s.to, s.scattered = int32(len(r.routes)), s.scattered || s.to != first
	}
	shared := &sharedTable{table: r.takeTable(), own: make([]span, len(fan.From))}
	if shared.table != nil {
		shared.table.Shared = true
	}
	for i, from := range fan.From {
		shared.own[i] = spans[from.Owner.Mark]
	}
	for _, to := range fan.To {
		to.Owner.Mark = 0
	}
	return shared
}

func (r *router) endLeg() {
	if table := r.takeTable(); table != nil {
		r.addLeg(kernel.Leg{Table: table})
	}
}

func (r *router) addLeg(leg kernel.Leg) {
	if r.lastLeg == nil {
		r.lastLeg = &r.outlet.Leg
	} else {
		r.lastLeg.Next = new(kernel.Leg)
		r.lastLeg = r.lastLeg.Next
	}
	*r.lastLeg = leg
	r.outlet.Destinations += int32(len(leg.Table.Routes))
}

// takeTable moves the routes found so far into a table, or returns nil if there are none.
func (r *router) takeTable() *kernel.Table {
	if len(r.routes) == 0 {
		return nil
	}
	slab := min(len(r.g.Outlets), 1024)
	table := &kernel.Carve(&r.tableSlab, 1, slab)[0]
	if len(r.routes) > 1024 {
		table.Routes, r.routes = r.routes, nil
	} else {
		table.Routes = kernel.Carve(&r.routeSlab, len(r.routes), slab)
		copy(table.Routes, r.routes)
		r.routes = r.routes[:0]
	}
	table.Number, r.g.Tables = int32(len(r.g.Tables)), kernel.Append(r.g.Tables, table)
	return table
}
