package codec

import (
	"maps"
	"math"
	"unsafe"
	"weak"
)

// A Courier carries messages and atomics between processes of one executable, each of which has
// taken an origin of the same model. One goroutine uses it at a time.
//
// What is shared, and the atomics, go by their places in the origin. All else is copied. Whatever
// leaves gets a passport, so that in each process it has one address however often it comes: pointers
// compare as they would in one memory. What comes is written only where it differs, so what never changes
// is never written while a node reads it. A message is always the newest copy. Of the copies in the
// shares of one cut, the one with the highest version is: that rises whenever a process finds a change.
type Courier struct {
	origin *Origin
	sums   *summer
	next   uint64 // the number of the next passport; its low bits are the process's

	byPlace  map[place]*passport
	byNumber map[uint64]*passport
	kept     int // of those, at the last sweep

	cut  uint64         // counts them
	held map[int]uint64 // by home: the last cut at which some atomic led to it
	// Owns says whether a root runs in this process.
	owns     func(root int) bool
	sent     *sent // since the last Rest
	messages *Encoder
	decoder  *Decoder
}

// A place is where something lies in this process.
type place struct {
	at   uintptr
	plan *plan
	live int // -1 for a map
}

// placeOf tells apart the slices of a new array by their lengths, since a sender may go on appending to its own,
// and each gets a copy elsewhere. Those of the origin's are one and the same everywhere.
func placeOf(r region, located bool) place {
	if located && r.room > 1 {
		return place{r.start(), r.plan, 0}
	}
	return place{r.start(), r.plan, r.live}
}

type passport struct {
	number        uint64 // 0 for what the origin has, which needs none to be found
	version, sum  uint64
	at            weak.Pointer[byte]
	room, live    int
	came, altered bool   // it has been in a message to this process, and has changed here
	cut           uint64 // the last in whose shares it has been
}

const processBits = 16

// NewCourier returns that of a process, which has a number below 65536.
func (o *Origin) NewCourier(process int, owns func(root int) bool) *Courier {
	return &Courier{
		origin: o, owns: owns, held: map[int]uint64{}, cut: 1, sent: newSent(o), sums: newSummer(o), next: 1<<processBits | uint64(process),
		byPlace: map[place]*passport{}, byNumber: map[uint64]*passport{},
	}
}

// NewCut begins the shares of another cut.
func (c *Courier) NewCut() { c.cut++ }

// A Cargo says what an encoder of a courier's is for.
type Cargo uint8

// The kinds of cargo.
const (
	Message Cargo = iota
	Share         // atomics
	Apart         // atomics that share no memory with any elsewhere, and so need no passports
)

// Pack returns an encoder with no Types and no End. One for a Message is valid until the next.
func (c *Courier) Pack(w *Writer, cargo Cargo) *Encoder {
	e := c.messages
	if cargo != Message || e == nil || len(e.found.added.all) > 64 {
		e = &Encoder{found: newFinder(c.origin), courier: c, cargo: cargo}
		e.found.travels, e.found.trim = true, cargo == Message
	}
	if cargo == Message {
		c.messages = e
	}
	e.found.reset()
	e.Writer, e.out = w, scanner{Writer: w, links: e, plans: c.origin.plans, class: quiet, trim: cargo == Message}
	return e
}

// Unpack returns a decoder for what Pack's encoder wrote, which is valid until the next.
func (c *Courier) Unpack(r *Reader, cargo Cargo) *Decoder {
	if c.decoder == nil {
		c.decoder = c.origin.NewDecoder(r)
		c.decoder.courier, c.decoder.program = c, true
	}
	d := c.decoder
	d.Reader, d.cargo, d.budget, d.blocks, d.tables = r, cargo, math.MaxInt, nil, nil
	return d
}

