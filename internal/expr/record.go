package expr

import (
	"slices"
	"strings"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/format/suggest"
)

// selected checks x.name, which is a field of a record, a column of a table, or the path of a variable.
func (c *checker) selected(e *Expr) *Expr {
	if column := c.column(e); column != nil {
		return column
	}
	root := e
	for root.Op == selector || root.Op == Index {
		root = root.Args[0]
	}
	ref := c.Find(root.Name)
	if root.Op == Name && (c.Path != nil || ref == nil && c.Elsewhere[root.Name] == "") {
		return c.path(e, false)
	}
	if !c.operands(e) {
		return e
	}
	return c.field(e)
}

// field types a selector whose operand is checked.
func (c *checker) field(e *Expr) *Expr {
	of := e.Args[0]
	if !of.Type.IsRecord() {
		return c.wrong(e.Span, "%s is %s, and only a record has fields", c.source(of), of.Type.Noun())
	}
	number := c.fieldOf(of.Type, e.Name, Span{e.To - len(e.Name), e.To})
	if number < 0 {
		return &Expr{Span: e.Span}
	}
	return &Expr{Op: FieldOf, Type: of.Type.Record().Fields[number].Type, Value: number, Name: c.source(e), Args: e.Args, Span: e.Span}
}

func (c *checker) fieldOf(t Type, name string, at Span) int {
	number := t.Record().Field(name)
	if number < 0 {
		c.wrong(at, "%v", suggest.Unknown("field of "+t.String(), name, t.Record().FieldNames()))
	}
	return number
}

// Giving returns the part of a With that gives a field a value.
func Giving(field int, value *Expr) *Expr {
	return &Expr{Op: Gives, Type: value.Type, Value: field, Args: []*Expr{value}, Span: value.Span}
}

// Field returns the number of the one that a FieldOf reads, or that a Gives sets.
func (e *Expr) Field() int { return e.Value.(int) }

// with checks with(record, field = value, ...), and Type(field = value, ...), which starts from the type's zero.
func (c *checker) with(e *Expr, t Type) *Expr {
	changes, made := e.Args, &Expr{Op: With, Span: e.Span}
	if t != Invalid {
		made.Args = []*Expr{Constant(t.Zero())}
	} else if len(changes) == 0 || changes[0].Op == Gives {
		return c.wrong(e.Span, "with needs a record first: write with(job, field = value)")
	} else if made.Args, changes = []*Expr{c.check(changes[0])}, changes[1:]; !valid(made.Args) {
		return made
	} else if t = made.Args[0].Type; !t.IsRecord() {
		return c.wrong(made.Args[0].Span, "with changes a record, and %s is %s", c.source(made.Args[0]), t.Noun())
	}
	for i, change := range changes {
		if change.Op != Gives {
			return c.wrong(change.Span, "name the field that this is for: write %s(%s = ...)", t, strings.Join(t.Record().FieldNames(), " = ..., "))
		} else if slices.ContainsFunc(changes[:i], func(o *Expr) bool { return o.Name == change.Name }) {
			return c.wrong(change.Span, "field %s is given twice", change.Name)
		}
		number := c.fieldOf(t, change.Name, Span{change.From, change.From + len(change.Name)})
		if number < 0 {
			return made
		}
		made.Args = append(made.Args, Giving(number, c.convert(c.check(change.Args[0]), t.Record().Fields[number].Type)))
	}
	if valid(made.Args) {
		made.Type = t
	}
	return made
}

// fieldWord and fieldText compile a FieldOf.
func (k *Compiler) fieldWord(e *Expr) Code[uint64] {
	word := e.Field() + 1
	if of := e.Args[0]; of.Op == Name {
		slot := of.Ref.slot
		return func(f *Frame, _ *core.Context) uint64 { return wordAt(f.Texts[slot], word) }
	}
	record := k.String(e.Args[0])
	return func(f *Frame, c *core.Context) uint64 { return wordAt(record(f, c), word) }
}

func (k *Compiler) fieldText(e *Expr) Code[string] {
	record, word := k.String(e.Args[0]), e.Field()+1
	return func(f *Frame, c *core.Context) string { return textAt(record(f, c), word) }
}

// A change sets a field of a record that is still being made.
type change func(f *Frame, c *core.Context, record []byte) []byte

func (k *Compiler) changes(t Type, gives []*Expr) []change {
	return each(gives, func(e *Expr) change {
		field, declared := e.Field(), t.Record()
		if e.Type.Packed() {
			text := k.String(e.Args[0])
			return func(f *Frame, c *core.Context, record []byte) []byte {
				return declared.withText(sealed(record), field, text(f, c))
			}
		}
		word := k.Word(e.Args[0])
		return func(f *Frame, c *core.Context, record []byte) []byte {
			setWordAt(record, field+1, word(f, c))
			return record
		}
	})
}

func (k *Compiler) with(e *Expr) Code[string] {
	base, changes := k.String(e.Args[0]), k.changes(e.Type, e.Args[1:])
	return func(f *Frame, c *core.Context) string {
		record := []byte(base(f, c))
		for _, change := range changes {
			record = change(f, c, record)
		}
		return sealed(record)
	}
}

// InTurn compiles changes to the fields of a job, each of which sees those before it.
func (k *Compiler) InTurn(job *Ref, gives []*Expr) Code[string] {
	changes, zero := k.changes(job.Type, gives), string(job.Type.Zero().(Record))
	return func(f *Frame, c *core.Context) string {
		record := []byte(cond(f.Texts[job.slot] == "", zero, f.Texts[job.slot]))
		for _, change := range changes {
			f.Texts[job.slot] = sealed(record) // only its words change, and no field can keep those
			record = change(f, c, record)
		}
		return sealed(record)
	}
}
