package statesave

import (
	"bytes"
	"fmt"
	"reflect"
	"slices"
	"unsafe"

	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/kernel/unchecked"
)

// A Snapshot is an atomic's state at one moment. The zero value is empty.
type Snapshot struct {
	regions []region
	bytes   []byte           // the regions' runs, in order
	words   []unsafe.Pointer // the regions' pointers, in order
	maps    []*savedMap

	// shallow, if set, stands for the regions: the atomic, and then its slices.
	shallow region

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

func bytesAt(at unsafe.Pointer, n uintptr) []byte { return unchecked.Slice[byte](at, int(n)) }

func wordAt(at unsafe.Pointer, offset uintptr) *unsafe.Pointer {
	return (*unsafe.Pointer)(unsafe.Add(at, offset))
}

func (s *Snapshot) reset() {
	s.regions, s.bytes, s.words, s.maps = s.regions[:0], s.bytes[:0], s.words[:0], s.maps[:0]
	s.shallow = region{}
	s.DropClone()
}

// DropClone lets go of a snapshot's memory if it cannot be reused.
func (s *Snapshot) DropClone() {
	if s.live.IsValid() {
		s.live, s.copied = reflect.Value{}, reflect.Value{}
	}
}

func (s *Snapshot) saveValue(at unsafe.Pointer, p *plan) {
	s.bytes = append(s.bytes, bytesAt(unsafe.Add(at, p.from), p.to-p.from)...)
	for _, offset := range p.words {
		s.words = append(s.words, *wordAt(at, offset))
	}
}

// saveShallow is what walk does, for a shallow value, without listing the regions.
func (s *Snapshot) saveShallow(subject Subject) {
	at, p := subject.at, subject.plan
	if s.shallow.plan != p {
		s.reset()
		s.words = slices.Grow(s.words, len(p.words))[:len(p.words)]
	}
	s.shallow = region{at, p, 1}
	for i, offset := range p.words {
		*unchecked.At(s.words, i) = *wordAt(at, offset)
	}
	saved := s.bytes[:0]
	saved = append(saved, bytesAt(unsafe.Add(at, p.from), p.to-p.from)...)
	for i := range p.refs {
		if r := p.refs[i].elements(at); r.count > 0 {
			saved = append(saved, bytesAt(r.at, r.count*r.plan.size)...)
		}
	}
	s.bytes = saved
}

// elements returns what a slice in the value at an address holds.
func (r *ref) elements(at unsafe.Pointer) region {
	field := unsafe.Add(at, r.offset)
	return region{*wordAt(field, 0), r.elem, (*[2]uintptr)(field)[1]}
}

// Size returns about how many bytes the snapshot takes.
func (s *Snapshot) Size() int64 {
	size := uintptr(cap(s.bytes)) + uintptr(cap(s.words))*wordSize + uintptr(cap(s.regions))*unsafe.Sizeof(region{})
	if s.shallow.count == 0 {
		size += s.otherSize()
	}
	return int64(size)
}

func (s *Snapshot) otherSize() (size uintptr) {
	for _, m := range s.maps {
		size += uintptr(m.keys.Cap())*m.keys.Type().Elem().Size() + uintptr(m.values.Cap())*m.values.Type().Elem().Size()
	}
	if s.live.IsValid() {
		size += uintptr(kernel.Weigh(s.copied))
	}
	return size
}

// Restore puts the atomic back in the saved state, and empties the snapshot.
func (s *Snapshot) Restore() {
	defer s.reset()
	if s.live.IsValid() {
		assign(s.live, s.copied)
		return
	}
	rest := contents{s.bytes, s.words}
	if s.shallow.count > 0 {
		rest.restore(s.shallow)
		for i := range s.shallow.plan.refs {
			rest.restore(s.shallow.plan.refs[i].elements(s.shallow.at))
		}
	}
	for _, r := range s.regions {
		rest.restore(r)
	}
	for _, m := range s.maps {
		m.restore()
	}
}

// contents is what is left of a snapshot while it is restored.
type contents struct {
	bytes []byte
	words []unsafe.Pointer
}

func (c *contents) restore(r region) {
	p := r.plan
	if p.flat {
		write(bytesAt(r.at, p.size*r.count), c.bytes)
		c.bytes = c.bytes[p.size*r.count:]
		return
	}
	for k := range r.count {
		at := unsafe.Add(r.at, k*p.size)
		for _, run := range p.runs {
			write(bytesAt(unsafe.Add(at, run.offset), run.length), c.bytes[run.offset-p.from:])
		}
		for i, offset := range p.words {
			if word := wordAt(at, offset); *word != c.words[i] {
				*word = c.words[i]
			}
		}
		c.bytes, c.words = c.bytes[p.to-p.from:], c.words[len(p.words):]
	}
}

// write leaves memory that has not changed untouched, since another node may be reading it.
func write(to, from []byte) {
	if !bytes.Equal(to, from[:len(to)]) {
		copy(to, from)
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
