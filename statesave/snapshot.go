package statesave

import (
	"bytes"
	"fmt"
	"reflect"
	"unsafe"

	"github.com/dxex-sim/dxex/internal/kernel"
)

// A Snapshot is an atomic's state at one moment. The zero value is empty.
type Snapshot struct {
	regions []region
	bytes   []byte           // the regions' runs, in order
	words   []unsafe.Pointer // the regions' pointers, in order
	maps    []*savedMap

	live, copied reflect.Value // of an atomic that clones itself
}

// A region is count values of one type, side by side.
type region struct {
	at    unsafe.Pointer
	plan  *plan
	count uintptr
}

func (r region) contains(at unsafe.Pointer) bool {
	return uintptr(at)-uintptr(r.at) < r.plan.size*r.count
}

func bytesAt(at unsafe.Pointer, n uintptr) []byte { return unsafe.Slice((*byte)(at), n) }

func wordAt(at unsafe.Pointer, offset uintptr) *unsafe.Pointer {
	return (*unsafe.Pointer)(unsafe.Add(at, offset))
}

func (s *Snapshot) reset() {
	s.regions, s.bytes, s.words, s.maps = s.regions[:0], s.bytes[:0], s.words[:0], s.maps[:0]
	if s.live.IsValid() {
		s.live, s.copied = reflect.Value{}, reflect.Value{}
	}
}

// Size returns about how many bytes the snapshot takes.
func (s *Snapshot) Size() int64 {
	size := uintptr(cap(s.bytes)) + uintptr(cap(s.words))*wordSize + uintptr(cap(s.regions))*unsafe.Sizeof(region{})
	for _, m := range s.maps {
		size += uintptr(m.keys.Cap())*m.keys.Type().Elem().Size() + uintptr(m.values.Cap())*m.values.Type().Elem().Size()
	}
	if s.live.IsValid() {
		size += s.live.Type().Size()
	}
	return int64(size)
}

// Restore puts the atomic back in the saved state, and empties the snapshot.
func (s *Snapshot) Restore() {
	defer s.reset()
	if s.live.IsValid() {
		assign(s.live, s.copied)
		return
	}
	saved, words := s.bytes, s.words
	restore := func(now []byte) {
		if !bytes.Equal(now, saved[:len(now)]) {
			copy(now, saved)
		}
		saved = saved[len(now):]
	}
	for _, r := range s.regions {
		if r.plan.flat {
			restore(bytesAt(r.at, r.plan.size*r.count))
			continue
		}
		for k := range r.count {
			at := unsafe.Add(r.at, k*r.plan.size)
			for _, run := range r.plan.runs {
				restore(bytesAt(unsafe.Add(at, run.offset), run.length))
			}
			for i, offset := range r.plan.words {
				if word := wordAt(at, offset); *word != words[i] {
					*word = words[i]
				}
			}
			words = words[len(r.plan.words):]
		}
	}
	for _, m := range s.maps {
		m.restore()
	}
}

// clone takes a snapshot of an atomic that saves its own state.
func (s *Snapshot) clone(subject Subject) (err error) {
	defer func() {
		if value := recover(); value != nil {
			err = fmt.Errorf("in Clone: %w", kernel.Recovered(value))
		}
	}()
	s.reset()
	clone := subject.cloner.Clone()
	live, copied := reflect.ValueOf(subject.cloner), reflect.ValueOf(clone)
	if clone == nil || copied.Type() != live.Type() || copied.IsNil() || copied.UnsafePointer() == subject.at {
		return fmt.Errorf("its Clone must return a new %s", live.Type())
	}
	s.live, s.copied = live.Elem(), copied.Elem()
	return nil
}

// assign sets to to from, but for ports.
func assign(to, from reflect.Value) {
	switch t := to.Type(); {
	case kernel.IsPort(t):
	case t.Kind() == reflect.Struct:
		for i := range t.NumField() {
			assign(kernel.Unlocked(to.Field(i)), kernel.Unlocked(from.Field(i)))
		}
	case kernel.LayoutOf(t) != nil:
		for i := range min(to.Len(), from.Len()) {
			assign(to.Index(i), from.Index(i))
		}
	default:
		to.Set(from)
	}
}