// carry is Memory for a courier.
func (e *Encoder) carry() {
	f := e.found
	pieces := e.mergeAdded(f.added.all)
	live := e.cargo != Message && f.sent == nil // it is what atomics or their mail lead to, at a cut
	e.Bool(f.sent != nil)
	e.Uint(uint64(len(e.blocks.all)))
	for i := range e.blocks.all {
		b := e.blocks.whole(i)
		e.allocation(b)
		e.Uint(uint64(b.live))
		home, located := f.homes.holding(b)
		if e.Bool(located >= 0); located >= 0 {
			e.placeInHome(home, located, b)
			e.courier.sent.homes[located] = e.courier.sent.homes[located] || live && b.covers(home)
		}
		if p := e.stamp(placeOf(b, located >= 0), b.at, b.room, located >= 0, func() uint64 { return e.courier.sumOf(b) }); p != nil {
			p.live = b.live
		}
		if located >= 0 && live && e.cargo == Share {
			e.courier.held[located] = e.courier.cut
		}
	}
	e.Uint(uint64(len(f.addedTables)))
	for i := range f.addedTables {
		t := &f.addedTables[i]
		p, at := f.Origin.plans.of(t.op.typ), t.value.UnsafePointer()
		number, located := f.tableNumbers[at]
		e.typeOf(p)
		if e.Bool(located); located {
			e.Uint(uint64(number))
			e.courier.sent.tables[number] = e.courier.sent.tables[number] || live
		}
		e.stamp(place{uintptr(at), p, -1}, at, 0, located, func() uint64 { return e.courier.sums.ofTable(t) })
	}
	e.Uint(uint64(len(e.roots)))
	for _, i := range e.roots {
		e.Uint(uint64(i))
		e.out.value(f.regions[i].plan, f.regions[i].at)
	}
	e.Uint(uint64(len(pieces)))
	for _, i := range pieces {
		e.contents(f.added.all[i])
	}
	for i := range f.addedTables {
		t := &f.addedTables[i]
		e.Uint(uint64(t.value.Len()))
		e.out.entries(t.op, t.value, func() {})
	}
}

func (c *Courier) sumOf(r region) uint64 { return c.sums.ofRegion(&watched{region: r}) }

// stamp writes a passport's version, or 0 for none, and then its number.
func (e *Encoder) stamp(where place, at unsafe.Pointer, room int, located bool, sum func() uint64) *passport {
	c := e.courier
	if e.cargo == Apart {
		e.Uint(0)
		return nil
	}
	p := c.at(where, at)
	if p == nil && located {
		p = c.enter(where, at, room, 0)
	} else if p == nil {
		p, c.next = c.enter(where, at, room, c.next), c.next+1<<processBits
	}
	if now := sum(); now != p.sum || p.version == 0 {
		p.sum, p.version, p.altered = now, p.version+1, p.version > 0
	}
	if e.cargo == Share {
		p.cut = c.cut
	}
	e.Uint(p.version)
	e.Uint(p.number)
	return p
}

// at returns the passport of what is at a place now, if it has one.
func (c *Courier) at(where place, at unsafe.Pointer) *passport {
	if p := c.byPlace[where]; p != nil && unsafe.Pointer(p.at.Value()) == at {
		return p
	}
	return nil
}

func (c *Courier) enter(where place, at unsafe.Pointer, room int, number uint64) *passport {
	if len(c.byPlace)+len(c.byNumber) > 2*c.kept+1024 {
		c.sweep()
	}
	p := &passport{number: number, at: weak.Make((*byte)(at)), room: room}
	if c.byPlace[where] = p; number != 0 {
		c.byNumber[number] = p
	}
	return p
}

// sweep forgets what has been collected.
func (c *Courier) sweep() {
	maps.DeleteFunc(c.byPlace, func(_ place, p *passport) bool { return p.at.Value() == nil })
	maps.DeleteFunc(c.byNumber, func(_ uint64, p *passport) bool { return p.at.Value() == nil })
	c.kept = len(c.byPlace) + len(c.byNumber)
}
