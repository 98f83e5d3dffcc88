package codec

import (
	"math"
	"reflect"
	"time"
	"unsafe"

	"github.com/dxex-sim/dxex/internal/kernel"
)

// About what the decoder allocates beside the values themselves.
const (
	blockCost = 48
	tableCost = 64
)

func entryCost(o *op) int { return 2*int(o.key.size+o.elem.size) + 2 }

// A Decoder reads a checkpoint into the build that an origin was taken of. Its methods
// are called in Try, in the order in which they stand here.
//
// It checks the type of all that it links, but for what lies in the executable.
type Decoder struct {
	*Reader
	origin  *Origin
	courier *Courier // or nil
	cargo   Cargo

	types   []*plan
	blocks  []region
	moved   map[int]region // by index: homes that this build has made too small
	tables  []reflect.Value
	zones   map[string]*time.Location
	program bool // the checkpoint is this executable's
	budget  int
	depth   int
}

// NewDecoder returns one that reads from r, which nothing has been read of yet.
func (o *Origin) NewDecoder(r *Reader) *Decoder {
	return &Decoder{Reader: r, origin: o, budget: mostGrowth*len(r.rest) + slack, moved: map[int]region{}, zones: map[string]*time.Location{}}
}

// Types finds the checkpoint's types in this program.
func (d *Decoder) Types() {
	if d.Bool() != bigEndian() {
		Fail("it was written on a processor with another order of bytes")
	}
	if field := d.Text(); field != "" {
		if sum := d.Text(); sum == "" || sum != programSum() {
			Fail("only the executable that wrote it can read it, since %s refers to a function or a package-level variable", field)
		}
		d.program = true
	}
	for range d.Count(2) {
		d.types = append(d.types, d.origin.plans.find(readShape(d.Reader)))
	}
}

// Memory loads the state.
func (d *Decoder) Memory() {
	if d.courier != nil {
		d.receive()
		return
	}
	o := d.origin
	for range d.Count(3) {
		home, i := d.home(d.Below(len(o.regions)))
		if needed, room := d.Below(math.MaxInt), d.Below(math.MaxInt); needed > home.room {
			d.moved[i] = d.allocate(home.plan, room)
			reflect.Copy(reflect.SliceAt(home.plan.typ, d.moved[i].at, room), reflect.SliceAt(home.plan.typ, home.at, home.room))
			Require(needed <= room)
		}
	}
	count := d.Count(2)
	d.spend(count, blockCost)
	d.blocks = make([]region, count)
	for i := range d.blocks {
		d.blocks[i] = d.allocate(d.typeOf(), d.Below(math.MaxInt))
	}
	for range d.Count(1) {
		p := d.typeOf()
		Require(p.typ.Kind() == reflect.Map)
		d.spend(1, tableCost)
		d.tables = append(d.tables, reflect.MakeMap(p.typ))
	}

	d.changes()
	for p := d.typeOrNone(); p != nil; p = d.typeOrNone() {
		n, tag := d.Below(math.MaxInt), d.Uint()
		Require(tag >= firstBlock)
		at, room := d.place(tag, p)
		Require(n <= room)
		d.values(p, at, n)
	}
	for p := d.typeOrNone(); p != nil; p = d.typeOrNone() {
		Require(len(p.ops) == 1 && p.ops[0].code == table && p.typ.Kind() == reflect.Map)
		d.entries(&p.ops[0], d.table(&p.ops[0]))
	}
}

// changes reads what has changed of the origin's regions.
func (d *Decoder) changes() {
	o := d.origin
	for i := range d.Count(1) {
		if !d.Bool() {
			continue
		}
		p, live := d.typeOf(), d.Uint()
		if i >= len(o.regions) || o.regions[i].plan != p || uint64(o.regions[i].live) != live {
			Fail(otherSharing)
		}
		r := o.regions[i].region
		if len(d.moved) > 0 {
			built, _ := o.homes.holding(r)
			home, _ := d.home(i)
			r.at = unsafe.Add(home.at, r.start()-built.start())
		}
		d.values(p, r.at, r.live)
	}
}

const otherSharing = "it is from other parameters or other data: what the model's atomics share is not the same"

