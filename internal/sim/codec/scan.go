package codec

import (
	"fmt"
	"reflect"
	"strings"
	"time"
	"unsafe"
)

// A scanner writes out values, and leaves what they refer to to its linker. Writing a
// checkpoint, finding what it must hold and taking digests are all scans.
type scanner struct {
	*Writer
	links linker
	plans plans

	class    class
	mute     bool // only the linker is of interest
	portable bool // leave out what may differ between two builds of one model
	trim     bool // a slice keeps little spare capacity
	depth    int
	in       *plan // with field, the last struct's that was entered
	field    string
}

type linker interface {
	// refer is given a pointer or a slice. The region is nowhere for nil.
	refer(o *op, r region)
	// table is given a map, and single a function, a zone, a handle or a channel.
	table(o *op, m reflect.Value)
	single(o *op, p unsafe.Pointer)
	// box is given the plan of what an interface holds, or nil, before that is scanned.
	box(p *plan)
}

// maxDepth bounds interfaces within interfaces, which take stack.
const maxDepth = 100_000

func (s *scanner) values(p *plan, at unsafe.Pointer, n int) {
	switch {
	case s.mute && !p.refers && !p.guarded:
	case p.dense:
		s.Raw(unsafe.Slice((*byte)(at), uintptr(n)*p.size))
	default:
		for i := range uintptr(n) {
			s.value(p, unsafe.Add(at, i*p.size))
		}
	}
}

func (s *scanner) value(p *plan, base unsafe.Pointer) {
	for i := range p.ops {
		o := &p.ops[i]
		at := unsafe.Add(base, o.offset)
		if o.code == numbers {
			if !s.mute {
				s.Raw(unsafe.Slice((*byte)(at), o.length))
			}
			continue
		}
		if o.field != "" {
			s.in, s.field = p, o.field
		}
		outer := s.class
		s.class = max(outer, o.class)
		s.part(o, at)
		s.class = outer
	}
}

func (s *scanner) part(o *op, at unsafe.Pointer) {
	switch o.code {
	case text, fileName:
		if !s.mute && (o.code == text || !s.portable) {
			s.Text(*(*string)(at))
		}
	case moment:
		s.moment(*(*time.Time)(at))
	case marshalled:
		if !s.mute && !s.portable {
			s.marshal(o.typ, at)
		}
	case repeat:
		s.values(o.elem, at, int(o.length))
	case boxed:
		s.boxed(reflect.NewAt(o.typ, at).Elem().Elem())
	case pointer:
		s.links.refer(o, regionOf(*(*unsafe.Pointer)(at), o.elem, 1, 1))
	case slice:
		h := *(*sliceHeader)(at)
		if s.trim {
			h.room = min(h.room, 2*h.len+16)
		}
		s.links.refer(o, regionOf(h.at, o.elem, h.len, h.room))
	case table:
		s.links.table(o, reflect.NewAt(o.typ, at).Elem())
	case shadow:
	case unwritable:
		if s.class == state {
			s.refuse("a "+o.typ.String(), remedy)
		}
	default:
		s.links.single(o, *(*unsafe.Pointer)(at))
	}
}

var zoneOp = op{code: zone, typ: reflect.TypeFor[*time.Location]()}

// moment keeps a time's zone, of which MarshalBinary has only the offset.
func (s *scanner) moment(t time.Time) {
	if !s.mute && (!s.portable || t == t.Round(0)) { //nolint:staticcheck // this tells a reading of the wall clock
		s.Word(uint64(t.Unix()))
		s.Uint(uint64(t.Nanosecond()))
	}
	s.links.single(&zoneOp, unsafe.Pointer(t.Location()))
}

func (s *scanner) boxed(v reflect.Value) {
	if !v.IsValid() {
		s.links.box(nil)
		return
	}
	if s.depth++; s.depth > maxDepth {
		s.refuse(fmt.Sprint("interfaces over ", maxDepth, " deep"), "link them by pointers")
	}
	p, mute := s.plans.of(v.Type()), s.mute
	if s.class == shared {
		s.class, s.mute = quiet, mute || s.portable && (v.Kind() == reflect.Pointer || p.private) // a writer may differ, but not a rate
	}
	s.links.box(p)
	s.copied(p, v)
	s.depth, s.mute = s.depth-1, mute
}

// copied scans a value that has no address.
func (s *scanner) copied(p *plan, v reflect.Value) {
	if !s.mute || p.refers || p.guarded {
		at := reflect.New(p.typ)
		at.Elem().Set(v)
		s.value(p, at.UnsafePointer())
	}
}

// entries scans a map's keys and values, in any order, and calls after for each.
func (s *scanner) entries(o *op, m reflect.Value, after func()) {
	if s.mute && !o.key.refers && !o.elem.refers {
		return
	}
	key, elem := reflect.New(o.key.typ), reflect.New(o.elem.typ)
	for it := m.MapRange(); it.Next(); after() {
		key.Elem().SetIterKey(it)
		elem.Elem().SetIterValue(it)
		s.value(o.key, key.UnsafePointer())
		s.value(o.elem, elem.UnsafePointer())
	}
}

// refuse fails for what the current field holds.
func (s *scanner) refuse(what, remedy string) {
	Fail("%s holds %s, which cannot be written: %s", s.where(), what, remedy)
}

func (s *scanner) where() string {
	if s.in == nil {
		return "it"
	}
	return fmt.Sprintf("field %s of %s", strings.TrimPrefix(s.field, "."), bare(fullName(s.in.typ)))
}
