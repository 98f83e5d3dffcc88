package expr

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/dxex-sim/dxex/internal/format/suggest"
)

// A Scope says what an expression may use.
type Scope struct {
	// Names is searched from its end.
	Names []*Ref
	// Index, if set, has the first of Names, which may be thousands, so that only the rest are searched.
	Index map[string]*Ref
	// Running says that it is evaluated by an atomic, and so may use the time and draw random numbers.
	Running bool
	// Timed says that it may use now, even if it is not Running.
	Timed bool
	// Drawn says that a distribution is expected, so it may draw even if it is not Running.
	Drawn bool
	// Counts says that the distribution is of amounts, and not of times.
	Counts bool
	// Visiting says that it is a block's setting for a job, which may draw from streams.
	Visiting bool
	// Records has the declared ones.
	Records map[string]Type
	// Ahead, if set, is told of each random call, and returns where its draw is kept.
	Ahead func(call *Expr) *Ref
	// Path, if set, returns the type of an atomic's variable. It reports what is wrong with the path,
	// and cuts off the hops that lead on into a record.
	Path func(path *Expr, r Reporter) Type
	// Elsewhere says why a name that the user has declared cannot be used here.
	Elsewhere map[string]string
}

// Find returns what a name stands for, or nil.
func (s Scope) Find(name string) *Ref {
	for _, ref := range slices.Backward(s.Names[len(s.Index):]) {
		if ref.Name == name {
			return ref
		}
	}
	return s.Index[name]
}

// A Reporter is told what is wrong with the text of an expression.
type Reporter interface {
	Error(at Span, message string)
	Warning(at Span, message string)
	// Site names the place in the user's file.
	Site(at Span) string
}

// Reserved reports whether a name has a meaning of its own.
func Reserved(name string) bool { return slices.Contains(reserved, name) }

var reserved = []string{"now", "elapsed", "inf", "true", "false"}

// Value checks an expression, and converts it to a type unless that is Invalid. The
// result is of type Invalid if anything was reported as an error.
func (s Scope) Value(text string, want Type, r Reporter) (e *Expr) {
	c := checker{Scope: s, Reporter: r, text: text}
	e = new(Expr)
	c.parsing(func() {
		parsed := parseExpression(text)
		if e = c.convert(c.check(parsed), want); s.Drawn && e.Type != Invalid {
			c.doubtExp(parsed)
		}
	})
	return e
}

// mostWrong is more statements than a log lists. To word each mistake takes a search of all the names.
const mostWrong = 250

// Statements checks a list of statements, and returns those that are right.
func (s Scope) Statements(text string, r Reporter) (all []*Expr) {
	c := checker{Scope: s, Reporter: r, text: text}
	c.parsing(func() {
		for i, statement := range parseStatements(text) {
			if e := c.statement(statement); e != nil {
				all = append(all, e)
			} else if i-len(all) > mostWrong {
				break
			}
		}
	})
	return all
}

type checker struct {
	Scope
	Reporter
	text string
}

func (c *checker) parsing(parse func()) {
	defer func() {
		switch value := recover().(type) {
		case nil:
		case syntaxError:
			c.Error(value.Span, value.message)
		default:
			panic(value)
		}
	}()
	parse()
}

func (c *checker) wrong(at Span, format string, args ...any) *Expr {
	c.Error(at, fmt.Sprintf(format, args...))
	return &Expr{Span: at}
}

func (c *checker) source(e *Expr) string {
	if text := []rune(c.text[e.From:e.To]); len(text) > 60 {
		return string(text[:57]) + "..."
	}
	return c.text[e.From:e.To]
}

func (c *checker) name(e *Expr) *Expr {
	if e.Ref = c.Find(e.Name); e.Ref != nil && e.Ref.Columns != nil && e.Ref.Type != Int {
		return c.wrong(e.Span, "%s is a table: write %[1]s.%s for a column, %[1]s[i].%[2]s for a cell, or len(%[1]s)", e.Name, e.Ref.Columns[0].Name)
	} else if e.Ref != nil {
		e.Type = e.Ref.Type
		return e
	}
	switch {
	case e.Name == "inf":
		e.Op, e.Value, e.Type = Literal, math.Inf(1), Float
	case e.Name == "true" || e.Name == "false":
		e.Op, e.Value, e.Type = Literal, e.Name == "true", Bool
	case e.Name == "now" && (c.Running || c.Timed):
		e.Op, e.Type = Now, Float
	case e.Name == "elapsed" && c.Running:
		e.Op, e.Type = Elapsed, Float
	case Reserved(e.Name):
		return c.wrong(e.Span, "%s has no value here: only the phases and transitions of an atomic can use it", e.Name)
	case e.Name == "yes" || e.Name == "no":
		return c.wrong(e.Span, "unknown name %q: a bool is written true or false", e.Name)
	case c.Elsewhere[e.Name] != "":
		return c.wrong(e.Span, "%s", c.Elsewhere[e.Name])
	case c.Records[e.Name] != Invalid:
		return c.wrong(e.Span, "%s is a kind of record: make one with %[1]s(), or %[1]s(field = value)", e.Name)
	case e.Name == "pi": // not reserved, so that a user's own comes first
		e.Op, e.Value, e.Type = Literal, math.Pi, Float
	default:
		return c.unknownName(e)
	}
	return e
}

