package expr

import (
	"cmp"
	_ "embed"
	"fmt"
	"go/token"
	"math"
	"strconv"
	"strings"
)

// Helpers is the source of the functions that printed expressions call.
//
//go:embed helpers.go
var Helpers string

// GoType names a type in Go.
func (t Type) GoType() string {
	return [...]string{"any", "int64", "float64", "bool", "string", "[]int64", "[]float64"}[t]
}

// A Printer writes checked expressions as Go that computes the same bits. An atomic's
// context is called c.
type Printer struct {
	Name         func(*Ref) string
	Path         func(*Expr) string
	Now, Elapsed string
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
		text = GoLiteral(e.Value)
		return text, cond(text[0] == '-', token.UnaryPrec, token.HighestPrec)
	case Name:
		text = p.Name(e.Ref)
	case Path:
		text = p.Path(e)
	case Now:
		text = p.Now
	case Elapsed:
		return p.Elapsed, token.SUB.Precedence()
	case Index:
		text = p.Value(e.Args[0]) + "[" + p.Value(e.Args[1]) + "]"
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
			text = p.call(functions[e.Op].goName, e)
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
	case Index, "<<", ">>":
		return true
	}
	return functions[e.Op].faults
}

// cond must not evaluate the other branch, unless nothing can come of that.
func (p *Printer) cond(e *Expr) string {
	test, yes, no := p.Value(e.Args[0]), p.Rounded(e.Args[1]), p.Rounded(e.Args[2])
	if e.Args[1].Has(faults) || e.Args[2].Has(faults) {
		return fmt.Sprintf("func() %s {\nif %s {\nreturn %s\n}\nreturn %s\n}()", e.Type.GoType(), test, yes, no)
	}
	return fmt.Sprintf("cond[%s](%s, %s, %s)", e.Type.GoType(), test, yes, no)
}

// GoLiteral prints an int64, a float64, a bool or a string.
func GoLiteral(value any) string {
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
