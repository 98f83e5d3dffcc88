package graph

import (
	"reflect"

	"github.com/dxex-sim/dxex/internal/kernel"
)

// Beyond these, a transition is unlikely to use all that would be fetched for it.
const (
	maxShapeSize   = 320
	maxShapeSlices = 2
)

// A Shape says which memory the atomics of one type are likely to use.
type Shape struct {
	Due    Span // of the struct
	Slices []SliceField
	Sends  bool    // it has an outlet as a field
	Outlet uintptr // the offset of the first
}

// A Span is a range of offsets.
type Span struct{ From, To uintptr }

// A SliceField is a slice in an atomic's state.
type SliceField struct{ Offset, Stride uintptr }

// ShapeOf returns the shape of a struct type.
func ShapeOf(t reflect.Type) Shape {
	var s Shape
	s.add(t, 0)
	return s
}

func (s *Shape) add(t reflect.Type, base uintptr) {
	for f := range t.Fields() {
		t, offset := f.Type, base+f.Offset
		switch {
		case kernel.IsPort(t) && t.Field(0).Type == reflect.TypeFor[kernel.Outlet]():
			if s.Due.cover(offset, t.Size()); !s.Sends {
				s.Sends, s.Outlet = true, offset
			}
		case kernel.IsPort(t):
		case t.Kind() == reflect.Struct:
			s.add(t, offset)
		default:
			s.Due.cover(offset, t.Size())
			if t.Kind() == reflect.Slice && !kernel.Shared(f) && len(s.Slices) < maxShapeSlices {
				s.Slices = append(s.Slices, SliceField{offset, t.Elem().Size()})
			}
		}
	}
}

func (s *Span) cover(offset, size uintptr) {
	if s.To == 0 {
		s.From = offset
	}
	s.To = min(offset+size, s.From+maxShapeSize)
}
