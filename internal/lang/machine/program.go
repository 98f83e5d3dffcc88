// Package machine runs the state machines of model files, as ordinary atomics.
package machine

import (
	"fmt"
	"math"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/format/jsonvalue"
	"github.com/dxex-sim/dxex/internal/lang/spec"
)

// A Program is a compiled atomic type. It does not change, so all its machines share it.
type Program struct {
	Type      *spec.Type
	phases    []phase
	start     []expr.Action
	lookahead expr.Code[float64]
	choose    func(f *expr.Frame, n uint64) uint64
	fired     func(*spec.Transition) // with choose
	inputs    []*expr.Ref
	keys      [][]byte // the JSON before each variable's value

	externalFirst bool
}

type phase struct {
	*spec.Phase
	advance  expr.Code[float64]
	draws    []expr.Action
	internal []Transition
	external [][]Transition
	json     []byte
}

// A Transition is a compiled one.
type Transition struct {
	*spec.Transition
	when   expr.Code[bool]
	tied   int // how many, from this one on, are drawn among
	sends  []func(m *Machine, c *core.Context)
	do     []expr.Action
	enters *phase
}

// Compile prepares a type. If k.Choose is set, it also breaks ties, and nothing is drawn ahead.
func Compile(t *spec.Type, k *expr.Compiler) *Program {
	m := t.Machine
	p := &Program{Type: t, phases: make([]phase, len(m.Phases)), choose: k.Choose, externalFirst: m.ExternalFirst}
	for _, in := range t.In {
		p.inputs = append(p.inputs, in.Message)
	}
	for _, v := range m.Vars {
		if v.Init != nil {
			p.start = append(p.start, k.Statement(&expr.Expr{Op: expr.Assign, Args: []*expr.Expr{expr.Use(v.Ref), v.Init}}))
		}
		p.keys = append(p.keys, append(jsonvalue.AppendString([]byte{','}, v.Name), ':'))
	}
	for i, from := range m.Phases {
		to := &p.phases[i]
		*to = phase{Phase: from, advance: k.Float(from.Advance), internal: p.transitions(from.Internal, k)}
		to.json = jsonvalue.AppendString([]byte(`{"phase":`), from.Name)
		for _, tried := range from.External {
			to.external = append(to.external, p.transitions(tried, k))
		}
		for _, d := range from.Draws {
			if draw := expr.Drawing(d.Function); k.Choose == nil || d.Function != "" && !expr.Chosen(d.Function) {
				to.draws = append(to.draws, func(f *expr.Frame, c *core.Context) { f.SetWord(d.Ref, draw(f, c)) })
			}
		}
	}
	if m.Lookahead != nil && k.Choose == nil {
		p.lookahead = k.Float(m.Lookahead)
	}
	return p
}

func (p *Program) transitions(tried []*spec.Transition, k *expr.Compiler) (all []Transition) {
	for i, from := range tried {
		t := Transition{Transition: from}
		if i == 0 || all[i-1].tied == 1 {
			t.tied = p.Type.Machine.Tied(tried[i:])
		} else {
			t.tied = all[i-1].tied - 1
		}
		if from.When != nil {
			t.when = k.Bool(from.When)
		}
		for _, s := range from.Send {
			t.sends = append(t.sends, send(len(p.inputs)+s.Port.Number, s, k))
		}
		if k.Choose != nil {
			p.expose(&t)
		}
		for _, statement := range from.Do {
			t.do = append(t.do, k.Statement(statement))
		}
		if to := from.Enters(); to != nil {
			t.enters = &p.phases[to.Number]
		}
		all = append(all, t)
	}
	return all
}

func send(port int, s spec.Send, k *expr.Compiler) func(*Machine, *core.Context) {
	switch s.Value.Type {
	case expr.Int:
		return sending(port, s, k, k.Int(s.Value))
	case expr.Float:
		return sending(port, s, k, k.Float(s.Value))
	case expr.Bool:
		return sending(port, s, k, k.Bool(s.Value))
	case expr.String:
		return sending(port, s, k, k.String(s.Value))
	}
	packed := k.String(s.Value)
	return sending(port, s, k, func(f *expr.Frame, c *core.Context) expr.Record { return expr.Record(packed(f, c)) })
}

func sending[T any](port int, s spec.Send, k *expr.Compiler, message expr.Code[T]) func(*Machine, *core.Context) {
	if s.Index == nil {
		return func(m *Machine, c *core.Context) { m.ports[port].(*core.Out[T]).Send(c, message(&m.Frame, c)) }
	}
	index := k.Int(s.Index)
	return func(m *Machine, c *core.Context) {
		ports, i := *m.ports[port].(*[]core.Out[T]), index(&m.Frame, c)
		if i < 0 || i >= int64(len(ports)) {
			c.Fail(fmt.Errorf("there is no port %s[%d]: there are %d, and they count from 0 (%s)", s.Port.Name, i, len(ports), s.At.Site()))
		}
		ports[i].Send(c, message(&m.Frame, c))
	}
}

// New returns an atomic whose frame holds its parameters. It is a core.Lookaheader only
// if it has something to promise, since the kernel checks each promise.
func (p *Program) New(frame expr.Frame, count func(array *spec.Port) int) Atomic {
	m := Machine{Frame: frame, program: p, phase: &p.phases[0], ports: make([]any, 0, len(p.Type.In)+len(p.Type.Out)), sigma: math.Inf(1)}
	for _, ports := range [][]*spec.Port{p.Type.In, p.Type.Out} {
		for _, port := range ports {
			m.ports = append(m.ports, newPort(port)(port, count))
		}
	}
	if p.lookahead != nil {
		if lookahead := expr.Proved(p.lookahead, &frame); lookahead > 0 {
			return &promising{m, lookahead}
		}
	}
	return new(m)
}

func newPort(p *spec.Port) func(*spec.Port, func(*spec.Port) int) any {
	switch p.Scalar() {
	case expr.Int:
		return portOf[int64]
	case expr.Float:
		return portOf[float64]
	case expr.Bool:
		return portOf[bool]
	case expr.String:
		return portOf[string]
	}
	return portOf[expr.Record]
}

func portOf[T any](p *spec.Port, count func(*spec.Port) int) any {
	switch {
	case p.Count != nil && p.Input:
		return new(make([]core.In[T], count(p)))
	case p.Count != nil:
		return new(make([]core.Out[T], count(p)))
	case p.Input:
		return new(core.In[T])
	}
	return new(core.Out[T])
}

// Atomic is a Machine, with or without a lookahead.
type Atomic interface {
	core.Atomic
	Self() *Machine
}

type promising struct {
	Machine
	lookahead core.Time
}

func (p *promising) Lookahead() core.Time { return p.lookahead }
