package checkpoint

import (
	"reflect"
	"unsafe"

	"github.com/dxex-sim/dxex/core/dynamic"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/codec"
)

// A structure is what a model's has become, on its way into a checkpoint. It is nil if there has been no change.
//
// It is written as what is gone of the build, what has been added, and all couplings. Atomics and
// their ports are numbered as they will be once the gaps are closed. See rebuild.go for the way back.
type structure struct {
	*handles
	editor *dynamic.Editor

	atomics, inlets []int32 // by present number
	added           []*kernel.Component
	addedPorts      []addedPort
	ends            []*kernel.Port // all that are left: the inlets, the outlets, and those of coupled models
	endNumbers      map[*kernel.Port]int
	specs           map[*kernel.Spec]int // that were built
}

type addedPort struct {
	kernel.BarePort
	atomic int32
}

func (k *Keeper) survey() *structure {
	g, b := k.g, k.built
	if k.handles.forget(); !k.e.Editor().Changed() {
		return nil
	}
	s := &structure{handles: k.handles, editor: k.e.Editor(), endNumbers: map[*kernel.Port]int{}, specs: map[*kernel.Spec]int{}}
	var left []*kernel.Component
	for _, c := range g.Components {
		if s.atomics = append(s.atomics, int32(len(left))); !c.Removed {
			left = append(left, c)
		}
	}
	s.added = left[count(b.atomics, func(c *kernel.Component) bool { return !c.Removed }):]

	kept := count(b.inlets, s.editor.Has)
	for i, in := range g.Inlets {
		s.inlets = append(s.inlets, int32(len(s.ends)))
		if s.editor.Has(in.Port) {
			s.addEnd(addedPort{in.Bare(), g.Receivers[i]}, kept)
		}
	}
	kept = len(s.ends) + count(b.outlets, s.editor.Has)
	for i, o := range g.Outlets {
		if s.editor.Has(o.Port) {
			s.addEnd(addedPort{o, g.Senders[i]}, kept)
		}
	}
	models, ports := s.editor.Coupleds()
	for _, m := range models {
		if s.coupleds.number(m); k.origin.Holds(unsafe.Pointer(m)) {
			codec.Fail("%s was made before the run and nested during it, which cannot be written: make it in Restructure", m.Path())
		}
	}
	for _, p := range ports {
		s.ports.number(p)
	}
	for i, spec := range b.specs {
		s.specs[spec] = i
	}
	return s
}

func count[T any](all []T, counts func(T) bool) (n int) {
	for _, one := range all {
		if counts(one) {
			n++
		}
	}
	return n
}

// addEnd lists an atomic's port. Those that were built come first, up to a place in the list.
func (s *structure) addEnd(p addedPort, built int) {
	if len(s.ends) >= built {
		s.addedPorts = append(s.addedPorts, p)
	}
	s.ends = append(s.ends, p.Declared())
}

// inlet returns an inlet's number without the gaps.
func (s *structure) inlet(number int32) int32 {
	if s == nil {
		return number
	}
	return s.inlets[number]
}

// find announces all values that write will write. It comes last, since others may have handles on what is gone.
func (s *structure) find(e *codec.Encoder) {
	if s == nil {
		return
	}
	for _, c := range s.added {
		findValue(e, c.Atomic, c.Path)
	}
	for _, p := range s.addedPorts {
		s.checkPlace(p)
		findValue(e, p.BarePort, p.Declared().Path)
	}
	for i := range s.coupleds.all {
		for _, r := range s.addedResults(i) {
			findValue(e, r.Read, func() string { return "result " + r.Name + " of " + r.Owner.Path() })
		}
	}
	for _, p := range s.ports.all {
		if s.editor.Has(p) {
			s.ends = append(s.ends, p)
		}
	}
	s.editor.Declared(func() {
		for i, p := range s.ends {
			s.endNumbers[p] = i
			for _, c := range p.Couplings() {
				if _, built := s.specs[c.Spec]; !built && c.Spec != nil && c.Spec.Function != nil {
					findValue(e, c.Spec.Function, func() string { return "the translation from " + p.Path() + " to " + c.To.Path() })
				}
			}
		}
	})
	for _, p := range s.ports.all[s.ports.built:] {
		s.coupleds.number(p.Owner.Coupled)
		findValue(e, p.Kind.Token(), p.Path)
	}
}

