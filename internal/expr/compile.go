package expr

import (
	"cmp"
	"math"

	"github.com/dxex-sim/dxex/core"
)

// Code is a compiled expression. The context is nil outside an atomic.
type Code[T any] func(f *Frame, c *core.Context) T

// A Compiler turns checked expressions into closures, which look up no names and box no values.
type Compiler struct {
	// Choose, if set, stands in for the random stream of the functions that are Chosen. It returns a number below n.
	Choose func(f *Frame, n uint64) uint64
	// Read returns the reader of a Path.
	Read func(path *Expr) func() any
	// Now, if set, gives the time where there is no context.
	Now func() float64
	// Ask returns the Code of a Switch.
	Ask func(*Expr) any
}

// Any compiles an expression of any type. It boxes the value.
func (k *Compiler) Any(e *Expr) Code[any] {
	switch {
	case e.Op == Path:
		return outside[any](k, e)
	case e.Type == Int:
		return boxed(k.Int(e))
	case e.Type == Float:
		return boxed(k.Float(e))
	case e.Type == Bool:
		return boxed(k.Bool(e))
	}
	packed := k.String(e)
	return func(f *Frame, c *core.Context) any { return unpack(packed(f, c), e.Type) }
}

func boxed[T any](code Code[T]) Code[any] {
	return func(f *Frame, c *core.Context) any { return code(f, c) }
}

func outside[T any](k *Compiler, path *Expr) Code[T] {
	read := k.Read(path)
	return func(*Frame, *core.Context) T { return read().(T) }
}

// anyType compiles the operations that values of every type have.
func anyType[T any](k *Compiler, e *Expr, compile func(*Expr) Code[T]) Code[T] {
	switch e.Op {
	case Literal:
		value := e.Value.(T)
		return func(*Frame, *core.Context) T { return value }
	case Path:
		return outside[T](k, e)
	case Switch:
		return k.Ask(e).(Code[T])
	case "cond":
		test, yes, no := k.Bool(e.Args[0]), compile(e.Args[1]), compile(e.Args[2])
		return func(f *Frame, c *core.Context) T {
			if test(f, c) {
				return yes(f, c)
			}
			return no(f, c)
		}
	case "stream":
		purpose, n, draw := k.String(e.Args[0]), k.Int(e.Args[1]), compile(e.Args[2])
		return func(f *Frame, c *core.Context) (value T) {
			c.WithStream(purpose(f, c), n(f, c), func() { value = draw(f, c) })
			return value
		}
	}
	return nil
}

// Bool compiles an expression of that type.
func (k *Compiler) Bool(e *Expr) Code[bool] {
	if code := anyType(k, e, k.Bool); code != nil {
		return code
	}
	switch e.Op {
	case Name:
		slot := e.Ref.slot
		return func(f *Frame, _ *core.Context) bool { return f.Words[slot] != 0 }
	case Index, FieldOf:
		word := k.Word(e)
		return func(f *Frame, c *core.Context) bool { return word(f, c) != 0 }
	case "bernoulli":
		return k.bernoulli(e)
	case "contains":
		position := k.position(e)
		return func(f *Frame, c *core.Context) bool {
			i, _ := position(f, c)
			return i >= 0
		}
	}
	switch e.Args[0].Type {
	case Int:
		return compare(e, k.Int)
	case Float:
		return compare(e, k.Float)
	case String:
		return compare(e, k.String)
	}
	a := k.Bool(e.Args[0])
	if e.Op == "!" {
		return func(f *Frame, c *core.Context) bool { return !a(f, c) }
	}
	switch b := k.Bool(e.Args[1]); e.Op {
	case "&&":
		return func(f *Frame, c *core.Context) bool { return a(f, c) && b(f, c) }
	case "||":
		return func(f *Frame, c *core.Context) bool { return a(f, c) || b(f, c) }
	case "==":
		return func(f *Frame, c *core.Context) bool { return a(f, c) == b(f, c) }
	default:
		return func(f *Frame, c *core.Context) bool { return a(f, c) != b(f, c) }
	}
}

func compare[T cmp.Ordered](e *Expr, compile func(*Expr) Code[T]) Code[bool] {
	a, b := compile(e.Args[0]), compile(e.Args[1])
	bound, literal := e.Args[1].Value.(T)
	switch {
	case e.Op == "==" && literal:
		return func(f *Frame, c *core.Context) bool { return a(f, c) == bound }
	case e.Op == "<" && literal:
		return func(f *Frame, c *core.Context) bool { return a(f, c) < bound }
	case e.Op == ">" && literal:
		return func(f *Frame, c *core.Context) bool { return a(f, c) > bound }
	case e.Op == "==":
		return func(f *Frame, c *core.Context) bool { return a(f, c) == b(f, c) }
	case e.Op == "!=":
		return func(f *Frame, c *core.Context) bool { return a(f, c) != b(f, c) }
	case e.Op == "<":
		return func(f *Frame, c *core.Context) bool { return a(f, c) < b(f, c) }
	case e.Op == "<=":
		return func(f *Frame, c *core.Context) bool { return a(f, c) <= b(f, c) }
	case e.Op == ">":
		return func(f *Frame, c *core.Context) bool { return a(f, c) > b(f, c) }
	default:
		return func(f *Frame, c *core.Context) bool { return a(f, c) >= b(f, c) }
	}
}

