package expr

import (
	"math"
	"slices"
)

// Least returns an expression over parameters that a number is never below, or nil if
// it knows none. Rounding never reverses an order, so the bound holds for floats too.
func Least(e *Expr) *Expr {
	if e.Fixed() {
		return asFloat(e)
	}
	// The sum or product of ints can wrap round, unless it is known to be small.
	if e.Type == Int && (e.Op == "+" || e.Op == "-" || e.Op == "*") && !small(e) {
		return nil
	}
	switch e.Op {
	case "float", "uniform", "randint", "triangular", Redrawn:
		return Least(e.Args[0])
	case "exponential", "lognormal", "gamma", "weibull", "erlang", "beta", "poisson", "discrete", "empirical", "len", "sqrt", "exp", Now, Elapsed:
		return Constant(0.0)
	case "abs", "%":
		if by, _ := e.Args[len(e.Args)-1].Value.(int64); e.Type == Float || by > 0 {
			return Constant(0.0)
		}
	case "stream":
		return Least(e.Args[2])
	case "min":
		return Smallest(bounds(e.Args))
	case "cond":
		return Smallest(bounds(e.Args[1:]))
	case "max":
		return operation("max", slices.DeleteFunc(bounds(e.Args), func(b *Expr) bool { return b == nil })...)
	case "+":
		return operation("+", bounds(e.Args)...)
	case "-":
		if e.Args[1].Fixed() {
			return operation("-", Least(e.Args[0]), asFloat(e.Args[1]))
		}
	case "*":
		if b := bounds(e.Args); !slices.Contains(b, nil) {
			positive := operation(">=", operation("min", b...), Constant(0.0))
			return operation("cond", positive, operation("*", b...), Constant(math.Inf(-1)))
		}
	}
	return nil
}

// small reports whether an int is far from wrapping round, and exact as a float.
func small(e *Expr) bool { return magnitude(e) < 1<<53 }

func magnitude(e *Expr) float64 {
	switch e.Op {
	case Literal:
		return math.Abs(float64(e.Value.(int64)))
	case "%":
		return magnitude(e.Args[1])
	case "len":
		return 1 << 40
	case "+", "-", "randint":
		return magnitude(e.Args[0]) + magnitude(e.Args[1])
	case "*":
		return magnitude(e.Args[0]) * magnitude(e.Args[1])
	}
	return math.Inf(1)
}

func bounds(all []*Expr) (least []*Expr) {
	for _, e := range all {
		least = append(least, Least(e))
	}
	return least
}

// Smallest returns the least of some floats, or nil if any is nil.
func Smallest(all []*Expr) *Expr { return operation("min", all...) }

func asFloat(e *Expr) *Expr {
	if e.Type == Float {
		return e
	}
	return operation("float", e)
}

// maxBound keeps the bound of nested products, which doubles at each level, from growing without end.
const maxBound = 1000

func operation(op string, args ...*Expr) *Expr {
	if len(args) == 0 || slices.Contains(args, nil) {
		return nil
	} else if len(args) == 1 && op != "float" {
		return args[0]
	}
	e, size := &Expr{Op: op, Type: cond(op == ">=", Bool, Float), Args: args}, 0
	if e.Has(func(*Expr) bool { size++; return size > maxBound }) {
		return nil
	}
	return new(checker).fold(e)
}

// Proved evaluates a lookahead. It is 0 where that fails or is negative.
func Proved(bound Code[float64], f *Frame) float64 {
	return proved(func() float64 { return bound(f, nil) })
}
