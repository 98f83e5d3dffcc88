package spec

import (
	"slices"

	"github.com/dxex-sim/dxex/internal/expr"
)

// reviewTime warns of a phase whose time a draw can make negative, which may fail only a long run.
func (m *machineReader) reviewTime(p *Phase) {
	if mayBeNegative(p.Advance) {
		m.log.Warnf(p.At, "the time of phase %s can be negative, which fails the run: start its distribution at 0 or more", p.Name)
	}
	v := p.Advance.Ref
	if p.Advance.Op != expr.Name || v.Role != expr.Variable {
		return
	}
	var values []*expr.Expr
	for _, declared := range m.Vars {
		if declared.Ref == v {
			values = []*expr.Expr{declared.Init}
		}
	}
	reads := func(e *expr.Expr) bool { return e.Has(func(x *expr.Expr) bool { return x.Ref == v }) }
	for _, t := range m.Transitions {
		if reads(t.When) {
			return // the model may see to it
		}
		for _, s := range t.Do {
			if s.Op == expr.Assign && s.Args[0].Ref == v {
				values = append(values, s.Args[1])
			}
		}
	}
	if slices.ContainsFunc(values, mayBeNegative) && !slices.ContainsFunc(values, reads) {
		m.log.Warnf(p.At, "the time of phase %s can be negative, which fails the run: give %s a value of max(0, ...), or draw in the phase itself", p.Name, v.Name)
	}
}

// mayBeNegative reports whether e is a draw that is known to be able to.
func mayBeNegative(e *expr.Expr) bool {
	if e.Op == "float" {
		e = e.Args[0]
	}
	if e.Type == expr.Invalid || !e.Random() {
		return false
	} else if e.Op == "normal" {
		mean, known := e.Args[0].Value.(float64)
		deviation, alsoKnown := e.Args[1].Value.(float64)
		return !known || !alsoKnown || mean < 7*deviation // beyond that, it is one draw in 10^12
	}
	least := expr.Least(e)
	if least == nil {
		return false
	}
	value, _ := least.Value.(float64)
	return value < 0
}
