// Package equations runs the equation types of model files, as systems of package ode.
package equations

import (
	"math"
	"unsafe"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/lang/spec"
	"github.com/dxex-sim/dxex/ode"
)

// A Program is a compiled equation type. It does not change, so all its systems share it.
type Program struct {
	*spec.Type
	shape      ode.Shape
	curves     []*spec.Curve
	start      []expr.Action
	quantities []expr.Code[uint64] // in the order in which they are worked out
	rates      []expr.Code[float64]
	conditions []event
	receipts   [][]event // by input
}

type event struct {
	when  expr.Code[bool]
	sends []func(*System, *core.Context)
	do    []expr.Action
}

// Compile prepares a type.
func Compile(t *spec.Type) *Program {
	q, k := t.Equations, new(expr.Compiler)
	k.Ask = func(e *expr.Expr) any { return question(k, e) }
	p := &Program{Type: t, shape: q.Shape(), curves: q.Curves(), receipts: make([][]event, len(t.In))}
	set := func(ref *expr.Ref, value *expr.Expr) {
		if value != nil {
			p.start = append(p.start, k.Statement(&expr.Expr{Op: expr.Assign, Args: []*expr.Expr{expr.Use(ref), value}}))
		}
	}
	for _, port := range t.In {
		if port.Scalar().IsRecord() { // which can be read before any has come
			set(port.Message, expr.Constant(port.Record.Zero()))
		}
	}
	for _, v := range q.Vars {
		set(v.Ref, v.Init)
	}
	for _, state := range q.States {
		set(state.Ref, state.Init)
		p.rates = append(p.rates, k.Float(state.Is))
	}
	for _, quantity := range q.Ordered {
		p.quantities = append(p.quantities, k.Word(quantity.Is))
	}
	for _, e := range q.Conditions {
		p.conditions = append(p.conditions, p.event(e, k))
	}
	for _, e := range q.Receipts {
		p.receipts[e.Receive.Number] = append(p.receipts[e.Receive.Number], p.event(e, k))
	}
	return p
}

func (p *Program) event(from *spec.Transition, k *expr.Compiler) (e event) {
	if from.When != nil {
		e.when = k.Bool(from.When)
	}
	for _, s := range from.Send {
		port, value := len(p.In)+s.Port.Number, k.Any(s.Value)
		if s.Value.Type.IsRecord() {
			packed := k.String(s.Value)
			value = func(f *expr.Frame, c *core.Context) any { return expr.Record(packed(f, c)) }
		}
		e.sends = append(e.sends, func(s *System, c *core.Context) { s.wires[port].send(c, value(&s.frame, c)) })
	}
	for _, statement := range from.Do {
		e.do = append(e.do, k.Statement(statement))
	}
	return e
}

// pointOf returns the point that the system with this frame is being evaluated at.
func pointOf(f *expr.Frame) *ode.Point { return (*scratch)(unsafe.Pointer(f)).point }

// question compiles an expr.Switch.
func question(k *expr.Compiler, e *expr.Expr) any {
	q := e.Value.(expr.Question)
	if q.Method == "Now" {
		return expr.Code[float64](func(f *expr.Frame, _ *core.Context) float64 { return pointOf(f).Now() })
	}
	n, a := q.Number, k.Float(e.Args[0])
	switch q.Method {
	case "Sign":
		return expr.Code[int64](func(f *expr.Frame, c *core.Context) int64 { return pointOf(f).Sign(n, a(f, c)) })
	case "Floor":
		return expr.Code[int64](func(f *expr.Frame, c *core.Context) int64 { return pointOf(f).Floor(n, a(f, c)) })
	case "Abs":
		return expr.Code[float64](func(f *expr.Frame, c *core.Context) float64 { return pointOf(f).Abs(n, a(f, c)) })
	case "Positive":
		return expr.Code[float64](func(f *expr.Frame, c *core.Context) float64 { return pointOf(f).Positive(n, a(f, c)) })
	}
	b := k.Float(e.Args[1])
	return expr.Code[float64](func(f *expr.Frame, c *core.Context) float64 { return pointOf(f).Max(n, a(f, c), b(f, c)) })
}

// number returns a word of a type as the solver keeps it.
func number(word uint64, t expr.Type) float64 {
	if t == expr.Float {
		return math.Float64frombits(word)
	}
	return float64(int64(word))
}

// word undoes that. In a slide, a bool or an int is a mix of two values, and the nearer counts.
func word(number float64, t expr.Type) uint64 {
	if t == expr.Float {
		return math.Float64bits(number)
	}
	return uint64(int64(math.Round(number)))
}
