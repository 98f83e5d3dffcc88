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

// A Shape says which memory the atomics of one type are likely to use in a transition.
type Shape struct {
	Size   uintptr
	Slices []SliceField
}

// A SliceField is a slice in an atomic's state.
type SliceField struct{ Offset, Stride uintptr }

// ShapeOf returns the shape of a struct type.
func ShapeOf(t reflect.Type) Shape {
	s := Shape{Size: min(t.Size(), maxShapeSize)}
	s.addSlices(t, 0)
	return s
}

func (s *Shape) addSlices(t reflect.Type, offset uintptr) {
	for f := range t.Fields() {
		switch kind := f.Type.Kind(); {
		case kernel.Shared(f) || kernel.IsPort(f.Type):
		case kind == reflect.Struct:
			s.addSlices(f.Type, offset+f.Offset)
		case kind == reflect.Slice && f.Type.Elem().Size() > 0 && len(s.Slices) < maxShapeSlices:
			s.Slices = append(s.Slices, SliceField{offset + f.Offset, f.Type.Elem().Size()})
		}
	}
}
