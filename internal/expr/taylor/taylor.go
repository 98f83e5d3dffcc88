// Package taylor evaluates the expressions of model files on polynomials of time.
package taylor

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/expr/poly"
)

// A Formula is an expression over x, y, z and now. It does not change.
type Formula struct {
	// Uses says which of the three it reads.
	Uses [3]bool
	// Limits are values at which a min, a max or an abs in it turns.
	Limits    []float64
	root      *expr.Expr
	inputs    [3]*expr.Ref
	constants map[*expr.Ref]float64
}

var operations = []string{
	expr.Literal, expr.Name, expr.Now, expr.Negate, "+", "-", "*", "/", "<", "<=", ">", ">=", "&&", "||", "!",
	"cond", "min", "max", "abs", "sign", "float", "pow", "sqrt", "hypot", "exp", "log", "log10",
	"sin", "cos", "tan", "asin", "acos", "atan", "atan2", "sinh", "cosh", "tanh",
}

// Parse checks an expression.
func Parse(text string, constants map[string]float64) (*Formula, error) {
	f, scope := &Formula{constants: map[*expr.Ref]float64{}}, expr.Scope{Timed: true}
	for _, name := range slices.Sorted(maps.Keys(constants)) {
		ref := &expr.Ref{Name: name, Type: expr.Float}
		scope.Names, f.constants[ref] = append(scope.Names, ref), constants[name]
	}
	for i, name := range []string{"x", "y", "z"} {
		f.inputs[i] = &expr.Ref{Name: name, Type: expr.Float}
		scope.Names = append(scope.Names, f.inputs[i])
	}
	var mistakes expr.Errors
	if f.root = scope.Value(text, expr.Float, &mistakes); mistakes.Err != nil {
		return nil, mistakes.Err
	}
	for e := range f.root.All() {
		if !slices.Contains(operations, e.Op) || e.Type == expr.String {
			return nil, fmt.Errorf("%s has no meaning for a signal", text[e.From:e.To])
		} else if i := slices.Index(f.inputs[:], e.Ref); i >= 0 {
			f.Uses[i] = true
		}
		f.noteLimits(e)
	}
	return f, nil
}

func (f *Formula) noteLimits(e *expr.Expr) {
	if e.Op == "abs" {
		f.Limits = append(f.Limits, 0)
	}
	for _, a := range e.Args {
		if value, named := f.constants[a.Ref]; e.Op == "min" || e.Op == "max" {
			if literal, is := a.Value.(float64); is || named {
				f.Limits = append(f.Limits, value+literal)
			}
		}
	}
}

// Inputs are what a formula is evaluated on.
type Inputs struct {
	Values [3]poly.Poly
	Now    float64
	// Doubts say how far each value may be off. An operand that is outside a function's domain by
	// no more than follows from them is taken to be on its edge.
	Doubts [3]float64
	// These have a bit for each comparison, as in an earlier Result. While one that is Sticky is
	// within the doubts, it stays as Above has it.
	Above, Sticky, Ignored uint64
}

// A Result is a formula from one time on.
type Result struct {
	Series poly.Poly
	// Noise is how far rounding and the doubts may have put its value off.
	Noise float64
	// Exact says that the series, and all that was compared, have lost no terms.
	Exact bool
	// Switch is how long it is until a comparison may change, and Branches tells apart how they stand.
	Switch   float64
	Branches uint64
	// Above has a bit for each comparison that makes the value jump, and Margin is how far the
	// nearest of those that are not Ignored is from changing.
	Above  uint64
	Margin float64
	// Approach is how long the series of the operands can be trusted to show what is coming. Far
	// from a narrow peak it leaves no mark in the series, so a longer step could miss it.
	Approach float64
}

// A term is the value of a part of a formula, and how far that may be off.
type term struct {
	poly.Poly
	noise float64
}

const rounding = 0x1p-53

func rounded(p poly.Poly, noise float64) term { return term{p, noise + rounding*math.Abs(p[0])} }

func constant(value float64) term { return term{Poly: poly.Poly{value}} }

func (a term) plus(k float64, b term) term {
	return rounded(a.Plus(k, b.Poly), a.noise+math.Abs(k)*b.noise)
}