// maxText stops a string that doubles at each step before it fills the memory.
const maxText = 1 << 20

// String compiles a string, or anything else that is packed.
func (k *Compiler) String(e *Expr) Code[string] {
	if code := k.listText(e); code != nil {
		return code
	}
	switch e.Op {
	case Literal:
		value := Pack(e.Value)
		return func(*Frame, *core.Context) string { return value }
	case Path:
		read := k.Read(e)
		return func(*Frame, *core.Context) string { return Pack(read()) }
	case Name:
		slot := e.Ref.slot
		return func(f *Frame, _ *core.Context) string { return f.Texts[slot] }
	case Index:
		return k.elementText(e)
	case FieldOf:
		return k.fieldText(e)
	case With:
		return k.with(e)
	case "text":
		word, t := k.Word(e.Args[0]), e.Args[0].Type
		return func(f *Frame, c *core.Context) string {
			switch t {
			case Float:
				return text(math.Float64frombits(word(f, c)))
			case Int:
				return text(int64(word(f, c)))
			}
			return text(word(f, c) != 0)
		}
	case "cond", "stream":
		return anyType(k, e, k.String)
	}
	a, b := k.String(e.Args[0]), k.String(e.Args[1])
	return func(f *Frame, c *core.Context) string {
		text := a(f, c) + b(f, c)
		if len(text) > maxText {
			e.Fail("a string is longer than %d bytes", maxText)
		}
		return text
	}
}

// Word compiles an int, a float or a bool to its bits.
func (k *Compiler) Word(e *Expr) Code[uint64] {
	switch {
	case e.Op == Name:
		slot := e.Ref.slot
		return func(f *Frame, _ *core.Context) uint64 { return f.Words[slot] }
	case e.Op == Index:
		return k.element(e)
	case e.Op == FieldOf:
		return k.fieldWord(e)
	case e.Type == Int:
		code := k.Int(e)
		return func(f *Frame, c *core.Context) uint64 { return uint64(code(f, c)) }
	case e.Type == Float:
		code := k.Float(e)
		return func(f *Frame, c *core.Context) uint64 { return math.Float64bits(code(f, c)) }
	}
	code := k.Bool(e)
	return func(f *Frame, c *core.Context) uint64 { return BoolWord(code(f, c)) }
}

// An Action is a compiled statement.
type Action func(f *Frame, c *core.Context)

// Statement compiles one.
func (k *Compiler) Statement(e *Expr) Action {
	target := e.Args[0]
	switch ref := target.Ref; {
	case e.Op == Assign && target.Type.IsList():
		value := k.String(e.Args[1])
		return func(f *Frame, c *core.Context) { f.Refill(ref, value(f, c)) }
	case target.Type.Elem().Packed(), target.Op == Index && target.Type.Packed():
		return k.onLine(e)
	case e.Op == "pop":
		return func(f *Frame, _ *core.Context) {
			if f.Words[ref.slot+listLength] == 0 {
				e.Fail("pop(%s), but the list is empty", ref.Name)
			}
			f.Drop(ref, 1)
		}
	case e.Op == "push":
		value := k.Word(e.Args[1])
		return func(f *Frame, c *core.Context) { f.Push(ref, value(f, c)) }
	case target.Op == Index:
		list, index, value := target.Args[0].Ref, k.Int(target.Args[1]), k.Word(e.Args[1])
		return func(f *Frame, c *core.Context) {
			i, word := index(f, c), value(f, c)
			elements := f.Elements(list)
			elements[within(target, i, len(elements))] = word
		}
	case target.Type.Packed():
		value := k.String(e.Args[1])
		return func(f *Frame, c *core.Context) { f.Texts[ref.slot] = value(f, c) }
	case target.Type == Int:
		slot, value := ref.slot, k.Int(e.Args[1])
		return func(f *Frame, c *core.Context) { f.Words[slot] = uint64(value(f, c)) }
	case target.Type == Float:
		slot, value := ref.slot, k.Float(e.Args[1])
		return func(f *Frame, c *core.Context) { f.Words[slot] = math.Float64bits(value(f, c)) }
	default:
		slot, value := ref.slot, k.Word(e.Args[1])
		return func(f *Frame, c *core.Context) { f.Words[slot] = value(f, c) }
	}
}

// onLine compiles a statement on a list of what is packed.
func (k *Compiler) onLine(e *Expr) Action {
	target := e.Args[0]
	if e.Op == "pop" {
		return func(f *Frame, _ *core.Context) {
			line := &f.Lines[target.Ref.slot]
			if len(*line) == 0 {
				e.Fail("pop(%s), but the list is empty", target.Ref.Name)
			}
			*line = (*line)[1:]
		}
	}
	value := k.String(e.Args[1])
	if e.Op == "push" {
		slot := target.Ref.slot
		return func(f *Frame, c *core.Context) { f.Lines[slot] = append(f.Lines[slot], value(f, c)) }
	}
	slot, index := target.Args[0].Ref.slot, k.Int(target.Args[1])
	return func(f *Frame, c *core.Context) {
		i, text := index(f, c), value(f, c)
		f.Lines[slot][within(target, i, len(f.Lines[slot]))] = text
	}
}
