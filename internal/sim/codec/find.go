package codec

import (
	"io"
	"reflect"
	"slices"
	"unsafe"
)

// A finder lists what a checkpoint must hold: what has changed of the origin, and all that
// is new and that this or some loose values lead to.
type finder struct {
	*Origin
	scanner

	changed       []bool // by region of the origin
	changedTables []int
	added         list[region]
	addedTables   []watchedTable
	seenTables    map[unsafe.Pointer]int
	scanned       [2]int // how many of added and of addedTables

	types       []*plan
	typeNumbers map[*plan]int
	lastType    *plan
	// needsProgram names the first field that refers to the executable.
	needsProgram string
	// travels says that it works for a courier, which takes all that is not constant whether or not it has changed.
	travels bool
	sent    *sent // or nil: what has travelled already
}

func newFinder(o *Origin) *finder {
	f := &finder{Origin: o, added: list[region]{index: map[regionKey]int{}}, seenTables: map[unsafe.Pointer]int{}, typeNumbers: map[*plan]int{}}
	f.scanner = scanner{Writer: NewWriter(io.Discard), links: f, plans: o.plans, mute: true}
	return f
}

func (f *finder) reset() {
	clear(f.added.all)
	clear(f.added.index)
	clear(f.addedTables)
	clear(f.seenTables)
	f.added.all, f.added.last, f.addedTables, f.scanned = f.added.all[:0], region{}, f.addedTables[:0], [2]int{}
}

// byOrigin reports whether a reference into a home is to go by its place there.
func (f *finder) byOrigin(home int, r region) bool {
	if !f.travels {
		return true
	}
	first := int(f.homes.all[home].first)
	if first < f.roots { // a field of an atomic travels, since elsewhere that has not been initialised
		return r.plan.atomic || len(r.plan.ops) == 0
	}
	return f.regions[first].class != state || f.sent != nil && f.sent.homes[home]
}

// tableByOrigin is that for a map, and gives its number.
func (f *finder) tableByOrigin(p unsafe.Pointer) (number int, ok bool) {
	number, ok = f.tableNumbers[p]
	return number, ok && (!f.travels || f.tables[number].class != state || f.sent != nil && f.sent.tables[number])
}

func (f *finder) findRegions() {
	sums, root := newSummer(f.Origin), int32(0)
	watched := slices.IndexFunc(f.regions, func(r watched) bool { return r.class == quiet }) // which come last
	if watched < 0 {
		watched = len(f.regions)
	}
	f.changed = make([]bool, watched)
	about(func() string { return f.owner.Name(int(root)) }, func() {
		for i := range f.changed {
			r := &f.regions[i]
			if root = r.root; r.class == state {
				f.box(r.plan) // changed or not, its shape is to be checked
			}
			if r.plan.opaque && r.class == state || sums.ofRegion(r) != r.sum {
				f.changed[i], f.class = true, r.class
				f.find(r.plan, r.at, r.live)
			}
		}
	})
}

func (f *finder) findTables() {
	sums, root := newSummer(f.Origin), int32(0)
	about(func() string { return f.owner.Name(int(root)) }, func() {
		for i := range f.tables {
			t := &f.tables[i]
			if root = t.root; t.unordered && t.class != quiet || sums.ofTable(t) != t.sum {
				f.changedTables, f.class, f.in = append(f.changedTables, i), t.class, nil
				f.box(f.Origin.plans.of(t.op.typ))
				f.entries(t.op, t.value, f.follow)
			}
		}
	})
}

// find adds some values' type, and all that they lead to.
func (f *finder) find(p *plan, at unsafe.Pointer, n int) {
	f.box(p)
	f.in = nil
	f.values(p, at, n)
	f.follow()
}

func (f *finder) follow() {
	class := f.class
	for f.class = state; f.scanned != [2]int{len(f.added.all), len(f.addedTables)}; {
		if i := f.scanned[0]; i < len(f.added.all) {
			f.scanned[0]++
			r := f.added.all[i]
			f.values(r.plan, r.at, r.live)
		} else {
			t := f.addedTables[f.scanned[1]]
			f.scanned[1]++
			f.entries(t.op, t.value, func() {})
		}
	}
	f.class = class
}

func (f *finder) refer(o *op, r region) {
	if r.at == nil || r.end() == r.start() {
		return
	}
	if o.typ == generatorType {
		if _, ok := f.owner.Handle(o.typ, r.at); ok {
			return
		}
	}
	if home, i := f.homes.holding(r); i >= 0 && f.byOrigin(i, r) && (f.travels || r.live == 0 || r.liveEnd() <= home.liveEnd()) || i < 0 && (f.static(r.at) || o.code == pointer && f.global(r.at)) {
		return
	}
	if len(r.plan.ops) == 1 && r.plan.ops[0].code == unwritable {
		f.refuse("a "+o.typ.String(), "only one that the model had from the start can be, in a field tagged `dxex:\"shared\"`")
	}
	if !f.added.has(r, func(r *region) *region { return r }) {
		f.box(r.plan)
		f.added.add(r, r)
	}
}

func (f *finder) static(p unsafe.Pointer) bool {
	_, static := placeInProgram(p)
	if static && f.needsProgram == "" {
		f.needsProgram = f.where()
	}
	return static
}

func (f *finder) global(p unsafe.Pointer) bool {
	variable := f.variables.pointingTo(p)
	return variable != nil && f.static(variable)
}

func (f *finder) table(o *op, m reflect.Value) {
	p := m.UnsafePointer()
	_, built := f.tableByOrigin(p)
	if _, seen := f.seenTables[p]; p != nil && !built && !seen {
		f.box(f.Origin.plans.of(o.typ))
		f.seenTables[p], f.addedTables = len(f.addedTables), append(f.addedTables, watchedTable{op: o, value: m.Convert(o.typ)})
	}
}

func (f *finder) single(o *op, p unsafe.Pointer) {
	if _, built := f.anchorNumbers[p]; built || p == nil {
		return
	}
	switch o.code {
	case zone:
		if !usualZone(p) {
			f.global(p)
		}
	case handle:
		if _, ok := f.owner.Handle(o.typ, p); !ok {
			f.refuse("a "+o.typ.String()+" that is not in the model", "add it to the model, or let go of it")
		}
	case function:
		if f.static(p) {
			return
		}
		receiver := receiverOf(p)
		if receiver == nil {
			f.refuse("a closure that was made during the run, "+functionName(p), "use a function that captures nothing, or a method of a pointer")
		}
		elem := f.Origin.plans.of(receiver)
		f.static((*methodValue)(p).code)
		f.box(elem)
		f.refer(o, regionOf((*methodValue)(p).receiver, elem, 1, 1))
	default:
		f.refuse("a "+o.typ.String(), remedy)
	}
}

// box enters a type in the checkpoint's list.
func (f *finder) box(p *plan) {
	if p == nil || p == f.lastType {
		return
	}
	f.lastType = p
	if _, ok := placeOfType(p.typ); !ok {
		f.refuse("a "+p.typ.String()+", a type that was made by reflection", "declare the type")
	} else if f.travels {
		return
	}
	if _, listed := f.typeNumbers[p]; !listed {
		if s := shapeOf(p.typ); f.Origin.plans.find(s) != p {
			Fail("this program has two types named %s that cannot be told apart: rename one", s.name)
		}
		f.typeNumbers[p], f.types = len(f.types), append(f.types, p)
	}
}
