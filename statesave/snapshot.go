package statesave

import (
	"bytes"
	"slices"
	"sort"
	"unsafe"

	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/kernel/unchecked"
)

// A Snapshot is an atomic's state at one moment. The zero value is empty.
type Snapshot struct {
	regions []region
	bytes   []byte           // the regions' runs, in order
	words   []unsafe.Pointer // the regions' pointers, in order
	maps    []*savedMap
	pools   []savedPool
	imaged  uintptr // the bytes that the pools' images have added to the earlier ones

	// shallow, if set, stands for the regions: the atomic, and then its slices.
	shallow region

	owners *Owners // nil if all is to be restored, whoever owns it
	gifts  uint64  // theirs, when it was taken
	clone  clone
}

// A region is count values of one type, side by side.
type region struct {
	at    unsafe.Pointer
	plan  *plan
	count uintptr
}

func (r region) contains(at unsafe.Pointer) bool {
	return uintptr(at)-uintptr(r.at) < r.plan.size*r.count
}

// within returns how many of the values lie in the first so many bytes.
func (r region) within(bytes uintptr) uintptr { return min(bytes/max(r.plan.size, 1), r.count) }

func bytesAt(at unsafe.Pointer, n uintptr) []byte { return unchecked.Slice[byte](at, int(n)) }

func wordAt(at unsafe.Pointer, offset uintptr) *unsafe.Pointer {
	return (*unsafe.Pointer)(unsafe.Add(at, offset))
}

func (s *Snapshot) reset() {
	s.regions, s.bytes, s.words, s.maps = s.regions[:0], s.bytes[:0], s.words[:0], s.maps[:0]
	s.shallow, s.owners, s.clone = region{}, nil, clone{}
	s.dropPools()
}

// Drop lets go of a snapshot's memory if it cannot be reused.
func (s *Snapshot) Drop() {
	if s.clone.live != nil {
		s.clone = clone{}
	}
	s.dropPools()
}

func (s *Snapshot) dropPools() {
	if len(s.pools) > 0 {
		clear(s.pools)
		s.pools, s.imaged = s.pools[:0], 0
	}
}

func (s *Snapshot) saveValue(at unsafe.Pointer, p *plan) {
	s.bytes = append(s.bytes, bytesAt(unsafe.Add(at, p.from), p.to-p.from)...)
	for _, offset := range p.words {
		s.words = append(s.words, *wordAt(at, offset))
	}
}

// saveShallow is what walk does, for a shallow value, without listing the regions.
func (s *Snapshot) saveShallow(subject Subject) {
	at, p := subject.at, subject.plan
	if s.shallow.plan != p {
		s.reset()
		s.words = slices.Grow(s.words, len(p.words))[:len(p.words)]
	}
	s.shallow = region{at, p, 1}
	for i, offset := range p.words {
		*unchecked.At(s.words, i) = *wordAt(at, offset)
	}
	saved := s.bytes[:0]
	saved = append(saved, bytesAt(unsafe.Add(at, p.from), p.to-p.from)...)
	for i := range p.refs {
		if r := p.refs[i].elements(at); r.count > 0 {
			saved = append(saved, bytesAt(r.at, r.count*r.plan.size)...)
		}
	}
	s.bytes = saved
}

// elements returns what a slice in the value at an address holds.
func (r *ref) elements(at unsafe.Pointer) region {
	field := unsafe.Add(at, r.offset)
	return region{*wordAt(field, 0), r.elem, (*[2]uintptr)(field)[1]}
}

// Size returns about how many bytes the snapshot takes.
func (s *Snapshot) Size() int64 {
	size := uintptr(cap(s.bytes)) + uintptr(cap(s.words))*wordSize + uintptr(cap(s.regions))*unsafe.Sizeof(region{})
	if s.shallow.count == 0 {
		size += s.otherSize()
	}
	return int64(size)
}

func (s *Snapshot) otherSize() (size uintptr) {
	for _, m := range s.maps {
		size += uintptr(m.keys.Cap())*m.keys.Type().Elem().Size() + uintptr(m.values.Cap())*m.values.Type().Elem().Size()
	}
	if s.clone.live != nil {
		size += uintptr(kernel.Weigh(s.clone.copied))
	}
	return size + s.imaged
}

