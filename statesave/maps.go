package statesave

import (
	"bytes"
	"reflect"

	"github.com/dxex-sim/dxex/internal/kernel"
)

// A savedMap holds a map's entries. A map's memory is the runtime's business, so
// it is restored entry by entry.
type savedMap struct {
	live, keys, values reflect.Value
}

// nextMap adds a savedMap, reusing that of an earlier snapshot if its type fits.
func (s *Snapshot) nextMap(t reflect.Type) *savedMap {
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
	// A key with a NaN in it cannot be looked up, so those entries are counted off by their bytes.
	unequal := map[string]int{}
	for i := range m.keys.Len() {
		if key := m.keys.Index(i); hasNaN(key) {
			unequal[string(bytesOf(key))+string(bytesOf(m.values.Index(i)))]++
		} else if now := m.live.MapIndex(key); !now.IsValid() || !bytes.Equal(bytesOf(kernel.Addressable(now)), bytesOf(m.values.Index(i))) {
			return false
		}
	}
	for entries := m.live.MapRange(); len(unequal) > 0 && entries.Next(); {
		if key := entries.Key(); hasNaN(key) {
			entry := string(bytesOf(kernel.Addressable(key))) + string(bytesOf(kernel.Addressable(entries.Value())))
			if unequal[entry]--; unequal[entry] < 0 {
				return false
			}
		}
	}
	return true
}

func hasNaN(key reflect.Value) bool {
	return !key.Equal(key) //nolint:gocritic // only a NaN differs from itself
}

func bytesOf(v reflect.Value) []byte { return bytesAt(v.Addr().UnsafePointer(), v.Type().Size()) }
