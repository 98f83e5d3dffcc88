package statesave

import (
	"cmp"
	"iter"
	"reflect"
	"slices"
	"unsafe"
)

// Owners says which atomic was last given each piece of memory that has come in a message.
// Only that atomic's snapshots cover it, so that one which has handed it on cannot undo
// what a later owner has done. Memory that was never sent belongs to whoever can reach it.
//
// It belongs to one node's goroutine. The zero value is ready for use.
type Owners struct {
	claims     map[unsafe.Pointer]*claim
	generation uint32
	gifts      uint64 // calls of Give
	vacated    bool   // some claim has been vacant
	bytes      int64  // that the claims keep alive
	kept       int64  // of that, after the last Prune
}

// A claim lies on top of those made before it. They may be undone in any order.
type claim struct {
	at     unsafe.Pointer
	under  *claim // nil once this one cannot be undone
	wider  *claim // the latest before it that covered more
	gift   uint64 // which call of Give made it
	undone bool
	isMap  bool
	// A buffer that is sent empty may be handed over or not. It is whose state is next seen to fill it.
	vacant bool
	owner  unsafe.Pointer // the atomic; nil for one on another node
	size   uintptr
	met    uint32 // the last generation in which it was made or looked up
}

// claimBytes is about what a claim itself takes.
const claimBytes = 80

// A Parcel is what a message referred to when it arrived, and its receiver's claims to that.
type Parcel struct {
	Snapshot
	claims []*claim
}

// Give makes an atomic the owner of all that a message refers to, or another node if the
// atomic is nil. If undo is not nil, it saves there what it takes to undo that, and any change.
func (s *Saver) Give(message reflect.Value, atomic any, undo *Parcel) {
	s.init()
	final := undo == nil
	if final {
		undo = &s.parcel
	}
	var owner unsafe.Pointer
	if atomic != nil {
		owner = reflect.ValueOf(atomic).UnsafePointer()
	}
	o := s.Owners
	s.to, s.message, s.empty, o.gifts = &undo.Snapshot, true, s.empty[:0], o.gifts+1
	s.walk(region{message.Addr().UnsafePointer(), s.plans.of(message.Type()), 1})
	s.message, undo.claims = false, undo.claims[:0]
	give := func(at unsafe.Pointer, size uintptr) *claim {
		c := &claim{at: at, owner: owner, size: size, gift: o.gifts}
		under := o.set(at, c)
		if under != nil && under.gift == c.gift && under.size > size { // two views of one array
			c.size, o.bytes = under.size, o.bytes+int64(under.size-size)
		}
		for c.wider = under; c.wider != nil && c.wider.size <= c.size; {
			c.wider = c.wider.wider
		}
		if !final {
			c.under, undo.claims = under, append(undo.claims, c)
		}
		return c
	}
	for _, r := range undo.regions[1:] {
		if r.plan.size > 0 {
			give(r.at, r.plan.size*r.count)
		}
	}
	for _, m := range undo.maps {
		give(m.live.UnsafePointer(), uintptr(m.keys.Len()+1)*claimBytes).isMap = true
	}
	for _, r := range s.empty {
		if old := o.claims[r.at]; old != nil && old.gift != o.gifts {
			c := give(r.at, r.plan.size*r.count)
			c.owner, c.vacant, o.vacated = nil, true, true
		}
	}
}

// Bequeath tells all owners that what an atomic has been given and still has, by the Saver's, is now its heir's.
func (s *Saver) Bequeath(atomic, heir any, all []Owners) {
	subject := s.Subject(atomic)
	s.to = &s.scratch
	s.walk(region{subject.at, subject.plan, 1})
	pass := func(at unsafe.Pointer) {
		for i, old := 0, s.Owners.claims[at]; old != nil && i < len(all); i++ {
			all[i].set(at, &claim{at: at, isMap: old.isMap, owner: reflect.ValueOf(heir).UnsafePointer(), size: old.size})
		}
	}
	for _, r := range s.scratch.regions[1:] {
		pass(r.at)
	}
	for _, m := range s.scratch.maps {
		pass(m.live.UnsafePointer())
	}
}

