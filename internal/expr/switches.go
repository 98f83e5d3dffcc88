package expr

import (
	"math"
	"slices"
)

// Switch is the operation that asks a solver. Its Value is a Question.
const Switch = "<switch>"

// A Question is a method of ode.Point, and the number of its switch. Now has none.
type Question struct {
	Method string
	Number int
}

// Switches rewrites expressions for a solver of differential equations. Whatever would jump or turn a corner
// as a continuous value changes asks the solver, which holds the answer for a step and finds when it changes.
type Switches struct {
	// Continuous reports whether a name's value changes between events.
	Continuous func(*Ref) bool
	asked      []*Expr
}

// Count returns how many switches the expressions so far have.
func (s *Switches) Count() int { return len(s.asked) }

// Flows reports whether a rewritten expression changes between the times at which switches move.
func (s *Switches) Flows(e *Expr) bool {
	switch e.Op {
	case Name:
		return s.Continuous(e.Ref)
	case Switch:
		return e.Type == Float
	}
	return slices.ContainsFunc(e.Args, s.Flows)
}

// Rewrite returns a checked expression in that form.
func (s *Switches) Rewrite(checked *Expr) *Expr {
	e := new(*checked)
	if e.Op == Now {
		return &Expr{Op: Switch, Type: Float, Value: Question{Method: "Now"}}
	} else if e.Args = each(e.Args, s.Rewrite); !slices.ContainsFunc(e.Args, s.Flows) {
		return e
	}
	switch a := e.Args[0]; e.Op {
	case "<", "<=", ">", ">=", "==", "!=":
		if a.Type == Float {
			return derived(e.Op, Bool, s.sign(a, e.Args[1]), Constant(int64(0)))
		}
	case "sign":
		return s.sign(a, Constant(0.0))
	case "abs":
		return s.ask("Abs", Float, a)
	case "min", "max":
		return s.extreme(e)
	case "floor", "ceil", "round", "int":
		return s.whole(e.Op, a)
	case "sqrt":
		e.Args[0] = s.ask("Positive", Float, a)
	case "pow":
		return s.power(e)
	case "exp":
		// The solver stops where this starts to count, so that a long step cannot pass over a short pulse.
		if a.Has(func(x *Expr) bool { return x.Value == Question{Method: "Now"} }) {
			return derived("cond", Float, derived("<", Bool, s.sign(a, Constant(negligible)), Constant(int64(0))), e, e)
		}
	}
	return e
}

// negligible is the argument below which exp is lost in a sum with 1.
const negligible = -36.0

func derived(op string, t Type, args ...*Expr) *Expr { return &Expr{Op: op, Type: t, Args: args} }

func (s *Switches) find(method string, args []*Expr) int {
	return slices.IndexFunc(s.asked, func(old *Expr) bool {
		return old.Value.(Question).Method == method && slices.EqualFunc(old.Args, args, Same)
	})
}

// ask gives the same question the same switch, so that its answers cannot disagree.
func (s *Switches) ask(method string, t Type, args ...*Expr) *Expr {
	if i := s.find(method, args); i >= 0 {
		return s.asked[i]
	}
	s.asked = append(s.asked, &Expr{Op: Switch, Type: t, Args: args, Value: Question{method, len(s.asked)}})
	return s.asked[len(s.asked)-1]
}

// sign returns that of a - b.
func (s *Switches) sign(a, b *Expr) *Expr {
	gap, opposite := derived("-", Float, a, b), derived("-", Float, b, a)
	if b.Is(0.0) {
		gap = a
	} else if a.Is(0.0) {
		opposite = b
	}
	if a.Is(0.0) || s.find("Sign", []*Expr{opposite}) >= 0 {
		return derived(Negate, Int, s.ask("Sign", Int, opposite))
	}
	return s.ask("Sign", Int, gap)
}

func (s *Switches) extreme(e *Expr) *Expr {
	turned := func(x *Expr) *Expr {
		if e.Op == "max" {
			return x
		}
		return new(checker).fold(derived(Negate, Float, x))
	}
	most := turned(e.Args[0])
	for _, next := range e.Args[1:] {
		most = s.ask("Max", Float, most, turned(next))
	}
	return turned(most)
}

func (s *Switches) whole(op string, a *Expr) *Expr {
	switch op {
	case "floor":
		return s.ask("Floor", Int, a)
	case "ceil":
		return derived(Negate, Int, s.whole("floor", derived(Negate, Float, a)))
	}
	down, up := a, a
	if op == "round" {
		down, up = derived("+", Float, a, Constant(0.5)), derived("-", Float, a, Constant(0.5))
	}
	below := derived("<", Bool, s.sign(a, Constant(0.0)), Constant(int64(0)))
	return derived("cond", Int, below, s.whole("ceil", up), s.whole("floor", down))
}

// power guards a base whose exponent is a fraction, as a root is guarded.
func (s *Switches) power(e *Expr) *Expr {
	base, exponent := e.Args[0], e.Args[1]
	value, literal := exponent.Value.(float64)
	if !s.Flows(base) || s.Flows(exponent) || exponent.Op == "float" || literal && value == math.Floor(value) {
		return e
	}
	if e.Args[0] = s.ask("Positive", Float, base); !literal {
		isWhole := derived("==", Bool, derived("float", Float, derived("floor", Int, exponent)), exponent)
		e.Args[0] = derived("cond", Float, isWhole, base, e.Args[0])
	}
	return e
}
