package kernel

import (
	"reflect"
	"sync"
	"unsafe"
)

// This file finds the ports that an atomic keeps behind pointers.

type leadsKey struct {
	t    reflect.Type
	open bool
}

// leads caches facts about types. It holds nothing of any run.
var leads sync.Map

// MayLeadToPort reports whether a value of a type can hold or refer to a port. Interfaces
// and maps count only if open is set.
func MayLeadToPort(t reflect.Type, open bool) bool {
	known, ok := leads.Load(leadsKey{t, open})
	if !ok {
		known = mayLead(t, open, map[reflect.Type]bool{})
		leads.Store(leadsKey{t, open}, known)
	}
	return known.(bool)
}

func mayLead(t reflect.Type, open bool, seen map[reflect.Type]bool) bool {
	if seen[t] {
		return false
	}
	switch seen[t] = true; t.Kind() {
	case reflect.Struct:
		found := IsPort(t)
		for i := 0; i < t.NumField() && !found; i++ {
			found = mayLead(t.Field(i).Type, open, seen)
		}
		return found
	case reflect.Pointer:
		return IsPort(t.Elem()) || !IsHandle(t) && mayLead(t.Elem(), open, seen)
	case reflect.Slice, reflect.Array:
		return mayLead(t.Elem(), open, seen)
	case reflect.Map:
		return open && mayLead(t.Elem(), open, seen)
	default:
		return open && t.Kind() == reflect.Interface
	}
}

// IsAtomic reports whether t points to an atomic.
func IsAtomic(t reflect.Type) bool {
	return t.Kind() == reflect.Pointer && t.Implements(reflect.TypeFor[interface{ TimeAdvance() float64 }]())
}

// VisitPointed shows v the ports that an atomic's fields lead to by pointers, but for
// those in other atomics and in what is shared. It may show one twice.
func VisitPointed(atomic any, v PortVisitor) {
	seen := map[unsafe.Pointer]bool{}
	var walk func(at reflect.Value, name string, pointed bool)
	walk = func(at reflect.Value, name string, pointed bool) {
		switch t := at.Type(); {
		case !MayLeadToPort(t, false):
		case IsPort(t) && pointed:
			LayoutOf(t)[0].show(&name, unsafe.Pointer(at.UnsafeAddr()), v)
		case IsPort(t):
		case t.Kind() == reflect.Struct:
			for i := range t.NumField() {
				if !Shared(t.Field(i)) {
					walk(at.Field(i), fieldName(name, t.Field(i)), pointed)
				}
			}
		case t.Kind() != reflect.Pointer:
			for i := range at.Len() {
				walk(at.Index(i), indexed(name, i), pointed)
			}
		case !at.IsNil() && !IsAtomic(t) && !seen[at.UnsafePointer()]:
			seen[at.UnsafePointer()] = true
			walk(at.Elem(), name, true)
		}
	}
	walk(reflect.ValueOf(atomic).Elem(), "", false)
}

// PointsToPorts reports whether VisitPointed may find any in a struct of this type.
func PointsToPorts(t reflect.Type) bool { return pointsToPorts(t, map[reflect.Type]bool{}) }

func pointsToPorts(t reflect.Type, seen map[reflect.Type]bool) (found bool) {
	if seen[t] || IsPort(t) {
		return false
	}
	switch seen[t] = true; t.Kind() {
	case reflect.Struct:
		for field := range t.Fields() {
			found = found || !Shared(field) && pointsToPorts(field.Type, seen)
		}
	case reflect.Slice, reflect.Array:
		found = pointsToPorts(t.Elem(), seen)
	case reflect.Pointer:
		found = !IsAtomic(t) && MayLeadToPort(t, false)
	default:
	}
	return found
}

// IsPointed reports whether an atomic lists, or its fields lead to, the port at an address.
func IsPointed(atomic any, port unsafe.Pointer) bool {
	f := &finder{port: port}
	LayoutOf(reflect.TypeOf(atomic).Elem()).Visit(atomic, f)
	VisitPointed(atomic, f)
	return f.found
}

type finder struct {
	port  unsafe.Pointer
	found bool
}

func (f *finder) Input(_ *string, in *Inlet, _ *Kind) {
	f.found = f.found || unsafe.Pointer(in) == f.port
}
func (f *finder) Output(_ *string, out *Outlet) { f.found = f.found || unsafe.Pointer(out) == f.port }
