// Package statesave saves and restores the state of any atomic, with no help from
// its author.
//
// A snapshot lists every piece of memory that the atomic can reach, with its
// contents. Restoring writes those contents back to the same addresses. So
// pointers keep their identity, and aliases, cycles and pointers into the middle
// of a value need no care. A piece that has not changed is not written, so data
// that is only read, such as a message, may be shared between nodes.
//
// It serves the cores. Programs run a model with dxex.Run.
package statesave

import (
	"fmt"
	"reflect"
	"runtime"
	"strings"
	"unsafe"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// A Saver takes snapshots. The zero value is ready for use by one goroutine.
type Saver struct {
	// Owners, if set, leaves out of each snapshot what belongs to other atomics.
	Owners *Owners
	// Handles, if set before first use, reports whether an address lies in an atomic of a model
	// that changes its structure. A pointer to one is then saved, and its target is not.
	Handles func(address uintptr) bool

	plans            plans
	checked, certain map[*plan]bool
	visited          map[region]struct{}
	entries          reflect.MapIter
	scratch          Snapshot
	parcel           Parcel
	plainCode        map[uintptr]bool

	// Of the snapshot being taken:
	to      *Snapshot
	origins []origin // by region, but only while looking for the cause of a failure
	foreign func(address uintptr) bool
	message bool     // it is of a message, so nothing fails and all is covered
	empty   []region // the room in that message's empty slices
	explain bool
	failure error
	failed  bool
}

// An origin says how a region was reached.
type origin struct {
	parent int
	via    *ref
}

// A Subject is an atomic with its plan.
type Subject struct {
	at     unsafe.Pointer
	plan   *plan
	cloner core.Cloner
}

func (s *Saver) init() {
	if s.plans.known == nil {
		s.plans, s.checked, s.certain, s.visited = plans{map[reflect.Type]*plan{}, s.Handles != nil}, map[*plan]bool{}, map[*plan]bool{}, map[region]struct{}{}
		s.plainCode = map[uintptr]bool{}
	}
}

// Subject prepares to save an atomic, which is a pointer to a struct.
func (s *Saver) Subject(atomic any) Subject {
	s.init()
	v := reflect.ValueOf(atomic)
	cloner, _ := atomic.(core.Cloner)
	return Subject{v.UnsafePointer(), s.plans.of(v.Type().Elem()), cloner}
}

// Alike is Subject for an atomic at an address, of the same type as this one.
func (s Subject) Alike(atomic any, at unsafe.Pointer) Subject {
	if s.at = at; s.cloner != nil {
		s.cloner = atomic.(core.Cloner)
	}
	return s
}

// Prepared reports whether the subject is not the zero value.
func (s Subject) Prepared() bool { return s.plan != nil }

// Refers reports whether the subject's state can lead to more memory than its struct.
func (s Subject) Refers() bool { return s.cloner == nil && len(s.plan.refs) > 0 }

// Check returns an error that names the first field which cannot be saved. Foreign
// reports whether an address lies in some atomic.
func (s *Saver) Check(subject Subject, foreign func(address uintptr) bool) error {
	if !subject.Refers() {
		return kernel.CannotSave(subject.cloner, false)
	}
	if bad, path := subject.plan.find(func(r *ref) bool { return r.kind == reflect.Invalid }, s.checked); bad != nil {
		clear(s.checked)
		return cannotSave(path, "is a "+bad.typ.String())
	}
	s.foreign = foreign
	defer func() { s.foreign = nil }()
	return s.Save(subject, &s.scratch)
}

// An outbox holds only messages, which can be saved unless they refer to memory.
var outboxType = reflect.TypeFor[kernel.Outbox]()

// Certain reports whether the subject's type has no room for a value that would
// pass Check now and fail Save later, given that its messages refer to nothing.
func (s *Saver) Certain(subject Subject) bool {
	if subject.cloner != nil {
		return true
	}
	open, _ := subject.plan.find(func(r *ref) bool {
		return r.kind == reflect.Interface && r.typ != outboxType || r.kind == reflect.Func || r.kind == reflect.Pointer && r.elem.atomic && s.Handles == nil
	}, s.certain)
	if open != nil {
		clear(s.certain)
	}
	return open == nil
}

func cannotSave(path, reason string) error {
	advice := "if what it refers to never changes, tag it `dxex:\"shared\"`"
	if strings.Contains(reason, "func(") {
		advice = "move the variables that it captures and changes into the atomic's fields, and then tag it `dxex:\"shared\"`"
	}
	return fmt.Errorf("field %s %s, which cannot be saved for rollback: %s", strings.TrimPrefix(path, "."), reason, advice)
}

// Save takes a snapshot into to, whose buffers it reuses.
func (s *Saver) Save(subject Subject, to *Snapshot) error {
	if subject.cloner != nil {
		to.reset()
		return to.clone.take(subject.cloner)
	}
	if subject.plan.shallow(subject.at) && s.foreign == nil && s.Owners == nil {
		to.saveShallow(subject)
		return nil
	}
	s.to = to
	root := region{subject.at, subject.plan, 1}
	if s.walk(root); !s.failed {
		return nil
	}
	// Keeping the paths costs time, so it is left until one is needed.
	s.explain, s.origins = true, append(s.origins[:0], origin{})
	s.walk(root)
	s.explain = false
	return s.failure
}

func (s *Saver) walk(root region) {
	to := s.to
	to.reset()
	if s.failed = false; !s.message {
		if to.owners = s.Owners; to.owners != nil {
			to.gifts = to.owners.gifts
		}
	}
	to.regions = append(to.regions, root)
	for i := 0; i < len(to.regions); i++ { //nolint:intrange // the list grows meanwhile
		r := to.regions[i]
		p := r.plan
		if p.flat {
			to.bytes = append(to.bytes, bytesAt(r.at, p.size*r.count)...)
			continue
		}
		for k := range r.count {
			at := unsafe.Add(r.at, k*p.size)
			to.saveValue(at, p)
			s.follow(at, p, i)
		}
	}
	if len(s.visited) > 0 {
		clear(s.visited)
	}
}

// follow adds what the value at an address refers to. It is part of region parent.
func (s *Saver) follow(at unsafe.Pointer, p *plan, parent int) {
	for i := range p.refs {
		r := &p.refs[i]
		field, from := unsafe.Add(at, r.offset), origin{parent, r}
		switch r.kind {
		case reflect.Slice:
			if elements := r.elements(at); r.page != nil && elements.count > smallPool && !s.message {
				s.addPool(field, from)
			} else if elements.count > 0 {
				s.add(elements, from)
			} else if elements.count = (*[3]uintptr)(field)[2]; s.message && elements.count > 0 {
				s.empty = append(s.empty, elements)
			}
		case reflect.Pointer:
			s.addPointer(*wordAt(field, 0), r.elem, from)
		case reflect.Interface:
			s.addDynamic(reflect.NewAt(r.typ, field).Elem().Elem(), from)
		case reflect.Map:
			if m := *wordAt(field, 0); m != nil && s.to.owners.foreign(m, s.to.regions[0].at) == 0 && s.isNew(region{at: m}) {
				s.addMap(reflect.NewAt(r.typ, field).Elem(), from)
			}
		case reflect.Func:
			if !s.isPlain(reflect.NewAt(r.typ, field).Elem()) {
				s.fail(from, "is a "+r.typ.String()+" that may be a closure")
			}
		default:
			s.fail(from, "is a "+r.typ.String())
		}
	}
}

func (s *Saver) addPointer(at unsafe.Pointer, p *plan, from origin) {
	switch {
	case at == nil:
	case p.atomic && s.Handles != nil && !s.to.regions[0].contains(at):
		// One that is yet to be added is its holder's state. A message hands over no atomic.
		if !s.message && !s.Handles(uintptr(at)) {
			s.add(region{at, p, 1}, from)
		}
	case p.atomic && (p.ports || s.message) && !s.to.regions[0].contains(at):
		s.fail(from, "points to another atomic")
	default:
		s.add(region{at, p, 1}, from)
	}
}

func (s *Saver) add(r region, from origin) {
	if s.foreign != nil && r.plan.size > 0 && !s.to.regions[0].contains(r.at) && s.foreign(uintptr(r.at)) {
		s.fail(from, "points to another atomic")
		return
	}
	if s.to.owners != nil && !s.to.regions[0].contains(r.at) {
		if s.to.owners.vacated && s.to != &s.scratch { // Prune may see a sender that has yet to let go
			s.to.owners.occupy(r.at, s.to.regions[0].at)
		}
		foreign := r.within(s.to.owners.foreign(r.at, s.to.regions[0].at))
		if foreign == r.count {
			return
		}
		r.at, r.count = unsafe.Add(r.at, foreign*r.plan.size), r.count-foreign
	}
	// Only what leads on can be part of a cycle. Saving the rest twice does no harm.
	if len(r.plan.refs) == 0 || s.isNew(r) {
		s.to.regions = append(s.to.regions, r)
		if s.explain {
			s.origins = append(s.origins, from)
		}
	}
}

// isPlain reports whether a function is nil or is declared at the top of a package, and so captures nothing.
func (s *Saver) isPlain(f reflect.Value) bool {
	if f.IsNil() {
		return true
	}
	plain, known := s.plainCode[f.Pointer()]
	if !known {
		name := runtime.FuncForPC(f.Pointer()).Name()
		name = name[strings.LastIndexByte(name, '/')+1:]
		plain = strings.Count(name, ".") == 1 && !strings.HasPrefix(name, "reflect.") && !strings.Contains(name, "-")
		s.plainCode[f.Pointer()] = plain
	}
	return plain
}

func (s *Saver) isNew(r region) bool {
	known := len(s.visited)
	s.visited[r] = struct{}{}
	return len(s.visited) > known
}

// addDynamic adds what an interface's value refers to. The value itself never changes.
func (s *Saver) addDynamic(v reflect.Value, from origin) {
	switch {
	case !v.IsValid() || kernel.IsHandle(v.Type()) || v.Kind() == reflect.Func && s.isPlain(v):
	case unsavable(v.Type()) || v.Kind() == reflect.Func:
		s.fail(from, "holds a "+v.Type().String())
	case v.Kind() == reflect.Pointer:
		s.addPointer(v.UnsafePointer(), s.plans.of(v.Type().Elem()), from)
	default:
		if p := s.plans.of(v.Type()); len(p.refs) > 0 {
			s.add(region{kernel.Addressable(v).Addr().UnsafePointer(), p, 1}, from)
		}
	}
}

func (s *Saver) addMap(m reflect.Value, from origin) {
	saved := s.to.nextMap(m.Type())
	saved.fill(m, &s.entries)
	if n := uintptr(m.Len()); n > 0 {
		if len(from.via.key.refs) > 0 {
			s.add(region{saved.keys.UnsafePointer(), from.via.key, n}, from)
		}
		if len(from.via.elem.refs) > 0 {
			s.add(region{saved.values.UnsafePointer(), from.via.elem, n}, from)
		}
	}
}

func (s *Saver) fail(at origin, reason string) {
	if s.message {
		return
	}
	if s.explain && !s.failed {
		path := at.via.name
		for o := s.origins[at.parent]; o.via != nil; o = s.origins[o.parent] {
			path = o.via.step() + path
		}
		s.failure = cannotSave(path, reason)
	}
	s.failed = true
}
