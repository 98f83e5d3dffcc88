package expr

import (
	"go/token"
	"slices"
)

// check types an expression. It leaves its argument as it is, since x += y uses x twice.
func (c *checker) check(parsed *Expr) *Expr {
	e := new(*parsed)
	switch e.Op {
	case Literal:
		e.Type = TypeOf(e.Value)
		return e
	case Name:
		return c.name(e)
	case selector:
		return c.selected(e)
	case Gives:
		return c.wrong(Span{e.From, e.From + len(e.Name)}, "unexpected =: to compare, write ==, as only a record's fields are given by name")
	case call:
		return c.call(e)
	}
	if !c.operands(e) {
		return e
	}
	return c.fold(c.operator(e))
}

// operands checks what e works on, and reports whether all is right.
func (c *checker) operands(e *Expr) bool {
	e.Args, e.Site = slices.Clone(e.Args), c.Site(e.Span)
	for i, a := range e.Args {
		e.Args[i] = c.check(a)
	}
	return valid(e.Args)
}

func valid(all []*Expr) bool {
	return !slices.ContainsFunc(all, func(a *Expr) bool { return a.Type == Invalid })
}

// typed gives e its type, once each operand is of the type that is wanted for it.
func (c *checker) typed(e *Expr, result, operands Type) *Expr {
	for i, a := range e.Args {
		e.Args[i] = c.convert(a, operands)
	}
	if valid(e.Args) {
		e.Type = result
	}
	return e
}

// common is the type in which values meet: float if any is, otherwise the first's.
func common(all []*Expr) Type {
	if all[0].Type == Int && slices.ContainsFunc(all, func(a *Expr) bool { return a.Type == Float }) {
		return Float
	}
	return all[0].Type
}

// numbers is typed for an operation that keeps ints as ints.
func (c *checker) numbers(e *Expr) *Expr {
	if common(e.Args) == Int {
		return c.typed(e, Int, Int)
	}
	return c.typed(e, Float, Float)
}

func (c *checker) operator(e *Expr) *Expr {
	if e.Op == List {
		return c.list(e)
	}
	switch t := common(e.Args); e.Op {
	case Index:
		return c.index(e)
	case "!", "&&", "||":
		return c.typed(e, Bool, Bool)
	case "+", "-", "*", Negate:
		if t == String && e.Op == "+" {
			return c.typed(e, String, String)
		} else if t.IsList() && e.Op == "+" {
			return c.joined(e)
		}
		return c.numbers(e)
	case "/":
		return c.typed(e, Float, Float)
	case "==", "!=", "<", "<=", ">", ">=":
		switch {
		case t.Elem() != Invalid:
			return c.wrong(e.Span, "lists cannot be compared: compare their lengths or their elements")
		case t.IsRecord():
			return c.wrong(e.Span, "records cannot be compared: compare their fields")
		case t == Bool && e.Op != "==" && e.Op != "!=":
			return c.wrong(e.Span, "%s is a bool, which has no order: write a < b && b < c for a range", c.source(e.Args[0]))
		}
		return c.typed(e, Bool, t)
	case "^":
		const hint = "^ is the exclusive or of two ints: for a power, write pow(x, y)"
		if t == Float {
			return c.wrong(e.Span, hint)
		} else if e.Args[1].Is(int64(2)) {
			c.Warning(e.Span, hint)
		}
	case "%":
		if t == Float && !e.Has((*Expr).Random) {
			return c.remainder(e)
		}
	case "&", "|":
		if t == Bool {
			return c.wrong(e.Span, "%s is for the bits of ints: for bools, write %[1]s%[1]s", e.Op)
		}
	case "<<", ">>":
		if negative(e.Args[1]) {
			return c.wrong(e.Span, "a shift cannot be negative")
		}
	}
	return c.typed(e, Int, Int)
}

// remainder writes a % b of floats as a - b*floor(a/b), which evaluates each twice.
func (c *checker) remainder(e *Expr) *Expr {
	if c.typed(e, Float, Float).Type == Invalid {
		return e
	}
	at := func(op string, t Type, args ...*Expr) *Expr {
		return c.fold(&Expr{Op: op, Type: t, Args: args, Span: e.Span, Site: e.Site})
	}
	a, b := e.Args[0], e.Args[1]
	return at("-", Float, a, at("*", Float, b, at("float", Float, at("floor", Int, at("/", Float, a, b)))))
}

func negative(e *Expr) bool {
	n, _ := e.Value.(int64)
	return n < 0
}

