package machine

import (
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/lang/spec"
)

// These drive a machine with no kernel, for one who explores its states. Its program was
// compiled with Choose.

// Resume puts the machine in a phase, without entering it.
func (m *Machine) Resume(phase int) { m.phase = &m.program.phases[phase] }

// Messages is Send for a machine whose ports lead nowhere.
func (m *Machine) Messages(c *core.Context, t *Transition, each func(port *spec.Port, value any)) {
	for i, value := range t.values {
		each(t.Send[i].Port, value(&m.Frame, c))
	}
}

// Receive handles one message, and reports whether it entered a phase.
func (m *Machine) Receive(c *core.Context, input int, value any) (entered bool) {
	m.Set(m.program.inputs[input], value)
	return m.handle(c, input)
}

// OnFire has a function told of each transition that a machine of the program makes.
func (m *Machine) OnFire(fired func(*spec.Transition)) { m.program.fired = fired }

// Scripted is a machine that is compiled with Choose, as an atomic. Nothing is drawn ahead for
// it, so Output keeps the transition that it has chosen. That suits only a run on one core.
type Scripted struct {
	*Machine
	due *Transition
}

// Output implements core.Atomic.
func (s *Scripted) Output(c *core.Context) {
	s.due = s.Due(c)
	s.Send(c, s.due)
}

// Internal implements core.Atomic.
func (s *Scripted) Internal(c *core.Context) { s.Confluent(c) }

// Confluent implements core.Confluenter.
func (s *Scripted) Confluent(c *core.Context) { s.Finish(c, s.due, s.receiveAll) }

func (p *Program) expose(t *Transition, k *expr.Compiler) {
	for _, s := range t.Send {
		t.values = append(t.values, k.Any(s.Value))
	}
	declared := t.Transition
	t.do = append(t.do, func(*expr.Frame, *core.Context) {
		if p.fired != nil {
			p.fired(declared)
		}
	})
}
