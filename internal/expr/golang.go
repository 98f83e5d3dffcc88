package expr

import (
	"cmp"
	_ "embed"
	"fmt"
	"go/token"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Helpers is the source of the functions that printed expressions call.
//
//go:embed helpers.go
var Helpers string

// GoType names one in Go, but for what holds records.
func (t Type) GoType() string { return new(Printer).Type(t) }

// A Printer writes checked expressions as Go that computes the same bits. An atomic's
// context is called c.
type Printer struct {
	Name         func(*Ref) string
	Path         func(*Expr) string
	Now, Elapsed string
	// Record names one and its fields.
	Record func(Type) (name string, fields []string)
}

// Type names one.
func (p *Printer) Type(t Type) string {
	if t.IsList() {
		return "[]" + p.Type(t.Elem())
	} else if t.IsRecord() {
		name, _ := p.Record(t)
		return name
	}
	return [...]string{"any", "int64", "float64", "bool", "string"}[t]
}

// Field names one of a record.
func (p *Printer) Field(record Type, number int) string {
	_, fields := p.Record(record)
	return fields[number]
}

// Kept prints a value that is stored or sent. A list that is a variable may change later, so it is copied.
func (p *Printer) Kept(e *Expr) string {
	if e.Type.IsList() && e.Op != List && e.Has(func(x *Expr) bool { return x.Op == Name && x.Ref.changes() }) {
		return "slices.Clone(" + p.Value(e) + ")"
	}
	return p.Rounded(e)
}

func (p *Printer) with(e *Expr) string {
	if e.Args[0].Op == Literal {
		fields := each(e.Args[1:], func(g *Expr) string { return p.Field(e.Type, g.Field()) + ": " + p.Kept(g.Args[0]) })
		return "(" + p.Type(e.Type) + "{" + strings.Join(fields, ", ") + "})"
	}
	fields := each(e.Args[1:], func(g *Expr) string {
		return "changed." + p.Field(e.Type, g.Field()) + " = " + p.Kept(g.Args[0]) + "\n"
	})
	return fmt.Sprintf("func() %s {\nchanged := %s\n%sreturn changed\n}()", p.Type(e.Type), p.Value(e.Args[0]), strings.Join(fields, ""))
}

// Value prints an expression.
func (p *Printer) Value(e *Expr) string { return p.operand(e, 0) }

// Typed prints an expression so that Go can infer its type.
func (p *Printer) Typed(e *Expr) string {
	if e.Op == Literal && e.Type == Int {
		return "int64(" + p.Value(e) + ")"
	}
	return p.Value(e)
}

// Rounded prints a value that is kept or added to. A product is converted, since Go may
// otherwise fuse it with a later sum and round once.
func (p *Printer) Rounded(e *Expr) string { return p.rounded(e, 0) }

func (p *Printer) rounded(e *Expr, least int) string {
	if e.Type == Float && e.Op == "*" {
		return "float64(" + p.Value(e) + ")"
	}
	return p.operand(e, least)
}

// Statement prints one.
func (p *Printer) Statement(e *Expr) string {
	target := p.Value(e.Args[0])
	switch e.Op {
	case "pop":
		return fmt.Sprintf("%s = %[1]s[1:]", target)
	case "push":
		return fmt.Sprintf("%s = append(%[1]s, %s)", target, p.Rounded(e.Args[1]))
	}
	value := e.Args[1]
	if value.Type.IsList() {
		return target + " = slices.Clone(" + p.Value(value) + ")"
	} else if value.Op == With && len(value.Args) == 2 && value.Args[0] == e.Args[0] && !e.Args[0].Has((*Expr).Random) {
		return target + "." + p.Field(value.Type, value.Args[1].Field()) + " = " + p.Kept(value.Args[1].Args[0])
	}
	if (value.Op == "+" || value.Op == "-") && e.Args[0].Op == Name && Same(value.Args[0], e.Args[0]) {
		if value.Args[1].Is(int64(1)) {
			return target + value.Op + value.Op
		}
		return target + " " + value.Op + "= " + p.Rounded(value.Args[1])
	}
	return target + " = " + p.Rounded(value)
}

func precedence(op string) int {
	for t := token.ADD; t <= token.GEQ; t++ {
		if t.String() == op {
			return t.Precedence()
		}
	}
	return 0
}

// operand prints e, in brackets if it binds less tightly than least.
func (p *Printer) operand(e *Expr, least int) string {
	text, binds := p.print(e)
	if binds < least {
		return "(" + text + ")"
	}
	return text
}

func (p *Printer) print(e *Expr) (text string, binds int) {
	switch e.Op {
	case Literal:
		if e.Type.IsRecord() {
			return "(" + p.Type(e.Type) + "{})", token.HighestPrec
		}
		text = GoLiteral(e.Value)
		return text, cond(text[0] == '-', token.UnaryPrec, token.HighestPrec)
	case Name:
		text = p.Name(e.Ref)
	case Path:
		text = p.Path(e)
	case Now:
		text = p.Now
	case Switch:
		q := e.Value.(Question)
		args := append([]string{strconv.Itoa(q.Number)}, each(e.Args, p.Rounded)...)
		text = "p." + q.Method + "(" + cond(len(args) > 1, strings.Join(args, ", "), "") + ")"
	case Elapsed:
		return p.Elapsed, token.SUB.Precedence()
	case Index:
		text = p.Value(e.Args[0]) + "[" + p.Value(e.Args[1]) + "]"
	case FieldOf:
		text = p.Value(e.Args[0]) + "." + p.Field(e.Args[0].Type, e.Field())
	case With:
		text = p.with(e)
	case List:
		text = p.Type(e.Type) + "{" + strings.Join(each(e.Args, p.Rounded), ", ") + "}"
	case Join:
		text = p.call("slices.Concat", e)
	case "stream":
		text = fmt.Sprintf("streamed(c, %s, %s, func() %s { return %s })", p.Value(e.Args[0]), p.Value(e.Args[1]), p.Type(e.Type), p.Rounded(e.Args[2]))
	case Negate:
		return "-" + p.rounded(e.Args[0], token.HighestPrec), token.UnaryPrec
	case "!":
		return "!" + p.operand(e.Args[0], token.UnaryPrec), token.UnaryPrec
	case "len":
		text = "int64(len(" + p.Value(e.Args[0]) + "))"
	case "cond":
		text = p.cond(e)
	case Redrawn:
		text = "redrawn(func() float64 { return " + p.Value(e.Args[0]) + " })"
	case "%":
		text = p.call("mod", e)
	default:
		switch {
		case e.Op == "/" && faults(e):
			text = p.call("quotient", e)
		case precedence(e.Op) == 0:
			text = p.call(cmp.Or(functions[e.Op].goName, e.Op), e)
		default:
			return p.binary(e), precedence(e.Op)
		}
	}
	return text, token.HighestPrec
}

func (p *Printer) binary(e *Expr) string {
	a, b, binds := e.Args[0], e.Args[1], precedence(e.Op)
	left, right := p.operand(a, binds), p.operand(b, binds+1)
	switch n, literal := b.Value.(int64); {
	case e.Op == "+" || e.Op == "-":
		left, right = p.rounded(a, binds), p.rounded(b, binds+1)
	case a.Op == Literal && (e.Op == "<<" || e.Op == ">>"):
		left = p.Typed(a)
	case a.Op == "len" && literal && e.Type == Bool && abs(n) < math.MaxInt32:
		left = "len(" + p.Value(a.Args[0]) + ")"
	}
	return left + " " + e.Op + " " + right
}

// GoDraw prints a fresh draw for a random function, or for a tie if that is "".
func GoDraw(function string) (code, goType string) {
	method := cmp.Or(functions[function].draw, "Uint64")
	return "c.Rand()." + method + "()", cond(method == "Uint64", "uint64", "float64")
}

func (p *Printer) call(name string, e *Expr) string {
	var args []string
	if e.Ref != nil {
		args = append(args, p.Name(e.Ref))
	} else if e.Random() {
		draw, _ := GoDraw(e.Op)
		args = append(args, draw)
	}
	for _, a := range e.Args {
		args = append(args, p.Rounded(a))
	}
	return name + "(" + strings.Join(args, ", ") + ")"
}

// faults reports whether an operation can fail, whatever becomes of its operands.
func faults(e *Expr) bool {
	switch e.Op {
	case "/", "%", "div":
		return e.Args[1].Op != Literal || e.Args[1].Is(0.0) || e.Args[1].Is(int64(0))
	case Index, "<<", ">>", Switch: // a switch counts only if it is reached
		return true
	}
	return functions[e.Op].faults || slices.Contains(ofLists, e.Op)
}

// cond must not evaluate the other branch, unless nothing can come of that.
func (p *Printer) cond(e *Expr) string {
	test, yes, no := p.Value(e.Args[0]), p.Rounded(e.Args[1]), p.Rounded(e.Args[2])
	if e.Args[1].Has(faults) || e.Args[2].Has(faults) {
		return fmt.Sprintf("func() %s {\nif %s {\nreturn %s\n}\nreturn %s\n}()", p.Type(e.Type), test, yes, no)
	}
	return fmt.Sprintf("cond[%s](%s, %s, %s)", p.Type(e.Type), test, yes, no)
}

// GoLiteral prints a plain value, or a list of them.
func GoLiteral(value any) string {
	if floats, ok := value.([]float64); ok {
		return "[]float64{" + strings.Join(each(floats, func(f float64) string { return GoLiteral(f) }), ", ") + "}"
	}
	f, isFloat := value.(float64)
	switch {
	case !isFloat:
		return fmt.Sprintf("%#v", value)
	case math.IsInf(f, 0):
		return cond(f < 0, "-core.Infinity", "core.Infinity")
	case math.IsNaN(f):
		return "math.NaN()"
	case f == 0 && math.Signbit(f):
		return "math.Copysign(0, -1)"
	}
	text := strconv.FormatFloat(f, 'g', -1, 64)
	return text + cond(strings.ContainsAny(text, ".e"), "", ".0")
}
