package statesave

import (
	"fmt"
	"reflect"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// A clone is the snapshot of an atomic that saves its own state.
type clone struct {
	live   core.Cloner
	copied reflect.Value
}

func (c *clone) take(atomic core.Cloner) (err error) {
	defer func() {
		if value := recover(); value != nil {
			err = fmt.Errorf("in Clone: %w", kernel.Recovered(value))
		}
	}()
	made := atomic.Clone()
	live, copied := reflect.ValueOf(atomic), reflect.ValueOf(made)
	if made == nil || copied.Type() != live.Type() || copied.IsNil() || copied.UnsafePointer() == live.UnsafePointer() && live.Type().Elem().Size() > 0 {
		return fmt.Errorf("its Clone must return a new %s", live.Type())
	}
	c.live, c.copied = atomic, copied.Elem()
	return nil
}

func (c *clone) restore() {
	_, lists := c.live.(core.PortLister)
	assigner{c.live, map[any]bool{}, lists}.assign(reflect.ValueOf(c.live).Elem(), c.copied)
	_ = c.take(c.live) // the atomic now has the clone's memory; it has cloned this state before
}

// An assigner gives an atomic the state of its clone, and leaves its ports wherever they are.
type assigner struct {
	atomic any
	seen   map[any]bool
	listed bool // only then can there be ports in maps and interfaces
}

// isField reports whether a pointer leads to a port in the atomic's own struct.
func (a assigner) isField(port reflect.Value) bool {
	v := reflect.ValueOf(a.atomic)
	return port.Pointer()-v.Pointer() < v.Type().Elem().Size()
}

// isOwn reports whether a pointer leads to a port of the atomic, and not to a copy of one.
func (a assigner) isOwn(port reflect.Value) bool {
	return a.isField(port) || !port.IsNil() && kernel.IsPointed(a.atomic, port.UnsafePointer())
}

func (a assigner) assign(to, from reflect.Value) {
	switch t := to.Type(); {
	case kernel.IsPort(t):
	case t.Kind() == reflect.Struct:
		for i := range t.NumField() {
			to, from := kernel.Unlocked(to.Field(i)), kernel.Unlocked(from.Field(i))
			if kernel.Shared(t.Field(i)) && !kernel.MayLeadToPort(to.Type(), false) {
				to.Set(from)
			} else {
				a.assign(to, from)
			}
		}
	case t.Kind() == reflect.Pointer && kernel.IsPort(t.Elem()):
		if a.isOwn(from) || from.IsNil() && a.isField(to) {
			to.Set(from) // it is no port's home, but says which to use
		}
	case !leadsToPort(to, a.listed, map[any]bool{}):
		to.Set(from)
	case t.Kind() == reflect.Slice || t.Kind() == reflect.Array:
		for i := range min(to.Len(), from.Len()) {
			a.assign(to.Index(i), from.Index(i))
		}
	case from.IsNil() || t.Kind() != reflect.Interface && (to.UnsafePointer() == from.UnsafePointer() || !isNew(from, a.seen)):
	case t.Kind() == reflect.Map:
		for key, value := range from.Seq2() {
			if old := to.MapIndex(key); old.IsValid() {
				old = kernel.Addressable(old)
				a.assign(old, kernel.Addressable(value))
				value = old
			}
			to.SetMapIndex(key, value)
		}
	case t.Kind() == reflect.Pointer:
		a.assign(to.Elem(), from.Elem())
	case to.Elem().Type() == from.Elem().Type():
		inner := kernel.Addressable(to.Elem())
		a.assign(inner, kernel.Addressable(from.Elem()))
		to.Set(inner)
	}
}

func leadsToPort(v reflect.Value, listed bool, seen map[any]bool) bool {
	if !v.IsValid() || !kernel.MayLeadToPort(v.Type(), listed) {
		return false
	}
	switch v.Kind() {
	case reflect.Struct:
		found := kernel.IsPort(v.Type())
		for i := 0; i < v.NumField() && !found; i++ {
			found = leadsToPort(v.Field(i), listed && !kernel.Shared(v.Type().Field(i)), seen)
		}
		return found
	case reflect.Pointer:
		return isNew(v, seen) && leadsToPort(v.Elem(), listed, seen)
	case reflect.Interface:
		return leadsToPort(v.Elem(), listed, seen)
	default:
		if v.Kind() != reflect.Array && !isNew(v, seen) {
			return false
		}
		for _, element := range v.Seq2() {
			if leadsToPort(element, listed, seen) {
				return true
			}
		}
		return false
	}
}

// isNew reports whether a pointer, slice or map is met for the first time, and is not nil.
func isNew(v reflect.Value, seen map[any]bool) bool {
	key, known := [2]any{v.UnsafePointer(), v.Type()}, len(seen)
	seen[key] = true
	return len(seen) > known && !v.IsNil()
}
