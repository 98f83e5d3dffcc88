package expr

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/dxex-sim/dxex/internal/format/suggest"
)

// A function is one that expressions can call.
type function struct {
	arguments []string
	// result and operands are Invalid where they depend on the call.
	result, operands Type
	// goName is what generated code calls. Without a dot, it is in helpers.go or built into Go.
	goName string
	// draw is the method of rand.Rand whose value is the first argument of a random function.
	draw   string
	faults bool
	code   any // the function itself, if the compiler has no case for it
}

var (
	x  = []string{"x"}
	ab = []string{"a", "b"}
)

var functions = map[string]function{
	"len":      {arguments: []string{"list"}},
	"sum":      {arguments: []string{"list"}},
	"mean":     {arguments: []string{"list"}},
	"count":    {arguments: []string{"list == value"}},
	"text":     {arguments: x, result: String, goName: "text"},
	"find":     {[]string{"list", "value"}, Int, Invalid, "find", "", true, nil},
	"contains": {[]string{"list", "value"}, Bool, Invalid, "slices.Contains", "", false, nil},
	"with":     {arguments: []string{"record", "field = value"}},
	"stream":   {arguments: []string{`"purpose"`, "n", "draw"}},
	"cond":     {arguments: []string{"test", "yes", "no"}},
	"min":      {goName: "min"},
	"max":      {goName: "max"},
	"clamp":    {arguments: []string{"x", "low", "high"}},
	"abs":      {arguments: x, goName: "abs"},
	"float":    {arguments: x, result: Float, goName: "float64"},
	"div":      {ab, Int, Int, "div", "", true, nil},

	"sign":  {x, Int, Float, "sign", "", false, sign},
	"int":   {x, Int, Float, "whole", "", true, whole},
	"floor": {x, Int, Float, "floor", "", true, floor},
	"ceil":  {x, Int, Float, "ceil", "", true, ceil},
	"round": {x, Int, Float, "round", "", true, round},
	"sqrt":  {x, Float, Float, "sqrt", "", true, sqrt},
	"log":   {x, Float, Float, "ln", "", true, ln},
	"pow":   {[]string{"x", "y"}, Float, Float, "pow", "", true, pow},
	"exp":   {x, Float, Float, "math.Exp", "", false, math.Exp},
	"sin":   {x, Float, Float, "math.Sin", "", false, math.Sin},
	"cos":   {x, Float, Float, "math.Cos", "", false, math.Cos},
	"tanh":  {x, Float, Float, "math.Tanh", "", false, math.Tanh},
	"tan":   {x, Float, Float, "math.Tan", "", false, math.Tan},
	"sinh":  {x, Float, Float, "math.Sinh", "", false, math.Sinh},
	"cosh":  {x, Float, Float, "math.Cosh", "", false, math.Cosh},
	"asin":  {x, Float, Float, "asin", "", true, asin},
	"acos":  {x, Float, Float, "acos", "", true, acos},
	"atan":  {x, Float, Float, "math.Atan", "", false, math.Atan},
	"atan2": {[]string{"y", "x"}, Float, Float, "math.Atan2", "", false, math.Atan2},
	"hypot": {ab, Float, Float, "math.Hypot", "", false, math.Hypot},
	"log10": {x, Float, Float, "log10", "", true, log10},

	"randint":     {ab, Int, Int, "randint", "Uint64", true, nil},
	"uniform":     {[]string{"low", "high"}, Float, Float, "uniform", "Float64", true, uniform},
	"normal":      {[]string{"mean", "deviation"}, Float, Float, "normal", "NormFloat64", true, normal},
	"exponential": {[]string{"mean"}, Float, Float, "exponential", "ExpFloat64", true, exponential},
	"lognormal":   {[]string{"mean", "deviation"}, Float, Float, "lognormal", "NormFloat64", true, lognormal},
	"triangular":  {[]string{"low", "mode", "high"}, Float, Float, "triangular", "Float64", true, triangular},
	"gamma":       {[]string{"shape", "scale"}, Float, Float, "gamma", "Uint64", true, gamma},
	"weibull":     {[]string{"shape", "scale"}, Float, Float, "weibull", "ExpFloat64", true, weibull},
	"erlang":      {[]string{"k", "mean"}, Float, Float, "erlang", "Uint64", true, erlang},
	"beta":        {ab, Float, Float, "beta", "Uint64", true, beta},
	"poisson":     {[]string{"mean"}, Int, Float, "poisson", "Uint64", true, nil},
	"bernoulli":   {[]string{"p"}, Bool, Float, "bernoulli", "Float64", true, nil},
	"discrete":    {[]string{"values", "weights"}, Int, Invalid, "discrete", "Float64", true, nil},
	"empirical":   {[]string{"values"}, Int, Invalid, "empirical", "Uint64", true, nil},
}

