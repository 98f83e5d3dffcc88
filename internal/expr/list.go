package expr

import (
	"slices"
	"sync/atomic"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/format/suggest"
)

// column checks table.name, table[i].name and row.name. It returns nil for any other selector.
func (c *checker) column(e *Expr) *Expr {
	of := e.Args[0]
	var row *Expr
	if of.Op == Index {
		of, row = of.Args[0], of.Args[1]
	}
	ref := c.Find(of.Name)
	if of.Op != Name || ref == nil || ref.Columns == nil || ref.Type == Int && row != nil {
		return nil
	} else if ref.Type == Int {
		row = of
	}
	i := slices.IndexFunc(ref.Columns, func(column *Ref) bool { return column.Name == e.Name })
	if i < 0 {
		return c.wrong(Span{e.To - len(e.Name), e.To}, "%v", suggest.Unknown("column", e.Name, each(ref.Columns, func(r *Ref) string { return r.Name })))
	}
	column := Use(ref.Columns[i])
	if column.Span, column.Name = e.Span, of.Name; row == nil || column.Type == Invalid {
		column.Name = c.source(e)
		return column
	}
	return c.index(&Expr{Op: Index, Args: []*Expr{column, c.check(row)}, Span: e.Span, Site: c.Site(e.Span)})
}

// Length returns that of a list.
func Length(list *Expr) *Expr {
	if list.Op == List {
		return Constant(int64(len(list.Args)))
	}
	return &Expr{Op: "len", Type: Int, Args: []*Expr{list}, Span: list.Span}
}

// ListOf returns a list of values that are of one type.
func ListOf(elem Type, values []*Expr) *Expr {
	if !valid(values) {
		return new(Expr)
	}
	return &Expr{Op: List, Type: elem.List(), Args: values}
}

func (c *checker) list(e *Expr) *Expr {
	if e.Name = "the list"; len(e.Args) == 0 {
		return c.wrong(e.Span, "a list in an expression needs an element, which gives it its type")
	} else if t := common(e.Args); !t.IsList() {
		return c.typed(e, t.List(), t)
	}
	return c.wrong(e.Span, "a list cannot hold lists")
}

// joined checks the sum of two lists.
func (c *checker) joined(e *Expr) *Expr {
	t := cond(e.Args[1].Type == FloatList, FloatList, e.Args[0].Type)
	if e.Op = Join; !e.Args[1].Type.IsList() {
		return c.wrong(e.Span, "+ joins two lists: to add one element, write %s + [%s]", c.source(e.Args[0]), c.source(e.Args[1]))
	}
	return c.typed(e, t, t)
}

// overList checks a function whose first argument is a list.
func (c *checker) overList(e *Expr) *Expr {
	list := e.Args[0]
	elem := list.Type.Elem()
	switch {
	case elem == Invalid:
		return c.wrong(list.Span, "%s needs a list, and %s is %s", e.Name, c.source(list), list.Type.Noun())
	case e.Op == "len":
		e.Type = Int
	case e.Op == "discrete" || e.Op == "empirical":
		return c.drawnFrom(e)
	case !elem.Plain():
		return c.wrong(list.Span, "%s looks among numbers, bools or strings, and %s is %s", e.Name, c.source(list), list.Type.Noun())
	default: // find or contains
		if e.Args[1] = c.convert(e.Args[1], elem); valid(e.Args) {
			e.Type = functions[e.Op].result
		}
	}
	return e
}

// drawnFrom turns a draw among some values into a draw of an index.
func (c *checker) drawnFrom(e *Expr) *Expr {
	values := e.Args[0]
	switch e.Type = Int; {
	case e.Op == "empirical":
		e.Args = []*Expr{Length(values)}
	case len(e.Args) == 1:
		e.Args = []*Expr{c.convert(values, FloatList), Constant(int64(-1))}
		values = nil
	default:
		e.Args = []*Expr{c.convert(e.Args[1], FloatList), Length(values)}
	}
	if !valid(e.Args) {
		return &Expr{Span: e.Span}
	} else if values == nil {
		return e
	}
	return &Expr{Op: Index, Type: values.Type.Elem(), Args: []*Expr{values, e}, Span: e.Span, Site: e.Site}
}

// listText compiles what makes a list. It returns nil for any other operation.
func (k *Compiler) listText(e *Expr) Code[string] {
	var code Code[string]
	switch elem := e.Type.Elem(); {
	case e.Op == Name && e.Ref.changes():
		return func(f *Frame, _ *core.Context) string { return f.Text(e.Ref) }
	case e.Op == "floatsOf":
		ints := k.String(e.Args[0])
		return func(f *Frame, c *core.Context) string { return Pack(floatsOf(inPlace[int64](ints(f, c)))) }
	case e.Op == Join:
		a, b := k.String(e.Args[0]), k.String(e.Args[1])
		return func(f *Frame, c *core.Context) string { return join(e, a(f, c), b(f, c)) }
	case e.Op == List && elem.Packed():
		code = listOfCodes(each(e.Args, k.String), packTexts)
	case e.Op == List:
		code = listOfCodes(each(e.Args, k.Word), packWords)
	}
	if code == nil || slices.ContainsFunc(e.Args, func(a *Expr) bool { return a.Op != Literal }) {
		return code
	}
	list := code(nil, nil)
	return func(*Frame, *core.Context) string { return list }
}

