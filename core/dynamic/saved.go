package dynamic

import (
	"cmp"
	"maps"
	"reflect"
	"slices"

	"github.com/dxex-sim/dxex/internal/kernel"
)

// This file has the editor's part in checkpoints: it shows what the structure has become, and
// brings a new build to the same, with no call to Restructure.

// Changed reports whether the structure may differ from the declared one.
func (e *Editor) Changed() bool { return e != nil && e.members != nil }

// Coupleds returns the coupled models that are left, each after its parent, and their ports in order.
func (e *Editor) Coupleds() (models []*kernel.Coupled, ports []*kernel.Port) {
	for queue := []*member{e.members[e.g.Top]}; len(queue) > 0; queue = queue[1:] {
		m, first := queue[0], len(ports)
		models = append(models, m.Coupled)
		for j := range m.junctions() {
			ports = append(ports, j.port)
		}
		slices.SortFunc(ports[first:], func(a, b *kernel.Port) int { return cmp.Compare(a.Number, b.Number) })
		for _, name := range slices.Sorted(maps.Keys(m.children)) {
			if child := m.children[name]; child.Coupled != nil {
				queue = append(queue, child)
			}
		}
	}
	return models, ports
}

// TopPorts returns those that the top model has now, in no order.
func (e *Editor) TopPorts() (ports []*kernel.Port) {
	for j := range e.members[e.g.Top].junctions() {
		ports = append(ports, j.port)
	}
	return ports
}

// Has reports whether a port of the run is still in the model.
func (*Editor) Has(p *kernel.Port) bool { return present(p) }

// Removable reports whether an atomic's port was made by NewIn or NewOut.
func (e *Editor) Removable(atomic int32, p *kernel.Port) bool {
	return e.atomics[atomic].named[portName{p.Name(), p.Input}] != nil
}

// Declared calls look while the ports have their couplings, as they have before a run.
func (e *Editor) Declared(look func()) {
	e.declare()
	defer func() {
		for _, j := range e.junctions {
			if j != nil {
				j.port.Uncouple()
				j.port.Fed = 0
			}
		}
	}()
	look()
}

// The rest is for within Edit.

// Strip removes all couplings.
func (e *Editor) Strip() {
	e.begin()
	for _, j := range e.junctions {
		if j != nil {
			isolate(j)
		}
	}
}

// RemoveAtomic removes one by its number.
func (e *Editor) RemoveAtomic(atomic int32) {
	if m := e.atomics[atomic]; !m.Removed {
		delete(e.members[m.Parent.Coupled].children, m.Name)
		e.retire(m)
	}
}

// AdoptBare adds an atomic with none of its ports, and returns its number.
func (e *Editor) AdoptBare(c *kernel.Component) int32 {
	e.builder.Bare = true
	defer func() { e.builder.Bare = false }()
	e.Adopt(c)
	return int32(len(e.atomics) - 1)
}

// AddBare gives an atomic a port.
func (e *Editor) AddBare(atomic int32, name string, port kernel.BarePort, removable bool) {
	g, m, inlets := e.g, e.atomics[atomic], len(e.g.Inlets)
	if present(port.Declared()) || m.Removed {
		refuse("%s cannot have port %s", m.Path(), name)
	}
	reflect.ValueOf(port).Elem().SetZero() // it may have been the port of an atomic that is gone
	port.Show(&name, e.builder.Of(atomic))
	var j *junction
	if len(g.Inlets) > inlets {
		j = e.join(port.Declared(), g.Inlets[inlets], nil)
		g.HandsOver = g.HandsOver || j.port.Kind.Mutable
	} else {
		j = e.join(port.Declared(), nil, g.Outlets[len(g.Outlets)-1])
	}
	if removable {
		m.name(name, j.port.Input, j)
	} else {
		m.fields = append(m.fields, j)
	}
	e.reload()
}

// AddNumbered is AddPort for a port that keeps its number.
func (e *Editor) AddNumbered(p *kernel.Port) {
	number := p.Number
	e.AddPort(p)
	p.Number, e.ports = number, max(e.ports, number)
}

// Relink takes over the couplings that the ports have been given since Strip.
func (e *Editor) Relink() {
	checked := map[*kernel.Fan]bool{}
	e.fresh = slices.DeleteFunc(slices.Clone(e.junctions), func(j *junction) bool { return j == nil })
	for _, j := range e.fresh {
		for _, c := range j.port.Couplings() {
			if c.To != nil {
				check(e.builder.CheckCoupling(j.port, c.To, c.Spec))
			} else if !checked[c.Spec.Fan] {
				checked[c.Spec.Fan] = true
				check(e.builder.CheckFan(c.Spec))
			}
		}
	}
	e.linkDeclared()
}