// ofLists are the operations on a whole list that are called by other names than these, or by none.
var ofLists = []string{"total", "lowest", "highest", "average", "floatsOf"}

func sortedKeys[V any](m map[string]V) []string { return slices.Sorted(maps.Keys(m)) }

func (c *checker) unknownFunction(e *Expr, known []string) *Expr {
	at := Span{e.From, e.From + len(e.Name)}
	if e.Name == "push" || e.Name == "pop" {
		return c.wrong(at, "%s is a statement, and gives no value: read list[0] before pop(list)", e.Name)
	}
	if hint := otherNames[strings.ToLower(e.Name)]; hint != "" {
		return c.wrong(at, "unknown function %q: %s", e.Name, hint)
	} else if _, edits := suggest.Nearest(e.Name, known); edits > min(len(e.Name)/2, 2) {
		return c.wrong(at, "unknown function %q (known: %s)", e.Name, strings.Join(known, ", "))
	}
	return c.wrong(at, "%v", suggest.Unknown("function", e.Name, known))
}

// counted reports whether a call has as many arguments as are wanted.
func (c *checker) counted(e *Expr, wanted []string) bool {
	if len(e.Args) != len(wanted) {
		c.wrong(e.Span, "wrong number of arguments: write %s(%s)", e.Name, strings.Join(wanted, ", "))
	}
	return len(e.Args) == len(wanted)
}

func (c *checker) call(e *Expr) *Expr {
	f, known := functions[e.Name]
	switch {
	case c.Records[e.Name] != Invalid || e.Name == "with":
		return c.with(e, c.Records[e.Name])
	case e.Name == "stream":
		return c.stream(e)
	case e.Name == "len" && len(e.Args) == 1 && c.table(e.Args[0]) != nil:
		return Length(Use(c.table(e.Args[0]).Columns[0]))
	case len(e.Args) == 1 && slices.Contains(summaries, e.Name):
		return c.across(e)
	case !known && len(e.Args) > 0 && e.Args[0].Op == Gives:
		return c.wrong(Span{e.From, e.From + len(e.Name)}, "%v", suggest.Unknown("record", e.Name, sortedKeys(c.Records)))
	case !known:
		c.operands(e)
		return c.unknownFunction(e, sortedKeys(functions))
	case f.arguments != nil && (e.Name != "discrete" || len(e.Args) != 1) && !c.counted(e, f.arguments), !c.operands(e):
		return &Expr{Span: e.Span}
	case f.arguments == nil && len(e.Args) == 0:
		return c.wrong(e.Span, "%s needs two arguments or more, or a list", e.Name)
	case f.draw != "" && !c.Running && !c.Drawn:
		return c.wrong(e.Span, "%s cannot be called here: only an atomic has a random stream", e.Name)
	}
	if e.Op = e.Name; f.draw != "" && c.Ahead != nil {
		e.Ref = c.Ahead(e)
	}
	switch first := e.Args[0]; {
	case slices.Contains([]string{"len", "find", "contains", "discrete", "empirical"}, e.Op):
		return c.overList(e)
	case e.Op == "text" && !first.Type.Plain():
		return c.wrong(first.Span, "text needs a number, a bool or a string, and %s is %s", c.source(first), first.Type.Noun())
	case e.Op == "text":
		return AsText(first)
	case e.Op == "cond":
		return c.fold(c.cond(e))
	case e.Op == "clamp":
		above := c.fold(c.numbers(&Expr{Op: "max", Args: e.Args[:2:2], Span: e.Span}))
		if e.Op, e.Args = "min", []*Expr{above, e.Args[2]}; above.Type == Invalid {
			return above
		}
		return c.fold(c.numbers(e))
	case e.Op == "float":
		return c.convert(first, Float)
	case first.Type == Int && slices.Contains([]string{"int", "floor", "ceil", "round"}, e.Op):
		return first // by way of a float it could lose digits
	case f.result == Invalid:
		return c.fold(c.numbers(e))
	}
	return c.fold(c.typed(e, f.result, f.operands))
}

func (c *checker) cond(e *Expr) *Expr {
	t := common(e.Args[1:])
	if t == IntList && e.Args[2].Type == FloatList {
		t = FloatList
	}
	for i, want := range []Type{Bool, t, t} {
		e.Args[i] = c.convert(e.Args[i], want)
	}
	if valid(e.Args) {
		e.Type = t
	}
	return e
}

// table returns the one that an expression names, or nil.
func (c *checker) table(parsed *Expr) *Ref {
	if ref := c.Find(parsed.Name); parsed.Op == Name && ref != nil && ref.Columns != nil && ref.Type != Int {
		return ref
	}
	return nil
}

// AsText returns a plain value as a string.
func AsText(e *Expr) *Expr {
	if e.Type == String || e.Type == Invalid {
		return e
	}
	return new(checker).fold(&Expr{Op: "text", Type: String, Args: []*Expr{e}, Span: e.Span})
}