// Cost returns about how many nanoseconds it took to take the snapshot. It is counted and
// not timed, since reading the clock costs more than most snapshots do.
func (s *Snapshot) Cost() int {
	cost := 8 + len(s.bytes)/8 + max(len(s.bytes)-1024, 0)/4 + len(s.words) + 30*len(s.regions) + int(s.imaged)/2
	for _, m := range s.maps {
		cost += 100 + 30*m.keys.Len()
	}
	if s.clone.live != nil {
		cost += 100 + int(kernel.Weigh(s.clone.copied))/2
	}
	return cost
}

// Restore puts the atomic back in the saved state. It may be called again.
func (s *Snapshot) Restore() { s.restore(nil) }

// RestoreSender is Restore for the state before an output that stands. What that has handed
// over may lie anywhere in the atomic's memory, and is left as it is.
func (s *Snapshot) RestoreSender() {
	if s.owners == nil {
		s.Restore()
	} else {
		s.restore(s.owners.givenSince(s))
	}
}

func (s *Snapshot) restore(given []span) {
	if s.clone.live != nil {
		s.clone.restore()
		return
	}
	rest := contents{s.bytes, s.words, given}
	if s.shallow.count > 0 {
		rest.restore(s.shallow, 0)
		for i := range s.shallow.plan.refs {
			rest.restore(s.shallow.plan.refs[i].elements(s.shallow.at), 0)
		}
	}
	for i, r := range s.regions {
		var foreign uintptr
		if i > 0 {
			foreign = r.within(s.owners.foreign(r.at, s.regions[0].at))
		}
		rest.restore(r, foreign)
	}
	for _, m := range s.maps {
		if s.owners.foreign(m.live.UnsafePointer(), s.regions[0].at) == 0 {
			m.restore()
		}
	}
	for i := range s.pools {
		s.pools[i].restore()
	}
}

// contents is what is left of a snapshot while it is restored.
type contents struct {
	bytes []byte
	words []unsafe.Pointer
	given []span // not to be touched
}

// restore writes back all but the first few values of a region.
func (c *contents) restore(r region, skipped uintptr) {
	p := r.plan
	if p.flat {
		if skipped < r.count {
			c.write(bytesAt(r.at, p.size*r.count)[skipped*p.size:], c.bytes[skipped*p.size:])
		}
		c.bytes = c.bytes[p.size*r.count:]
		return
	}
	for k := range r.count {
		if k >= skipped {
			c.restoreValue(unsafe.Add(r.at, k*p.size), p)
		}
		c.bytes, c.words = c.bytes[p.to-p.from:], c.words[len(p.words):]
	}
}

func (c *contents) restoreValue(at unsafe.Pointer, p *plan) {
	for _, run := range p.runs {
		c.write(bytesAt(unsafe.Add(at, run.offset), run.length), c.bytes[run.offset-p.from:])
	}
	for i, offset := range p.words {
		if word := wordAt(at, offset); !c.isGiven(unsafe.Pointer(word)) && *word != c.words[i] {
			*word = c.words[i]
		}
	}
}

// givenFrom returns the given spans that end after an address.
func (c *contents) givenFrom(at uintptr) []span {
	return c.given[sort.Search(len(c.given), func(i int) bool { return c.given[i].to > at }):]
}

func (c *contents) isGiven(at unsafe.Pointer) bool {
	if len(c.given) == 0 {
		return false
	}
	given := c.givenFrom(uintptr(at))
	return len(given) > 0 && given[0].from <= uintptr(at)
}

// write writes around what is given.
func (c *contents) write(to, from []byte) {
	var done uintptr
	if len(c.given) > 0 {
		at, size := uintptr(unsafe.Pointer(unsafe.SliceData(to))), uintptr(len(to))
		for _, given := range c.givenFrom(at) {
			if given.from >= at+size {
				break
			}
			write(to[done:max(given.from, at)-at], from[done:])
			done = min(given.to-at, size)
		}
	}
	write(to[done:], from[done:])
}

// write leaves memory that has not changed untouched, since another node may be reading it.
func write(to, from []byte) {
	if !bytes.Equal(to, from[:len(to)]) {
		copy(to, from)
	}
}
