package spec

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/qss"
)

// review looks for what a machine lacks, and for parts of it that do nothing.
func (m *machineReader) review() {
	dead := map[*Transition]string{}
	for _, p := range m.Phases {
		for _, tried := range append([][]*Transition{p.Internal}, p.External...) {
			for i, t := range tried {
				dead[t] = m.neverFires(t, tried[:i])
			}
		}
	}
	for _, t := range m.Idle(func(t *Transition) bool { return dead[t] == "" }) {
		m.log.Warnf(t.At, "this transition can never fire: %s", dead[t])
	}
	reached := map[*Phase]bool{m.Phases[0]: true}
	for open := []*Phase{m.Phases[0]}; len(open) > 0; open = open[1:] {
		for _, t := range open[0].All() {
			if t.To != nil && dead[t] == "" && !reached[t.To] {
				reached[t.To], open = true, append(open, t.To)
			}
		}
	}
	for _, p := range m.Phases {
		m.reviewTime(p)
		if m.reviewPhase(p); !reached[p] {
			m.log.Warnf(p.At, "phase %s is unreachable: no transition that can fire leads to it from %s", p.Name, m.Phases[0].Name)
		}
	}

	used := map[*Port]bool{}
	for _, t := range m.Transitions {
		used[t.Receive] = true
		for _, s := range t.Send {
			used[s.Port] = true
		}
	}
	for _, p := range slices.Concat(m.t.In, m.t.Out) {
		if !used[p] {
			m.log.Warnf(p.At, "no transition %s port %s", map[bool]string{true: "receives on", false: "sends on"}[p.Input], p.Name)
		}
	}
}

// All lists the transitions from a phase.
func (p *Phase) All() []*Transition { return slices.Concat(p.Internal, slices.Concat(p.External...)) }

func (m *machineReader) reviewPhase(p *Phase) {
	switch {
	case p.Advance.Type == expr.Invalid:
	case !p.Passive() && len(p.Internal) == 0:
		m.log.Errorf(p.At, "phase %s is timed, but has no internal transition for when its time is up: add one with no receive, or make its time advance inf", p.Name)
	case p.Passive() && len(p.Internal) > 0:
		for _, t := range p.Internal {
			m.log.Errorf(t.At, "this transition is internal, but phase %s is passive, so its time is never up: add receive, or give the phase a time", p.Name)
		}
	case len(m.Phases) == 1 && len(p.All()) > 0: // a sink
	case p.Passive() && !slices.ContainsFunc(p.All(), func(t *Transition) bool { return t.To != nil && t.To != p }):
		m.log.Warnf(p.At, "passive phase %s has no way out: no transition leads from it to another", p.Name)
	}
}

// neverFires says why, or returns "".
func (m *machineReader) neverFires(t *Transition, before []*Transition) string {
	if t.When.Is(false) {
		return "its guard is always false"
	}
	// The search is bounded, since a generated machine may have thousands from one phase.
	for _, first := range before[:min(len(before), 100)] {
		same := t.When != nil && t.When.Type != expr.Invalid && expr.Same(first.When, t.When) && !t.When.Has((*expr.Expr).Random)
		if (first.When == nil || first.When.Is(true) || same) && (!m.RandomTies || first.Priority > t.Priority) {
			return fmt.Sprintf("the one on line %d is enabled whenever it is, and goes first", first.At.Line)
		}
	}
	return ""
}

// reviewPorts looks for the ports that no coupling of a type touches.
func (r reader) reviewPorts(t *Type) {
	type end struct {
		component *Component
		port      *Port
	}
	used := map[end]bool{}
	for _, c := range t.Coupled.Couplings {
		used[end{c.From.Component, c.From.Port}], used[end{c.To.Component, c.To.Port}] = true, true
	}
	for _, p := range slices.Concat(t.In, t.Out) {
		if !used[end{nil, p}] {
			r.log.Warnf(p.At, "port %s is unconnected within %s", p.Name, t.Name)
		}
	}
	for _, c := range t.Coupled.Components {
		if c.Type == nil || c.Type.Unit() != nil { // whose inputs have start values
			continue
		}
		ports := slices.Concat(c.Type.In, c.Type.Out)
		if c.Type.Go != nil { // a block has more ports than most models want
			if len(c.Type.In) == 0 && slices.ContainsFunc(ports, func(p *Port) bool { return used[end{c, p}] }) {
				continue
			}
			if spared(c, func(p *Port) bool { return used[end{c, p}] }) {
				continue
			}
			ports = ports[:min(len(ports), 1)]
		}
		for _, p := range ports {
			if !used[end{c, p}] && !p.Implied {
				r.log.Warnf(c.At, "port %s.%s is unconnected", c.Name, p.Name)
			}
		}
	}
}

// spared reports whether a block can do without its first input.
func spared(c *Component, used func(*Port) bool) bool {
	switch c.Type.Go.Prototype.Type() {
	case reflect.TypeFor[qss.Function](): // which inputs it reads is known once it is built
		return true
	case reflect.TypeFor[qss.Integrator]():
		return slices.ContainsFunc(c.Type.In, used) || slices.ContainsFunc(c.Args, func(a Arg) bool { return c.Type.Go.Params[a.Number].Name == "feedback" })
	case reflect.TypeFor[qss.Comparator](): // which then compares with 0
		return slices.ContainsFunc(c.Type.In, used)
	}
	return false
}