// Value reads a loose value of a type into memory of that type.
func (d *Decoder) Value(t reflect.Type, at unsafe.Pointer) {
	p := d.typeOf()
	if p.typ != t {
		Fail("it holds a %v where the model now has a %v", p.typ, t)
	}
	d.spend(1, int(p.size))
	d.value(p, at)
}

func (d *Decoder) spend(count, each int) {
	Require(each == 0 || count <= d.budget/each)
	d.budget -= count * each
}

func (d *Decoder) allocate(p *plan, room int) region {
	Require(p.unit == p && p.size > 0 && room > 0)
	d.spend(room, int(p.size))
	if room == 1 {
		return region{reflect.New(p.typ).UnsafePointer(), p, 0, 1}
	}
	return region{reflect.MakeSlice(p.sliceType(), room, room).UnsafePointer(), p, 0, room}
}

func (d *Decoder) typeOrNone() *plan {
	if d.courier != nil {
		if offset := d.Uint(); offset > 0 {
			return d.typeAt(offset)
		}
	} else if n := d.Below(len(d.types) + 1); n > 0 {
		return d.types[n-1]
	}
	return nil
}

func (d *Decoder) typeOf() *plan {
	p := d.typeOrNone()
	Require(p != nil)
	return p
}

// home returns the one that a region of the origin lies in, and its index.
func (d *Decoder) home(number int) (region, int) {
	home, i := d.origin.homes.holding(d.origin.regions[number].region)
	if moved, ok := d.moved[i]; ok {
		return moved, i
	}
	return home, i
}

// pick turns a tag from firstBlock on into an index among so many that were built or so many that are added.
func (d *Decoder) pick(tag uint64, built, added int, trailOf func(int) trail) (index int, isBuilt bool) {
	Require(tag >= firstBlock)
	n := (tag - firstBlock) / 2
	if (tag-firstBlock)%2 == 1 {
		Require(n < uint64(added))
		return int(n), false
	}
	if way := d.Uint(); n >= uint64(built) || way != uint64(trailOf(int(n))) {
		Fail(otherSharing)
	}
	return int(n), true
}

func (d *Decoder) place(tag uint64, want *plan) (at unsafe.Pointer, room int) {
	switch {
	case tag == isEmpty && want.size == 0:
		return nothing, math.MaxInt
	case tag == isEmpty:
		return nothing, 0
	case tag == isStatic:
		return d.static(), math.MaxInt
	}
	i, built := d.pick(tag, len(d.origin.regions), len(d.blocks), func(i int) trail { return d.origin.regions[i].trail })
	if built {
		home, _ := d.home(i)
		return d.origin.plans.readPlace(d.Reader, home, want)
	}
	return d.origin.plans.readPlace(d.Reader, d.blocks[i], want)
}

func (d *Decoder) static() unsafe.Pointer {
	Require(d.program)
	return inProgram(d.Uint())
}

func (d *Decoder) global() unsafe.Pointer {
	p := *(*unsafe.Pointer)(d.static())
	if p == nil {
		Fail("it points to what a package-level variable did, which is now nil")
	}
	return p
}

func (d *Decoder) values(p *plan, at unsafe.Pointer, n int) {
	if p.dense {
		copy(unsafe.Slice((*byte)(at), uintptr(n)*p.size), d.Raw(n*int(p.size)))
		return
	}
	for i := 0; i < n && len(p.ops) > 0; i++ {
		d.value(p, unsafe.Add(at, uintptr(i)*p.size))
	}
}

func (d *Decoder) value(p *plan, base unsafe.Pointer) {
	for i := range p.ops {
		o := &p.ops[i]
		switch at := unsafe.Add(base, o.offset); o.code {
		case numbers:
			copy(unsafe.Slice((*byte)(at), o.length), d.Raw(int(o.length)))
		case text, fileName:
			*(*string)(at) = d.Text()
		case moment:
			t, zone := time.Unix(int64(d.Word()), int64(d.Below(1e9))), d.single(&zoneOp)
			Require(zone != nil)
			*(*time.Time)(at) = t.In((*time.Location)(zone))
		case marshalled:
			d.unmarshal(o.typ, at)
		case repeat:
			d.values(o.elem, at, int(o.length))
		case boxed:
			d.boxed(reflect.NewAt(o.typ, at).Elem())
		case pointer:
			*(*unsafe.Pointer)(at) = d.pointer(o.typ, o.elem)
		case slice:
			*(*sliceHeader)(at) = d.slice(o.elem)
		case table:
			reflect.NewAt(o.typ, at).Elem().Set(d.table(o))
		case shadow:
			*(*kernel.Shadow)(at) = kernel.Shadow{}
		case unwritable: // it is shared, and stays as it was built
		default:
			*(*unsafe.Pointer)(at) = d.single(o)
		}
	}
}

