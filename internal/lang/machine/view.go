package machine

import (
	"math"
	"strconv"

	"github.com/dxex-sim/dxex/internal/expr"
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
			each(p.Name, m.Port(p))
		}
	}
}

// Port returns a *core.In or a *core.Out.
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
		switch b = append(b, m.program.keys[i]...); {
		case v.Type == expr.String:
			b = jsonvalue.AppendString(b, m.Get(v.Ref).(string))
		case v.Type.Elem() == expr.Invalid:
			b = appendWord(b, v.Type, m.Word(v.Ref))
		default:
			b = append(b, '[')
			for _, word := range m.Elements(v.Ref) {
				b = append(appendWord(b, v.Type.Elem(), word), ',')
			}
			b = jsonvalue.CloseWith(b, ']')
		}
	}
	return append(b, '}')
}

func appendWord(b []byte, t expr.Type, word uint64) []byte {
	switch t {
	case expr.Int:
		return strconv.AppendInt(b, int64(word), 10)
	case expr.Float:
		return jsonvalue.AppendFloat(b, math.Float64frombits(word), 64)
	default:
		return strconv.AppendBool(b, word != 0)
	}
}
