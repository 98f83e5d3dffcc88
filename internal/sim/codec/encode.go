package codec

import (
	"encoding/binary"
	"reflect"
	"time"
	"unsafe"

	"github.com/dxex-sim/dxex/internal/kernel"
)

// What a reference starts with. The even numbers from firstBlock on stand for what the
// origin has, and the odd ones for what is added.
const (
	isNil = iota
	isEmpty
	isHandle
	isStatic
	isMethod
	isZone
	isGlobal // what a package-level variable points to
	firstBlock
)

// A decoder allocates at most this many times the bytes that it is given, and slack. The
// encoder pads a checkpoint that needs more, as for a large capacity with nothing in it.
const (
	mostGrowth = 16
	slack      = 1 << 16
)

// An Encoder writes one checkpoint. Its methods are called in Try, in the order in which they stand here.
type Encoder struct {
	*Writer
	found  *finder
	out    scanner
	blocks blocks
	cost   int // what the decoder will allocate

	courier *Courier // or nil
	cargo   Cargo
	roots   []int32 // that it carries

	lastType   *plan
	lastNumber int
}

// NewEncoder finds what has changed since the origin.
func (o *Origin) NewEncoder(w *Writer) *Encoder {
	e := &Encoder{Writer: w, found: newFinder(o)}
	e.out = scanner{Writer: w, links: e, plans: o.plans, class: quiet} // the finder has done the refusing
	e.found.findRegions()
	e.found.findTables()
	return e
}

// Find announces a value that is in no atomic, such as a message. Name names it in an error.
func (e *Encoder) Find(t reflect.Type, at unsafe.Pointer, name func() string) {
	f := e.found
	if p := f.Origin.plans.of(t); p.refers || p.guarded {
		f.class = state
		about(name, func() { f.find(p, at, 1) })
	} else {
		f.box(p)
	}
}

// Types writes the shapes of all types in the checkpoint.
func (e *Encoder) Types() {
	f := e.found
	e.Bool(bigEndian())
	if e.Text(f.needsProgram); f.needsProgram != "" {
		if programSum() == "" {
			Fail("%s refers to a function or a package-level variable, and the executable cannot be read", f.needsProgram)
		}
		e.Text(programSum())
	}
	e.Uint(uint64(len(f.types)))
	for _, p := range f.types {
		shapeOf(p.typ).write(e.Writer)
	}
}

func bigEndian() bool { return binary.NativeEndian.Uint16([]byte{0, 1}) == 1 }

// Memory writes all that has been found.
func (e *Encoder) Memory() {
	if e.courier != nil {
		e.carry()
		return
	}
	f := e.found
	grown, added := e.writeGrown()
	pieces := e.mergeAdded(added)
	e.Uint(uint64(len(e.blocks.all)))
	for i := range e.blocks.all {
		e.allocation(e.blocks.whole(i))
	}
	e.Uint(uint64(len(f.addedTables)))
	for _, t := range f.addedTables {
		e.typeOf(f.Origin.plans.of(t.op.typ))
		e.cost += tableCost
	}

	e.Uint(uint64(len(f.changed)))
	for i, changed := range f.changed {
		if e.Bool(changed); changed {
			r := &f.regions[i]
			e.typeOf(r.plan)
			e.Uint(uint64(r.live))
			e.out.values(r.plan, r.at, r.live)
		}
	}
	for _, r := range grown {
		e.contents(r)
	}
	for _, i := range pieces {
		e.contents(added[i])
	}
	e.Uint(0)
	for _, i := range f.changedTables {
		e.entries(&f.tables[i])
	}
	for i := range f.addedTables {
		e.entries(&f.addedTables[i])
	}
	e.Uint(0)
}

// mergeAdded finds the blocks of some regions, and returns those regions that no other covers.
func (e *Encoder) mergeAdded(added []region) (pieces []int32) {
	covered := uintptr(0)
	e.blocks = merge(len(added), func(i int32) *region { return &added[i] }, func(i int32) {
		if r := &added[i]; r.live > 0 && r.liveEnd() > covered {
			pieces, covered = kernel.Append(pieces, i), r.liveEnd()
		}
	})
	return pieces
}

// writeGrown takes the slices that have grown into their spare capacity from what is added.
// How much of that a build has is up to the compiler, so the decoder is told what is needed.
func (e *Encoder) writeGrown() (grown, rest []region) {
	f := e.found
	rest = f.added.all
	count := 0
	for i, r := range rest {
		if _, home := f.homes.holding(r); home >= 0 {
			rest[i], rest[count], count = rest[count], r, count+1
		}
	}
	e.Uint(uint64(count))
	for _, r := range rest[:count] {
		home, i := f.homes.holding(r)
		e.Uint(uint64(f.homes.all[i].first))
		e.Uint(uint64((r.liveEnd() - home.start() + home.plan.size - 1) / home.plan.size))
		e.Uint(uint64(home.room))
		e.cost += home.room * int(home.plan.size)
	}
	return rest[:count], rest[count:]
}