// checkPlace refuses a port that UnmarshalBinary would have to make.
func (s *structure) checkPlace(p addedPort) {
	owner := p.Declared().Owner
	atomic := reflect.ValueOf(owner.Atomic)
	if reflect.ValueOf(p.BarePort).Pointer()-atomic.Pointer() >= atomic.Type().Elem().Size() && codec.Marshals(owner.Atomic) {
		codec.Fail("%s writes itself, so its port %s, which was made during the run and is no field of its own, cannot be written: "+
			"move MarshalBinary to the type of the field that needs it", owner.Path(), p.Declared().Name())
	}
}

func findValue[T any](e *codec.Encoder, v T, name func() string) {
	e.Find(reflect.TypeFor[T](), unsafe.Pointer(&v), name)
}

func writeValue[T any](e *codec.Encoder, v T) { e.Value(reflect.TypeFor[T](), unsafe.Pointer(&v)) }

func (s *structure) addedResults(coupled int) []kernel.Result {
	switch m := s.coupleds.all[coupled]; {
	case m.Removed:
		return nil
	case coupled < s.coupleds.built:
		return m.Results[s.built.results[coupled]:]
	default:
		return m.Results
	}
}

func (s *structure) write(e *codec.Encoder) {
	if e.Bool(s != nil); s == nil {
		return
	}
	s.writeCoupleds(e)
	for _, c := range s.built.atomics {
		e.Bool(c.Removed)
	}
	e.Uint(uint64(len(s.added)))
	for _, c := range s.added {
		s.writeComponent(e, c)
		writeValue(e, c.Atomic)
	}
	e.Uint(uint64(len(s.addedPorts)))
	for _, p := range s.addedPorts {
		e.Uint(uint64(s.atomics[p.atomic]))
		e.Text(p.Declared().Name())
		e.Bool(s.editor.Removable(p.atomic, p.Declared()))
		writeValue(e, p.BarePort)
	}
	s.editor.Declared(func() { s.writeCouplings(e) })
}

func (s *structure) writeCoupleds(e *codec.Encoder) {
	e.Uint(uint64(len(s.coupleds.all) - s.coupleds.built))
	for i, m := range s.coupleds.all {
		if e.Bool(m.Removed); i >= s.coupleds.built && m.Removed {
			e.Text(m.Path())
		} else if i >= s.coupleds.built {
			s.writeComponent(e, &m.Component)
		}
		e.Uint(uint64(len(s.addedResults(i))))
		for _, r := range s.addedResults(i) {
			e.Text(r.Name)
			writeValue(e, r.Read)
		}
	}
	e.Uint(uint64(len(s.ports.all) - s.ports.built))
	for i, p := range s.ports.all {
		if e.Bool(!s.editor.Has(p)); i >= s.ports.built {
			e.Uint(uint64(s.coupleds.number(p.Owner.Coupled)))
			e.Text(p.Name())
			e.Bool(p.Input)
			e.Uint(uint64(p.Number))
			writeValue(e, p.Kind.Token())
		}
	}
}

func (s *structure) writeComponent(e *codec.Encoder, c *kernel.Component) {
	e.Uint(uint64(s.coupleds.number(c.Parent.Coupled)))
	e.Text(c.Name)
	e.Int(int(c.Group))
}

// What a coupling has beside its delay.
const (
	plain = iota
	builtTranslation
	addedTranslation
	newFan
	earlierFan
	couplingKinds
)

func (s *structure) writeCouplings(e *codec.Encoder) {
	fans := map[*kernel.Fan]int{}
	end := func(p *kernel.Port) { e.Uint(uint64(s.endNumbers[p])) }
	for _, p := range s.ends {
		e.Uint(uint64(p.Degree()))
		for _, c := range p.Couplings() {
			spec := c.Spec
			if spec == nil {
				spec = new(kernel.Spec)
			}
			e.Float(spec.Delay)
			number, built := s.specs[spec]
			switch fan, earlier := fans[spec.Fan]; {
			case earlier:
				e.Uint(earlierFan)
				e.Uint(uint64(fan))
			case spec.Fan != nil:
				fans[spec.Fan] = len(fans)
				e.Uint(newFan)
				e.Uint(uint64(len(spec.Fan.To)))
				for _, to := range spec.Fan.To {
					end(to)
				}
			case built:
				e.Uint(builtTranslation)
				e.Uint(uint64(number))
			case spec.Function != nil:
				e.Uint(addedTranslation)
				writeValue(e, spec.Function)
			default:
				e.Uint(plain)
			}
			if c.To != nil {
				end(c.To)
			}
		}
	}
}
