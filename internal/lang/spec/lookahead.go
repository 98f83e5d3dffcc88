package spec

import (
	"slices"

	"github.com/dxex-sim/dxex/internal/expr"
)

// A prover looks for phases that lie on every way from an input to a message that it
// can affect. The least of their time advances is then a lookahead.
type prover struct {
	seen   map[*Phase]bool
	bounds []*expr.Expr
	failed bool
}

// lookahead returns one over a machine's parameters, or nil.
func lookahead(t *Type) *expr.Expr {
	if len(t.Out) == 0 {
		return nil
	}
	p := prover{seen: map[*Phase]bool{}}
	// Even a message that is lost restarts elapsed.
	restarts := len(t.In) > 0 && t.Machine.UsesElapsed()
	for _, phase := range t.Machine.Phases {
		inputs := slices.Concat(phase.External...)
		if len(inputs) == 0 && !restarts {
			continue
		}
		if sends(phase) && !steady(phase, inputs) {
			return nil
		}
		for _, next := range phase.All() {
			p.enter(next.Enters())
		}
	}
	if p.failed {
		return nil
	} else if len(p.bounds) == 0 {
		return expr.Constant(infinity)
	}
	return expr.Smallest(p.bounds)
}

func sends(p *Phase) bool {
	return slices.ContainsFunc(p.Internal, func(t *Transition) bool { return len(t.Send) > 0 })
}

// enter follows every way on from the start of a phase, up to one that must take time.
func (p *prover) enter(phase *Phase) {
	if phase == nil || p.seen[phase] {
		return
	}
	p.seen[phase] = true
	for _, t := range slices.Concat(phase.External...) {
		p.enter(t.To)
	}
	if phase.Passive() {
		return
	}
	if least := expr.Least(phase.Advance); least != nil {
		if value, literal := least.Value.(float64); !literal || value > 0 {
			// A repeat does no harm, so the search is bounded.
			if !slices.ContainsFunc(p.bounds[:min(len(p.bounds), 100)], func(b *expr.Expr) bool { return expr.Same(b, least) }) {
				p.bounds = append(p.bounds, least)
			}
			return
		}
	}
	p.failed = p.failed || sends(phase)
	for _, t := range phase.Internal {
		p.enter(t.Enters())
	}
}

// steady reports whether a phase sends the same messages at the same time, whatever
// inputs come while it lasts.
func steady(phase *Phase, inputs []*Transition) bool {
	changed, grown := map[*expr.Ref]bool{}, map[*expr.Ref]bool{}
	for _, t := range inputs {
		if t.To != nil {
			return false
		}
		for _, s := range t.Do {
			switch target := s.Args[0]; {
			case s.Op == "push":
				grown[target.Ref] = true
			case target.Op == expr.Index:
				changed[target.Args[0].Ref] = true
			default:
				changed[target.Ref] = true
			}
		}
	}
	// A push leaves a list's elements as they were, and an input may draw from the stream.
	varies := func(e *expr.Expr) bool {
		return e.Op == expr.Elapsed || e.Random() && e.Ref == nil || e.Op == expr.Name && changed[e.Ref] ||
			slices.ContainsFunc(e.Args, func(list *expr.Expr) bool { return e.Op != expr.Index && list.Op == expr.Name && grown[list.Ref] })
	}
	alike, sameChoice, always := true, true, false
	for _, t := range phase.Internal {
		if slices.ContainsFunc(t.Send, func(s Send) bool { return s.Value.Has(varies) || s.Index.Has(varies) }) {
			return false
		}
		sameChoice, always = sameChoice && !t.When.Has(varies), always || t.When == nil
		alike = alike && slices.EqualFunc(t.Send, phase.Internal[0].Send, func(a, b Send) bool {
			return a.Port == b.Port && expr.Same(a.Index, b.Index) && expr.Same(a.Value, b.Value)
		})
	}
	return sameChoice || alike && always
}
