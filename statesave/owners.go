package statesave

import (
	"iter"
	"reflect"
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
	bytes      int64 // that the claims keep alive
	kept       int64 // of that, after the last Prune
}

// A claim lies on top of those made before it. They may be undone in any order.
type claim struct {
	at     unsafe.Pointer
	under  *claim // nil once this one cannot be undone
	undone bool
	owner  unsafe.Pointer // the atomic; nil for one on another node
	size   uintptr
	met    uint32 // the last generation in which it was made or looked up
}

// claimBytes is about what a claim itself takes.
const claimBytes = 64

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
	s.to, s.message = &undo.Snapshot, true
	s.walk(region{message.Addr().UnsafePointer(), s.plans.of(message.Type()), 1})
	s.message, undo.claims = false, undo.claims[:0]
	give := func(at unsafe.Pointer, size uintptr) {
		c := &claim{at: at, owner: owner, size: size}
		if under := s.Owners.set(at, c); !final {
			c.under, undo.claims = under, append(undo.claims, c)
		}
	}
	for _, r := range undo.regions[1:] {
		if r.plan.size > 0 {
			give(r.at, r.plan.size*r.count)
		}
	}
	for _, m := range undo.maps {
		give(m.live.UnsafePointer(), uintptr(m.keys.Len()+1)*claimBytes)
	}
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
	if c.met = o.generation; c.owner == atomic {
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
