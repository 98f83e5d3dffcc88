package statesave

import (
	"reflect"
	"slices"
	"strings"
	"unsafe"

	"github.com/dxex-sim/dxex/internal/kernel"
)

const wordSize = unsafe.Sizeof(uintptr(0))

// A plan says where the values of one type keep their state. Ports are in none
// of its lists.
type plan struct {
	size   uintptr
	runs   []run     // bytes that hold no pointer
	words  []uintptr // pointers, which the garbage collector must see
	refs   []ref     // the pointers that lead to more state
	flat   bool      // one run covers it all
	ports  bool
	outbox bool // a pointer to it is a kernel.Outbox
	atomic bool // a pointer to it is one
	// Its runs lie between from and to. Saving copies all that in one go.
	from, to uintptr
	// Its refs are all slices, as in most models. Deep lists those whose elements are not flat, and the pools.
	slices bool
	deep   []ref

	gap bool // while planning: the last run cannot be extended
}

type run struct{ offset, length uintptr }

type ref struct {
	offset    uintptr
	kind      reflect.Kind // Pointer, Slice, Map, Interface, Func, or Invalid for what cannot be saved
	typ       reflect.Type
	key, elem *plan
	name      string
	// Of the slots of a kernel.Pool: the type of a page.
	page reflect.Type
	// Of a deep slice: the length up to which the value is still shallow.
	short uintptr
}

type plans struct {
	known   map[reflect.Type]*plan
	rosters bool // see addRoster
}

func (all plans) of(t reflect.Type) *plan {
	p := all.known[t]
	if p == nil {
		p = &plan{size: t.Size(), atomic: kernel.IsAtomic(reflect.PointerTo(t)), outbox: reflect.PointerTo(t).Implements(outboxType)}
		all.known[t] = p // first, since t may refer to itself
		all.add(p, t, 0, "")
		p.flat = len(p.runs) == 1 && p.runs[0].offset == 0 && !p.gap && len(p.words) == 0 && len(p.refs) == 0 && !p.ports
		p.from = p.size
		for _, r := range p.runs {
			p.from, p.to = min(p.from, r.offset), max(p.to, r.offset+r.length)
		}
		p.from = min(p.from, p.to)
		p.slices = !slices.ContainsFunc(p.refs, func(r ref) bool { return r.kind != reflect.Slice })
		p.deep = slices.DeleteFunc(slices.Clone(p.refs), func(r ref) bool { return !p.slices || r.elem.flat && r.page == nil })
	}
	return p
}

// shallow reports whether the value at an address leads to nothing but slices of flat elements.
func (p *plan) shallow(at unsafe.Pointer) bool {
	for i := range p.deep {
		if p.deep[i].elements(at).count > p.deep[i].short {
			return false
		}
	}
	return p.slices
}

func (all plans) add(p *plan, t reflect.Type, offset uintptr, name string) {
	r := ref{offset: offset, kind: t.Kind(), typ: t, name: name}
	switch {
	case kernel.IsPort(t):
		p.gap, p.ports = true, true
	case kernel.IsHandle(t):
		p.addShallow(t, offset)
	case unsavable(t):
		r.kind, p.gap = reflect.Invalid, true
		p.refs = append(p.refs, r)
	case kernel.IsPool(t):
		all.addPool(p, t, offset, name)
	case r.kind == reflect.Struct:
		for field := range t.Fields() {
			switch {
			case !kernel.Shared(field):
				all.add(p, field.Type, offset+field.Offset, name+"."+field.Name)
			case all.rosters && isRoster(field.Type):
				p.addRoster(field.Type, offset+field.Offset, name+"."+field.Name)
			default:
				p.addShallow(field.Type, offset+field.Offset)
			}
		}
	case r.kind == reflect.Array && !all.of(t.Elem()).flat:
		for i := range uintptr(t.Len()) {
			all.add(p, t.Elem(), offset+i*t.Elem().Size(), name+"[]")
		}
	case r.kind == reflect.Interface || r.kind == reflect.Func:
		p.addShallow(t, offset)
		p.refs = append(p.refs, r)
	case r.kind == reflect.Pointer || r.kind == reflect.Slice || r.kind == reflect.Map:
		p.addShallow(t, offset)
		p.refs = append(p.refs, r)
		i := len(p.refs) - 1
		p.refs[i].elem = all.of(t.Elem())
		if r.kind == reflect.Map {
			p.refs[i].key = all.of(t.Key())
		}
	case r.kind == reflect.Array:
		p.addRun(offset, t.Size())
	default:
		p.addShallow(t, offset)
	}
}