// Reclaim gives an atomic the vacant buffers that it has kept or filled, as saving its state does.
func (s *Saver) Reclaim(subject Subject) {
	if s.Owners.vacated && subject.cloner == nil {
		_ = s.Save(subject, &s.parcel.Snapshot) // a failure is met when the state is needed
	}
}

func (o *Owners) occupy(at, atomic unsafe.Pointer) {
	if c := o.claims[at]; c != nil && c.vacant {
		c.owner, c.vacant = atomic, false
	}
}

// A span is a range of addresses.
type span struct{ from, to uintptr }

// givenSince returns spans, in order and apart, that cover all of a snapshot that has gone to
// other atomics since it was taken.
func (o *Owners) givenSince(s *Snapshot) (spans []span) {
	var all []span
	add := func(c *claim) {
		for ; c != nil && c.gift > s.gifts; c = c.wider {
			// A map's size is only a guess, and it is restored apart.
			if !c.undone && !c.isMap && c.owner != s.regions[0].at {
				all = append(all, span{uintptr(c.at), uintptr(c.at) + c.size})
			}
		}
	}
	if len(s.bytes)+len(s.words)*int(wordSize) < len(o.claims) { // whichever takes fewer steps
		for _, r := range s.regions[1:] {
			for offset := range r.plan.size * r.count {
				add(o.claims[unsafe.Add(r.at, offset)])
			}
		}
	} else {
		for _, c := range o.claims {
			add(c)
		}
	}
	slices.SortFunc(all, func(a, b span) int { return cmp.Compare(a.from, b.from) })
	for _, next := range all {
		if last := len(spans) - 1; last >= 0 && next.from <= spans[last].to {
			spans[last].to = max(spans[last].to, next.to)
		} else {
			spans = append(spans, next)
		}
	}
	return spans
}

// TakeBack undoes a parcel's claims.
func (o *Owners) TakeBack(p *Parcel) {
	for _, c := range p.claims {
		c.undone = true
		top := o.claims[c.at]
		for top != nil && top.undone {
			top = top.under
		}
		o.set(c.at, top)
	}
	clear(p.claims)
	p.claims = p.claims[:0]
}

// Keep makes a parcel's claims final.
func (p *Parcel) Keep() {
	for _, c := range p.claims {
		c.under = nil
	}
}

// set returns the claim that it replaces. Either may be nil.
func (o *Owners) set(at unsafe.Pointer, c *claim) (old *claim) {
	if o.claims == nil {
		o.claims = map[unsafe.Pointer]*claim{}
	}
	if old = o.claims[at]; old != nil {
		o.bytes -= int64(old.size + claimBytes)
	}
	if c == nil {
		delete(o.claims, at)
	} else {
		o.claims[at], c.met, o.bytes = c, o.generation, o.bytes+int64(c.size+claimBytes)
	}
	return old
}

// foreign returns how many bytes from an address on belong to another atomic than this one.
func (o *Owners) foreign(at, atomic unsafe.Pointer) uintptr {
	if o == nil {
		return 0
	}
	c := o.claims[at]
	if c == nil {
		return 0
	}
	if c.met = o.generation; c.owner == atomic || c.vacant {
		return 0
	}
	return c.size
}

// Cluttered reports whether enough has been claimed to repay looking at so many atomics.
func (o *Owners) Cluttered(atomics int) bool {
	return o.bytes > 2*o.kept+int64(atomics)*4*claimBytes+1<<18
}

// Prune forgets the memory that none of the node's atomics has been seen to refer to since
// the last call began. No rollback may go back to before that call.
func (s *Saver) Prune(atomics iter.Seq[Subject]) {
	o := s.Owners
	o.generation++
	for subject := range atomics {
		if subject.cloner == nil {
			_ = s.Save(subject, &s.scratch) // a failure is met when the state is needed
		}
	}
	o.kept = 0
	for at, c := range o.claims {
		if o.generation-c.met > 1 {
			o.set(at, nil)
		} else if c.met == o.generation {
			o.kept += int64(c.size + claimBytes)
		}
	}
	o.kept += (o.bytes - o.kept) / 2 // what the next call will drop is no reason to wait for it
}
