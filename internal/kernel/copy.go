package kernel

import (
	"reflect"
	"slices"
	"strings"
	"time"
	"unsafe"
)

// Shared reports whether what a field refers to is read-only, so that it is neither
// saved, copied nor traced.
func Shared(field reflect.StructField) bool {
	return field.Type == reflect.TypeFor[*time.Location]() || // filled in lazily, under its own lock
		slices.Contains(strings.Split(field.Tag.Get("dxex"), ","), "shared")
}

// Unlocked returns an addressable value that can be read and set even if it was
// reached through an unexported field.
func Unlocked(v reflect.Value) reflect.Value {
	return reflect.NewAt(v.Type(), unsafe.Pointer(v.UnsafeAddr())).Elem()
}

// Addressable returns a copy of v that has an address.
func Addressable(v reflect.Value) reflect.Value {
	c := reflect.New(v.Type()).Elem()
	c.Set(v)
	return c
}

// DeepCopy returns a value that shares no writable memory with v, but for what keeps its identity.
func DeepCopy[T any](v T) T {
	copier{}.detach(reflect.ValueOf(&v).Elem())
	return v
}

// CopyAtomic is DeepCopy for the struct that an atomic points to, before it is in a model.
func CopyAtomic(atomic any) any { return copier{}.target(reflect.ValueOf(atomic)).Interface() }

// A copier remembers what it has copied, so that aliases and cycles survive.
type copier map[reference]reflect.Value

type reference struct {
	at     unsafe.Pointer
	length int
	typ    reflect.Type
}

// detach replaces each reference in the addressable v with one to a copy.
func (c copier) detach(v reflect.Value) {
	if keepsIdentity(v.Type()) {
		return
	}
	switch v.Kind() {
	case reflect.Struct:
		for i := range v.NumField() {
			if !Shared(v.Type().Field(i)) {
				c.detach(Unlocked(v.Field(i)))
			}
		}
	case reflect.Array:
		c.detachElements(v)
	case reflect.Interface:
		if !v.IsNil() {
			v.Set(c.detached(v.Elem()))
		}
	case reflect.Pointer, reflect.Slice, reflect.Map:
		if !v.IsNil() {
			v.Set(c.target(v))
		}
	default:
	}
}

// keepsIdentity reports whether a copy of a value would not be the same thing: an error,
// which is compared with sentinels, a type, or a part of the model or of the process.
func keepsIdentity(t reflect.Type) bool {
	if t.Kind() == reflect.Pointer && (IsHandle(t) || IsAtomic(t) || t.Elem().PkgPath() == "os" || t.Elem().PkgPath() == "sync") {
		return true
	}
	return t.Implements(reflect.TypeFor[error]()) || t.Implements(reflect.TypeFor[reflect.Type]()) || t.PkgPath() == "unique" ||
		t == reflect.TypeFor[*time.Location]()
}

func (c copier) detached(v reflect.Value) reflect.Value {
	v = Addressable(v)
	c.detach(v)
	return v
}

func (c copier) detachElements(v reflect.Value) {
	if holds(v.Type().Elem(), isReference) {
		for i := range v.Len() {
			c.detach(v.Index(i))
		}
	}
}

// target copies what a pointer, slice or map refers to.
func (c copier) target(v reflect.Value) reflect.Value {
	t := v.Type()
	key := reference{at: v.UnsafePointer(), typ: t}
	if t.Kind() == reflect.Slice {
		key.length = v.Len()
	}
	if known, ok := c[key]; ok {
		return known
	}
	switch t.Kind() {
	case reflect.Pointer:
		c[key] = Addressable(v.Elem()).Addr()
		c.detach(c[key].Elem())
	case reflect.Slice:
		c[key] = reflect.AppendSlice(reflect.MakeSlice(t, 0, v.Len()), v)
		c.detachElements(c[key])
	default:
		c[key] = reflect.MakeMapWithSize(t, v.Len())
		for k, value := range v.Seq2() {
			c[key].SetMapIndex(c.detached(k), c.detached(value))
		}
	}
	return c[key]
}
