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
	claims     map[unsafe.Pointer]claim
	generation uint32
	bytes      int64 // that the claims keep alive
	kept       int64 // of that, after the last Prune
}

type claim struct {
	owner unsafe.Pointer // the atomic; nil for one on another node
	size  uintptr
	met   uint32 // the last generation in which it was made or looked up
}

// claimBytes is about what a claim itself takes.
const claimBytes = 64

// A Parcel is what a message referred to when it arrived, and whose that was before.
type Parcel struct {
	Snapshot
	before []formerClaim
}

type formerClaim struct {
	at unsafe.Pointer
	claim
}

// Give makes an atomic the owner of all that a message refers to, or another node if the
// atomic is nil. If undo is not nil, it saves there what it takes to undo that, and any change.
func (s *Saver) Give(message reflect.Value, atomic any, undo *Parcel) {
	s.init()
	if undo == nil {
		undo = &s.parcel
	}
	var owner unsafe.Pointer
	if atomic != nil {
		owner = reflect.ValueOf(atomic).UnsafePointer()
	}
	s.to, s.message = &undo.Snapshot, true
	s.walk(region{message.Addr().UnsafePointer(), s.plans.of(message.Type()), 1})
	s.message, undo.before = false, undo.before[:0]
	give := func(at unsafe.Pointer, size uintptr) {
		undo.before = append(undo.before, formerClaim{at, s.Owners.set(at, claim{owner, size, s.Owners.generation})})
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

// TakeBack returns a parcel's memory to its former owners.
func (o *Owners) TakeBack(p *Parcel) {
	for i := len(p.before) - 1; i >= 0; i-- {
		p.before[i].met = o.generation
		o.set(p.before[i].at, p.before[i].claim)
	}
}

// set returns the claim that it replaces. One of size 0 is none.
func (o *Owners) set(at unsafe.Pointer, c claim) (old claim) {
	if o.claims == nil {
		o.claims = map[unsafe.Pointer]claim{}
	}
	if old = o.claims[at]; old.size > 0 {
		o.bytes -= int64(old.size + claimBytes)
	}
	if c.size == 0 {
		delete(o.claims, at)
	} else {
		o.claims[at], o.bytes = c, o.bytes+int64(c.size+claimBytes)
	}
	return old
}

// foreign returns how many bytes from an address on belong to another atomic than this one.
func (o *Owners) foreign(at, atomic unsafe.Pointer) uintptr {
	if o == nil {
		return 0
	}
	c, ok := o.claims[at]
	if ok && c.met != o.generation {
		c.met = o.generation
		o.claims[at] = c
	}
	if c.owner == atomic {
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
			o.set(at, claim{})
		} else if c.met == o.generation {
			o.kept += int64(c.size + claimBytes)
		}
	}
	o.kept += (o.bytes - o.kept) / 2 // what the next call will drop is no reason to wait for it
}
