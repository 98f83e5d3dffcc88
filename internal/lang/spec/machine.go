package spec

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/format/suggest"
	"github.com/dxex-sim/dxex/internal/format/text"
	"github.com/dxex-sim/dxex/internal/lang/document"
)

type machineReader struct {
	reader
	*Machine
	t      *Type
	scope  expr.Scope
	phases map[string]*Phase
	// vague says that a transition's ends are unknown, so nothing can be said of what is missing.
	vague bool
}

func (r reader) machine(t *Type, keys fields) {
	m := &machineReader{reader: r, Machine: t.Machine, t: t, phases: map[string]*Phase{}}
	errors := r.log.Errors()
	m.scope = expr.Scope{Names: t.refs(), Index: t.named, Running: true, Records: r.records, Elsewhere: map[string]string{}}
	m.ExternalFirst = r.oneOf(keys, "confluent", "internal-first", "external-first")
	m.RandomTies = r.oneOf(keys, "ties", "first", "random")
	for _, p := range t.Out {
		m.scope.Elsewhere[p.Name] = fmt.Sprintf("%s is an output port, which has no value to read", p.Name)
	}
	for _, p := range t.In {
		if p.Message = t.Layout.Declare(p.Name, p.Scalar(), expr.Message); p.Count != nil {
			p.Index = t.Layout.Declare(p.Name+"_index", expr.Int, expr.Message)
		}
		m.scope.Elsewhere[p.Name] = fmt.Sprintf("port %s has a value only in the when and do of a transition with receive: %[1]s", p.Name)
	}
	for _, e := range r.named(keys.value("vars"), "vars") {
		m.variable(e)
	}
	for _, e := range r.entries(keys.value("phases"), "phases") {
		m.phase(e)
	}
	if len(m.Phases) == 0 {
		r.log.Errorf(t.At, "%s needs a phase: write phases, with a name and a time advance for each, such as idle: inf", t.Name)
		return
	}
	for _, n := range r.list(keys.value("transitions"), "transitions") {
		m.transition(n)
	}
	m.rank()
	if !m.vague {
		m.review()
	}
	if r.log.Errors() == errors {
		m.Lookahead = lookahead(t)
	}
}

func (m *machineReader) variable(e document.Entry) {
	name := e.Key.Value
	if m.refuseReserved(e.Key); name == "phase" {
		m.errorf(e.Key, "phase is what traces and results call the current phase: choose another name")
	} else if m.t.named[name] != nil {
		m.errorf(e.Key, "%s is a parameter already: give the variable another name", name)
	}
	var v Var
	var t expr.Type
	if e.Value.Kind == yaml.SequenceNode {
		t, v.Init = m.firstElements(e.Value)
	} else {
		v.Init = m.firstValue(e.Value)
		t = v.Init.Type
	}
	v.Ref = m.t.Layout.Declare(name, t, expr.Variable)
	m.Vars, m.scope.Names, m.t.named[name] = append(m.Vars, v), append(m.scope.Names, v.Ref), v.Ref
}

var words = text.Pattern(`^(\pL[\pL\d_]*([ -][\pL\d_]+)*)?$`)

// firstValue reads an expression, but takes as a string what can only be meant as one.
func (m *machineReader) firstValue(n *yaml.Node) *expr.Expr {
	var trial expr.Errors
	if t := m.records[n.Value]; t != expr.Invalid && !document.Quoted(n) && m.scope.Find(n.Value) == nil {
		return expr.Constant(t.Zero())
	}
	if text, isText := plain(n).(string); isText && n.Kind == yaml.ScalarNode && !document.IsNull(n) && words().MatchString(text) && !m.log.Full() {
		if document.Quoted(n) && expr.IsName(text) && !expr.Reserved(text) && m.scope.Find(text) == nil {
			return expr.Constant(text) // as below, with no search for what else may be meant
		}
		if m.scope.Value(text, expr.Invalid, &trial); trial.Err != nil {
			var names []string
			for _, ref := range m.scope.Names {
				names = append(names, ref.Name)
			}
			if _, edits := suggest.Nearest(text, names); document.Quoted(n) {
				return expr.Constant(text)
			} else if PortTypes[text] != nil {
				m.errorf(n, `a variable is declared by its first value, and not by its type: write 0, 0.0, false or ""`)
				return new(expr.Expr)
			} else if edits > 2 && expr.IsName(text) {
				m.log.Warnf(m.doc.At(n), "%s is no parameter, so it is taken as a string: put it in quotes to say so", text)
				return expr.Constant(text)
			}
		}
	}
	return m.value(n, "a variable", m.scope, expr.Invalid).Expr
}