func (all plans) addPool(p *plan, t reflect.Type, offset uintptr, name string) {
	for field := range t.Fields() {
		all.add(p, field.Type, offset+field.Offset, name)
	}
	slots := &p.refs[len(p.refs)-1]
	slots.page = reflect.ArrayOf(kernel.PageSlots, slots.typ.Elem())
	if slots.elem.flat {
		slots.short = smallPool
	}
}

// addShallow plans to save a value, but not what it refers to.
func (p *plan) addShallow(t reflect.Type, offset uintptr) {
	switch t.Kind() {
	case reflect.Struct:
		if kernel.IsPort(t) {
			p.gap = true
			return
		}
		for field := range t.Fields() {
			p.addShallow(field.Type, offset+field.Offset)
		}
	case reflect.Array:
		for i := range uintptr(t.Len()) {
			p.addShallow(t.Elem(), offset+i*t.Elem().Size())
		}
	case reflect.Interface:
		p.addWord(offset)
		p.addWord(offset + wordSize)
	case reflect.String, reflect.Slice, reflect.Pointer, reflect.Map, reflect.Chan, reflect.Func, reflect.UnsafePointer:
		p.addWord(offset)
		p.addRun(offset+wordSize, t.Size()-wordSize)
	default:
		p.addRun(offset, t.Size())
	}
}

func (p *plan) addWord(offset uintptr) { p.words, p.gap = append(p.words, offset), true }

func (p *plan) addRun(offset, length uintptr) {
	switch last := len(p.runs) - 1; {
	case length == 0:
	case last >= 0 && !p.gap:
		p.runs[last].length = offset + length - p.runs[last].offset // padding included
	default:
		p.runs, p.gap = append(p.runs, run{offset, length}), false
	}
}

// unsavable reports whether t's state lies partly outside the memory that it
// refers to: in the operating system or another goroutine.
func unsavable(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.Chan, reflect.UnsafePointer:
		return true
	case reflect.Pointer:
		return t.Elem().Kind() == reflect.Struct && unsavable(t.Elem())
	case reflect.Struct:
		path := t.PkgPath()
		system := (path == "os" || path == "internal/poll") && !reflect.PointerTo(t).Implements(reflect.TypeFor[error]())
		return system || path == "sync" || strings.HasPrefix(path, "internal/sync") ||
			t.Name() == "Context" && strings.HasSuffix(path, "dxex/core") || t == reflect.TypeFor[kernel.Context]()
	default:
		return false
	}
}

// find returns the first field that matches, among all that the type can lead to, and its path.
func (p *plan) find(match func(*ref) bool, seen map[*plan]bool) (*ref, string) {
	if p == nil || seen[p] {
		return nil, ""
	}
	seen[p] = true
	for i := range p.refs {
		r := &p.refs[i]
		if match(r) {
			return r, r.name
		}
		for _, inner := range []*plan{r.key, r.elem} {
			if bad, path := inner.find(match, seen); bad != nil {
				return bad, r.step() + path
			}
		}
	}
	return nil, ""
}

// step names the way through r, as part of a field's path.
func (r *ref) step() string {
	if r.kind == reflect.Slice || r.kind == reflect.Map {
		return r.name + "[]"
	}
	return r.name
}
