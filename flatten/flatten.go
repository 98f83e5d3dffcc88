// Package flatten turns a hierarchy of coupled models into a flat graph in which
// each atomic's outputs lead straight to other atomics' inputs.
//
// It serves the cores. Programs run a model with dxex.Run.
package flatten

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/graph"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// maxMistakes keeps a mistake made in a loop from filling the screen.
const maxMistakes = 10

type builder struct {
	g        *graph.Graph
	coupleds []*kernel.Coupled
	mistakes []error
	mark     int32 // the latest given to ports

	current  *kernel.Component // the atomic whose ports are being visited
	types    map[reflect.Type]atomicType
	portless map[any]*kernel.Component
}

type atomicType struct {
	layout kernel.Layout
	shape  uint16
}

// Model checks a model, numbers its atomics and finds their routes. The model's
// atomics belong to the graph from then on.
func Model(model *core.Coupled, settings graph.Settings) (*graph.Graph, error) {
	if model == nil {
		return nil, errors.New("the model is nil")
	}
	top := (*kernel.Sealed[kernel.Coupled])(model).Open()
	switch {
	case top.Coupled == nil:
		return nil, errors.New("the model was not made by core.NewCoupled")
	case top.Used:
		return nil, fmt.Errorf("model %s has been run already: build it anew for each run", top.Name)
	case top.Parent != nil:
		return nil, fmt.Errorf("model %s is a component of %s: run the top model", top.Name, top.Parent.Name)
	}
	top.Used = true

	n := countAtomics(top)
	b := builder{
		g: &graph.Graph{
			Settings:   settings,
			Until:      top.Until,
			Atomics:    make([]graph.Atomic, 0, n), // never regrown: inlets point into it
			Streams:    make([]rand.PCG, 0, n),
			Components: make([]*kernel.Component, 0, n),
			Inlets:     make([]*kernel.Inlet, 0, n),
			Kinds:      make([]*kernel.Kind, 0, n),
			Receivers:  make([]int32, 0, n),
			Outlets:    make([]*kernel.Outlet, 0, n),
			Senders:    make([]int32, 0, n),
		},
		types:    map[reflect.Type]atomicType{},
		portless: map[any]*kernel.Component{},
	}
	b.addCoupled(top, seedPath(settings.Seed))
	b.checkResults()
	if b.mistakes == nil {
		b.checkCouplings()
	}
	if b.mistakes != nil {
		return nil, errors.Join(b.mistakes...)
	}
	connect(b.g)
	return b.g, nil
}

func (b *builder) mistake(format string, args ...any) {
	if len(b.mistakes) < maxMistakes {
		b.mistakes = append(b.mistakes, fmt.Errorf(format, args...))
	}
}

func countAtomics(m *kernel.Coupled) int {
	n := 0
	for _, c := range m.Children {
		if c.Coupled != nil {
			n += countAtomics(c.Coupled)
		} else {
			n++
		}
	}
	return n
}

func (b *builder) addCoupled(m *kernel.Coupled, path pathHash) {
	b.coupleds = append(b.coupleds, m)
	for _, err := range m.Mistakes {
		b.mistake("in %s: %w", m.Path(), err)
	}
	b.checkPortNames(&m.Component, m.Ports)
	for _, result := range m.Results {
		if m.Parent != nil {
			result.Name = m.Path() + "." + result.Name
		}
		b.g.Results = append(b.g.Results, result)
	}

	hashes := make([]pathHash, len(m.Children))
	for i, c := range m.Children {
		if c.Name == "" || strings.Contains(c.Name, ".") {
			b.mistake("in %s: %q cannot name a component: a name is not empty and has no dot", m.Path(), c.Name)
		}
		if hashes[i] = path.with(c.Name); c.Coupled != nil {
			b.addCoupled(c.Coupled, hashes[i].with("."))
		} else {
			b.addAtomic(c, hashes[i])
		}
	}
	if slices.Sort(hashes); len(slices.Compact(hashes)) < len(m.Children) {
		b.checkComponentNames(m)
	}
}

func (b *builder) addAtomic(c *kernel.Component, path pathHash) {
	value := reflect.ValueOf(c.Atomic)
	if value.Kind() != reflect.Pointer || value.IsNil() || value.Elem().Kind() != reflect.Struct {
		b.mistake("%s is a %T: an atomic is a pointer to a struct, and not nil", c.Path(), c.Atomic)
		return
	}
	g := b.g
	a := graph.Atomic{Model: c.Atomic.(core.Atomic), Flags: graph.Every}
	a.Number, a.Next = int32(len(g.Atomics)), kernel.Infinity
	if _, ok := a.Model.(core.Confluenter); ok {
		a.Flags |= graph.Confluent
	}
	if _, ok := a.Model.(core.Lookaheader); ok {
		a.Flags |= graph.Promising
	}
	g.Atomics, g.Components = append(g.Atomics, a), append(g.Components, c)
	g.Streams = append(g.Streams, path.stream())

	t := value.Type().Elem()
	info, known := b.types[t]
	if !known {
		info = atomicType{kernel.LayoutOf(t), uint16(len(g.Shapes))}
		b.types[t], g.Shapes = info, append(g.Shapes, graph.ShapeOf(t))
		if len(g.Shapes) > math.MaxUint16 {
			b.mistake("the model has more than %d types of atomic", math.MaxUint16)
		}
	}
	g.Atomics[a.Number].Shape = info.shape
	inlets, outlets := len(g.Inlets), len(g.Outlets)
	b.current = c
	info.layout.Visit(value.UnsafePointer(), b)
	if !known {
		b.checkPortNames(c, b.portsFrom(inlets, outlets))
	}
	// An atomic with ports that is added twice shows in claim.
	if len(info.layout) == 0 && t.Size() > 0 {
		if first := b.portless[c.Atomic]; first != nil {
			b.mistake("%s and %s are the same atomic", first.Path(), c.Path())
		}
		b.portless[c.Atomic] = c
	}
}

// portsFrom returns the atomics' ports from the given inlet and outlet on.
func (b *builder) portsFrom(inlet, outlet int) []*kernel.Port {
	var ports []*kernel.Port
	for _, in := range b.g.Inlets[inlet:] {
		ports = append(ports, in.Port)
	}
	for _, out := range b.g.Outlets[outlet:] {
		ports = append(ports, out.Port)
	}
	return ports
}

// Input implements kernel.PortVisitor.
func (b *builder) Input(name *string, in *kernel.Inlet, kind *kernel.Kind) {
	g := b.g
	if owner := &g.Atomics[len(g.Atomics)-1]; b.claim(in.Declared(), name, len(g.Inlets)) {
		in.Bind(&owner.Header, kind)
		g.Inlets, g.Kinds, g.Receivers = append(g.Inlets, in), append(g.Kinds, kind), append(g.Receivers, owner.Number)
	}
}

// Output implements kernel.PortVisitor.
func (b *builder) Output(name *string, out *kernel.Outlet) {
	g := b.g
	if owner := int32(len(g.Atomics) - 1); b.claim(out.Declared(), name, len(g.Outlets)) {
		out.Bind(owner, int32(len(g.Outlets)))
		g.Outlets, g.Senders = append(g.Outlets, out), append(g.Senders, owner)
	}
}

func (b *builder) claim(p *kernel.Port, name *string, number int) bool {
	if p.Owner != nil {
		b.mistake("port %s.%s is also %s: an atomic, or a copy of it, is added to one model once", b.current.Path(), *name, p.Path())
		return false
	}
	p.Own(b.current, name)
	p.Number = int32(number)
	return true
}
