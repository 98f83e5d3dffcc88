package codec

import (
	"math"
	"reflect"
	"unsafe"
)

// This file reads what a courier has carried.

// An arrival says what is to become of a block or a map that has come.
type arrival struct {
	passport *passport // unless it has none
	// Present says that it was here already, and so may be in use. Stale says that what is here is newer.
	present, stale bool
}

// admit reads a passport. At is where the origin has the thing, or nil. It returns where the thing is to lie.
func (d *Decoder) admit(where place, at unsafe.Pointer, room int, allocate func() unsafe.Pointer) (unsafe.Pointer, arrival) {
	c, a := d.courier, arrival{present: at != nil}
	version, number := d.Uint(), uint64(0)
	if version > 0 {
		number = d.Uint()
	}
	if p := c.byNumber[number]; p != nil {
		if at = unsafe.Pointer(p.at.Value()); at != nil {
			a = arrival{passport: p, present: true}
		}
	} else if where.at = uintptr(at); at != nil && version > 0 {
		a.passport = c.at(where, at)
	}
	if at == nil {
		at = allocate()
	}
	if where.at = uintptr(at); version > 0 && a.passport == nil {
		a.passport = c.enter(where, at, room, number)
	}
	if p := a.passport; p != nil {
		p.came = p.came || d.cargo == Message
		// A copy may since have been changed under another passport, as a slice of another length. The origin's memory has only one.
		a.stale = d.cargo == Share && (number != 0 && version <= p.version || p.cut == c.cut && version < p.version)
		if p.version = max(version, p.version); d.cargo == Share && !a.stale {
			p.cut, p.version = c.cut, version
		}
	}
	return at, a
}

// receive is Memory for a courier.
func (d *Decoder) receive() {
	c, o := d.courier, d.origin
	rest := d.Bool()
	d.blocks = make([]region, d.Count(4))
	arrivals := make([]arrival, len(d.blocks))
	for i := range d.blocks {
		b := region{plan: d.typeOf(), room: d.Below(math.MaxInt), live: d.Below(math.MaxInt)}
		if d.Bool() {
			b.at, _ = d.place(d.Uint(), b.plan)
		}
		where, covered := placeOf(b, b.at != nil), false
		if b.at != nil && d.cargo == Share {
			// What nobody leads to may be an old view of memory that somebody does.
			if _, home := o.homes.holding(b); rest {
				p := c.byPlace[where]
				covered = c.held[home] == c.cut && (p == nil || p.cut != c.cut)
			} else {
				c.held[home] = c.cut
			}
		}
		b.at, arrivals[i] = d.admit(where, b.at, b.room, func() unsafe.Pointer { return d.allocate(b.plan, b.room).at })
		if a := &arrivals[i]; covered {
			a.stale = true
		} else if a.passport != nil && !a.stale {
			a.passport.live = b.live
		}
		if p := arrivals[i].passport; p != nil && p.number != 0 {
			b.room = min(b.room, p.room) // it may have come trimmed
		}
		d.blocks[i] = b
	}
	tables := make([]watchedTable, d.Count(3))
	for i := range tables {
		p, at := d.typeOf(), unsafe.Pointer(nil)
		if d.Bool() {
			at = o.tables[d.Below(len(o.tables))].value.UnsafePointer()
		}
		at, a := d.admit(place{plan: p, live: -1}, at, 0, func() unsafe.Pointer { return reflect.MakeMap(p.typ).UnsafePointer() })
		tables[i] = watchedTable{op: &p.ops[0], value: reflect.NewAt(p.typ, unsafe.Pointer(&at)).Elem()}
		d.tables, arrivals = append(d.tables, tables[i].value), append(arrivals, a)
	}

	for range d.Count(1) {
		r := &o.regions[d.Below(o.roots)]
		d.value(r.plan, r.at)
	}
	for range d.Count(4) {
		p, n, tag := d.typeOf(), d.Below(math.MaxInt), d.Uint()
		at, _ := d.place(tag, p)
		d.update(arrivals[(tag-firstBlock)/2], region{at, p, n, n})
	}
	for i := range tables {
		d.updateTable(arrivals[len(d.blocks)+i], &tables[i])
	}
	for i, a := range arrivals {
		switch {
		case a.passport == nil || a.stale:
		case i < len(d.blocks):
			a.passport.sum = c.sumOf(d.blocks[i])
		default:
			a.passport.sum = c.sums.ofTable(&tables[i-len(d.blocks)])
		}
	}
}

// update reads some values. Where they may be in use, it reads them aside first, and writes only if they differ.
func (d *Decoder) update(a arrival, r region) {
	if from := *d.Reader; a.present && a.passport != nil {
		aside := d.allocate(r.plan, r.live)
		aside.live = r.live
		if d.values(r.plan, aside.at, r.live); a.stale || d.courier.sumOf(aside) == d.courier.sumOf(r) {
			return
		}
		*d.Reader = from
	}
	d.values(r.plan, r.at, r.live)
}

func (d *Decoder) updateTable(a arrival, t *watchedTable) {
	if from := *d.Reader; a.present && a.passport != nil {
		aside := &watchedTable{op: t.op, value: reflect.MakeMap(t.op.typ)}
		if d.entries(t.op, aside.value); a.stale || d.courier.sums.ofTable(aside) == d.courier.sums.ofTable(t) {
			return
		}
		*d.Reader = from
	}
	d.entries(t.op, t.value)
}

// typeAt returns the plan of the type that lies at a place in the executable.
func (d *Decoder) typeAt(offset uint64) *plan {
	var value any
	*(*unsafe.Pointer)(unsafe.Pointer(&value)) = inProgram(offset)
	return d.origin.plans.of(reflect.TypeOf(value))
}

// placeOfType undoes typeAt.
func placeOfType(t reflect.Type) (offset uint64, ok bool) {
	return placeInProgram(reflect.ValueOf(t).UnsafePointer())
}
