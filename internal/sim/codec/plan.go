package codec

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/dxex-sim/dxex/internal/kernel"
)

// A plan lists what a value of one type is made of. Ports and padding are not in it.
type plan struct {
	typ  reflect.Type
	size uintptr
	ops  []op
	// An array counts as so many of its innermost elements, and any other type as one of itself.
	unit  *plan
	units int
	name  string       // bare, once it has been needed
	slice reflect.Type // of it, once one has been needed
	depth int          // of structs within structs, which tells a struct from its first field

	dense   bool // all of its bytes are numbers
	refers  bool // its values can lead to other memory
	guarded bool // it has a file or an atomic variable, so other goroutines may be using it
	atomic  bool // a pointer to it is one
	opaque  bool // it has a part that the prints leave out, so it is always written
	private bool // it is one of dxex's own internal types, which a release may change
}

// An op is one part of a value.
type op struct {
	code           opcode
	class          class
	offset, length uintptr      // the length is in bytes, or in elements for a repeat
	typ            reflect.Type // nil for numbers
	elem, key      *plan
	field          string // such as ".line"
}

type opcode uint8

const (
	numbers opcode = iota
	text
	fileName // a text that may differ between builds of one model
	moment
	marshalled
	repeat
	boxed // an interface
	pointer
	slice
	table // a map
	function
	zone
	handle     // points to what the kernel owns
	outside    // a channel or an unsafe.Pointer
	unwritable // such as a file or a sync.Once
	shadow     // is not written, and is wiped when the pool that it describes is read
)

// A class says how a value was reached. Whatever it leads to is of that class at least.
type class uint8

const (
	state  class = iota
	shared       // by a field that is tagged so
	// Quiet is shared, and also behind an interface, a guarded type or an internal one. It is taken
	// from the build as it is: a reader or a compiled program is not to be compared or overwritten.
	quiet
)

type plans map[reflect.Type]*plan

// of returns a type's plan. Those that it refers to are complete once the outermost call returns.
func (all plans) of(t reflect.Type) *plan {
	if p := all[t]; p != nil {
		return p
	}
	p := &plan{typ: t, size: t.Size(), units: 1, depth: depth(t), guarded: guarded(t)}
	p.unit, p.private, p.refers = p, strings.Contains(t.PkgPath(), "dxex/internal/"), kernel.Refers(t)
	p.atomic = t.Kind() == reflect.Struct && kernel.IsAtomic(reflect.PointerTo(t))
	all[t] = p // first, since t may refer to itself
	unit := t
	for ; unit.Kind() == reflect.Array && !marshals(unit); unit = unit.Elem() {
		p.units *= unit.Len()
	}
	p.unit = all.of(unit)
	all.add(p, t, op{})
	p.dense = len(p.ops) == 1 && p.ops[0].code == numbers && p.ops[0].length == p.size
	return p
}

// add plans a part of type t, whose offset, field and class are in o.
func (all plans) add(p *plan, t reflect.Type, o op) {
	o.typ = t
	switch o.code = codeOf(t); {
	case skipped(t):
		return
	case o.code == pointer || o.code == slice:
		o.elem = all.of(t.Elem())
	case o.code == table:
		o.key, o.elem = all.of(t.Key()), all.of(t.Elem())
	case o.code == repeat:
		o.elem, o.length = all.of(t.Elem()), uintptr(t.Len())
	case o.code != numbers:
	case t.Kind() == reflect.Struct:
		for f := range t.Fields() {
			part := op{offset: o.offset + f.Offset, field: o.field + "." + f.Name, class: o.class}
			if kernel.Shared(f) {
				part.class = shared
			}
			if f.Type.Kind() == reflect.String && f.Tag.Get("path") == "true" {
				part.code, part.typ = fileName, f.Type
				p.ops = append(p.ops, part)
			} else if f.Name != "_" {
				all.add(p, f.Type, part)
			}
		}
		return
	default:
		if last := len(p.ops) - 1; last >= 0 && p.ops[last].code == numbers && p.ops[last].offset+p.ops[last].length == o.offset {
			p.ops[last].length += t.Size()
			return
		}
		o.length = t.Size()
	}
	p.opaque = p.opaque || o.code == marshalled || o.code == repeat && o.elem.opaque
	p.ops = append(p.ops, o)
}

// codeOf returns numbers for a struct that is written field by field.
func codeOf(t reflect.Type) opcode {
	switch {
	case t == reflect.TypeFor[time.Time]():
		return moment
	case t == reflect.TypeFor[*time.Location]():
		return zone
	case kernel.IsHandle(t) && !kernel.IsPort(t.Elem()):
		return handle
	case t == reflect.TypeFor[kernel.Shadow]():
		return shadow
	case marshals(t):
		return marshalled
	case foreign(t):
		return unwritable
	}
	return [...]opcode{
		reflect.String: text, reflect.Array: repeat, reflect.Interface: boxed, reflect.Pointer: pointer, reflect.Slice: slice,
		reflect.Map: table, reflect.Func: function, reflect.Chan: outside, reflect.UnsafePointer: outside,
	}[t.Kind()]
}

var generatorType = reflect.TypeFor[*rand.Rand]()

// skipped reports whether a type has no state. A lock has none at a cut.
func skipped(t reflect.Type) bool {
	return t.Size() == 0 || kernel.IsPort(t) || kernel.IsBarePort(t) || t == reflect.TypeFor[kernel.Host]() || t == reflect.TypeFor[kernel.Native]() ||
		t == reflect.TypeFor[sync.Mutex]() || t == reflect.TypeFor[sync.RWMutex]()
}

// foreign reports whether a struct's meaning lies in the operating system, the Go runtime or the kernel.
func foreign(t reflect.Type) bool {
	if t.Kind() != reflect.Struct {
		return false
	}
	switch path := t.PkgPath(); path {
	case "os", "net":
		return !reflect.PointerTo(t).Implements(reflect.TypeFor[error]())
	case "sync", "reflect", "unique", "runtime":
		return true
	default:
		return strings.HasPrefix(path, "internal/") || t.ConvertibleTo(reflect.TypeFor[kernel.Sealed[kernel.Context]]()) ||
			t.ConvertibleTo(reflect.TypeFor[kernel.Sealed[*kernel.Coupled]]())
	}
}

func guarded(t reflect.Type) bool {
	if t.Kind() != reflect.Struct || skipped(t) {
		return false
	}
	return foreign(t) || t.PkgPath() == "sync/atomic" || slices.ContainsFunc(slices.Collect(t.Fields()), func(f reflect.StructField) bool {
		return guarded(f.Type) || f.Type.Kind() == reflect.Pointer && f.Type.Elem().PkgPath() == "sync"
	})
}

func depth(t reflect.Type) (d int) {
	switch t.Kind() {
	case reflect.Array:
		return depth(t.Elem()) + 1
	case reflect.Struct:
		for f := range t.Fields() {
			d = max(d, depth(f.Type)+1)
		}
	default:
	}
	return d
}

// fits reports whether memory of one plan can be used as the other's.
func (p *plan) fits(other *plan) bool {
	return p == other || p.size == other.size && reflect.PointerTo(p.typ).ConvertibleTo(reflect.PointerTo(other.typ))
}

func (p *plan) sliceType() reflect.Type {
	if p.slice == nil {
		p.slice = reflect.SliceOf(p.typ)
	}
	return p.slice
}

func (p *plan) bareName() string {
	if p.name == "" {
		p.name = bare(fullName(p.typ))
	}
	return p.name
}
