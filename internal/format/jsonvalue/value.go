// Package jsonvalue writes any Go value as JSON, as traces and results show it, and reads that back.
package jsonvalue

import (
	"cmp"
	"encoding"
	"encoding/json"
	"reflect"
	"strconv"
	"strings"
	"sync"
	"unsafe"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// An Encoder writes any Go value as JSON. It stands in for encoding/json because
// a model's state is mostly unexported, and may hold cycles, infinities and maps
// with any key.
type Encoder struct{ walk }

// An Appender writes itself as JSON, which is trusted to be valid.
type Appender interface{ AppendJSON(b Text) Text }

// Text is JSON being written. As it is internal, no user's type is an Appender by chance.
type Text []byte

// A format writes the value of one type that lies at an address.
type format struct {
	write func(e *Encoder, b []byte, at unsafe.Pointer) []byte
}

// formats caches facts about types. It holds nothing of any run.
var formats sync.Map

// Shown returns a result's JSON for people to read. One with no value is null, even where JSON has "NaN".
func Shown(result []byte) string {
	if string(result) == `"NaN"` {
		return "null"
	}
	return string(result)
}

// Of returns any value as a trace would show it.
func Of(value any) (text []byte) {
	defer func() {
		if failure := recover(); failure != nil {
			text = AppendString(nil, kernel.Recovered(failure).Error())
		}
	}()
	return new(Encoder).Message(nil, value)
}

// Message appends a message, or a bag of them.
func (e *Encoder) Message(b []byte, message any) []byte {
	if message == nil {
		return append(b, "null"...)
	}
	v := kernel.Addressable(reflect.ValueOf(message))
	return e.whole(b, formatOf(v.Type()), v.Addr().UnsafePointer())
}

// State appends an atomic's state.
func (e *Encoder) State(b []byte, atomic core.Atomic) []byte {
	v := reflect.ValueOf(atomic)
	return e.whole(b, formatOf(v.Type().Elem()), v.UnsafePointer())
}

func interfaceWriter(t reflect.Type) writer {
	return func(e *Encoder, b []byte, at unsafe.Pointer) []byte {
		v := reflect.NewAt(t, at).Elem().Elem()
		if !v.IsValid() {
			return append(b, "null"...)
		}
		f, copied := formatOf(v.Type()), kernel.Addressable(v).Addr().UnsafePointer()
		if v.Kind() != reflect.Struct && v.Kind() != reflect.Array {
			return f.write(e, b, copied)
		}
		// Copies of an interface share what it holds.
		b, ok := e.enter(b, reference{(*[2]unsafe.Pointer)(at)[1], boxed, f})
		if !ok {
			return b
		}
		return e.leave(f.write(e, b, copied))
	}
}

func formatOf(t reflect.Type) *format {
	if f, ok := formats.Load(t); ok {
		return f.(*format)
	}
	f, _ := formats.LoadOrStore(t, compiler{}.format(t))
	return f.(*format)
}

// A compiler holds the formats under way, since a type may refer to itself.
type compiler map[reflect.Type]*format

func (c compiler) format(t reflect.Type) *format {
	if c[t] != nil {
		return c[t]
	}
	f, pointer := new(format), reflect.PointerTo(t)
	c[t] = f
	switch kind := t.Kind(); {
	case pointer.Implements(reflect.TypeFor[Appender]()):
		f.write = func(_ *Encoder, b []byte, at unsafe.Pointer) []byte {
			return reflect.NewAt(t, at).Interface().(Appender).AppendJSON(b)
		}
	case pointer.Implements(reflect.TypeFor[json.Marshaler]()) || pointer.Implements(reflect.TypeFor[encoding.TextMarshaler]()):
		f.write = func(_ *Encoder, b []byte, at unsafe.Pointer) []byte {
			return marshal(b, reflect.NewAt(t, at).Interface())
		}
	case kind == reflect.Struct:
		f.write = structWriter(c.fields(nil, t, 0))
	case kind == reflect.Array:
		elem, size := c.format(t.Elem()), t.Elem().Size()
		f.write = func(e *Encoder, b []byte, at unsafe.Pointer) []byte {
			return e.list(b, reference{at, t.Len(), elem}, size)
		}
	case kind == reflect.Slice:
		f.write = sliceWriter(c.format(t.Elem()), t.Elem().Size())
	case kind == reflect.Pointer && !t.Implements(reflect.TypeFor[core.Atomic]()) && !kernel.IsHandle(t):
		f.write = pointerWriter(c.format(t.Elem()))
	case kind == reflect.Map:
		f.write = mapFormat{t, c.format(t.Key()), c.format(t.Elem())}.write
	case kind == reflect.Interface:
		f.write = interfaceWriter(t)
	default:
		f.write = scalarWriter(t)
	}
	return f
}

type writer = func(e *Encoder, b []byte, at unsafe.Pointer) []byte

type field struct {
	key    []byte // with its colon
	name   string
	t      reflect.Type
	offset uintptr
	*format
}

func (c compiler) fields(list []field, t reflect.Type, offset uintptr) []field {
	for f := range t.Fields() {
		name, _, _ := strings.Cut(f.Tag.Get("json"), ",")
		switch {
		case name == "-" || f.Name == "_" || kernel.Shared(f) || onlyPorts(f.Type):
		case name == "" && f.Anonymous && f.Type.Kind() == reflect.Struct:
			list = c.fields(list, f.Type, offset+f.Offset)
		default:
			name = cmp.Or(name, f.Name)
			list = append(list, field{append(AppendString(nil, name), ':'), name, f.Type, offset + f.Offset, c.format(f.Type)})
		}
	}
	return list
}

func onlyPorts(t reflect.Type) bool {
	if t.Kind() == reflect.Slice || t.Kind() == reflect.Array {
		t = t.Elem()
	}
	return kernel.IsPort(t) || kernel.IsHandle(t)
}

func structWriter(fields []field) writer {
	return func(e *Encoder, b []byte, at unsafe.Pointer) []byte {
		b = append(b, '{')
		for _, f := range fields {
			b = append(f.write(e, append(b, f.key...), unsafe.Add(at, f.offset)), ',')
		}
		return CloseWith(b, '}')
	}
}

func (e *Encoder) list(b []byte, ref reference, size uintptr) []byte {
	b = append(b, '[')
	for i := range uintptr(ref.length) {
		b = append(ref.elem.write(e, b, unsafe.Add(ref.at, i*size)), ',')
	}
	return CloseWith(b, ']')
}

func sliceWriter(elem *format, size uintptr) writer {
	return func(e *Encoder, b []byte, at unsafe.Pointer) []byte {
		ref := reference{*(*unsafe.Pointer)(at), (*[2]int)(at)[1], elem}
		b, ok := e.enter(b, ref)
		if !ok {
			return b
		}
		return e.leave(e.list(b, ref, size))
	}
}

func pointerWriter(elem *format) writer {
	return func(e *Encoder, b []byte, at unsafe.Pointer) []byte {
		target := *(*unsafe.Pointer)(at)
		if target == nil {
			return append(b, "null"...)
		}
		b, ok := e.enter(b, reference{target, pointed, elem})
		if !ok {
			return b
		}
		return e.leave(elem.write(e, b, target))
	}
}

func scalarWriter(t reflect.Type) writer {
	switch t.Kind() {
	case reflect.Int:
		return func(_ *Encoder, b []byte, at unsafe.Pointer) []byte {
			return strconv.AppendInt(b, int64(*(*int)(at)), 10)
		}
	case reflect.Int64:
		return func(_ *Encoder, b []byte, at unsafe.Pointer) []byte { return strconv.AppendInt(b, *(*int64)(at), 10) }
	case reflect.Uint64:
		return func(_ *Encoder, b []byte, at unsafe.Pointer) []byte { return strconv.AppendUint(b, *(*uint64)(at), 10) }
	case reflect.Float64:
		return func(_ *Encoder, b []byte, at unsafe.Pointer) []byte { return AppendFloat(b, *(*float64)(at), 64) }
	default:
		return func(_ *Encoder, b []byte, at unsafe.Pointer) []byte {
			return appendScalar(b, reflect.NewAt(t, at).Elem())
		}
	}
}

func appendScalar(b []byte, v reflect.Value) []byte {
	switch {
	case v.Kind() == reflect.Bool:
		return strconv.AppendBool(b, v.Bool())
	case v.Kind() == reflect.String:
		return AppendString(b, v.String())
	case v.CanInt():
		return strconv.AppendInt(b, v.Int(), 10)
	case v.CanUint():
		return strconv.AppendUint(b, v.Uint(), 10)
	case v.CanFloat():
		return AppendFloat(b, v.Float(), v.Type().Bits())
	case v.CanComplex():
		return AppendString(b, strconv.FormatComplex(v.Complex(), 'g', -1, v.Type().Bits()))
	}
	return append(b, "null"...) // a function, a channel or another atomic
}
