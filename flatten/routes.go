package flatten

import (
	"math"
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
	shared map[*kernel.Fan]*sharedLeg

	outlet  *kernel.Outlet // nil while a leg for sharing is being made
	lastLeg *kernel.Leg
	routes  []kernel.Route // found since the last leg
	slab    []int32
}

// A sharedLeg holds the routes of a fan for all of its sources.
type sharedLeg struct {
	kernel.Leg
	own    []span // by source: the routes that lead to its own component
	latest int    // the source that was last looked for
	source map[*kernel.Port]int
}

type span struct {
	from, to  int32
	scattered bool
}

func (r *router) walk(from *kernel.Port, so chain) {
	for _, c := range from.Couplings() {
		if c.To != nil {
			r.reach(c.To, so.then(c.Spec))
		} else if !r.share(from, c.Spec, so) {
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
		r.routes = kernel.Append(r.routes, kernel.Route{To: to.Number, Delay: so.delay, Via: kernel.Compose(so.translations, nil)})
	case to.Owner.Parent == nil:
		r.routes = append(r.routes, kernel.Route{To: kernel.ToOutside, Delay: so.delay, Via: kernel.Compose(so.translations, kernel.Exit(to))})
	default:
		r.walk(to, so)
	}
}

// reachAlone is reach with all routes added to r.routes, and no leg shared.
func (r *router) reachAlone(to *kernel.Port, so chain) {
	outlet := r.outlet
	r.outlet = nil
	r.reach(to, so)
	r.outlet = outlet
}

// share gives the outlet the fan's common leg, unless its routes would differ
// from those of the fan's other sources.
func (r *router) share(from *kernel.Port, spec *kernel.Spec, so chain) bool {
	if r.outlet == nil || so.delay != 0 || so.translations != nil {
		return false
	}
	r.endLeg()
	shared := r.shared[spec.Fan]
	if shared == nil {
		shared = r.newShared(spec)
		r.shared[spec.Fan] = shared
	}
	own := shared.own[shared.find(from, spec.Fan.From)]
	if own.scattered || own.to-own.from > math.MaxUint16 {
		return false
	}
	if leg := shared.Leg; leg.Count > 0 {
		leg.SkipFrom, leg.Skips = own.from, uint16(own.to-own.from)
		r.addLeg(leg)
	}
	return true
}

// find returns the place of a port among the fan's sources, which are mostly met in their order.
func (s *sharedLeg) find(p *kernel.Port, sources []*kernel.Port) int {
	if s.latest+1 < len(sources) && sources[s.latest+1] == p {
		s.latest++
	} else if sources[s.latest] != p {
		if s.source == nil {
			s.source = make(map[*kernel.Port]int, len(sources))
			for i, source := range sources {
				s.source[source] = i
			}
		}
		s.latest = s.source[p]
	}
	return s.latest
}

func (r *router) newShared(spec *kernel.Spec) *sharedLeg {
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
	r.g.Fans++
	shared := &sharedLeg{Leg: r.takeLeg(r.g.Fans), own: make([]span, len(fan.From))}
	for i, from := range fan.From {
		shared.own[i] = spans[from.Owner.Mark]
	}
	for _, to := range fan.To {
		to.Owner.Mark = 0
	}
	return shared
}

func (r *router) endLeg() {
	if len(r.routes) > 0 {
		r.addLeg(r.takeLeg(0))
	}
}

func (r *router) addLeg(leg kernel.Leg) {
	if r.outlet.Destinations += leg.Count; r.lastLeg == nil {
		r.lastLeg, r.outlet.Leg = &r.outlet.Leg, leg
	} else {
		r.lastLeg = r.lastLeg.Append(leg)
	}
}

// takeLeg moves the routes found so far, if any, into a leg.
func (r *router) takeLeg(fan int32) (leg kernel.Leg) {
	if len(r.routes) > 0 {
		leg, r.routes = kernel.NewLeg(r.routes, fan, &r.slab, min(len(r.g.Outlets), 1<<14)), r.routes[:0]
	}
	return leg
}
