package expr

import (
	"math"

	"github.com/dxex-sim/dxex/core"
)

// arithmetic compiles what ints and floats have in common.
func arithmetic[T int64 | float64](k *Compiler, e *Expr, compile func(*Expr) Code[T]) Code[T] {
	switch e.Op {
	case Negate:
		a := compile(e.Args[0])
		return func(f *Frame, c *core.Context) T { return -a(f, c) }
	case "total", "lowest", "highest", "average":
		return summary[T](k, e)
	case "abs":
		a := compile(e.Args[0])
		return func(f *Frame, c *core.Context) T { return abs(a(f, c)) }
	case "min", "max", "+", "-", "*":
		code := compile(e.Args[0])
		for _, next := range e.Args[1:] {
			code = combine(e.Op, code, compile(next), next)
		}
		return code
	}
	return anyType(k, e, compile)
}

func combine[T int64 | float64](op string, a, b Code[T], second *Expr) Code[T] {
	switch by, literal := second.Value.(T); {
	case op == "+" && literal:
		return func(f *Frame, c *core.Context) T { return a(f, c) + by }
	case op == "*" && literal:
		return func(f *Frame, c *core.Context) T { return a(f, c) * by }
	case op == "+":
		return func(f *Frame, c *core.Context) T { return a(f, c) + b(f, c) }
	case op == "-":
		return func(f *Frame, c *core.Context) T { return a(f, c) - b(f, c) }
	case op == "*":
		return func(f *Frame, c *core.Context) T { return a(f, c) * b(f, c) }
	case op == "min":
		return func(f *Frame, c *core.Context) T { return min(a(f, c), b(f, c)) }
	default:
		return func(f *Frame, c *core.Context) T { return max(a(f, c), b(f, c)) }
	}
}

// Int compiles an expression of that type.
func (k *Compiler) Int(e *Expr) Code[int64] {
	switch e.Op {
	case Name:
		slot := e.Ref.slot
		return func(f *Frame, _ *core.Context) int64 { return int64(f.Words[slot]) }
	case Index, FieldOf:
		element := k.Word(e)
		return func(f *Frame, c *core.Context) int64 { return int64(element(f, c)) }
	case "len":
		return k.length(e.Args[0])
	case "randint":
		return k.randint(e)
	case "trues", "matching":
		return k.tally(e)
	case "poisson":
		return drawnWith(k, e, k.Float(e.Args[0]), poisson)
	case "empirical":
		return k.empirical(e)
	case "discrete":
		return k.discrete(e)
	case "find":
		position := k.position(e)
		return func(f *Frame, c *core.Context) int64 {
			i, value := position(f, c)
			if i < 0 {
				e.Fail("%s does not have %#v", e.Args[0].Name, value)
			}
			return i
		}
	}
	if code := arithmetic(k, e, k.Int); code != nil {
		return code
	}
	if function, ok := functions[e.Op].code.(func(float64) int64); ok {
		return apply(e, function, k.Float(e.Args[0]))
	}
	return k.intOperator(e)
}

func (k *Compiler) intOperator(e *Expr) Code[int64] {
	a, b := k.Int(e.Args[0]), k.Int(e.Args[1])
	if by, _ := e.Args[1].Value.(int64); by > 0 && e.Op == "%" {
		return func(f *Frame, c *core.Context) int64 { return mod(a(f, c), by) }
	}
	operate := map[string]func(a, b int64) int64{
		"%": mod, "div": div,
		"&": func(a, b int64) int64 { return a & b }, "|": func(a, b int64) int64 { return a | b },
		"^": func(a, b int64) int64 { return a ^ b }, "&^": func(a, b int64) int64 { return a &^ b },
		"<<": func(a, b int64) int64 { return a << b }, ">>": func(a, b int64) int64 { return a >> b },
	}[e.Op]
	divides, shifts := e.Op == "%" || e.Op == "div", e.Op == "<<" || e.Op == ">>"
	return func(f *Frame, c *core.Context) int64 {
		a, b := a(f, c), b(f, c)
		if divides && b == 0 {
			e.Fail("division by zero")
		} else if shifts && b < 0 {
			e.Fail("a shift by %d", b)
		}
		return operate(a, b)
	}
}

// Float compiles an expression of that type.
func (k *Compiler) Float(e *Expr) Code[float64] {
	switch {
	case e.Op == Name:
		slot := e.Ref.slot
		return func(f *Frame, _ *core.Context) float64 { return math.Float64frombits(f.Words[slot]) }
	case e.Op == Index || e.Op == FieldOf:
		element := k.Word(e)
		return func(f *Frame, c *core.Context) float64 { return math.Float64frombits(element(f, c)) }
	case e.Op == Now && k.Now != nil:
		return func(*Frame, *core.Context) float64 { return k.Now() }
	case e.Op == Now:
		return func(_ *Frame, c *core.Context) float64 { return c.Now() }
	case e.Op == Elapsed:
		return func(f *Frame, c *core.Context) float64 { return c.Now() - f.Last }
	case e.Op == Redrawn:
		a := k.Float(e.Args[0])
		return func(f *Frame, c *core.Context) float64 { return redrawn(func() float64 { return a(f, c) }) }
	case e.Op == "float":
		a := k.Int(e.Args[0])
		return func(f *Frame, c *core.Context) float64 { return float64(a(f, c)) }
	case e.Op == "/":
		a, b := k.Float(e.Args[0]), k.Float(e.Args[1])
		return func(f *Frame, c *core.Context) float64 {
			a, b := a(f, c), b(f, c)
			if b == 0 {
				e.Fail("division by zero")
			}
			return quotient(a, b)
		}
	}
	if code := arithmetic(k, e, k.Float); code != nil {
		return code
	}
	return k.floatFunction(e)
}

func (k *Compiler) floatFunction(e *Expr) Code[float64] {
	var args []Code[float64]
	if e.Random() {
		draw := k.draw(e)
		args = append(args, func(f *Frame, c *core.Context) float64 { return math.Float64frombits(draw(f, c)) })
	}
	for _, a := range e.Args {
		args = append(args, k.Float(a))
	}
	switch function := functions[e.Op].code.(type) {
	case func(float64) float64:
		return apply(e, function, args[0])
	case func(a, b float64) float64:
		return func(f *Frame, c *core.Context) float64 {
			a, b := args[0](f, c), args[1](f, c)
			defer e.blame()
			return function(a, b)
		}
	case func(draw uint64, a, b float64) float64:
		draw := k.draw(e)
		return func(f *Frame, c *core.Context) float64 {
			draw, a, b := draw(f, c), args[1](f, c), args[2](f, c)
			defer e.blame()
			return function(draw, a, b)
		}
	case func(draw, low, mode, high float64) float64:
		return func(f *Frame, c *core.Context) float64 {
			draw, low, mode, high := args[0](f, c), args[1](f, c), args[2](f, c), args[3](f, c)
			defer e.blame()
			return function(draw, low, mode, high)
		}
	default:
		three := function.(func(draw, a, b float64) float64)
		return func(f *Frame, c *core.Context) float64 {
			draw, a, b := args[0](f, c), args[1](f, c), args[2](f, c)
			defer e.blame()
			return three(draw, a, b)
		}
	}
}

func apply[T any](e *Expr, function func(float64) T, argument Code[float64]) Code[T] {
	if !functions[e.Op].faults {
		return func(f *Frame, c *core.Context) T { return function(argument(f, c)) }
	}
	return func(f *Frame, c *core.Context) T {
		a := argument(f, c)
		defer e.blame()
		return function(a)
	}
}
