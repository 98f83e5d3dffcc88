package trace

import (
	"bytes"
	"encoding"
	"encoding/json"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unsafe"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// An encoder writes any Go value as JSON. It stands in for encoding/json because
// a model's state is mostly unexported, and may hold cycles, infinities and maps
// with any key.
type encoder struct {
	open  map[reference]bool // on the path from the root to the current value
	types map[reflect.Type]*typeInfo
}

type reference struct {
	at     unsafe.Pointer
	length int
	typ    reflect.Type
}

type typeInfo struct {
	marshals bool    // it or its pointer is a json.Marshaler or an encoding.TextMarshaler
	atomic   bool    // it is a pointer to an atomic
	fields   []field // of a struct
}

type field struct {
	index  int
	key    []byte // with its colon
	inline bool   // an embedded struct
}

func (e *encoder) message(b []byte, v reflect.Value) []byte {
	if !v.IsValid() {
		return append(b, "null"...)
	}
	clear(e.open) // a marshaler may have panicked
	return e.value(b, kernel.Addressable(v))
}

func (e *encoder) state(b []byte, atomic reflect.Value) []byte {
	clear(e.open)
	return e.value(b, atomic.Elem())
}

// value appends v, which is addressable.
func (e *encoder) value(b []byte, v reflect.Value) []byte {
	info := e.info(v.Type())
	if info.marshals {
		return marshal(b, v.Addr().Interface())
	}
	switch kind := v.Kind(); {
	case kind == reflect.Bool:
		return strconv.AppendBool(b, v.Bool())
	case v.CanInt():
		return strconv.AppendInt(b, v.Int(), 10)
	case v.CanUint():
		return strconv.AppendUint(b, v.Uint(), 10)
	case v.CanFloat():
		return appendFloat(b, v.Float(), v.Type().Bits())
	case v.CanComplex():
		return appendString(b, strconv.FormatComplex(v.Complex(), 'g', -1, v.Type().Bits()))
	case kind == reflect.String:
		return appendString(b, v.String())
	case kind == reflect.Struct:
		return closeWith(e.fields(append(b, '{'), v), '}')
	case kind == reflect.Array || kind == reflect.Slice && v.Len() == 0:
		return e.list(b, v)
	case kind == reflect.Interface && !v.IsNil():
		return e.value(b, kernel.Addressable(v.Elem()))
	case kind == reflect.Slice || kind == reflect.Map || kind == reflect.Pointer && !v.IsNil() && !info.atomic:
		return e.referent(b, v)
	}
	return append(b, "null"...)
}

// referent appends what a pointer, slice or map refers to.
func (e *encoder) referent(b []byte, v reflect.Value) []byte {
	ref := reference{at: v.UnsafePointer(), typ: v.Type()}
	if v.Kind() == reflect.Slice {
		ref.length = v.Len()
	}
	if e.open[ref] {
		return append(b, `"cycle"`...)
	}
	e.open[ref] = true
	defer delete(e.open, ref)
	switch v.Kind() {
	case reflect.Pointer:
		return e.value(b, v.Elem())
	case reflect.Slice:
		return e.list(b, v)
	default:
		return e.object(b, v)
	}
}

func (e *encoder) list(b []byte, v reflect.Value) []byte {
	b = append(b, '[')
	for i := range v.Len() {
		b = append(e.value(b, v.Index(i)), ',')
	}
	return closeWith(b, ']')
}

func (e *encoder) object(b []byte, v reflect.Value) []byte {
	entries := make([][]byte, 0, v.Len())
	for key, value := range v.Seq2() {
		entry := e.value(nil, kernel.Addressable(key))
		if entry[0] != '"' {
			entry = appendString(nil, string(entry))
		}
		entries = append(entries, e.value(append(entry, ':'), kernel.Addressable(value)))
	}
	slices.SortFunc(entries, bytes.Compare)
	return append(append(append(b, '{'), bytes.Join(entries, []byte{','})...), '}')
}

func (e *encoder) fields(b []byte, v reflect.Value) []byte {
	for _, f := range e.info(v.Type()).fields {
		if value := kernel.Unlocked(v.Field(f.index)); f.inline {
			b = e.fields(b, value)
		} else {
			b = append(e.value(append(b, f.key...), value), ',')
		}
	}
	return b
}

func (e *encoder) info(t reflect.Type) *typeInfo {
	if info := e.types[t]; info != nil {
		return info
	}
	if e.types == nil {
		e.types, e.open = map[reflect.Type]*typeInfo{}, map[reference]bool{}
	}
	pointer := reflect.PointerTo(t)
	info := &typeInfo{
		marshals: pointer.Implements(reflect.TypeFor[json.Marshaler]()) || pointer.Implements(reflect.TypeFor[encoding.TextMarshaler]()),
		atomic:   t.Implements(reflect.TypeFor[core.Atomic]()),
	}
	for i := 0; t.Kind() == reflect.Struct && i < t.NumField(); i++ {
		f := t.Field(i)
		name, _, _ := strings.Cut(f.Tag.Get("json"), ",")
		if name == "-" || f.Name == "_" || kernel.Shared(f) || onlyPorts(f.Type) {
			continue
		}
		inline := name == "" && f.Anonymous && f.Type.Kind() == reflect.Struct
		if name == "" {
			name = f.Name
		}
		info.fields = append(info.fields, field{i, append(appendString(nil, name), ':'), inline})
	}
	e.types[t] = info
	return info
}

func onlyPorts(t reflect.Type) bool {
	if t.Kind() == reflect.Slice || t.Kind() == reflect.Array {
		t = t.Elem()
	}
	return kernel.IsPort(t)
}

func marshal(b []byte, value any) []byte {
	text, err := json.Marshal(value)
	if err != nil {
		panic(kernel.Misuse("cannot be traced: " + err.Error()))
	}
	return append(b, text...)
}

// closeWith ends a list whose elements are each followed by a comma.
func closeWith(b []byte, bracket byte) []byte {
	return append(bytes.TrimSuffix(b, []byte{','}), bracket)
}

// appendFloat writes the shortest form that reads back the same. JSON has no
// infinities or NaN, so those become strings.
func appendFloat(b []byte, f float64, bits int) []byte {
	if math.IsInf(f, 0) || math.IsNaN(f) {
		return appendString(b, strconv.FormatFloat(f, 'g', -1, bits))
	}
	if size := math.Abs(f); size != 0 && (size < 1e-6 || size >= 1e21) {
		return strconv.AppendFloat(b, f, 'e', -1, bits)
	}
	return strconv.AppendFloat(b, f, 'f', -1, bits)
}

func appendString(b []byte, s string) []byte {
	if strings.ContainsFunc(s, func(r rune) bool { return r < ' ' || r > '~' || r == '"' || r == '\\' }) {
		return marshal(b, s)
	}
	return append(append(append(b, '"'), s...), '"')
}

// JSON returns any value as a trace would show it.
func JSON(value any) (text []byte) {
	defer func() {
		if failure := recover(); failure != nil {
			text = appendString(nil, kernel.Recovered(failure).Error())
		}
	}()
	return new(encoder).message(nil, reflect.ValueOf(value))
}
