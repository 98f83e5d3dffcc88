// Package expr parses, checks and compiles the expressions and statements of model files.
package expr

import (
	"iter"
	"slices"
)

// The operations that are neither operators nor functions. Those stand as they are written.
const (
	Literal = "<literal>"
	Name    = "<name>"
	Path    = "<path>" // a variable of an atomic, seen from outside
	Index   = "<index>"
	Negate  = "<negate>"
	Now     = "<now>"
	Elapsed = "<elapsed>"
	Redrawn = "<redrawn>" // a time that is drawn again while it is negative
	FieldOf = "<field>"
	With    = "<with>"  // a record, and a Gives for each field that differs from it
	Gives   = "<gives>" // a field its value
	List    = "<list>"
	Join    = "<join>" // of two lists
	Assign  = "="

	selector = "<selector>" // until it is checked, and becomes a Path
	call     = "<call>"     // until it is checked
)

// A Span is a range of bytes in the text of an expression.
type Span struct{ From, To int }

// An Expr is an expression or a statement. Once it is checked, the operands of an
// operator are of one type.
type Expr struct {
	Op   string
	Type Type
	Args []*Expr
	Span
	Value any    // of a Literal, or the number of a field
	Name  string // as written, of a Name, a call or a selector
	// Ref is what a Name stands for. For a random function it holds the draw, if that is made ahead.
	Ref  *Ref
	Hops []Hop // of a Path
	Sum  bool  // the Path covers all of each component that it gives no index for
	// Phases has the values of a Path that reads a machine's phase.
	Phases []string
	// Site is the file and line that a fault names.
	Site string

	height int
}

// A Hop is a component of a path, or the variable at its end.
type Hop struct {
	Name string
	// Index is nil, or picks one of a row, a class of a block, or with Column a cell of a grid.
	Index, Column *Expr
	Span
}

// Constant returns a literal.
func Constant(value any) *Expr { return &Expr{Op: Literal, Type: TypeOf(value), Value: value} }

// Use returns an expression that reads ref.
func Use(ref *Ref) *Expr { return &Expr{Op: Name, Type: ref.Type, Name: ref.Name, Ref: ref} }

// All yields e and everything in it. E may be nil.
func (e *Expr) All() iter.Seq[*Expr] { return func(yield func(*Expr) bool) { e.walk(yield) } }

func (e *Expr) walk(yield func(*Expr) bool) bool {
	return e == nil || yield(e) && !slices.ContainsFunc(e.Args, func(a *Expr) bool { return !a.walk(yield) }) &&
		!slices.ContainsFunc(e.Hops, func(s Hop) bool { return !s.Index.walk(yield) || !s.Column.walk(yield) })
}

// Has reports whether anything in e matches.
func (e *Expr) Has(match func(*Expr) bool) bool {
	return !e.walk(func(x *Expr) bool { return !match(x) })
}

// Random reports whether e is a call of a random function.
func (e *Expr) Random() bool { return functions[e.Op].draw != "" }

// Fixed reports whether e depends on nothing but parameters.
func (e *Expr) Fixed() bool {
	return !e.Has(func(x *Expr) bool {
		return x.Random() || x.Op == Now || x.Op == Switch || x.Op == Elapsed || x.Op == Path || x.Op == Name && x.Ref.Role != Parameter
	})
}

// Is reports whether e is a literal with this value.
func (e *Expr) Is(value any) bool { return e != nil && e.Op == Literal && e.Value == value }

// Same reports whether two checked expressions compute alike. Either may be nil.
func Same(a, b *Expr) bool {
	if a == nil || b == nil {
		return a == b
	}
	return a.Op == b.Op && a.Value == b.Value && a.Ref == b.Ref && slices.EqualFunc(a.Args, b.Args, Same)
}
