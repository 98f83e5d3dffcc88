package expr

import (
	"slices"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/format/suggest"
)

// This file has the functions that give one figure for a list, or for a variable of all of a counted component.

var (
	summaries   = []string{"sum", "mean", "min", "max", "count"}
	comparisons = []string{"==", "!=", "<", "<=", ">", ">="}
)

// across checks a call of one of those with one argument.
func (c *checker) across(e *Expr) *Expr {
	arg, op, value := e.Args[0], "", (*Expr)(nil)
	if slices.Contains(comparisons, arg.Op) {
		arg, op, value = arg.Args[0], arg.Op, c.check(arg.Args[1])
	}
	list := c.elements(arg, e.Name == "sum" && value == nil)
	switch elem := list.Type.Elem(); {
	case list.Type == Invalid || value != nil && value.Type == Invalid:
		return &Expr{Span: e.Span}
	case elem == Invalid && list.Op == Path && list.Sum:
		return list // a sum that needs no list
	case elem == Invalid && (e.Name == "min" || e.Name == "max"):
		return c.wrong(e.Span, "%s needs two arguments or more, or a list", e.Name)
	case elem == Invalid:
		return c.wrong(list.Span, "%s needs a list, and %s is %s", e.Name, c.source(list), list.Type.Noun())
	case value != nil || elem == Bool:
		return c.tally(e, list, op, value)
	case e.Name == "count":
		return c.wrong(list.Span, "count needs a test, and %s is %s: compare it with a value, as in count(%[1]s == ...), or write len for the length of a list", c.source(list), list.Type.Noun())
	case !elem.Numeric():
		return c.wrong(list.Span, "%s needs numbers, and %s is %s", e.Name, c.source(list), list.Type.Noun())
	case e.Name == "mean":
		list = c.convert(list, FloatList)
	}
	e.Op = map[string]string{"sum": "total", "mean": "average", "min": "lowest", "max": "highest"}[e.Name]
	e.Type, e.Args = list.Type.Elem(), []*Expr{list}
	return e
}

// elements checks what is to be summarised. A path that leaves out an index gives a list, or for a sum of numbers that sum.
func (c *checker) elements(parsed *Expr, sum bool) *Expr {
	if c.Path == nil || parsed.Op != selector {
		return c.check(parsed)
	}
	trial := checker{Scope: c.Scope, Reporter: new(Errors), text: c.text}
	if one := trial.check(parsed.clone()); one.Type.IsList() || one.Type != Invalid && (!sum || one.Op != Path) || c.table(parsed.Args[0]) != nil {
		return c.check(parsed)
	}
	path := c.path(parsed, true)
	switch {
	case path.Type == Invalid || path.Op == Path && path.Type.Numeric() && sum:
	case path.Op != Path || !path.Type.Plain():
		return c.wrong(parsed.Span, "over a counted component only a number, a bool or a string can be summarised, and no field or list: name a variable, as in sum(teller.served)")
	case trial.Reporter.(*Errors).Err == nil:
		path.Sum = false
	default:
		path.Type = path.Type.List()
	}
	return path
}

// clone copies what is parsed, since checking changes it.
func (e *Expr) clone() *Expr {
	copied := *e
	copied.Args = each(e.Args, (*Expr).clone)
	return &copied
}

// tally checks a figure of the elements that are true, or that compare so with a value.
func (c *checker) tally(e, list *Expr, op string, value *Expr) *Expr {
	n := &Expr{Op: "trues", Type: Int, Args: []*Expr{list}, Span: e.Span, Site: e.Site}
	switch elem := list.Type.Elem(); {
	case e.Name == "min" || e.Name == "max":
		return c.wrong(e.Span, "%s needs numbers: for a test, write count", e.Name)
	case value == nil:
	case !elem.Numeric() && elem != String:
		return c.wrong(list.Span, "%s is %s, and only numbers and strings are compared here: for those that are true, write count(%[1]s)", c.source(list), list.Type.Noun())
	default:
		if elem == Int && value.Type == Float {
			list = c.convert(list, FloatList)
		}
		if value = c.convert(value, list.Type.Elem()); value.Type == Invalid {
			return value
		} else if phase, literal := value.Value.(string); literal && list.Phases != nil && !slices.Contains(list.Phases, phase) {
			return c.wrong(value.Span, "%v", suggest.Unknown("phase", phase, list.Phases))
		}
		n.Op, n.Args = "matching", []*Expr{list, Constant(op), value}
	}
	if e.Name != "mean" {
		return n
	}
	return &Expr{Op: "/", Type: Float, Args: []*Expr{c.convert(n, Float), c.convert(Length(list), Float)}, Span: e.Span, Site: e.Site}
}

// tally compiles what the checker's makes.
func (k *Compiler) tally(e *Expr) Code[int64] {
	list := k.String(e.Args[0])
	switch e.Args[0].Type.Elem() {
	case Int:
		return matches(e, list, k.Int)
	case Float:
		return matches(e, list, k.Float)
	case String:
		return matches(e, list, k.String)
	}
	return func(f *Frame, c *core.Context) int64 { return trues(unpacked[bool](list(f, c), Bool)) }
}

func matches[T int64 | float64 | string](e *Expr, list Code[string], compile func(*Expr) Code[T]) Code[int64] {
	op, value := e.Args[1].Value.(string), compile(e.Args[2])
	return func(f *Frame, c *core.Context) int64 {
		return matching(unpacked[T](list(f, c), e.Args[2].Type), op, value(f, c))
	}
}

// Gathered returns the reader of a path that gives a list, given one for each atomic.
func Gathered(path *Expr, readers []func() any) func() any {
	return map[Type]func() any{
		Int: gathering[int64](readers), Float: gathering[float64](readers), Bool: gathering[bool](readers), String: gathering[string](readers),
	}[path.Type.Elem()]
}

func gathering[T any](readers []func() any) func() any {
	return func() any { return each(readers, func(read func() any) T { return read().(T) }) }
}
