package machine

import (
	"reflect"
	"strconv"

	"github.com/dxex-sim/dxex/internal/format/jsonvalue"
	"github.com/dxex-sim/dxex/internal/lang/spec"
)

// Self implements Atomic.
func (m *Machine) Self() *Machine { return m }

// Type returns the machine's type.
func (m *Machine) Type() *spec.Type { return m.program.Type }

// Phase returns the current phase.
func (m *Machine) Phase() *spec.Phase { return m.phase.Phase }

// Ports implements core.PortLister.
func (m *Machine) Ports(each func(name string, port any)) {
	for _, ports := range [][]*spec.Port{m.Type().In, m.Type().Out} {
		for _, p := range ports {
			if p.Count == nil {
				each(p.Name, m.Port(p))
				continue
			}
			for i, array := 0, reflect.ValueOf(m.Port(p)).Elem(); i < array.Len(); i++ {
				each(p.Name+"["+strconv.Itoa(i)+"]", array.Index(i).Addr().Interface())
			}
		}
	}
}

// Port returns a *core.In or a *core.Out, or for an array a pointer to a slice of them.
func (m *Machine) Port(p *spec.Port) any {
	if p.Input {
		return m.ports[p.Number]
	}
	return m.ports[len(m.program.inputs)+p.Number]
}

// Reader returns what reads the phase, a variable or a parameter, or nil.
func (m *Machine) Reader(name string) func() any {
	if name == "phase" {
		return func() any { return m.phase.Name }
	}
	if ref := m.Type().Named(name); ref != nil {
		return func() any { return m.Get(ref) }
	}
	return nil
}

// AppendJSON writes the phase and the variables.
func (m *Machine) AppendJSON(b jsonvalue.Text) jsonvalue.Text {
	b = append(b, m.phase.json...)
	for i, v := range m.Type().Machine.Vars {
		b = m.AppendValue(append(b, m.program.keys[i]...), v.Ref)
	}
	return append(b, '}')
}
