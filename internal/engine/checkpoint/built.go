package checkpoint

import (
	"slices"

	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
)

// built lists the parts of a model as it was declared, which a checkpoint knows by their places here.
type built struct {
	atomics  []*kernel.Component
	coupleds []*kernel.Coupled
	ports    []*kernel.Port // of coupled models

	// Only where the structure can change:
	inlets, outlets []*kernel.Port
	results         []int          // by coupled model, how many it had
	specs           []*kernel.Spec // of each coupling that translates
}

func list(g *graph.Graph) *built {
	b := &built{atomics: g.Components}
	if b.add(g.Top); g.Restructurer == nil {
		return b
	}
	b.atomics = slices.Clone(g.Components)
	for _, in := range g.Inlets {
		b.inlets = append(b.inlets, in.Port)
	}
	for _, o := range g.Outlets {
		b.outlets = append(b.outlets, o.Port)
	}
	for _, p := range slices.Concat(b.ports, b.outlets) {
		for _, c := range p.Couplings() {
			if c.Spec != nil && c.Spec.Function != nil {
				b.specs = append(b.specs, c.Spec)
			}
		}
	}
	return b
}

func (b *built) add(m *kernel.Coupled) {
	b.coupleds, b.ports, b.results = append(b.coupleds, m), append(b.ports, m.Ports...), append(b.results, len(m.Results))
	for _, c := range m.Children {
		if c.Coupled != nil {
			b.add(c.Coupled)
		}
	}
}

// A numbering numbers what was built in order, and then whatever else it is asked for.
type numbering[T any] struct {
	all     []*T
	built   int
	numbers map[*T]int
	awaited map[int]*T // in reading: what the state points to, until the structure says what that is
}

func numberingOf[T any](built []*T) numbering[T] {
	n := numbering[T]{built: len(built), numbers: make(map[*T]int, len(built)), awaited: map[int]*T{}}
	for _, part := range built {
		n.number(part)
	}
	return n
}

func (n *numbering[T]) number(part *T) int {
	i, ok := n.numbers[part]
	if !ok {
		i, n.numbers[part], n.all = len(n.all), len(n.all), append(n.all, part)
	}
	return i
}

// forget leaves only what was built.
func (n *numbering[T]) forget() {
	for _, part := range n.all[n.built:] {
		delete(n.numbers, part)
	}
	n.all = slices.Clone(n.all[:n.built])
}

// await returns the part with a number, which it makes if that is yet to be described.
func (n *numbering[T]) await(number int, blank func() *T) *T {
	if number < len(n.all) {
		return n.all[number]
	}
	if n.awaited[number] == nil {
		n.awaited[number] = blank()
	}
	return n.awaited[number]
}

// next numbers another part, for the caller to describe.
func (n *numbering[T]) next(blank func() *T) *T {
	part := n.await(len(n.all), blank)
	delete(n.awaited, n.number(part))
	return part
}
