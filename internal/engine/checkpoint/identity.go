package checkpoint

import (
	"hash/fnv"

	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/codec"
	"github.com/dxex-sim/dxex/internal/sim/graph"
)

// An identity is what two runs must share for one to go on from the other, beside the atomics' first states.
type identity struct {
	name                  string // only for errors, since a model file's is that of the file
	atomics               uint64
	components, couplings uint64 // digests
	seed                  uint64
	resolution, warmup    float64
	classic               bool
}

func identify(g *graph.Graph, resolution float64) identity {
	components, couplings := fnv.New64a(), fnv.New64a()
	d := describer{codec.NewWriter(components), codec.NewWriter(couplings), map[*kernel.Fan]int{}}
	d.coupled(g.Top)
	for i, in := range g.Inlets {
		d.couplings.Int(int(g.Receivers[i]))
		d.couplings.Text(in.Port.Name())
	}
	for _, out := range g.Outlets {
		d.port(out.Port)
	}
	_, _ = d.components.Flush(), d.couplings.Flush()
	return identity{g.Top.Name, uint64(len(g.Atomics)), components.Sum64(), couplings.Sum64(), g.Seed, resolution, g.Warmup, g.Classic}
}

type describer struct {
	components, couplings *codec.Writer
	fans                  map[*kernel.Fan]int
}

func (d describer) coupled(m *kernel.Coupled) {
	d.components.Int(len(m.Children))
	for _, c := range m.Children {
		d.components.Text(c.Name)
		if d.components.Bool(c.Coupled != nil); c.Coupled != nil {
			d.coupled(c.Coupled)
		}
	}
	for _, p := range m.Ports {
		d.port(p)
	}
}

func (d describer) port(p *kernel.Port) {
	w := d.couplings
	w.Text(p.Name())
	w.Int(p.Degree())
	for _, c := range p.Couplings() {
		var spec kernel.Spec
		if c.Spec != nil {
			spec = *c.Spec
		}
		w.Float(spec.Delay)
		if w.Bool(spec.Translate != nil); c.To != nil {
			d.end(c.To)
			continue
		}
		if d.fans[spec.Fan] == 0 {
			d.fans[spec.Fan] = len(d.fans) + 1
			for _, to := range spec.Fan.To {
				d.end(to)
			}
		}
		w.Int(-d.fans[spec.Fan])
	}
}

func (d describer) end(p *kernel.Port) {
	if d.couplings.Int(int(p.Number)); p.Owner.Coupled != nil && p.Owner.Parent != nil {
		d.couplings.Text(p.Owner.Name)
	}
}

func (id identity) write(w *codec.Writer) {
	w.Text(id.name)
	for _, n := range []uint64{id.atomics, id.components, id.couplings, id.seed} {
		w.Uint(n)
	}
	w.Float(id.resolution)
	w.Float(id.warmup)
	w.Bool(id.classic)
}

func readIdentity(r *codec.Reader) identity {
	return identity{r.Text(), r.Uint(), r.Uint(), r.Uint(), r.Uint(), r.Float(), r.Float(), r.Bool()}
}

// require fails unless a checkpoint's identity is this one.
func (id identity) require(saved identity) {
	differs := saved.components != id.components || saved.couplings != id.couplings
	switch {
	case differs && saved.name != id.name:
		codec.Fail("it is from another model: %s, and not %s", saved.name, id.name)
	case saved.atomics != id.atomics:
		codec.Fail("it is from another model or other parameters: that had %d atomics, and this has %d", saved.atomics, id.atomics)
	case saved.components != id.components:
		codec.Fail("it is from another model or other parameters: the components have other names, or another order")
	case differs:
		codec.Fail("it is from another model or other parameters: the ports, the couplings or their delays differ")
	case saved.seed != id.seed:
		codec.Fail("it is from a run with seed %d, and this one has %d", saved.seed, id.seed)
	case saved.resolution != id.resolution:
		codec.Fail("it is from a run with resolution %v, and this one has %v", saved.resolution, id.resolution)
	case saved.warmup != id.warmup:
		codec.Fail("it is from a run with a warm-up of %v, and this one has %v", saved.warmup, id.warmup)
	case saved.classic && !id.classic:
		codec.Fail("it is from a run of Classic DEVS, and this is one of Parallel DEVS")
	case saved.classic != id.classic:
		codec.Fail("it is from a run of Parallel DEVS, and this is one of Classic DEVS")
	}
}
