package jsonvalue

import (
	"bytes"
	"reflect"
	"slices"
	"unsafe"

	"github.com/dxex-sim/dxex/internal/kernel"
)

type mapFormat struct {
	t            reflect.Type
	keys, values *format
}

func (f mapFormat) write(e *Encoder, b []byte, at unsafe.Pointer) []byte {
	m := reflect.NewAt(f.t, at).Elem()
	if m.Len() == 0 {
		return append(b, "{}"...)
	}
	b, ok := e.enter(b, reference{at: m.UnsafePointer()})
	if !ok {
		return b
	} else if e.parts != nil {
		return e.leave(f.inOrder(e, b, m))
	}
	key, value := reflect.New(f.t.Key()).Elem(), reflect.New(f.t.Elem()).Elem()
	start, entries := len(b), make([][]byte, 0, m.Len())
	for i := m.MapRange(); i.Next(); {
		key.SetIterKey(i)
		value.SetIterValue(i)
		from := len(b)
		b = f.entry(e, b, key, value)
		entries = append(entries, b[from:])
	}
	slices.SortFunc(entries, bytes.Compare)
	sorted := bytes.Join(entries, []byte{','})
	return e.leave(append(append(append(b[:start], '{'), sorted...), '}'))
}

func (f mapFormat) entry(e *Encoder, b []byte, key, value reflect.Value) []byte {
	from := len(b)
	if b = f.keys.write(e, b, key.Addr().UnsafePointer()); b[from] != '"' {
		b = AppendString(b[:from], string(b[from:]))
	}
	return f.values.write(e, append(b, ':'), value.Addr().UnsafePointer())
}

// inOrder sorts the entries before it writes them, since the first to refer to a part gets its text.
func (f mapFormat) inOrder(e *Encoder, b []byte, m reflect.Value) []byte {
	type entry struct {
		outline    []byte
		key, value reflect.Value
	}
	var entries []entry
	for key, value := range m.Seq2() {
		key, value := kernel.Addressable(key), kernel.Addressable(value)
		entries = append(entries, entry{f.entry(&Encoder{walk{end: unmeasured, horizon: 2}}, nil, key, value), key, value})
	}
	slices.SortFunc(entries, func(a, b entry) int { return bytes.Compare(a.outline, b.outline) })
	b = append(b, '{')
	for _, x := range entries {
		b = append(f.entry(e, b, x.key, x.value), ',')
	}
	return CloseWith(b, '}')
}
