package dxextest

import (
	"cmp"
	"fmt"
	"hash/maphash"
	"math"
	"reflect"
	"slices"
	"strings"
	"time"
	"unsafe"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// A fingerprint lists all that a value holds and refers to, so that a change shows and can be named.
type fingerprint []leaf

type leaf struct {
	field string
	hash  uint64
}

var seed = maphash.MakeSeed()

func (f fingerprint) sum() (sum uint64) {
	for _, l := range f {
		sum = maphash.Comparable(seed, struct {
			before uint64
			leaf
		}{sum, l})
	}
	return sum
}

// differs returns the first field in which two fingerprints differ, or "".
func (f fingerprint) differs(o fingerprint) string {
	for i := range max(len(f), len(o)) {
		if i == len(f) {
			return o[i].field
		} else if i == len(o) || f[i] != o[i] {
			return f[i].field
		}
	}
	return ""
}

// A walker takes a fingerprint.
type walker struct {
	leaves fingerprint
	seen   map[reference]int
	// tagged, if set, is shown each field that is tagged as shared. Those are not gone into.
	tagged func(field string, v reflect.Value)
	// visit, if set, is shown each piece of memory that is reached.
	visit func(field string, at uintptr, size uintptr)
}

type reference struct {
	at     unsafe.Pointer
	length int
	typ    reflect.Type
}

func fingerprintOf(name string, v reflect.Value) fingerprint { return new(walker).take(name, v) }

func stateOf(atomic any) fingerprint { return new(walker).state(atomic) }

func (w *walker) state(atomic any) fingerprint { return w.take("", reflect.ValueOf(atomic).Elem()) }

func (w *walker) take(name string, v reflect.Value) fingerprint {
	w.seen = map[reference]int{}
	w.walk(name, v)
	return w.leaves
}

func (w *walker) add(field string, hash uint64) {
	w.leaves = append(w.leaves, leaf{cmp.Or(strings.TrimPrefix(field, "."), "(its value)"), hash})
}

func (w *walker) walk(field string, v reflect.Value) {
	if !v.IsValid() {
		w.add(field, 0)
		return
	}
	switch t := v.Type(); {
	case kernel.IsPort(t) || kernel.IsHandle(t) || t == reflect.TypeFor[*time.Location]() || t.PkgPath() == "sync" || t.PkgPath() == "os":
	case t == reflect.TypeFor[kernel.Shadow]() || t == reflect.TypeFor[kernel.Host]():
	case v.Kind() == reflect.Struct:
		for i := range t.NumField() {
			if f := t.Field(i); !kernel.Shared(f) || !kernel.Refers(f.Type) {
				w.walk(within(field, f), v.Field(i))
			} else if w.tagged != nil && !kernel.Outside(f) {
				w.tagged(within(field, f), v.Field(i))
			}
		}
	case v.Kind() == reflect.Array:
		w.elements(field, v)
	case v.Kind() == reflect.Interface:
		if !v.IsNil() {
			w.add(field, maphash.String(seed, v.Elem().Type().String()))
		}
		w.walk(field, v.Elem())
	case v.Kind() == reflect.Pointer && t.Implements(reflect.TypeFor[core.Atomic]()): // which has a probe of its own
		if w.visit != nil && !v.IsNil() {
			w.visit(strings.TrimPrefix(field, "."), v.Pointer(), 1)
		}
	case v.Kind() == reflect.Pointer || v.Kind() == reflect.Slice || v.Kind() == reflect.Map:
		w.follow(field, v)
	default:
		w.add(field, scalar(v))
	}
}

func within(field string, f reflect.StructField) string {
	if f.Anonymous && f.Type.Kind() == reflect.Struct {
		return field
	}
	return field + "." + f.Name
}

func (w *walker) follow(field string, v reflect.Value) {
	if len(field) > 200 { // or the names in a linked list would grow as its square
		field = strings.ToValidUTF8(field[:100], "") + "..."
	}
	ref := reference{at: v.UnsafePointer(), length: 1, typ: v.Type()}
	if v.Kind() != reflect.Pointer {
		ref.length = v.Len()
	} else if v.IsNil() {
		ref.length = 0
	}
	if w.add(field, uint64(ref.length)); w.visit != nil && ref.at != nil {
		w.visit(strings.TrimPrefix(field, "."), uintptr(ref.at), max(extent(v), 1))
	}
	if first, again := w.seen[ref]; again && ref.length > 0 {
		w.add(field, uint64(first))
		return
	}
	switch w.seen[ref] = len(w.leaves); v.Kind() {
	case reflect.Pointer:
		w.walk(field, v.Elem())
	case reflect.Slice:
		w.elements(field, v)
	default:
		w.entries(field, v)
	}
}

func extent(v reflect.Value) uintptr {
	switch v.Kind() {
	case reflect.Pointer:
		return v.Type().Elem().Size()
	case reflect.Slice:
		return v.Type().Elem().Size() * uintptr(v.Cap())
	default:
		return 0
	}
}

func (w *walker) elements(field string, v reflect.Value) {
	for i := range v.Len() {
		w.walk(fmt.Sprintf("%s[%d]", field, i), v.Index(i))
	}
}

// entries takes a map in an order that depends only on what it holds.
func (w *walker) entries(field string, v reflect.Value) {
	type entry struct {
		order      uint64
		key, value reflect.Value
	}
	var all []entry
	for key, value := range v.Seq2() {
		// Pointers that lead to equal keys are told apart by their values.
		alone := walker{seen: map[reference]int{{v.UnsafePointer(), v.Len(), v.Type()}: 0}}
		if alone.walk("", key); key.Kind() == reflect.Pointer || key.Kind() == reflect.Interface {
			alone.walk("", value)
		}
		all = append(all, entry{alone.leaves.sum(), key, value})
	}
	slices.SortFunc(all, func(a, b entry) int { return cmp.Compare(a.order, b.order) })
	for _, e := range all {
		name := field + "[]"
		if e.key.CanInt() || e.key.CanUint() || e.key.Kind() == reflect.String {
			name = fmt.Sprintf("%s[%v]", field, e.key)
		}
		w.walk(name, e.key)
		w.walk(name, e.value)
	}
}

func scalar(v reflect.Value) uint64 {
	switch {
	case v.CanInt():
		return uint64(v.Int())
	case v.CanUint():
		return v.Uint()
	case v.CanFloat():
		return math.Float64bits(v.Float())
	case v.CanComplex():
		return math.Float64bits(real(v.Complex()))*31 + math.Float64bits(imag(v.Complex()))
	case v.Kind() == reflect.String:
		return maphash.String(seed, v.String())
	case v.IsZero():
		return 0
	}
	return 1 // true, or a function or channel
}