func (d *Decoder) pointer(t reflect.Type, elem *plan) unsafe.Pointer {
	tag := d.Uint()
	switch tag {
	case isNil:
		return nil
	case isHandle:
		return d.handle(t)
	case isGlobal:
		return d.global()
	}
	at, room := d.place(tag, elem.unit)
	Require(room >= elem.units)
	return at
}

func (d *Decoder) handle(t reflect.Type) unsafe.Pointer {
	p := d.origin.owner.Resolve(t, d.Uint())
	Require(p != nil)
	return p
}

func (d *Decoder) slice(elem *plan) (h sliceHeader) {
	tag := d.Uint()
	if tag == isNil {
		return h
	}
	at, room := d.place(tag, elem.unit)
	room /= max(elem.units, 1)
	length, spare := d.Below(math.MaxInt), d.Below(math.MaxInt)
	Require(length <= room)
	return sliceHeader{at, length, length + min(spare, room-length)}
}

func (d *Decoder) table(o *op) reflect.Value {
	tag := d.Uint()
	if tag == isNil {
		return reflect.Zero(o.typ)
	}
	var m reflect.Value
	if i, built := d.pick(tag, len(d.origin.tables), len(d.tables), func(i int) trail { return d.origin.tables[i].trail }); built {
		m = d.origin.tables[i].value
	} else {
		m = d.tables[i]
	}
	Require(m.CanConvert(o.typ))
	return m.Convert(o.typ)
}

func (d *Decoder) entries(o *op, m reflect.Value) {
	count := d.Below(math.MaxInt)
	Require(!m.IsNil())
	d.spend(count, entryCost(o))
	m.Clear()
	key, elem := reflect.New(o.key.typ), reflect.New(o.elem.typ)
	for range count {
		key.Elem().SetZero()
		elem.Elem().SetZero()
		d.value(o.key, key.UnsafePointer())
		d.value(o.elem, elem.UnsafePointer())
		Require(!o.key.refers || key.Elem().Comparable())
		m.SetMapIndex(key.Elem(), elem.Elem())
	}
}

func (d *Decoder) boxed(into reflect.Value) {
	p := d.typeOrNone()
	if p == nil {
		into.SetZero()
		return
	}
	if !p.typ.Implements(into.Type()) || p.typ.Kind() == reflect.Interface {
		Fail("it holds a %v as a %v, which that is not in this program", p.typ, into.Type())
	}
	d.depth++
	Require(d.depth <= maxDepth)
	d.spend(2, int(p.size))
	v := reflect.New(p.typ)
	d.value(p, v.UnsafePointer())
	into.Set(v.Elem())
	d.depth--
}

func (d *Decoder) single(o *op) unsafe.Pointer {
	switch tag := d.Uint(); {
	case tag == isNil:
		return nil
	case tag == isHandle:
		return d.handle(o.typ)
	case tag == isZone && o.code == zone:
		name := d.Text()
		if d.zones[name] == nil {
			d.zones[name] = zoneNamed(name)
		}
		return unsafe.Pointer(d.zones[name])
	case tag == isStatic:
		return d.static()
	case tag == isGlobal:
		return d.global()
	case tag == isMethod:
		Require(d.Uint() == isStatic)
		return unsafe.Pointer(&methodValue{d.static(), d.pointer(nil, d.typeOf())})
	default:
		i, _ := d.pick(tag, len(d.origin.anchors), 0, func(i int) trail { return d.origin.anchors[i].trail })
		Require(d.origin.anchors[i].typ.ConvertibleTo(o.typ))
		return d.origin.anchors[i].p
	}
}
