package equations

import (
	"math"
	"slices"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/format/jsonvalue"
	"github.com/dxex-sim/dxex/internal/lang/spec"
	"github.com/dxex-sim/dxex/ode"
	"github.com/dxex-sim/dxex/qss"
)

// A System is one atomic of a Program.
type System struct {
	_ struct{} `dxex:"version=1"`

	ode.Solver
	scratch
	program *Program   `dxex:"shared"`
	shape   *ode.Shape `dxex:"shared"`
	wires   []wire     `dxex:"shared"` // the inputs, and then the outputs
}

// A scratch is the frame, in which the words of states, signals and quantities mean nothing between calls.
type scratch struct {
	frame expr.Frame // first, so that compiled code can find the point
	point *ode.Point `dxex:"shared"` // nil between calls
}

// New returns an atomic whose frame holds its parameters.
func (p *Program) New(frame expr.Frame, quantum, absolute float64, method ode.Method) *System {
	s := &System{scratch: scratch{frame: frame}, program: p, shape: new(p.shape)}
	s.shape.Quantum, s.shape.Absolute, s.shape.Method = quantum, absolute, method
	for _, port := range slices.Concat(p.In, p.Out) {
		s.wires = append(s.wires, newWire(port))
	}
	return s
}

// Shape implements ode.System.
func (s *System) Shape() ode.Shape { return *s.shape }

// Init implements core.Initializer.
func (s *System) Init(c *core.Context) {
	for _, set := range s.program.start {
		set(&s.frame, c)
	}
	states := make([]float64, len(s.program.rates))
	s.store(states)
	s.Start(c, states...)
}

func (s *System) load(p *ode.Point) {
	q := s.program.Equations
	for i, state := range q.States {
		s.frame.SetWord(state.Ref, math.Float64bits(p.States[i]))
	}
	for i, port := range q.Signals {
		s.frame.SetWord(port.Message, math.Float64bits(p.Inputs[i]))
	}
}

func (s *System) store(states []float64) {
	for i, state := range s.program.Equations.States {
		states[i] = math.Float64frombits(s.frame.Word(state.Ref))
	}
}

// Equations implements ode.System.
func (s *System) Equations(p *ode.Point) {
	s.point = p
	defer func() { s.point = nil }()
	s.load(p)
	for i, quantity := range s.program.Equations.Ordered {
		value := s.program.quantities[i](&s.frame, nil)
		s.frame.SetWord(quantity.Ref, value)
		p.Quantities[quantity.Number-len(p.States)] = number(value, quantity.Type)
	}
	for i, rate := range s.program.rates {
		p.Rates[i] = rate(&s.frame, nil)
	}
	for i := range s.program.conditions {
		p.Conditions[i] = s.program.conditions[i].when(&s.frame, nil)
	}
}

// Event is called by the solver.
func (s *System) Event(c *core.Context, condition int, p *ode.Point) {
	s.loadAll(p)
	s.fire(c, &s.program.conditions[condition])
	s.store(p.States)
}

func (s *System) loadAll(p *ode.Point) {
	s.load(p)
	for i, quantity := range s.program.Equations.Quantities {
		s.frame.SetWord(quantity.Ref, word(p.Quantities[i], quantity.Type))
	}
}

func (s *System) fire(c *core.Context, e *event) {
	for _, send := range e.sends {
		send(s, c)
	}
	for _, do := range e.do {
		do(&s.frame, c)
	}
}

// Messages is called by the solver.
func (s *System) Messages(c *core.Context, p *ode.Point) {
	s.loadAll(p)
	for i, port := range s.program.In {
		for n := 0; s.wires[i].take(n, &s.frame, port.Message); n++ {
			for _, e := range s.program.receipts[i] {
				if e.when == nil || e.when(&s.frame, c) {
					s.fire(c, &e)
				}
			}
		}
	}
	s.store(p.States)
}

// SignalIn implements ode.System.
func (s *System) SignalIn(input int) *core.In[qss.Signal] {
	return s.Port(s.program.Equations.Signals[input]).(*core.In[qss.Signal])
}

// SignalOut implements ode.System.
func (s *System) SignalOut(curve int) *core.Out[qss.Signal] {
	if p := s.program.curves[curve].Port; p != nil {
		return s.Port(p).(*core.Out[qss.Signal])
	}
	return nil
}

// Port returns a *core.In or a *core.Out.
func (s *System) Port(p *spec.Port) any {
	if p.Input {
		return s.wires[p.Number].port()
	}
	return s.wires[len(s.program.In)+p.Number].port()
}

// Ports implements core.PortLister.
func (s *System) Ports(each func(name string, port any)) {
	for _, p := range slices.Concat(s.program.In, s.program.Out) {
		each(p.Name, s.Port(p))
	}
}

// Type returns the system's.
func (s *System) Type() *spec.Type { return s.program.Type }

// Reader returns what reads a state, a quantity, a variable or a parameter, or nil.
func (s *System) Reader(name string, now func() float64) func() any {
	curve, ref := s.program.Equations.Curve(name), s.program.Named(name)
	switch {
	case curve != nil && curve.Type == expr.Bool:
		return func() any { return s.Value(curve.Number, now()) >= 0.5 }
	case curve != nil:
		return func() any { return s.Value(curve.Number, now()) }
	case ref != nil && ref.Role != expr.Message:
		return func() any { return s.frame.Get(ref) }
	}
	return nil
}

// AppendJSON writes the states, the quantities and the variables.
func (s *System) AppendJSON(b jsonvalue.Text) jsonvalue.Text {
	b = append(b, ode.JSON(s, nil)...)
	b = b[:len(b)-1]
	for _, v := range s.program.Equations.Vars {
		b = s.frame.AppendValue(append(jsonvalue.AppendString(append(b, ','), v.Name), ':'), v.Ref)
	}
	return append(b, '}')
}
