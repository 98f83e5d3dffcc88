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

// Receive handles one message, and reports whether it entered a phase. The index is that in an array of ports.
func (m *Machine) Receive(c *core.Context, input *spec.Port, index int, value any) (entered bool) {
	if m.Set(input.Message, value); input.Index != nil {
		m.SetWord(input.Index, uint64(index))
	}
	return m.handle(c, input.Number)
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

func (p *Program) expose(t *Transition) {
	declared := t.Transition
	t.do = append(t.do, func(*expr.Frame, *core.Context) {
		if p.fired != nil {
			p.fired(declared)
		}
	})
}