func (c *checker) index(e *Expr) *Expr {
	list := e.Args[0]
	if list.Type.Elem() == Invalid {
		return c.wrong(list.Span, "%s is %s, and only a list has elements", c.source(list), list.Type.Noun())
	}
	if e.Args[1] = c.convert(e.Args[1], Int); negative(e.Args[1]) {
		return c.wrong(e.Span, "an index counts from 0: for the last element, write %s[len(%[1]s)-1]", c.source(list))
	}
	if valid(e.Args) {
		e.Type = list.Type.Elem()
	}
	return e
}

// convert returns e as a value of a type, or reports why it is none.
func (c *checker) convert(e *Expr, want Type) *Expr {
	switch {
	case e.Type == want || want == Invalid || e.Type == Invalid:
		return e
	case e.Type == Int && want == Float:
		return c.fold(&Expr{Op: "float", Type: Float, Args: []*Expr{e}, Span: e.Span})
	case e.Type == IntList && want == FloatList && e.Op == List:
		return &Expr{Op: List, Type: want, Args: each(e.Args, func(a *Expr) *Expr { return c.convert(a, Float) }), Span: e.Span, Name: e.Name}
	case e.Type == IntList && want == FloatList:
		return &Expr{Op: "floatsOf", Type: want, Args: []*Expr{e}, Span: e.Span, Name: e.Name}
	}
	var hint string
	switch {
	case e.Type == Float && want == Int && e.Op == "/":
		hint = ": / always gives a float, and div(a, b) an int"
	case e.Type == Float && want == Int:
		hint = ": convert it with int, floor, ceil or round"
	case e.Type.Numeric() && want == Bool:
		hint = ": compare it, as in x != 0"
	case e.Type == Bool && want.Numeric():
		hint = ": write cond(test, 1, 0)"
	case e.Type.IsRecord() && want.Plain():
		hint = ": add a dot and one of its fields"
	case want.IsRecord():
		hint = ": make one with " + want.String() + "(field = value)"
	}
	return c.wrong(e.Span, "type mismatch: %s is %s, but %s is needed%s", c.source(e), e.Type.Noun(), want.Noun(), hint)
}

// fold replaces an operation on literals with its value. One that faults is left to do so in the run.
func (c *checker) fold(e *Expr) *Expr {
	if !e.Type.Plain() || e.Random() || slices.ContainsFunc(e.Args, func(a *Expr) bool { return a.Op != Literal }) {
		return e
	}
	value, err := Evaluate(new(Compiler).Any(e), nil)
	if err != nil {
		return e
	}
	return &Expr{Op: Literal, Type: e.Type, Value: value, Span: e.Span}
}

func (c *checker) statement(parsed *Expr) *Expr {
	e := new(*parsed)
	if e.Op == call {
		wanted := map[string][]string{"push": {"list", "value"}, "pop": {"list"}}[e.Name]
		if wanted == nil {
			c.wrong(e.Span, "%s is no statement: those are name = value, push(list, value) and pop(list)", c.source(e))
		}
		if e.Op = e.Name; wanted == nil || !c.counted(e, wanted) {
			return nil
		}
	}
	if !c.operands(e) {
		return nil
	}
	if field := e.Args[0]; e.Op == Assign && field.Op == FieldOf { // which is to set the whole record
		record, value := field.Args[0], c.convert(e.Args[1], field.Type)
		if e.Args = []*Expr{record, {Op: With, Type: record.Type, Args: []*Expr{record, Giving(field.Field(), value)}}}; value.Type == Invalid {
			return nil
		}
	}
	target, want := e.Args[0], e.Args[0].Type
	if e.Op == Assign && target.Op == Index {
		target = target.Args[0]
	}
	switch last := len(e.Args) - 1; {
	case target.Op == FieldOf:
		c.wrong(target.Span, "a list in a record can only be set as a whole, as in %s = %[1]s + [1]", c.source(target))
	case target.Op != Name || target.Ref.Role != Variable:
		c.wrong(target.Span, "%s cannot be changed: only what is declared under vars can", c.source(target))
	case e.Op != Assign && want.Elem() == Invalid:
		c.wrong(target.Span, "%s needs a list, and %s is %s", e.Op, target.Name, want.Noun())
	case e.Op == Assign && want == Int && e.Args[last].Type == Float && e.Args[last].Op != "/" && e.Args[0].Op == Name:
		c.wrong(e.Args[last].Span, "type mismatch: %s is a float, but %s is an int: give it a first value such as 0.0, or convert with int, floor, ceil or round",
			c.source(e.Args[last]), target.Name)
	default:
		if e.Op == "push" {
			want = want.Elem()
		}
		if e.Args[last] = c.convert(e.Args[last], want); valid(e.Args) {
			return e
		}
	}
	return nil
}

// IsName reports whether an expression could use text as a name.
func IsName(text string) bool { return token.IsIdentifier(text) || token.IsKeyword(text) }
