package machine

import (
	"fmt"
	"math"
	"reflect"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr"
)

// A Machine is one atomic of a Program.
type Machine struct {
	_ struct{} `dxex:"version=1"`

	expr.Frame
	sigma   core.Time
	phase   *phase   `dxex:"shared"`
	program *Program `dxex:"shared"`
	ports   []any    `dxex:"shared"` // the inputs, and then the outputs
}

// Init implements core.Initializer.
func (m *Machine) Init(c *core.Context) {
	for _, set := range m.program.start {
		set(&m.Frame, c)
	}
	m.enter(c, &m.program.phases[0])
}

// TimeAdvance implements core.Atomic.
func (m *Machine) TimeAdvance() core.Time { return m.sigma }

// Output implements core.Atomic.
func (m *Machine) Output(c *core.Context) { m.Send(c, m.Due(c)) }

// Internal implements core.Atomic.
func (m *Machine) Internal(c *core.Context) {
	m.fire(c, m.Due(c))
	m.Last = c.Now()
}

// External implements core.Atomic.
func (m *Machine) External(c *core.Context, _ core.Time) {
	if !m.receiveAll(c) {
		c.KeepSchedule()
	}
	m.Last = c.Now()
}

// Confluent implements core.Confluenter.
func (m *Machine) Confluent(c *core.Context) { m.Finish(c, m.Due(c), m.receiveAll) }

// Finish makes the transition of a machine that is due, given the internal one that was
// chosen and what handles its messages.
func (m *Machine) Finish(c *core.Context, due *Transition, receive func(*core.Context) (entered bool)) {
	if !m.program.externalFirst {
		m.fire(c, due)
		m.Last = c.Now()
		receive(c)
	} else if !receive(c) {
		m.fire(c, due)
	}
	m.Last = c.Now()
}

// Due chooses the internal transition. It changes nothing.
func (m *Machine) Due(c *core.Context) *Transition {
	t := m.choose(c, m.phase.internal)
	if t == nil {
		c.Fail(fmt.Errorf("the time of phase %s is up, but no internal transition is enabled (%s)", m.phase.Name, m.phase.At.Site()))
	}
	return t
}

// Send sends an internal transition's messages.
func (m *Machine) Send(c *core.Context, t *Transition) {
	for _, send := range t.sends {
		send(m, c)
	}
}

func (m *Machine) choose(c *core.Context, tried []Transition) *Transition {
	for i := 0; i < len(tried); i += tried[i].tied {
		if t := &tried[i]; t.tied > 1 {
			if t = m.draw(c, tried[i:i+t.tied]); t != nil {
				return t
			}
		} else if t.when == nil || t.when(&m.Frame, c) {
			return t
		}
	}
	return nil
}

// draw chooses at random among those of a tie that are enabled.
func (m *Machine) draw(c *core.Context, tie []Transition) *Transition {
	var bits, count uint64
	if m.program.choose == nil && tie[0].Receive == nil {
		bits = m.Word(m.phase.Tie)
	} else if m.program.choose == nil {
		bits = c.Rand().Uint64()
	}
	enabled := make([]bool, 0, 64)
	for i := range tie {
		enabled = append(enabled, tie[i].when == nil || tie[i].when(&m.Frame, c))
		count += expr.BoolWord(enabled[i])
	}
	if m.program.choose != nil && count > 1 { // the middle of the bits that pick it
		bits = (2*m.program.choose(&m.Frame, count) + 1) * (math.MaxUint64 / (2 * count))
	}
	if i := expr.Pick(bits, enabled); i >= 0 {
		return &tie[i]
	}
	return nil
}

func (m *Machine) fire(c *core.Context, t *Transition) {
	for _, do := range t.do {
		do(&m.Frame, c)
	}
	if t.enters != nil {
		m.enter(c, t.enters)
	}
}

func (m *Machine) enter(c *core.Context, p *phase) {
	if m.phase != p { // a test is cheaper than a write barrier
		m.phase = p
	}
	if m.sigma = p.advance(&m.Frame, c); !(m.sigma >= 0) {
		c.Fail(fmt.Errorf("the time advance of phase %s is %v: it must be 0 or more (%s)", p.Name, m.sigma, p.At.Site()))
	}
	for _, draw := range p.draws {
		draw(&m.Frame, c)
	}
}

// receiveAll handles the bags, and reports whether a message entered a phase.
func (m *Machine) receiveAll(c *core.Context) (entered bool) {
	for i := range m.program.inputs {
		entered = m.receive(c, i, m.ports[i]) || entered
	}
	return entered
}

func (m *Machine) receive(c *core.Context, input int, port any) (entered bool) {
	switch message := m.program.inputs[input]; in := port.(type) {
	case *core.In[int64]:
		for _, value := range in.Bag() {
			m.SetWord(message, uint64(value))
			entered = m.handle(c, input) || entered
		}
	case *core.In[float64]:
		for _, value := range in.Bag() {
			m.SetWord(message, math.Float64bits(value))
			entered = m.handle(c, input) || entered
		}
	case *core.In[bool]:
		for _, value := range in.Bag() {
			m.SetWord(message, expr.BoolWord(value))
			entered = m.handle(c, input) || entered
		}
	case *core.In[string]:
		for _, value := range in.Bag() {
			m.SetText(message, value)
			entered = m.handle(c, input) || entered
		}
	case *core.In[expr.Record]:
		for _, value := range in.Bag() {
			m.SetText(message, string(value))
			entered = m.handle(c, input) || entered
		}
	default:
		return m.receiveArray(c, input, port)
	}
	return entered
}

func (m *Machine) receiveArray(c *core.Context, input int, array any) (entered bool) {
	for i, ports := 0, reflect.ValueOf(array).Elem(); i < ports.Len(); i++ {
		m.SetWord(m.Type().In[input].Index, uint64(i))
		entered = m.receive(c, input, ports.Index(i).Addr().Interface()) || entered
	}
	return entered
}

func (m *Machine) handle(c *core.Context, input int) (entered bool) {
	t := m.choose(c, m.phase.external[input])
	if t == nil {
		return false
	}
	m.fire(c, t)
	return t.enters != nil
}