func (a term) scaled(k float64) term { return term{}.plus(k, a) }

type evaluation struct {
	*Formula
	Result
	in    Inputs
	jumps int // comparisons so far that have a bit
}

// Evaluate returns the formula of some inputs.
func (f *Formula) Evaluate(in Inputs) Result {
	v := evaluation{Formula: f, Result: Result{Exact: true, Switch: math.Inf(1), Margin: math.Inf(1), Approach: math.Inf(1)}, in: in}
	value := v.number(f.root)
	v.Series, v.Noise = value.Poly, value.noise
	return v.Result
}

// sign returns that of d just after now, and notes when that may change.
func (v *evaluation) sign(d poly.Poly) float64 {
	sign := d.Sign()
	if v.Branches = v.Branches*3 + uint64(sign+1); sign == 0 || !d.Finite() {
		return sign
	}
	d = poly.Poly{}.Plus(sign, d)
	// The last terms stand for those that are lost, which might be just enough for a crossing.
	if !v.Exact && d[0] != 0 {
		d[4], d[5] = d[4]-math.Abs(d[4]), d[5]-math.Abs(d[5])
	}
	change, _ := d.Exit(0, 0, math.Inf(1))
	v.Switch = min(v.Switch, change)
	return sign
}

// jump is sign where the formula's value jumps with it.
func (v *evaluation) jump(d term) float64 {
	bit := uint64(1) << (v.jumps % 64)
	if v.jumps++; v.in.Ignored&bit == 0 && d.Poly != (poly.Poly{}) {
		v.Margin = min(v.Margin, math.Abs(d.Poly[0]))
	}
	if v.in.Sticky&v.in.Above&bit != 0 {
		d.Poly[0] += d.noise
	} else if v.in.Sticky&bit != 0 {
		d.Poly[0] -= d.noise
	}
	sign := v.sign(d.Poly)
	if sign > 0 {
		v.Above |= bit
	}
	return sign
}

// within returns how long a stays in a range.
func within(a poly.Poly, low, high float64) float64 {
	if !a.Finite() {
		return math.Inf(1)
	}
	t, _ := a.Exit(0, low, high)
	return t
}

// halved returns when an operand that is further than some distance from 0 has come halfway.
func halved(a poly.Poly, distance float64) float64 {
	if math.Abs(a[0]) <= distance {
		return math.Inf(1)
	}
	return within(poly.Poly{}.Plus(1/a[0], a), 0.5, math.Inf(1))
}

func (v *evaluation) trust(t float64) { v.Approach = min(v.Approach, t) }

func (v *evaluation) test(e *expr.Expr) bool {
	switch e.Op {
	case expr.Literal:
		return e.Is(true)
	case "!":
		return !v.test(e.Args[0])
	case "&&":
		return v.test(e.Args[0]) && v.test(e.Args[1])
	case "||":
		return v.test(e.Args[0]) || v.test(e.Args[1])
	case "cond":
		return v.test(v.branch(e))
	}
	sign := v.jump(v.number(e.Args[0]).plus(-1, v.number(e.Args[1])))
	return sign < 0 && e.Op[0] == '<' || sign > 0 && e.Op[0] == '>' || sign == 0 && len(e.Op) == 2
}

func (v *evaluation) branch(cond *expr.Expr) *expr.Expr {
	if v.test(cond.Args[0]) {
		return cond.Args[1]
	}
	return cond.Args[2]
}

func (v *evaluation) number(e *expr.Expr) term {
	switch e.Op {
	case expr.Literal:
		whole, _ := e.Value.(int64)
		value, _ := e.Value.(float64)
		return constant(value + float64(whole))
	case expr.Now:
		return term{Poly: poly.Poly{v.in.Now, 1}}
	case expr.Name:
		if i := slices.Index(v.inputs[:], e.Ref); i >= 0 {
			return term{v.in.Values[i], v.in.Doubts[i]}
		}
		return constant(v.constants[e.Ref])
	case "cond":
		return v.number(v.branch(e))
	}
	a := v.number(e.Args[0])
	if len(e.Args) == 1 {
		return v.unary(e.Op, a)
	}
	for _, next := range e.Args[1:] {
		a = v.binary(e.Op, a, v.number(next))
	}
	return a
}
