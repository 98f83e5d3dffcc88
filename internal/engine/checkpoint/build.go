package checkpoint

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"

	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/codec"
	"github.com/dxex-sim/dxex/internal/sim/graph"
)

// A build is what is kept of a model at its start, to write its state against.
type build struct {
	g        *graph.Graph
	origin   *codec.Origin
	identity identity
	built    *built
	handles  *handles
}

func newBuild(g *graph.Graph, resolution float64) (*build, error) {
	b := &build{g: g, identity: identify(g, resolution), built: list(g)}
	b.handles = newHandles(g, b.built)
	b.origin = codec.NewOrigin(b.handles)
	if err := b.checkTypes(); err != nil {
		return nil, err
	}
	return b, codec.Try(func() { b.origin.Take(len(g.Components), func(i int) any { return g.Components[i].Atomic }) })
}

func (b *build) writePrints(w *codec.Writer) {
	for _, digest := range b.origin.Prints {
		w.Uint(uint64(digest))
	}
}

func (b *build) requirePrints(r *codec.Reader) {
	for i, digest := range b.origin.Prints {
		if r.Uint() != uint64(digest) {
			codec.Fail("it is from other parameters or other data: %s starts in another state", b.g.Path(int32(i)))
		}
	}
}

// checkTypes refuses the atomics and the messages that have a field that can never be written.
func (b *build) checkTypes() error {
	var last reflect.Type
	checked := map[reflect.Type]bool{}
	check := func(t reflect.Type) error {
		if t == last || checked[t] {
			return nil
		}
		last, checked[t] = t, true
		return b.origin.Check(t)
	}
	for _, c := range b.g.Components {
		if err := cmp.Or(check(reflect.TypeOf(c.Atomic).Elem()), kernel.CannotSave(c.Atomic, true)); err != nil {
			return fmt.Errorf("%s: %w", c.Path(), err)
		}
	}
	ports := slices.Clone(b.g.Top.Ports)
	for _, in := range b.g.Inlets {
		if in.Port.Kind.Mutable {
			ports = append(ports, in.Port)
		}
	}
	for _, p := range ports {
		if err := check(p.Kind.Type); err != nil {
			return fmt.Errorf("a message for %s: %w", p.Path(), err)
		}
	}
	return nil
}
