package codec

import (
	"encoding"
	"hash"
	"reflect"
	"slices"
	"unsafe"

	"github.com/dxex-sim/dxex/internal/kernel"
)

// This file has the types that write themselves.

type marshaler interface {
	encoding.BinaryMarshaler
	encoding.BinaryUnmarshaler
}

// marshals reports whether a type writes itself. Methods that it may have from an embedded field do
// not count, since they would drop the other fields. Nor do a hash's, which need it to have been set up.
func marshals(t reflect.Type) bool {
	writes := func(t reflect.Type) bool {
		return t.Implements(reflect.TypeFor[marshaler]()) || reflect.PointerTo(t).Implements(reflect.TypeFor[marshaler]())
	}
	if t.Kind() == reflect.Pointer || t.Kind() == reflect.Interface || !writes(t) || reflect.PointerTo(t).Implements(reflect.TypeFor[hash.Hash]()) {
		return false
	}
	return t.Kind() != reflect.Struct ||
		!slices.ContainsFunc(slices.Collect(t.Fields()), func(f reflect.StructField) bool { return f.Anonymous && writes(f.Type) })
}

// Marshals is that for the type that a pointer points to.
func Marshals(pointer any) bool { return marshals(reflect.TypeOf(pointer).Elem()) }

// guard calls a user's method.
func guard(f func() error) (err error) {
	defer func() {
		if value := recover(); value != nil {
			err = kernel.Recovered(value)
		}
	}()
	return f()
}

func marshal(v reflect.Value) (data []byte, err error) {
	err = guard(func() (err error) {
		data, err = v.Interface().(marshaler).MarshalBinary()
		return err
	})
	return data, err
}

func (s *scanner) marshal(t reflect.Type, at unsafe.Pointer) {
	data, err := marshal(reflect.NewAt(t, at))
	if err != nil {
		Fail("MarshalBinary of %v: %w", t, err)
	}
	s.Uint(uint64(len(data)))
	s.Raw(data)
}

// unmarshal serves both kinds of method: one that sets only what can change, and so needs the value
// as it was built, and one that leaves out zeros or adds to a map, and so needs a zero value. It takes the
// first unless that fails, or would write something else than the second.
func (d *Decoder) unmarshal(t reflect.Type, at unsafe.Pointer) {
	data := d.Raw(d.Count(1))
	load := func(v reflect.Value) (written []byte, err error) {
		if err := guard(func() error { return v.Interface().(marshaler).UnmarshalBinary(slices.Clone(data)) }); err != nil {
			return nil, err
		}
		written, err = marshal(v)
		return slices.Sorted(slices.Values(written)), err // in whatever order its maps come
	}
	v, built := reflect.NewAt(t, at), reflect.New(t).Elem()
	built.Set(v.Elem())
	fresh := built.IsZero()
	asBuilt, err := load(v)
	if !fresh {
		if fromZero, failed := load(reflect.New(t)); failed == nil && (err != nil || !slices.Equal(asBuilt, fromZero)) {
			v.Elem().SetZero()
			_, err = load(v)
		}
	}
	if err != nil {
		Fail("UnmarshalBinary of %v: %w", t, err)
	}
	keepBuilt(v.Elem(), built, false)
}

// keepBuilt puts back the ports and the shared fields, where they have been wiped.
func keepBuilt(v, built reflect.Value, isShared bool) {
	switch t := v.Type(); {
	case kernel.IsPort(t), v.IsZero() && (isShared || t.Kind() == reflect.Slice && len(kernel.LayoutOf(t)) > 0):
		kernel.Unlocked(v).Set(kernel.Unlocked(built))
	case t.Kind() == reflect.Struct:
		for i := range t.NumField() {
			keepBuilt(v.Field(i), built.Field(i), kernel.Shared(t.Field(i)))
		}
	case t.Kind() == reflect.Array && len(kernel.LayoutOf(t)) > 0:
		for i := range t.Len() {
			keepBuilt(v.Index(i), built.Index(i), false)
		}
	}
}