func (c *checker) unknownName(e *Expr) *Expr {
	var known []string
	for _, ref := range c.Names {
		known = append(known, ref.Name)
	}
	if near, edits := suggest.Nearest(e.Name, reserved); edits <= 1 {
		known = append(known, near)
	}
	if f, ok := functions[e.Name]; ok && f.draw != "" && c.Path == nil {
		return c.wrong(e.Span, "%s needs its arguments: write %[1]s(%s)", e.Name, strings.Join(f.arguments, ", "))
	} else if c.Path != nil {
		return c.wrong(e.Span, "unknown name %q: write an atomic's path and then its variable, as in server.%s", e.Name, e.Name)
	}
	return c.wrong(e.Span, "%v", suggest.Unknown("name", e.Name, known))
}

// path turns a chain of selectors into a Path.
func (c *checker) path(e *Expr, sum bool) *Expr {
	if c.Path == nil {
		return c.foreign(e)
	}
	path := &Expr{Op: Path, Span: e.Span, Sum: sum, Name: c.text[e.From:e.To], Site: c.Site(e.Span)}
	for x := e; x != nil; x = x.Args[0] {
		var hop Hop
		for ; x.Op == Index && hop.Column == nil; x = x.Args[0] {
			if hop.Index, hop.Column = c.check(x.Args[1]), hop.Index; hop.Index.Type == Invalid {
				return hop.Index
			} else if !hop.Index.Fixed() || !hop.Index.Type.Plain() {
				return c.wrong(hop.Index.Span, "which component is meant may depend only on parameters")
			}
		}
		if x.Op != selector && x.Op != Name {
			return c.wrong(x.Span, "%s is not the name of a component", c.source(x))
		}
		hop.Name, hop.Span = x.Name, Span{x.To - len(x.Name), x.To}
		if path.Hops = append(path.Hops, hop); x.Op == Name {
			break
		}
	}
	slices.Reverse(path.Hops)
	hops := slices.Clone(path.Hops)
	if path.Type = c.Path(path, c.Reporter); len(path.Hops) == len(hops) || path.Type == Invalid {
		return path
	}
	variable := &path.Hops[len(path.Hops)-1]
	e, path.To = path, variable.To
	if variable.Index != nil {
		e = c.index(&Expr{Op: Index, Args: []*Expr{path, variable.Index}, Span: path.Span, Site: path.Site})
		variable.Index = nil
	}
	for _, hop := range hops[len(path.Hops):] {
		if e.Type != Invalid {
			e = c.field(&Expr{Name: hop.Name, Args: []*Expr{e}, Span: Span{path.From, hop.To}})
		}
	}
	return e
}

// foreign reports a selector on a name that is unknown.
func (c *checker) foreign(e *Expr) *Expr {
	root := e
	for root.Op != Name {
		root = root.Args[0]
	}
	for _, ref := range c.Names {
		if _, edits := suggest.Nearest(root.Name, []string{ref.Name}); (ref.Type.IsRecord() || ref.Columns != nil) && (edits <= 2 || ref.Role == Visit) {
			return c.wrong(root.Span, "unknown name %q: did you mean %q?", root.Name, ref.Name)
		}
	}
	return c.wrong(e.Span, "%s cannot be read here: an atomic sees only its own variables, and the messages that it gets", c.source(e))
}

// Errors is a Reporter for an expression that stands in no file. It keeps the first error.
type Errors struct {
	Err      error
	Warnings []string
}

// Error implements Reporter.
func (e *Errors) Error(_ Span, message string) {
	if e.Err == nil {
		e.Err = fmt.Errorf("%s", message)
	}
}

// Warning implements Reporter.
func (e *Errors) Warning(_ Span, message string) { e.Warnings = append(e.Warnings, message) }

// Site implements Reporter.
func (*Errors) Site(Span) string { return "" }
