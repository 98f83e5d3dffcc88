package dynamic

import "github.com/dxex-sim/dxex/internal/kernel"

// This file has the editor's changes to couplings.

func (e *Editor) junctionOf(p *kernel.Port) *junction {
	if e.begin(); p.Owner == nil {
		refuse("that port is in no atomic of the model")
	}
	if p.Live() != e.g.Top.Live || !present(p) {
		refuse("port %s is not in the model", p.Path())
	}
	return e.junctions[p.Mark]
}

// Couple implements kernel.Editor.
func (e *Editor) Couple(from, to *kernel.Port, spec *kernel.Spec) {
	e.begin()
	check(e.builder.CheckCoupling(from, to, spec))
	source, target := e.junctionOf(from), e.junctionOf(to)
	if between(source, target) != nil || from.Owner != to.Owner && fanned(source, target) {
		refuse("coupling %s -> %s is declared twice", from.Path(), to.Path())
	}
	link(source, target, spec)
}

// CoupleAll implements kernel.Editor.
func (e *Editor) CoupleAll(spec *kernel.Spec) {
	e.begin()
	check(e.builder.CheckFan(spec))
	fan, hub := spec.Fan, new(junction)
	for _, to := range fan.To {
		target := e.junctionOf(to)
		if between(hub, target) != nil {
			refuse("coupling %s -> %s is declared twice", fan.From[0].Path(), to.Path())
		}
		link(hub, target, nil)
	}
	// Each other fan is compared with this one once, and not once for each source.
	compared := map[*junction]bool{}
	for _, from := range fan.From {
		source := e.junctionOf(from)
		for _, old := range source.out.edges {
			if old == nil || compared[old.to] {
				continue
			}
			if to := overlap(old.to, hub); to != nil && (old.to.port == nil || to.Owner != from.Owner) {
				refuse("coupling %s -> %s is declared twice", from.Path(), to.Path())
			}
			compared[old.to] = old.to.port == nil
		}
		link(source, hub, spec)
	}
}

// overlap returns a port that a hub leads to, and that j is or is a hub for.
func overlap(j, hub *junction) *kernel.Port {
	if j.port != nil && between(hub, j) != nil {
		return j.port
	}
	for i := 0; j.port == nil && i < len(j.out.edges); i++ {
		if e := j.out.edges[i]; e != nil && between(hub, e.to) != nil {
			return e.to.port
		}
	}
	return nil
}

// Uncouple implements kernel.Editor.
func (e *Editor) Uncouple(from, to *kernel.Port) {
	source, target := e.junctionOf(from), e.junctionOf(to)
	switch coupling := between(source, target); {
	case coupling != nil:
		unlink(coupling)
	case fanned(source, target):
		refuse("coupling %s -> %s was made by ConnectAll, and goes only with one of its ports", from.Path(), to.Path())
	default:
		refuse("there is no coupling %s -> %s", from.Path(), to.Path())
	}
}
