package codec

import (
	"hash/maphash"
	"reflect"
	"unsafe"
)

// A summer takes the digests that tell whether memory has changed. A reference counts by
// its address, which nothing else can get while the origin holds what lies there.
type summer struct {
	scanner
	hash maphash.Hash
}

var seed = maphash.MakeSeed()

func newSummer(o *Origin) *summer {
	s := new(summer)
	s.scanner = scanner{Writer: NewWriter(&s.hash), links: s, plans: o.plans}
	s.hash.SetSeed(seed)
	s.class = quiet // so that nothing is refused here
	return s
}

func (s *summer) ofRegion(r *watched) uint64 {
	if r.class == quiet {
		return 0
	}
	s.values(r.plan, r.at, r.live)
	return s.take()
}

func (s *summer) ofTable(t *watchedTable) (sum uint64) {
	if t.class != quiet {
		s.entries(t.op, t.value, func() { sum += s.take() })
	}
	return sum
}

func (s *summer) take() (sum uint64) {
	if s.flushed == 0 {
		sum, s.buffer = maphash.Bytes(seed, s.buffer), s.buffer[:0]
		return sum
	}
	_ = s.Flush()
	sum, s.flushed = s.hash.Sum64(), 0
	s.hash.Reset()
	return sum
}

func (s *summer) refer(_ *op, r region) {
	s.Word(uint64(r.start()))
	s.Uint(uint64(r.live))
	s.Uint(uint64(r.room))
}

func (s *summer) table(_ *op, m reflect.Value)   { s.Word(uint64(m.Pointer())) }
func (s *summer) single(_ *op, p unsafe.Pointer) { s.Word(uint64(uintptr(p))) }
func (s *summer) box(p *plan)                    { s.Word(uint64(uintptr(unsafe.Pointer(p)))) }
