package build

import (
	"math"
	"reflect"
	"slices"
	"sync"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/lang/library"
	"github.com/dxex-sim/dxex/internal/lang/spec"
	"github.com/dxex-sim/dxex/qss"
)

// A value is a message of any type that expressions have, unboxed.
type value struct {
	word uint64
	text string
}

func (v value) put(f *expr.Frame, ref *expr.Ref) {
	if ref.Type.Packed() {
		f.SetText(ref, v.text)
	} else {
		f.SetWord(ref, v.word)
	}
}

// A messageType makes what needs a message's type as a type argument.
type messageType struct {
	newPort   func(m *core.Coupled, name string, input bool) any
	translate func(to reflect.Type, f func(value) value) kernel.Spec
	setting   func(*setting, library.Param, *expr.Frame) reflect.Value
}

var messageTypes = map[reflect.Type]messageType{
	reflect.TypeFor[int64]():       messagesOf(func(n int64) value { return value{word: uint64(n)} }, func(v value) int64 { return int64(v.word) }),
	reflect.TypeFor[int]():         messagesOf(func(n int) value { return value{word: uint64(n)} }, nil),
	reflect.TypeFor[float64]():     messagesOf(func(f float64) value { return value{word: math.Float64bits(f)} }, func(v value) float64 { return math.Float64frombits(v.word) }),
	reflect.TypeFor[bool]():        messagesOf(func(b bool) value { return value{word: expr.BoolWord(b)} }, func(v value) bool { return v.word != 0 }),
	reflect.TypeFor[string]():      messagesOf(func(s string) value { return value{text: s} }, func(v value) string { return v.text }),
	reflect.TypeFor[expr.Record](): messagesOf(func(r expr.Record) value { return value{text: string(r)} }, func(v value) expr.Record { return expr.Record(v.text) }),
	spec.Signal:                    messagesOf[qss.Signal](nil, nil),
}

func messagesOf[S any](pack func(S) value, unpack func(value) S) messageType {
	return messageType{
		setting: visiting(pack, unpack),
		newPort: func(m *core.Coupled, name string, input bool) any {
			if input {
				return core.Input[S](m, name)
			}
			return core.Output[S](m, name)
		},
		translate: func(to reflect.Type, f func(value) value) kernel.Spec {
			switch to {
			case reflect.TypeFor[int64]():
				return translating(func(s S) int64 { return int64(f(pack(s)).word) })
			case reflect.TypeFor[int]():
				return translating(func(s S) int { return int(f(pack(s)).word) })
			case reflect.TypeFor[float64]():
				return translating(func(s S) float64 { return math.Float64frombits(f(pack(s)).word) })
			case reflect.TypeFor[bool]():
				return translating(func(s S) bool { return f(pack(s)).word != 0 })
			case spec.Signal:
				return translating(func(s S) qss.Signal { return qss.Signal{Value: math.Float64frombits(f(pack(s)).word)} })
			case reflect.TypeFor[expr.Record]():
				return translating(func(s S) expr.Record { return expr.Record(f(pack(s)).text) })
			default:
				return translating(func(s S) string { return f(pack(s)).text })
			}
		},
	}
}

func translating[S, T any](f func(S) T) kernel.Spec {
	return kernel.Spec{Translate: kernel.Translating(f), Apply: kernel.Applying(f)}
}

// A mapping is the compiled map of a coupling, or a block's setting.
type mapping struct {
	word expr.Code[uint64]
	text expr.Code[string]
	// Senders on several nodes may cross one coupling at once, so each call has a frame of its own.
	frames sync.Pool
}

func (m *mapping) compile(k *expr.Compiler, e *expr.Expr) {
	if e.Type.Packed() {
		m.text = k.String(e)
	} else {
		m.word = k.Word(e)
	}
}

func (m *mapping) evaluate(f *expr.Frame, c *core.Context) value {
	if m.text != nil {
		return value{text: m.text(f, c)}
	}
	return value{word: m.word(f, c)}
}

// translation returns what a coupling does to its messages.
func (b *builder) translation(k *spec.Coupling, f *expr.Frame) kernel.Spec {
	from, to := k.From.Port, k.To.Port
	convert := func(v value) value { return v }
	switch {
	case k.Map == nil && from.Type == to.Type:
		return kernel.Spec{}
	case to.Go != nil && to.Go.Anything:
		convert = func(value) value { return value{} }
	case k.Map != nil:
		convert = b.mapping(k, f)
	case from.Scalar() == expr.Int && to.Scalar() != expr.Int:
		convert = func(v value) value { return value{word: math.Float64bits(float64(int64(v.word)))} }
	}
	return messageTypes[from.Type].translate(to.Type, convert)
}

func (b *builder) mapping(k *spec.Coupling, f *expr.Frame) func(value) value {
	m := b.maps[k]
	if m == nil {
		m = new(mapping)
		m.compile(&b.compiler, k.Map.Expr)
		b.maps[k], m.frames.New = m, func() any { return new(expr.Frame) }
	}
	words, texts := slices.Clone(f.Words), slices.Clone(f.Texts)
	return func(in value) (out value) {
		f := m.frames.Get().(*expr.Frame)
		f.Words, f.Texts = append(f.Words[:0], words...), append(f.Texts[:0], texts...)
		in.put(f, k.Value)
		out = m.evaluate(f, nil)
		m.frames.Put(f)
		return out
	}
}
