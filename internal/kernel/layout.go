package kernel

import (
	"reflect"
	"strconv"
	"strings"
	"sync"
	"unsafe"
)

// IsPort reports whether t is core.Out or a core.In: a struct around one of this
// package's ports.
func IsPort(t reflect.Type) bool {
	if t.Kind() != reflect.Struct || t.NumField() != 1 {
		return false
	}
	return IsBarePort(t.Field(0).Type)
}

// IsBarePort reports whether t is Outlet or an In.
func IsBarePort(t reflect.Type) bool {
	return t.PkgPath() == outletType.PkgPath() && (t == outletType || reflect.PointerTo(t).Implements(reflect.TypeFor[kinded]()))
}

// IsHandle reports whether t points to a port or a coupled model, which are no part
// of any atomic's state.
func IsHandle(t reflect.Type) bool {
	return t.Kind() == reflect.Pointer && (IsPort(t.Elem()) ||
		t.Elem().ConvertibleTo(reflect.TypeFor[Sealed[Coupled]]()) || t.Elem().ConvertibleTo(reflect.TypeFor[Sealed[Port]]()))
}

type kinded interface{ kind() *Kind }

var outletType = reflect.TypeFor[Outlet]()

// A Layout lists where the values of one type keep their ports, in declaration order.
type Layout []portField

type portField struct {
	name   string
	offset uintptr
	port   reflect.Type // Outlet or an In[T]; nil for a slice
	kind   *Kind        // of an input
	each   Layout       // of a slice's elements
	stride uintptr
}

// layouts caches facts about types. It holds nothing of any run.
var layouts sync.Map

// LayoutOf finds the ports in t's fields, nested structs, arrays and slices.
func LayoutOf(t reflect.Type) Layout {
	if l, ok := layouts.Load(t); ok {
		return l.(Layout)
	}
	l := Layout(nil).add(t, "", 0, map[reflect.Type]bool{})
	layouts.Store(t, l)
	return l
}

func (l Layout) add(t reflect.Type, name string, offset uintptr, open map[reflect.Type]bool) Layout {
	switch {
	case IsPort(t):
		f := portField{name: name, offset: offset, port: t.Field(0).Type}
		if in, ok := reflect.New(f.port).Interface().(kinded); ok {
			f.kind = in.kind()
		}
		return append(l, f)
	case t.Kind() == reflect.Struct:
		for field := range t.Fields() {
			l = l.add(field.Type, fieldName(name, field), offset+field.Offset, open)
		}
	case t.Kind() == reflect.Array && Layout(nil).add(t.Elem(), "", 0, open) != nil:
		for i := range t.Len() {
			l = l.add(t.Elem(), indexed(name, i), offset+uintptr(i)*t.Elem().Size(), open)
		}
	case t.Kind() == reflect.Slice && !open[t]:
		open[t] = true
		if each := Layout(nil).add(t.Elem(), "[]", 0, open); each != nil {
			l = append(l, portField{name: name, offset: offset, each: each, stride: t.Elem().Size()})
		}
		delete(open, t)
	}
	return l
}

// TaggedName returns the name that a tag gives a field, or else its own.
func TaggedName(field reflect.StructField) (name string, tagged bool) {
	for option := range strings.SplitSeq(field.Tag.Get("dxex"), ",") {
		if given, ok := strings.CutPrefix(option, "name="); ok {
			return given, true
		}
	}
	return field.Name, false
}

func fieldName(prefix string, field reflect.StructField) string {
	name, _ := TaggedName(field)
	switch {
	case field.Anonymous && !IsPort(field.Type):
		return prefix
	case prefix == "":
		return name
	}
	return prefix + "." + name
}

func indexed(name string, i int) string { return name + "[" + strconv.Itoa(i) + "]" }

// A PortVisitor is shown the ports of an atomic.
type PortVisitor interface {
	Input(name *string, in *Inlet, kind *Kind)
	Output(name *string, out *Outlet)
}

// A Lister is a core.PortLister.
type Lister interface {
	Ports(each func(name string, port any))
}

// Visit shows v each port of an atomic that has this layout. It returns the name of
// anything that the atomic lists and that is no port.
func (l Layout) Visit(atomic any, v PortVisitor) (wrong []string) {
	lister, lists := atomic.(Lister)
	if !lists {
		l.visit(reflect.ValueOf(atomic).UnsafePointer(), "", v)
		return nil
	}
	lister.Ports(func(name string, port any) {
		if p := reflect.ValueOf(port); p.Kind() == reflect.Pointer && !p.IsNil() && IsPort(p.Type().Elem()) {
			LayoutOf(p.Type().Elem())[0].show(&name, p.UnsafePointer(), v)
		} else {
			wrong = append(wrong, name)
		}
	})
	return wrong
}

func (f *portField) show(name *string, at unsafe.Pointer, v PortVisitor) {
	if f.port == outletType {
		v.Output(name, (*Outlet)(at))
	} else {
		v.Input(name, (*Inlet)(at), f.kind)
	}
}

func (l Layout) visit(base unsafe.Pointer, element string, v PortVisitor) {
	for i := range l {
		f := &l[i]
		at, name := unsafe.Add(base, f.offset), &f.name
		if element != "" {
			name = new(element + strings.TrimPrefix(f.name, "[]"))
		}
		if f.port != nil {
			f.show(name, at, v)
			continue
		}
		slice := *(*[]byte)(at)
		for j := range slice {
			f.each.visit(unsafe.Add(unsafe.Pointer(&slice[0]), uintptr(j)*f.stride), indexed(*name, j), v)
		}
	}
}

// PortOf returns the declaration of a *core.In, a *core.Out or a *core.Port.
func PortOf(port any) *Port {
	switch v := reflect.ValueOf(port); v.Type().Elem().Field(0).Type {
	case reflect.TypeFor[Port]():
		return (*Port)(v.UnsafePointer())
	case outletType:
		return (*Outlet)(v.UnsafePointer()).Declared()
	default:
		return (*Inlet)(v.UnsafePointer()).Declared()
	}
}
