package statesave

import (
	"bytes"
	"reflect"
	"unsafe"

	"github.com/dxex-sim/dxex/internal/kernel"
)

// A savedMap holds a map's entries. A map's memory is the runtime's business, so
// it is restored entry by entry.
type savedMap struct {
	live, keys, values reflect.Value
	plan               *plan // of a value
}

// nextMap adds a savedMap, reusing that of an earlier snapshot if its type fits.
func (s *Snapshot) nextMap(t reflect.Type, value *plan) *savedMap {
	if n := len(s.maps); n < cap(s.maps) {
		if old := s.maps[:n+1][n]; old != nil && old.live.Type() == t {
			s.maps = s.maps[:n+1]
			return old
		}
	}
	m := &savedMap{
		live:   reflect.New(t).Elem(),
		keys:   reflect.New(reflect.SliceOf(t.Key())).Elem(),
		values: reflect.New(reflect.SliceOf(t.Elem())).Elem(),
		plan:   value,
	}
	s.maps = append(s.maps, m)
	return m
}

func (m *savedMap) fill(live reflect.Value, entries *reflect.MapIter) {
	m.live.Set(live)
	for _, list := range [...]reflect.Value{m.keys, m.values} {
		list.SetLen(0)
		list.Grow(live.Len())
		list.SetLen(live.Len())
	}
	entries.Reset(live)
	for i := 0; entries.Next(); i++ {
		m.keys.Index(i).SetIterKey(entries)
		m.values.Index(i).SetIterValue(entries)
	}
}

func (m *savedMap) restore() {
	if m.unchanged() {
		return
	}
	m.live.Clear()
	for i := range m.keys.Len() {
		m.live.SetMapIndex(m.keys.Index(i), m.values.Index(i))
	}
}

func (m *savedMap) unchanged() bool {
	if m.live.Len() != m.keys.Len() {
		return false
	}
	for i := range m.keys.Len() {
		now := m.live.MapIndex(m.keys.Index(i))
		if !now.IsValid() || !m.plan.same(kernel.Addressable(now).Addr().UnsafePointer(), m.values.Index(i).Addr().UnsafePointer()) {
			return false
		}
	}
	return true
}

// same compares two values without following their pointers.
func (p *plan) same(a, b unsafe.Pointer) bool {
	return bytes.Equal(bytesAt(a, p.size), bytesAt(b, p.size))
}
