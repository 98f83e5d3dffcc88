package checkpoint

import (
	"math"
	"reflect"
	"unsafe"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/core/dynamic"
	"github.com/dxex-sim/dxex/internal/format/frame"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/codec"
)

// A rebuilder reads a structure, and changes a new build to match.
type rebuilder struct {
	*codec.Decoder
	*handles
	editor  *dynamic.Editor
	atomics []int32 // the present numbers of those that are left
}

func (k *Keeper) rebuild(d *codec.Decoder) {
	h := k.handles
	if d.Bool() {
		r := &rebuilder{Decoder: d, handles: h, editor: k.e.Editor()}
		codec.Require(r.editor != nil)
		var failure error
		if err := k.e.Edit(func() { failure = codec.Try(r.read) }); failure != nil {
			codec.Fail("%w", failure)
		} else if err != nil {
			codec.Fail("its structure cannot be made: %w", err)
		}
	}
	if len(h.coupleds.awaited)+len(h.ports.awaited)+len(h.streams) > 0 {
		codec.Fail("%w", frame.ErrDamaged)
	}
}

func readValue[T any](d *codec.Decoder) (v T) {
	d.Value(reflect.TypeFor[T](), unsafe.Pointer(&v))
	codec.Require(any(v) != nil)
	return v
}

func (r *rebuilder) read() {
	r.editor.Strip()
	// Parts go before any come, since they may have the same names.
	add := r.readCoupleds()
	for i := range int32(len(r.built.atomics)) {
		if r.Bool() {
			r.editor.RemoveAtomic(i)
		} else {
			r.atomics = append(r.atomics, i)
		}
	}
	for _, f := range add {
		f()
	}
	for i := range r.Count(4) {
		c := new(kernel.Component)
		r.readComponent(c)
		c.Atomic = readValue[any](r.Decoder)
		_, isAtomic := c.Atomic.(core.Atomic)
		codec.Require(isAtomic)
		number := r.editor.AdoptBare(c)
		if stream := r.streams[len(r.built.atomics)+i]; stream != nil {
			r.g.Streams[number].Adopt(stream)
			delete(r.streams, len(r.built.atomics)+i)
		}
		r.atomics = append(r.atomics, number)
	}
	for range r.Count(4) {
		atomic, name, removable, port := r.atomics[r.Below(len(r.atomics))], r.Text(), r.Bool(), readValue[kernel.BarePort](r.Decoder)
		codec.Require(!reflect.ValueOf(port).IsNil())
		r.editor.AddBare(atomic, name, port, removable)
	}
	r.readCouplings()
	r.editor.Relink()
}

// readCoupleds removes the coupled models and the ports of theirs that are gone, and returns what adds the others.
func (r *rebuilder) readCoupleds() (add []func()) {
	for i := range r.coupleds.built + r.Count(2) {
		removed := r.Bool()
		if i >= r.coupleds.built {
			r.coupleds.next(blankCoupled)
		}
		m := r.coupleds.all[i]
		switch {
		case i < r.coupleds.built && removed && !m.Removed:
			r.editor.Remove(m)
		case i < r.coupleds.built:
		case removed:
			m.Name, m.Parent, m.Live, m.Removed = r.Text(), &r.g.Top.Component, r.g.Top.Live, true
		default:
			r.readComponent(&m.Component)
			add = append(add, func() { r.editor.Adopt(&m.Component) })
		}
		for range r.Count(2) {
			result := kernel.Result{Name: r.Text(), Read: readValue[func() any](r.Decoder), Owner: &m.Component}
			add = append(add, func() { r.editor.AddResult(result) })
		}
	}
	for i := range r.ports.built + r.Count(4) {
		removed := r.Bool()
		if i < r.ports.built {
			if p := r.ports.all[i]; removed && r.editor.Has(p) {
				r.editor.Remove(p)
			}
			continue
		}
		p := r.ports.next(blankPort)
		p.Own(r.coupled(), new(r.Text()))
		if p.Input, p.Number, p.Kind = r.Bool(), int32(r.Below(math.MaxInt32)), readValue[kernel.Token](r.Decoder).Kind(); !removed {
			add = append(add, func() { r.editor.AddNumbered(p) })
		}
	}
	return add
}

func (r *rebuilder) coupled() *kernel.Component {
	return &r.coupleds.all[r.Below(len(r.coupleds.all))].Component
}

func (r *rebuilder) readComponent(c *kernel.Component) {
	c.Parent, c.Name, c.Group = r.coupled(), r.Text(), int32(r.Int())
	codec.Require(c.Parent != c && c.Group >= kernel.NoGroup)
}

// ends lists the ports that are left, as a structure does.
func (r *rebuilder) ends() (ends []*kernel.Port) {
	add := func(p *kernel.Port) {
		if r.editor.Has(p) {
			ends = append(ends, p)
		}
	}
	for _, in := range r.g.Inlets {
		add(in.Port)
	}
	for _, out := range r.g.Outlets {
		add(out.Port)
	}
	for _, p := range r.ports.all {
		add(p)
	}
	return ends
}

func (r *rebuilder) readCouplings() {
	ends := r.ends()
	end := func() *kernel.Port { return ends[r.Below(len(ends))] }
	var fans []*kernel.Spec
	for _, from := range ends {
		for range r.Count(9) {
			spec := &kernel.Spec{Delay: r.Float()}
			switch r.Below(couplingKinds) {
			case builtTranslation:
				spec = r.built.specs[r.Below(len(r.built.specs))]
			case addedTranslation:
				spec.SetFunction(readValue[kernel.Function](r.Decoder))
			case newFan:
				spec.Fan, fans = &kernel.Fan{To: make([]*kernel.Port, r.Count(1))}, append(fans, spec)
				codec.Require(len(spec.Fan.To) > 0)
				for i := range spec.Fan.To {
					spec.Fan.To[i] = end()
				}
			case earlierFan:
				spec = fans[r.Below(len(fans))]
			default:
				if spec.Delay == 0 {
					spec = nil
				}
			}
			if spec != nil && spec.Fan != nil {
				spec.Fan.From = append(spec.Fan.From, from)
				kernel.Couple(from, nil, spec)
			} else {
				kernel.Couple(from, end(), spec)
			}
		}
	}
}