func listOfCodes[T any](elements []Code[T], pack func([]T) string) Code[string] {
	return func(f *Frame, c *core.Context) string {
		return pack(each(elements, func(code Code[T]) T { return code(f, c) }))
	}
}

// maxList stops a list that doubles at each step before it fills the memory.
const maxList = 1 << 28

func join(e *Expr, a, b string) string {
	if len(a)+len(b) > maxList {
		e.Fail("a list takes more than %d MiB", maxList>>20)
	} else if !e.Type.Elem().Packed() {
		return a + b
	}
	return packTexts(append(unpacked[string](a, String), unpacked[string](b, String)...))
}

func (k *Compiler) length(list *Expr) Code[int64] {
	switch elem := list.Type.Elem(); {
	case list.Op != Name || !list.Ref.changes():
		packed := k.String(list)
		return func(f *Frame, c *core.Context) int64 { return int64(lengthOf(packed(f, c), elem)) }
	case elem.Packed():
		slot := list.Ref.slot
		return func(f *Frame, _ *core.Context) int64 { return int64(len(f.Lines[slot])) }
	default:
		slot := list.Ref.slot + listLength
		return func(f *Frame, _ *core.Context) int64 { return int64(f.Words[slot]) }
	}
}

// element and elementText compile an Index.
func (k *Compiler) element(e *Expr) Code[uint64] {
	list, index := e.Args[0], k.Int(e.Args[1])
	if list.Op != Name || !list.Ref.changes() {
		packed := k.String(list)
		return func(f *Frame, c *core.Context) uint64 {
			list := packed(f, c)
			return wordAt(list, int(within(e, index(f, c), len(list)/wordSize)))
		}
	}
	slot := list.Ref.slot
	if i, literal := e.Args[1].Value.(int64); literal {
		return func(f *Frame, _ *core.Context) uint64 {
			return f.Words[f.Words[slot+listFirst]+uint64(within(e, i, int(f.Words[slot+listLength])))]
		}
	}
	return func(f *Frame, c *core.Context) uint64 {
		return f.Words[f.Words[slot+listFirst]+uint64(within(e, index(f, c), int(f.Words[slot+listLength])))]
	}
}

func (k *Compiler) elementText(e *Expr) Code[string] {
	list, index := e.Args[0], k.Int(e.Args[1])
	if list.Op == Name && list.Ref.changes() {
		slot := list.Ref.slot
		return func(f *Frame, c *core.Context) string {
			return f.Lines[slot][within(e, index(f, c), len(f.Lines[slot]))]
		}
	}
	packed := k.String(list)
	return func(f *Frame, c *core.Context) string {
		list := packed(f, c)
		return textAt(list, int(within(e, index(f, c), lengthOf(list, String))))
	}
}

// summary compiles the sum, the mean, the least or the greatest of a list.
func summary[T int64 | float64](k *Compiler, e *Expr) Code[T] {
	list := k.String(e.Args[0])
	summarise := map[string]func([]T) T{"total": total[T], "lowest": lowest[T], "highest": highest[T], "average": average[T]}[e.Op]
	return func(f *Frame, c *core.Context) T {
		elements := inPlace[T](list(f, c))
		defer e.blame()
		return summarise(elements)
	}
}

// position compiles the search of a find or a contains. It gives -1, and the value, for one that is not there.
func (k *Compiler) position(e *Expr) func(*Frame, *core.Context) (int64, any) {
	type indexed struct {
		list   string
		places map[any]int64
	}
	var last atomic.Pointer[indexed] // so that looking up the names of a table's rows takes linear time
	list, value, elem, fixed := k.String(e.Args[0]), k.Any(e.Args[1]), e.Args[1].Type, e.Args[0].Op == Name && e.Args[0].Fixed()
	return func(f *Frame, c *core.Context) (int64, any) {
		list, value := list(f, c), value(f, c)
		n := lengthOf(list, elem)
		if !fixed || n < 32 {
			for i := range n {
				if valueAt(list, i, elem) == value {
					return int64(i), nil
				}
			}
			return -1, value
		}
		known := last.Load()
		if known == nil || known.list != list {
			known = &indexed{list, make(map[any]int64, n)}
			for i := n; i > 0; i-- {
				known.places[valueAt(list, i-1, elem)] = int64(i)
			}
			last.Store(known)
		}
		return known.places[value] - 1, value
	}
}
