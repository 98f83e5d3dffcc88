package codec

import (
	"cmp"
	"reflect"
	"slices"
	"sort"
	"unsafe"

	"github.com/dxex-sim/dxex/internal/kernel"
)

// A region is some values that lie side by side: what a pointer or a slice refers to. Its plan is never an array's.
type region struct {
	at   unsafe.Pointer
	plan *plan
	// live counts the values that are in use, and room adds a slice's spare capacity.
	live, room int
}

func regionOf(at unsafe.Pointer, p *plan, live, room int) region {
	return region{at, p.unit, live * p.units, room * p.units}
}

func (r *region) start() uintptr   { return uintptr(r.at) }
func (r *region) liveEnd() uintptr { return r.start() + uintptr(r.live)*r.plan.size }
func (r *region) end() uintptr     { return r.start() + uintptr(r.room)*r.plan.size }

// covers reports whether another region adds nothing to this one.
func (r *region) covers(other region) bool {
	return r.at == other.at && r.plan == other.plan && r.live >= other.live && r.room >= other.room
}

// A list is one of regions that repeats none that is large or leads on. The others are most, and
// cost less to have twice than to look up.
type list[T any] struct {
	all   []T
	index map[regionKey]int
	last  region
}

type regionKey struct {
	at   unsafe.Pointer
	plan *plan
}

func (r *region) worthIndexing() bool { return r.plan.refers || r.end()-r.start() > 1024 }

func (l *list[T]) has(r region, regionOf func(*T) *region) bool {
	if l.last.covers(r) {
		return true
	}
	if !r.worthIndexing() {
		return false
	}
	i, ok := l.index[regionKey{r.at, r.plan}]
	return ok && regionOf(&l.all[i]).covers(r)
}

func (l *list[T]) add(r region, entry T) {
	if l.last = r; r.worthIndexing() {
		l.index[regionKey{r.at, r.plan}] = len(l.all)
	}
	l.all = kernel.Append(l.all, entry)
}

// blocks are the allocations that some regions lie in, as far as those show them, by address.
type blocks struct {
	all    []block
	region func(int32) *region
	wider  map[int32]region // by head: the blocks that are more than their heads
	last   int              // where the last search ended, since the next is often near
}

type block struct {
	start uintptr
	// Head is the region that gives the block its type, and first is the one with the least index.
	head, first int32
}

// merge returns the blocks of so many regions. It shows visit, if that is set, each of those by address, and before any within it.
func merge(count int, regionOf func(int32) *region, visit func(int32)) blocks {
	sorted := make([]block, count)
	for i := range int32(count) {
		sorted[i] = block{regionOf(i).start(), i, i}
	}
	slices.SortFunc(sorted, func(x, y block) int {
		if x.start != y.start {
			return cmp.Compare(x.start, y.start)
		}
		a, b := regionOf(x.head), regionOf(y.head)
		return cmp.Or(cmp.Compare(b.end(), a.end()), cmp.Compare(b.plan.depth, a.plan.depth), cmp.Compare(b.live, a.live), cmp.Compare(x.head, y.head))
	})
	b := blocks{all: sorted[:0], region: regionOf, wider: map[int32]region{}}
	var whole region
	for _, next := range sorted {
		r := regionOf(next.head)
		if visit != nil {
			visit(next.head)
		}
		if len(b.all) == 0 || r.start() >= whole.end() {
			b.all, whole = append(b.all, next), *r
			continue
		}
		last := &b.all[len(b.all)-1]
		if last.first = min(last.first, next.first); whole.absorb(r) {
			b.wider[last.head] = whole
		}
	}
	return b
}

// absorb extends a block by a region that starts in it, and reports whether that changed it. It is live up to the first value that is not.
func (r *region) absorb(inner *region) bool {
	before, offset := *r, inner.start()-r.start()
	if r.plan.fits(inner.plan) && offset%r.plan.size == 0 {
		first := int(offset / r.plan.size)
		if r.room = max(r.room, first+inner.room); first <= r.live {
			r.live = max(r.live, first+inner.live)
		}
	} else if inner.end() > r.end() {
		Fail("the same memory is used as %v and as %v", r.plan.typ, inner.plan.typ)
	}
	return *r != before
}

func (b *blocks) whole(i int) region {
	if r, ok := b.wider[b.all[i].head]; ok {
		return r
	}
	return *b.region(b.all[i].head)
}

// holding returns the block that a region lies in, and its index or -1.
func (b *blocks) holding(r region) (whole region, i int) {
	starts := func(i int) bool {
		return b.all[i].start <= r.start() && (i+1 == len(b.all) || r.start() < b.all[i+1].start)
	}
	switch i = b.last; {
	case len(b.all) == 0 || r.start() < b.all[0].start:
		return whole, -1
	case starts(i):
	case i+1 < len(b.all) && starts(i+1):
		i++
	default:
		i = sort.Search(len(b.all), func(i int) bool { return b.all[i].start > r.start() }) - 1
	}
	if whole, b.last = b.whole(i), i; r.end() > whole.end() {
		return whole, -1
	}
	return whole, i
}

// writePlace writes where in a block a region starts: an index, then a field and an index for
// each struct on the way down, and 0. Unlike an offset, that holds if a port changes its size.
func (all plans) writePlace(w *Writer, block region, r region) {
	p, room, offset := block.plan, block.room, r.start()-block.start()
	for {
		index := offset / p.size
		w.Uint(uint64(index))
		if offset -= index * p.size; offset == 0 && p.fits(r.plan) && r.room <= room-int(index) {
			w.Uint(0)
			return
		}
		field := fieldAt(p.typ, offset)
		if field.Type == nil {
			Fail("the same memory is used as %v and as %v", block.plan.typ, r.plan.typ)
		}
		w.Uint(uint64(field.Index[0] + 1))
		inner := all.of(field.Type)
		p, room, offset = inner.unit, inner.units, offset-field.Offset
	}
}

func fieldAt(t reflect.Type, offset uintptr) (none reflect.StructField) {
	for i := 0; t.Kind() == reflect.Struct && i < t.NumField(); i++ {
		if f := t.Field(i); offset-f.Offset < f.Type.Size() {
			return f
		}
	}
	return none
}

// readPlace returns the address that writePlace wrote, and for how many values there is room from there.
func (all plans) readPlace(r *Reader, block region, want *plan) (at unsafe.Pointer, room int) {
	at, room = block.at, block.room
	for p := block.plan; ; {
		index := r.Below(room)
		at = unsafe.Add(at, uintptr(index)*p.size)
		step := r.Uint()
		if step == 0 {
			Require(p.fits(want))
			return at, room - index
		}
		Require(p.typ.Kind() == reflect.Struct && step <= uint64(p.typ.NumField()) && (kernel.IsPort(p.typ) || !skipped(p.typ)))
		field := p.typ.Field(int(step - 1))
		Require(field.Type.Size() > 0)
		inner := all.of(field.Type)
		at, p, room = unsafe.Add(at, field.Offset), inner.unit, inner.units
	}
}

type sliceHeader struct {
	at        unsafe.Pointer
	len, room int
}

// nothing is where values of size 0 lie.
var nothing = unsafe.Pointer(new(struct{}))
