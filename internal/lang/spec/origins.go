package spec

import (
	"slices"

	"go.yaml.in/yaml/v4"

	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/lang/document"
)

// This file has the transitions that start in several phases. Each phase gets a copy, so nothing later needs to know of them.

// maxCopied counts the terms in all of a model's copies, since a short file could ask for the square of its size.
const maxCopied = 1_000_000

// An origin is a phase that a transition starts in, and where the file says so.
type origin struct {
	*Phase
	at document.Place
}

// origins reads a from. A star stands for every phase in which the transition could fire.
func (m *machineReader) origins(n *yaml.Node, internal bool) (all []origin, star bool) {
	if n.Kind == yaml.ScalarNode && n.Value == "*" && m.phases["*"] == nil {
		for i := 0; i < len(m.Phases) && m.copied <= maxCopied; i++ {
			if m.copied++; !internal || !m.Phases[i].Passive() {
				all = append(all, origin{m.Phases[i], m.doc.At(n)})
			}
		}
		if all == nil && m.copied <= maxCopied {
			m.errorf(n, "this transition is internal, but every phase is passive, so no time is ever up: add receive, or give a phase a time")
		}
		m.vague = m.vague || all == nil
		return all, true
	}
	items, listed := []*yaml.Node{n}, map[*Phase]bool{}
	if n.Kind == yaml.SequenceNode {
		if items = document.Items(n); len(items) == 0 {
			m.vague = true
			m.errorf(n, `from lists no phase: name one or more, or write "*" for all`)
		}
	}
	for _, item := range items {
		if p := m.findPhase(item, "from"); listed[p] {
			m.errorf(item, "phase %s is listed twice", p.Name)
		} else if p != nil {
			all, listed[p] = append(all, origin{p, m.doc.At(item)}), true
		}
	}
	return all, false
}

// spread adds a transition, which has been read for the first of its origins, to each.
func (m *machineReader) spread(t *Transition, from []origin, when *yaml.Node) {
	m.Transitions = append(m.Transitions, t)
	size := 1
	for _, e := range t.Expressions() {
		for range e.All() {
			size++
		}
	}
	if m.copied += size * (len(from) - 1); m.copied > maxCopied && len(from) > 1 {
		m.vague = true
		m.log.Errorf(t.At, "the transitions with several phases in from come to more than %d terms, once each phase has its copy: use fewer phases, and a variable", maxCopied)
		return
	}
	for _, o := range from[1:] {
		copied := *t
		copied.Number, copied.At, copied.From = len(m.Transitions), o.at, o.Phase
		if t.Receive == nil && t.When.Has((*expr.Expr).Random) && t.When.Type != expr.Invalid { // each phase draws ahead for itself
			copied.When = m.value(when, "when", m.guarding(o.Phase), expr.Bool).Expr
		}
		m.Transitions = append(m.Transitions, &copied)
	}
}

// guarding returns the scope of an internal transition's guard.
func (m *machineReader) guarding(p *Phase) expr.Scope {
	scope := m.scope
	scope.Ahead = func(call *expr.Expr) *expr.Ref { return m.drawAhead(p, call.Op) }
	return scope
}

// Idle returns the transitions that do nothing, given which fire. One from "*" is there once, and only if no copy fires.
func (m *Machine) Idle(fires func(*Transition) bool) []*Transition {
	served := map[*Transition]bool{}
	for _, t := range m.Transitions {
		served[t.Star] = served[t.Star] || fires(t)
	}
	return slices.DeleteFunc(slices.Clone(m.Transitions), func(t *Transition) bool {
		return fires(t) || t.Star != nil && (t.Star != t || served[t])
	})
}