func (m *machineReader) firstElements(n *yaml.Node) (expr.Type, *expr.Expr) {
	items := document.Items(n)
	if len(items) == 0 || !document.Quoted(items[0]) && (PortTypes[items[0].Value] != nil || m.records[items[0].Value] != expr.Invalid) {
		if len(items) == 1 && m.valueType(items[0].Value) != expr.Invalid {
			return m.valueType(items[0].Value).List(), nil
		}
		m.errorf(n, "an empty list is written with the type of its elements, as [int] or [float]")
		return expr.Invalid, nil
	}
	elem := expr.Int
	for _, item := range items {
		if t := m.scope.Value(item.Value, expr.Invalid, new(expr.Errors)).Type; elem == expr.Int && t != expr.Invalid && !t.IsList() {
			elem = t
		} else if t == expr.Invalid && item == items[0] && document.Quoted(item) && words().MatchString(item.Value) {
			elem = expr.String
		}
	}
	return elem.List(), m.listValue(n, "a list", m.scope, elem.List())
}

func (m *machineReader) phase(e document.Entry) {
	p := &Phase{Name: e.Key.Value, Number: len(m.Phases), At: m.doc.At(e.Key), External: make([][]*Transition, len(m.t.In))}
	if document.IsNull(e.Value) {
		m.errorf(e.Key, "phase %s needs a time advance: a duration, or inf if it waits for input", p.Name)
		p.Advance = new(expr.Expr)
	} else {
		scope := m.scope
		scope.Drawn = true
		p.Advance = expr.AsTime(m.value(e.Value, "a time advance", scope, expr.Float).Expr)
	}
	if advance, literal := p.Advance.Value.(float64); literal && !(advance >= 0) {
		m.errorf(e.Value, "the time advance of %s is %v: it must be 0 or more", p.Name, advance)
	}
	m.Phases, m.phases[p.Name] = append(m.Phases, p), p
}

func (m *machineReader) findPhase(n *yaml.Node, what string) *Phase {
	name, ok := m.text(n, what)
	if ok && m.phases[name] == nil {
		m.unknown(m.doc.At(n), "phase", name, m.PhaseNames())
	}
	m.vague = m.vague || m.phases[name] == nil
	return m.phases[name]
}

func names[T any](all []T, name func(T) string) (list []string) {
	for _, x := range all {
		list = append(list, name(x))
	}
	return list
}

func portName(p *Port) string { return p.Name }

// findPort also returns the segment that names it, with any index.
func (m *machineReader) findPort(n *yaml.Node, input bool) (*Port, segment) {
	ports, kind, other := m.t.Out, "output", "an input: it can be received, and not sent on"
	if input {
		ports, kind, other = m.t.In, "input", "an output: it can be sent on, and not received"
	}
	name, ok := m.text(n, "a port")
	s := segment{name: name}
	if path := segments(name, 0, len(name)); len(path) == 1 && path[0].indexes != nil {
		s, name = path[0], path[0].name
	}
	if p := m.t.ports[portKey{name, input}]; p != nil || !ok {
		if ok && (!input || s.indexes != nil) {
			m.checkPortIndex(n, s, p)
		}
		return p, s
	} else if m.t.ports[portKey{name, !input}] != nil {
		m.errorf(n, "port %s is %s", name, other)
	} else {
		m.unknown(m.doc.At(n), kind+" port", name, names(ports, portName))
	}
	return nil, s
}

func (m *machineReader) checkPortIndex(n *yaml.Node, s segment, p *Port) {
	if p.Count != nil && s.indexes == nil {
		m.errorf(n, "there are several of %s: say which, as in \"%[1]s[0]\"", s.name)
	} else {
		m.checkIndex(m.doc.At(n), s, p.Count != nil)
	}
}