func (e *Encoder) allocation(b region) {
	e.typeOf(b.plan)
	e.Uint(uint64(b.room))
	e.cost += blockCost + b.room*int(b.plan.size)
}

func (e *Encoder) typeOf(p *plan) {
	if e.courier != nil {
		offset, _ := placeOfType(p.typ)
		e.Uint(offset)
		return
	}
	if p != e.lastType {
		e.lastType, e.lastNumber = p, e.found.typeNumbers[p]
	}
	e.Uint(uint64(e.lastNumber + 1))
}

func (e *Encoder) contents(r region) {
	e.typeOf(r.plan)
	e.Uint(uint64(r.live))
	e.place(r)
	e.out.values(r.plan, r.at, r.live)
}

func (e *Encoder) entries(t *watchedTable) {
	e.typeOf(e.found.Origin.plans.of(t.op.typ))
	e.table(t.op, t.value)
	e.Uint(uint64(t.value.Len()))
	e.cost += t.value.Len() * entryCost(t.op)
	e.out.entries(t.op, t.value, func() {})
}

// Value writes a value that Find was given.
func (e *Encoder) Value(t reflect.Type, at unsafe.Pointer) {
	p := e.found.Origin.plans.of(t)
	e.typeOf(p)
	e.cost += int(p.size)
	e.out.value(p, at)
}

// End ends the checkpoint.
func (e *Encoder) End() {
	zeros := make([]byte, 1024)
	for e.cost > mostGrowth*e.Len()+slack {
		e.Raw(zeros)
	}
}

func (e *Encoder) refer(o *op, r region) {
	if r.at == nil {
		e.Uint(isNil)
		return
	}
	if o.typ == generatorType && e.handle(o.typ, r.at) {
		return
	}
	if r.end() == r.start() {
		e.Uint(isEmpty)
	} else if o.code != pointer || !e.global(r) {
		e.place(r)
	}
	if o.code == slice {
		units := max(o.elem.units, 1)
		e.Uint(uint64(r.live / units))
		e.Uint(uint64((r.room - r.live) / units))
	}
}

func (e *Encoder) place(r region) {
	f := e.found
	if home, i := f.homes.holding(r); i >= 0 && f.byOrigin(i, r) {
		e.placeInHome(home, i, r)
	} else if i >= 0 || !e.static(r.at) {
		block, i := e.blocks.holding(r)
		e.Uint(firstBlock + 2*uint64(i) + 1)
		f.Origin.plans.writePlace(e.Writer, block, r)
	}
}

func (e *Encoder) placeInHome(home region, i int, r region) {
	first := e.found.homes.all[i].first
	e.built(int(first), e.found.regions[first].trail)
	e.found.Origin.plans.writePlace(e.Writer, home, r)
}

func (e *Encoder) built(number int, way trail) {
	e.Uint(firstBlock + 2*uint64(number))
	e.Uint(uint64(way))
}

func (e *Encoder) global(r region) bool {
	variable := e.found.variables.pointingTo(r.at)
	if variable == nil {
		return false
	}
	if _, static := placeInProgram(r.at); static {
		return false
	} else if r.plan != nil {
		if _, home := e.found.homes.holding(r); home >= 0 {
			return false
		}
	}
	e.Uint(isGlobal)
	offset, _ := placeInProgram(variable)
	e.Uint(offset)
	return true
}

func (e *Encoder) static(p unsafe.Pointer) bool {
	offset, static := placeInProgram(p)
	if static {
		e.Uint(isStatic)
		e.Uint(offset)
	}
	return static
}

func (e *Encoder) handle(t reflect.Type, p unsafe.Pointer) bool {
	number, ok := e.found.owner.Handle(t, p)
	if ok {
		e.Uint(isHandle)
		e.Uint(number)
	}
	return ok
}

func (e *Encoder) table(_ *op, m reflect.Value) {
	if number, built := e.found.tableByOrigin(m.UnsafePointer()); built {
		e.built(number, e.found.tables[number].trail)
	} else if m.IsNil() {
		e.Uint(isNil)
	} else {
		e.Uint(firstBlock + 2*uint64(e.found.seenTables[m.UnsafePointer()]) + 1)
	}
}

func (e *Encoder) single(o *op, p unsafe.Pointer) {
	number, built := e.found.anchorNumbers[p]
	switch {
	case p == nil:
		e.Uint(isNil)
	case o.code == zone && !built && !usualZone(p) && e.global(region{at: p}):
	case o.code == zone && (!built || usualZone(p)):
		e.Uint(isZone)
		e.Text(nameZone((*time.Location)(p)))
	case built:
		e.built(number, e.found.anchors[number].trail)
	case o.code == handle:
		e.handle(o.typ, p)
	case !e.static(p):
		method, receiver := (*methodValue)(p), e.found.Origin.plans.of(receiverOf(p))
		e.Uint(isMethod)
		e.static(method.code)
		e.typeOf(receiver)
		e.refer(o, regionOf(method.receiver, receiver, 1, 1))
	}
}

func (e *Encoder) box(p *plan) {
	if p == nil {
		e.Uint(0)
		return
	}
	e.typeOf(p)
	e.cost += 2 * int(p.size)
}
