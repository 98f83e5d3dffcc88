package statesave

import (
	"reflect"
	"slices"
	"unsafe"

	"github.com/dxex-sim/dxex/internal/kernel"
)

// A large kernel.Pool is saved as an image: a tree of copies of its pages, which never changes.
// Each image shares with the one before it all that the pool has not marked. So saving costs
// what has changed since the last save, and restoring what has changed since that image.

const (
	smallPool = 64 // slots; up to here a pool is saved as any slice is
	fanout    = 8
)

// An image is of one page, or of fanout images of the level below.
type image struct {
	parts [fanout]*image
	page  unsafe.Pointer
	leads bool // some slot in it refers to more state
}

// A savedPool is the array of a pool, and what it held.
type savedPool struct {
	shadow *kernel.Shadow
	marks  *kernel.Marks
	slots  unsafe.Pointer
	room   int
	ref    *ref
	span   int // the pages that the image has room for
	image  *image
}

// addPool saves the pool whose slots are a field at an address.
func (s *Saver) addPool(field unsafe.Pointer, from origin) {
	shadow := (*kernel.Shadow)(unsafe.Add(field, -int(unsafe.Sizeof(kernel.Shadow{}))))
	p := savedPool{shadow: shadow, marks: shadow.Marks, slots: *wordAt(field, 0), room: (*[3]int)(field)[2], ref: from.via, span: 1}
	pages := (p.room + kernel.PageSlots - 1) / kernel.PageSlots
	for p.span < pages {
		p.span *= fanout
	}
	if p.marks == nil {
		p.marks = &kernel.Marks{Image: (*image)(nil), Listed: make([]bool, pages)}
		for page := range int32(pages) {
			p.marks.Changed = append(p.marks.Changed, page)
		}
		shadow.Marks = p.marks
	}
	slices.Sort(p.marks.Changed)
	p.image = s.renew(&p, p.marks.Image.(*image), p.span, p.marks.Changed)
	p.settle()
	s.to.pools = append(s.to.pools, p)
	if !s.to.regions[from.parent].plan.outbox || s.surveys() {
		s.followImage(&p, p.image, 0, p.span, from.parent)
	}
}

// surveys reports whether the walk is to see what the messages in an outbox refer to. Restoring does not need
// that: their sender reaches it only through the rest of its state, and their receivers save it as it arrives.
// Checking a state, and finding who owns what, do.
func (s *Saver) surveys() bool { return s.to == &s.scratch || s.Owners != nil && s.Owners.vacated }

// settle notes that the pool is now as in the image.
func (p *savedPool) settle() {
	for _, page := range p.marks.Changed {
		p.marks.Listed[page] = false
	}
	p.marks.Image, p.marks.Changed = p.image, p.marks.Changed[:0]
}

// live returns a page of the pool itself. The last may be short.
func (p *savedPool) live(page int) region {
	first := page * kernel.PageSlots
	return region{unsafe.Add(p.slots, uintptr(first)*p.ref.elem.size), p.ref.elem, uintptr(min(kernel.PageSlots, p.room-first))}
}

// copyPage copies as many slots as a live page has, in a way that the garbage collector sees.
func (p *savedPool) copyPage(to, from unsafe.Pointer, count uintptr) {
	plan := p.ref.elem
	if plan.flat {
		copy(bytesAt(to, count*plan.size), bytesAt(from, count*plan.size))
		return
	}
	t := p.ref.typ.Elem()
	reflect.Copy(reflect.SliceAt(t, to, int(count)), reflect.SliceAt(t, from, int(count)))
}

// renew returns an image of span pages that is like an old one, but for some that have changed.
func (s *Saver) renew(p *savedPool, old *image, span int, changed []int32) *image {
	if len(changed) == 0 {
		return old
	}
	made := new(image)
	s.to.imaged += unsafe.Sizeof(*made)
	if span == 1 {
		live := p.live(int(changed[0]))
		made.page = reflect.New(p.ref.page).UnsafePointer()
		p.copyPage(made.page, live.at, live.count)
		made.leads, s.to.imaged = s.leads(live), s.to.imaged+p.ref.page.Size()
		return made
	}
	if old != nil {
		made.parts = old.parts
	}
	span /= fanout
	for len(changed) > 0 {
		part := int(changed[0]) / span
		n, _ := slices.BinarySearch(changed, int32((part+1)*span))
		made.parts[part%fanout], changed = s.renew(p, made.parts[part%fanout], span, changed[:n]), changed[n:]
	}
	made.leads = slices.ContainsFunc(made.parts[:], func(part *image) bool { return part != nil && part.leads })
	return made
}

// leads reports whether follow may find anything in a region, for as long as the region stays as it is.
func (s *Saver) leads(r region) bool {
	for k := range r.count {
		for i := range r.plan.refs {
			ref := &r.plan.refs[i]
			switch field := unsafe.Add(r.at, k*r.plan.size+ref.offset); {
			case ref.kind == reflect.Invalid:
				return true
			case *wordAt(field, 0) == nil:
			case ref.kind != reflect.Interface || len(s.plans.of(reflect.NewAt(ref.typ, field).Elem().Elem().Type()).refs) > 0:
				return true
			}
		}
	}
	return false
}

// followImage adds what the slots refer to. That can change with no mark, so it is saved each time.
func (s *Saver) followImage(p *savedPool, of *image, first, span, parent int) {
	switch {
	case of == nil || !of.leads:
	case span == 1:
		live := p.live(first)
		for k := range live.count {
			s.follow(unsafe.Add(live.at, k*live.plan.size), live.plan, parent)
		}
	default:
		for i, part := range of.parts {
			s.followImage(p, part, first+i*span/fanout, span/fanout, parent)
		}
	}
}

// restore follows that of the pool's own fields, which lead to this array again.
func (p *savedPool) restore() {
	for _, page := range p.marks.Changed {
		of := p.image
		for span := p.span / fanout; span > 0; span /= fanout {
			of = of.parts[int(page)/span%fanout]
		}
		p.revert(nil, of, int(page), 1)
	}
	p.revert(p.marks.Image.(*image), p.image, 0, p.span)
	p.settle()
	p.shadow.Marks = p.marks
}

// revert writes back the pages in which two images differ.
func (p *savedPool) revert(from, to *image, first, span int) {
	switch {
	case from == to:
	case span == 1:
		live := p.live(first)
		p.copyPage(live.at, to.page, live.count)
	default:
		for i := range to.parts {
			p.revert(from.parts[i], to.parts[i], first+i*span/fanout, span/fanout)
		}
	}
}
