package kernel

import (
	"reflect"
	"sync"
	"unsafe"
)

// Kind describes a message type.
type Kind struct {
	Type     reflect.Type
	Inline   bool // fits in an envelope and holds no pointers
	Mutable  bool // refers to memory that can be written; a string does not
	boxes    sync.Pool
	release  func(box unsafe.Pointer)
	receiver func(port unsafe.Pointer) Receiver
}

// kinds caches facts about types. It holds nothing of any run.
var kinds sync.Map

// KindOf returns the Kind of T.
func KindOf[T any]() *Kind {
	t := reflect.TypeFor[T]()
	if k, ok := kinds.Load(t); ok {
		return k.(*Kind)
	}
	k := &Kind{Type: t, Mutable: holds(t, isReference)}
	k.Inline = !k.Mutable && !holds(t, isString) && t.Size() <= unsafe.Sizeof(Envelope{}.words)
	k.boxes.New = func() any { return new(T) }
	k.release = func(box unsafe.Pointer) {
		var zero T
		*(*T)(box) = zero
		k.boxes.Put((*T)(box))
	}
	k.receiver = func(port unsafe.Pointer) Receiver { return (*In[T])(port) }
	first, _ := kinds.LoadOrStore(t, k)
	return first.(*Kind)
}

// Release recycles the box of a Boxed envelope.
func (k *Kind) Release(e *Envelope) { k.release(e.box) }

// Keep returns a copy of e that stays valid after e is released.
func (k *Kind) Keep(e *Envelope) Envelope {
	kept := *e
	if e.box != nil {
		box := reflect.New(k.Type)
		box.Elem().Set(k.value(e))
		kept.box = box.UnsafePointer()
	}
	return kept
}

// Same reports whether two envelopes hold equal messages of a kind that is not Mutable.
func (k *Kind) Same(a, b *Envelope) bool {
	return k.Inline && a.words == b.words || same(k.value(a), k.value(b))
}

func (k *Kind) value(e *Envelope) reflect.Value { return reflect.NewAt(k.Type, e.payload()).Elem() }

// same is == except that NaN equals NaN.
func same(a, b reflect.Value) bool {
	switch a.Kind() {
	case reflect.Struct:
		for i := range a.NumField() {
			if !same(a.Field(i), b.Field(i)) {
				return false
			}
		}
		return true
	case reflect.Array:
		for i := range a.Len() {
			if !same(a.Index(i), b.Index(i)) {
				return false
			}
		}
		return true
	default:
		return a.Equal(b) || !a.Equal(a) && !b.Equal(b)
	}
}

// holds reports whether t, or a field or element stored in it, is of a matching kind.
func holds(t reflect.Type, match func(reflect.Kind) bool) bool {
	switch t.Kind() {
	case reflect.Struct:
		for field := range t.Fields() {
			if holds(field.Type, match) {
				return true
			}
		}
		return false
	case reflect.Array:
		return holds(t.Elem(), match)
	default:
		return match(t.Kind())
	}
}

func isString(k reflect.Kind) bool { return k == reflect.String }

func isReference(k reflect.Kind) bool {
	switch k {
	case reflect.Pointer, reflect.Slice, reflect.Map, reflect.Interface, reflect.Chan, reflect.Func, reflect.UnsafePointer:
		return true
	default:
		return false
	}
}
