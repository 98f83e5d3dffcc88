package kernel

import (
	"math"
	"reflect"
	"sync"
	"unsafe"
)

// Kind describes a message type, for the code that does not know it.
type Kind struct {
	word    bool // Inline, and no larger than a word, for which every bag has room
	Inline  bool // fits in an envelope and holds no pointers
	Mutable bool // refers to memory that can be written; a string does not
	Type    reflect.Type
	size    uintptr
	typed
	boxes sync.Pool
}

type typed interface {
	first(in *Inlet) unsafe.Pointer
	grow(in *Inlet)
	bag(in *Inlet) any
	assign(to, from unsafe.Pointer)
	empty(box unsafe.Pointer) any
	put(c *Context, in *Inlet, message any)
	send(c *Context, o *Outlet, message any)
	exit(p *Port) *Relay
	bare(in *Inlet) BarePort
	token() Token
}

type typedAs[T any] struct{}

func (typedAs[T]) first(in *Inlet) unsafe.Pointer {
	return unsafe.Pointer(&(*In[T])(unsafe.Pointer(in)).one)
}

func (typedAs[T]) grow(in *Inlet) {
	bigger := make([]T, max(2<<in.room, 8))
	copy(bigger, unsafe.Slice((*T)(in.data), in.Len))
	in.data, in.room = unsafe.Pointer(&bigger[0]), in.room+1
}

func (typedAs[T]) bag(in *Inlet) any { return Bag[T](in) }

func (typedAs[T]) assign(to, from unsafe.Pointer) { *(*T)(to) = *(*T)(from) }

func (typedAs[T]) empty(box unsafe.Pointer) any {
	var zero T
	*(*T)(box) = zero
	return (*T)(box)
}

// kinds caches facts about types. It holds nothing of any run.
var kinds sync.Map

// KindOf returns the Kind of T.
func KindOf[T any]() *Kind {
	t := reflect.TypeFor[T]()
	if k, ok := kinds.Load(t); ok {
		return k.(*Kind)
	}
	k := &Kind{Type: t, size: t.Size(), Mutable: Refers(t), typed: typedAs[T]{}}
	k.Inline = !k.Mutable && !holds(t, isString) && t.Size() <= unsafe.Sizeof(Envelope{}.words)
	k.word = k.Inline && t.Size() <= 8 && t.Size() > 0
	k.boxes.New = func() any { return new(T) }
	first, _ := kinds.LoadOrStore(t, k)
	return first.(*Kind)
}

// Room gives an empty envelope room for a message, and returns where that is.
func (k *Kind) Room(e *Envelope) unsafe.Pointer {
	if !k.Inline {
		e.box = reflect.New(k.Type).UnsafePointer()
	}
	return e.Payload()
}

// Release recycles the box of a Boxed envelope.
func (k *Kind) Release(e *Envelope) { k.boxes.Put(k.empty(e.box)) }

// Keep returns a copy of e that stays valid after e is released.
func (k *Kind) Keep(e *Envelope) Envelope {
	kept := *e
	if e.box != nil {
		box := reflect.New(k.Type)
		box.Elem().Set(k.Value(e))
		kept.box = box.UnsafePointer()
	}
	return kept
}

// Same reports whether two envelopes hold equal messages of a kind that is not Mutable.
func (k *Kind) Same(a, b *Envelope) bool {
	return k.Inline && a.words == b.words || same(k.Value(a), k.Value(b))
}

// Value returns the message in an envelope, where it lies.
func (k *Kind) Value(e *Envelope) reflect.Value { return reflect.NewAt(k.Type, e.Payload()).Elem() }

// same is == except that floats are compared by their bits.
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
	case reflect.Float32, reflect.Float64:
		return math.Float64bits(a.Float()) == math.Float64bits(b.Float())
	case reflect.Complex64, reflect.Complex128:
		x, y := a.Complex(), b.Complex()
		return math.Float64bits(real(x)) == math.Float64bits(real(y)) && math.Float64bits(imag(x)) == math.Float64bits(imag(y))
	default:
		return a.Equal(b)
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

// Refers reports whether the values of a type refer to memory that can be written.
func Refers(t reflect.Type) bool { return holds(t, isReference) }

func isString(k reflect.Kind) bool { return k == reflect.String }

func isReference(k reflect.Kind) bool {
	switch k {
	case reflect.Pointer, reflect.Slice, reflect.Map, reflect.Interface, reflect.Chan, reflect.Func, reflect.UnsafePointer:
		return true
	default:
		return false
	}
}
