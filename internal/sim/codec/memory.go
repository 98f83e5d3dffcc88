package codec

import (
	"cmp"
	"reflect"
	"slices"
	"unsafe"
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

// blocks are regions that do not overlap, by address. Each stands for one allocation, as far
// as any pointer shows it, and is live up to the first value that is not.
type blocks struct {
	all    []region
	starts []uintptr // the same, packed for searching
	last   int       // where the last search ended, since the next is often near
}

// merge returns the blocks that some regions lie in. It sorts those, so that each comes before those within it.
func merge(regions []region) (b blocks) {
	slices.SortFunc(regions, func(a, b region) int {
		if a.at != b.at {
			return cmp.Compare(a.start(), b.start())
		}
		return cmp.Or(cmp.Compare(b.end(), a.end()), cmp.Compare(b.plan.depth, a.plan.depth), cmp.Compare(b.live, a.live))
	})
	b.all = make([]region, 0, len(regions))
	for _, r := range regions {
		if len(b.all) == 0 || r.start() >= b.all[len(b.all)-1].end() {
			b.all = append(b.all, r)
			continue
		}
		block := &b.all[len(b.all)-1]
		offset, size := r.start()-block.start(), block.plan.size
		if block.plan.fits(r.plan) && offset%size == 0 {
			first := int(offset / size)
			if block.room = max(block.room, first+r.room); first <= block.live {
				block.live = max(block.live, first+r.live)
			}
		} else if r.end() > block.end() {
			Fail("the same memory is used as %v and as %v", block.plan.typ, r.plan.typ)
		}
	}
	b.starts = make([]uintptr, len(b.all))
	for i := range b.all {
		b.starts[i] = b.all[i].start()
	}
	return b
}

// holding returns the index of the block that a region lies in, or -1.
func (b *blocks) holding(r region) int {
	i, start := b.last+1, r.start()
	if i >= len(b.starts) || b.starts[i] != start {
		found := false
		if i, found = slices.BinarySearch(b.starts, start); !found {
			i--
		}
	}
	if i < 0 || r.end() > b.all[i].end() {
		return -1
	}
	b.last = i
	return i
}

// writePlace writes where in a block a region starts: an index, then a field and an index for
// each struct on the way down, and 0. Unlike an offset, that holds if a port changes its size.
func (all plans) writePlace(w *Writer, block *region, r region) {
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
func (all plans) readPlace(r *Reader, block *region, want *plan) (at unsafe.Pointer, room int) {
	at, room = block.at, block.room
	for p := block.plan; ; {
		index := r.Below(room)
		at = unsafe.Add(at, uintptr(index)*p.size)
		step := r.Uint()
		if step == 0 {
			Require(p.fits(want))
			return at, room - index
		}
		Require(p.typ.Kind() == reflect.Struct && step <= uint64(p.typ.NumField()) && !skipped(p.typ))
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