func (m *machineReader) transition(n *yaml.Node) {
	keys := m.fields(n, "a transition", "from", "receive", "when", "send", "do", "to", "priority")
	t := &Transition{Number: len(m.Transitions), At: m.doc.At(n)}
	var from []origin
	if keys["from"].Key != nil {
		var star bool
		if from, star = m.origins(keys.value("from"), keys["receive"].Key == nil); from != nil {
			t.At, t.From = from[0].at, from[0].Phase
		}
		if star {
			t.Star = t
		}
	} else if m.vague = true; n.Kind == yaml.MappingNode || document.IsNull(n) {
		m.errorf(n, "a transition needs from: the phase that it starts in")
	}
	if keys["to"].Key != nil {
		t.To = m.findPhase(keys.value("to"), "to")
	}
	if n := keys.value("priority"); n != nil {
		var whole bool
		if t.Priority, whole = plain(n).(int64); !whole {
			m.errorf(n, "a priority is a whole number")
		}
	}
	scope, guard := m.scope, m.scope
	if receive := keys.value("receive"); receive != nil {
		scope = m.receive(t, receive)
		if guard = scope; keys["send"].Key != nil {
			m.errorf(keys["send"].Key, "an external transition cannot send: enter a phase whose time advance is 0, and send from there")
		}
	} else if t.From != nil {
		guard = m.guarding(t.From)
	}
	if when := keys.value("when"); when != nil {
		t.When = m.value(when, "when", guard, expr.Bool).Expr
	}
	m.actions(t, keys, scope)
	if t.From != nil && (t.Receive != nil || keys["receive"].Key == nil) {
		m.spread(t, from, keys.value("when"))
	}
}

// receive returns the scope in which the message has its port's name.
func (m *machineReader) receive(t *Transition, n *yaml.Node) expr.Scope {
	m.scope.Names = slices.Grow(m.scope.Names, 1) // which each transition uses in turn
	scope := m.scope
	var s segment
	if t.Receive, s = m.findPort(n, true); t.Receive == nil {
		if m.vague = true; m.log.Full() {
			return scope
		}
		scope.Names = append(scope.Names, &expr.Ref{Name: n.Value})
		for _, p := range m.t.In {
			scope.Names = append(scope.Names, &expr.Ref{Name: p.Name})
		}
		return scope
	}
	if scope.Find(t.Receive.Name) != nil {
		m.log.Warnf(m.doc.At(n), "in this transition %s is the message, which hides the parameter or variable of that name", t.Receive.Name)
	}
	if scope.Names = append(scope.Names, t.Receive.Message); len(s.indexes) > 0 && t.Receive.Index != nil {
		index := t.Receive.Index.As(strings.TrimSpace(n.Value[s.indexes[0].From:s.indexes[0].To]))
		if !expr.IsName(index.Name) || scope.Find(index.Name) != nil {
			m.errorf(n, "the index after receive is a new name for the port's number, as in %s[k]: to take only one port, add when: k == 0", s.name)
		}
		scope.Names = append(scope.Names, index)
	}
	return scope
}

func (m *machineReader) actions(t *Transition, keys fields, scope expr.Scope) {
	for _, e := range m.entries(keys.value("send"), "send") {
		p, s := m.findPort(e.Key, false)
		want, index := expr.Invalid, (*expr.Expr)(nil)
		if p != nil {
			want = p.Scalar()
		}
		if s.indexes != nil {
			index = m.index(e.Key, s, 0, scope).Expr
		}
		if value := m.value(e.Value, "the message on "+e.Key.Value, scope, want); p != nil {
			t.Send = append(t.Send, Send{m.doc.At(e.Key), p, index, value.Expr})
		}
	}
	for _, n := range document.Items(keys.value("do")) {
		if text, ok := m.text(n, "a statement such as x = 1"); ok && !m.log.Full() {
			t.Do = append(t.Do, scope.Statements(text, scalar{m.reader, n, 0})...)
		}
	}
}

func (m *machineReader) drawAhead(p *Phase, function string) *expr.Ref {
	ref := m.t.Layout.Declare("draw"+strconv.Itoa(len(p.Draws)+1), expr.Int, expr.Draw)
	p.Draws = append(p.Draws, Draw{ref, function})
	return ref
}

// rank gives each phase its transitions, the highest priority first.
func (m *machineReader) rank() {
	ranked := slices.Clone(m.Transitions)
	slices.SortStableFunc(ranked, func(a, b *Transition) int { return cmp.Compare(b.Priority, a.Priority) })
	for _, t := range ranked {
		p := t.From
		if t.Receive != nil {
			p.External[t.Receive.Number] = append(p.External[t.Receive.Number], t)
			continue
		}
		if n := len(p.Internal); m.RandomTies && p.Tie == nil && n > 0 && p.Internal[n-1].Priority == t.Priority {
			p.Tie = m.drawAhead(p, "")
		}
		p.Internal = append(p.Internal, t)
	}
}
