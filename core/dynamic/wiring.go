package dynamic

import (
	"slices"

	"github.com/dxex-sim/dxex/internal/kernel"
)

// wiring holds the couplings of a running model, in a form that is cheap to change.
// The ports form no cycle, since no coupling passes through an atomic.
type wiring struct {
	junctions []*junction // by Port.Mark, which is 0 for a port that is gone
	vacant    []int32
	fresh     []*junction // whose ports still have their declared couplings
}

// A junction is a port, or the hub that stands between the sources and the targets of a Fan.
type junction struct {
	port   *kernel.Port // nil for a hub
	inlet  *kernel.Inlet
	outlet *kernel.Outlet
	exit   *kernel.Relay // of an output of the top model
	routes int           // that lead on from here, or 1 where they end
	out    fanOut
	in     []*edge
}

// An edge is a coupling, or half of one.
type edge struct {
	from, to   *junction
	spec       *kernel.Spec
	slot, back int // its places in from.out and to.in
}

func newWiring() wiring { return wiring{junctions: make([]*junction, 1)} }

func present(p *kernel.Port) bool { return p.Mark != 0 }

// join gives a port its junction.
func (w *wiring) join(p *kernel.Port, in *kernel.Inlet, out *kernel.Outlet) *junction {
	j := &junction{port: p, inlet: in, outlet: out}
	if !p.Input && p.Owner.Parent == nil {
		j.exit = kernel.Exit(p)
	}
	if in != nil || j.exit != nil {
		j.routes = 1
	}
	if last := len(w.vacant) - 1; last >= 0 {
		p.Mark, w.vacant = w.vacant[last], w.vacant[:last]
		w.junctions[p.Mark] = j
	} else {
		p.Mark, w.junctions = int32(len(w.junctions)), append(w.junctions, j)
	}
	if out != nil {
		out.Destinations = 0 // until its couplings are linked
	}
	if p.Degree() > 0 {
		w.fresh = append(w.fresh, j)
	}
	return j
}

// linkDeclared takes over the couplings that ports had when they were joined.
func (w *wiring) linkDeclared() {
	hubs := map[*kernel.Fan]*junction{}
	for _, j := range w.fresh {
		for _, c := range j.port.Couplings() {
			if c.To != nil {
				link(j, w.junctions[c.To.Mark], c.Spec)
				continue
			}
			if fan := c.Spec.Fan; hubs[fan] == nil {
				hubs[fan] = new(junction)
				for _, to := range fan.To {
					link(hubs[fan], w.junctions[to.Mark], nil)
				}
			}
			link(j, hubs[c.Spec.Fan], c.Spec)
		}
		j.port.Uncouple()
	}
	clear(w.fresh)
}

// leave takes a port's junction away, with its couplings.
func (w *wiring) leave(j *junction) {
	isolate(j)
	w.junctions[j.port.Mark], w.vacant = nil, append(w.vacant, j.port.Mark)
	j.port.Mark = 0
}

func isolate(j *junction) {
	for len(j.in) > 0 {
		unlink(j.in[len(j.in)-1])
	}
	for len(j.out.edges) > 0 {
		unlink(j.out.edges[len(j.out.edges)-1])
	}
}

func link(from, to *junction, spec *kernel.Spec) {
	e := &edge{from: from, to: to, spec: spec, back: len(to.in)}
	to.in = append(to.in, e)
	from.out.push(e)
	from.gain(to.routes)
}

func unlink(e *edge) {
	from, to := e.from, e.to
	last := len(to.in) - 1
	to.in[e.back], to.in[last].back = to.in[last], e.back
	to.in[last], to.in = nil, to.in[:last]
	from.out.remove(e)
	from.gain(-to.routes)
	// A hub that has lost one side joins nothing, and would pile up on the other.
	if from.port == nil && len(from.out.edges) == 0 {
		isolate(from)
	} else if to.port == nil && len(to.in) == 0 {
		isolate(to)
	}
}

// gain tells a junction, and all that lead to it, of a change in its routes.
func (j *junction) gain(routes int) {
	if routes == 0 {
		return
	}
	if j.routes += routes; j.outlet != nil {
		j.outlet.Destinations = int32(j.routes)
	}
	for _, e := range j.in {
		e.from.out.add(e.slot, routes)
		e.from.gain(routes)
	}
}

// between returns the edge that joins two junctions, or nil. It looks from the end that has fewer.
func between(from, to *junction) *edge {
	edges := fewer(from, to)
	if i := slices.IndexFunc(edges, func(e *edge) bool { return e != nil && e.from == from && e.to == to }); i >= 0 {
		return edges[i]
	}
	return nil
}

// fanned reports whether a hub joins two junctions.
func fanned(from, to *junction) bool {
	return slices.ContainsFunc(fewer(from, to), func(e *edge) bool {
		return e != nil && (e.to.port == nil && between(e.to, to) != nil || e.from.port == nil && between(from, e.from) != nil)
	})
}

func fewer(from, to *junction) []*edge {
	if len(to.in) < len(from.out.edges) {
		return to.in
	}
	return from.out.edges
}
