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
	Uses      [3]bool
	root      *expr.Expr
	inputs    [3]*expr.Ref
	constants map[*expr.Ref]float64
}

var operations = []string{
	expr.Literal, expr.Name, expr.Now, expr.Negate, "+", "-", "*", "/", "<", "<=", ">", ">=", "&&", "||", "!",
	"cond", "min", "max", "abs", "sign", "float", "pow", "sqrt", "exp", "log", "sin", "cos", "tanh",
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
	}
	return f, nil
}

// A Result is a formula from one time on.
type Result struct {
	Series poly.Poly
	// Exact says that the series, and all that was compared, have lost no terms.
	Exact bool
	// Switch is how long it is until a comparison changes, and Branches tells apart how they stand.
	Switch   float64
	Branches uint64
	// Approach is how long it is until a divisor, or what a function is given, is halfway to 0. Far
	// from there a narrow peak leaves no mark in the series, so a longer step could miss it.
	Approach float64
}

type evaluation struct {
	*Formula
	Result
	values [3]poly.Poly
	now    float64
}

// Evaluate returns the formula of some inputs.
func (f *Formula) Evaluate(inputs [3]poly.Poly, now float64) Result {
	v := evaluation{f, Result{Exact: true, Switch: math.Inf(1), Approach: math.Inf(1)}, inputs, now}
	v.Series = v.number(f.root)
	return v.Result
}

// sign returns that of d just after now, and notes when that changes.
func (v *evaluation) sign(d poly.Poly) float64 {
	sign, low, high := d.Sign(), 0.0, math.Inf(1)
	if sign < 0 {
		low, high = -high, 0
	}
	if d.Finite() {
		change, _ := d.Exit(0, low, high)
		v.Switch = min(v.Switch, change)
	}
	v.Branches = v.Branches*3 + uint64(sign+1)
	return sign
}

// approach notes when an operand that is further than some distance from 0 has come halfway.
func (v *evaluation) approach(a poly.Poly, distance float64) {
	if math.Abs(a[0]) > distance && a.Finite() {
		halved, _ := poly.Poly{}.Plus(1/a[0], a).Exit(0, 0.5, math.Inf(1))
		v.Approach = min(v.Approach, halved)
	}
}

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
	sign := v.sign(v.number(e.Args[0]).Plus(-1, v.number(e.Args[1])))
	return sign < 0 && e.Op[0] == '<' || sign > 0 && e.Op[0] == '>' || sign == 0 && len(e.Op) == 2
}

func (v *evaluation) branch(cond *expr.Expr) *expr.Expr {
	if v.test(cond.Args[0]) {
		return cond.Args[1]
	}
	return cond.Args[2]
}

func (v *evaluation) number(e *expr.Expr) poly.Poly {
	switch e.Op {
	case expr.Literal:
		whole, _ := e.Value.(int64)
		value, _ := e.Value.(float64)
		return poly.Poly{value + float64(whole)}
	case expr.Now:
		return poly.Poly{v.now, 1}
	case expr.Name:
		if i := slices.Index(v.inputs[:], e.Ref); i >= 0 {
			return v.values[i]
		}
		return poly.Poly{v.constants[e.Ref]}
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

func (v *evaluation) binary(op string, a, b poly.Poly) poly.Poly {
	switch op {
	case "+":
		return a.Plus(1, b)
	case "-":
		return a.Plus(-1, b)
	case "*":
		v.Exact = v.Exact && a.Degree()+b.Degree() < len(a)
		return a.Times(b)
	case "/":
		v.Exact = v.Exact && b.Degree() == 0
		v.approach(b, 0)
		return a.Over(b)
	case "pow":
		if b.Degree() > 0 {
			return v.unary("exp", v.binary("*", b, v.unary("log", a)))
		}
		return v.power(a, b[0])
	}
	if v.sign(a.Plus(-1, b)) > 0 == (op == "max") {
		return a
	}
	return b
}

func (v *evaluation) power(a poly.Poly, exponent float64) poly.Poly {
	v.Exact = v.Exact && (a.Degree() == 0 || exponent == math.Trunc(exponent) && exponent >= 0 && float64(a.Degree())*exponent < float64(len(a)))
	if exponent < 0 {
		v.approach(a, 0)
	}
	var derivatives poly.Poly
	for n, factor := 0, 1.0; n < len(a) && factor != 0; n++ {
		derivatives[n] = factor * math.Pow(a[0], exponent-float64(n))
		factor *= exponent - float64(n)
	}
	return into(a, derivatives)
}

// into keeps the value where a derivative is not finite.
func into(a, derivatives poly.Poly) poly.Poly {
	series := a.Into(derivatives)
	series[0] = derivatives[0]
	return series
}

func (v *evaluation) unary(op string, a poly.Poly) poly.Poly {
	switch op {
	case "float":
		return a
	case expr.Negate:
		return poly.Poly{}.Plus(-1, a)
	case "abs":
		return poly.Poly{}.Plus(v.sign(a), a)
	case "sign":
		return poly.Poly{v.sign(a)}
	case "sqrt":
		return v.power(a, 0.5)
	}
	v.Exact = v.Exact && a.Degree() == 0
	if op == "exp" || op == "tanh" {
		v.approach(a, 1)
	}
	switch x := a[0]; op {
	case "exp":
		e := math.Exp(x)
		return into(a, poly.Poly{e, e, e, e, e, e})
	case "log":
		return into(a, poly.Poly{math.Log(x), 1 / x, -1 / (x * x), 2 / (x * x * x), -6 / math.Pow(x, 4), 24 / math.Pow(x, 5)})
	case "tanh":
		t := math.Tanh(x)
		s := 1 - t*t
		return into(a, poly.Poly{t, s, -2 * t * s, s * (6*t*t - 2), s * t * (16 - 24*t*t), s * (16 - 120*t*t*s)})
	default:
		sin, cos := math.Sincos(x)
		if op == "cos" {
			sin, cos = cos, -sin
		}
		return into(a, poly.Poly{sin, cos, -sin, -cos, sin, cos})
	}
}
