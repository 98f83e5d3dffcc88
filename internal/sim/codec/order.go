package codec

import (
	"bytes"
	"reflect"
	"slices"
	"time"
	"unsafe"
)

type entry struct {
	order     []byte
	key, elem reflect.Value
}

// ordered returns a map's entries in an order that every build shares, if there is one.
func (s *surveyor) ordered(o *op, m reflect.Value) (entries []entry, ok bool) {
	by := &orderer{surveyor: s}
	by.scan = scanner{Writer: new(Writer), links: by, plans: s.scanner.plans, class: quiet, portable: true}
	for it := m.MapRange(); it.Next(); {
		key := it.Key()
		if !m.MapIndex(key).IsValid() { // a NaN
			return nil, false
		}
		by.left = farthest
		by.scan.copied(o.key, key)
		entries = append(entries, entry{slices.Clone(by.scan.Take()), key, it.Value()})
	}
	slices.SortFunc(entries, func(a, b entry) int { return bytes.Compare(a.order, b.order) })
	return entries, len(slices.CompactFunc(slices.Clone(entries), func(a, b entry) bool { return bytes.Equal(a.order, b.order) })) == len(entries)
}

// An orderer describes a key. What that points to counts by its number if it has one yet, and otherwise by its content.
type orderer struct {
	surveyor *surveyor
	scan     scanner
	left     int // references that it may yet follow
}

const farthest = 8

func (o *orderer) refer(_ *op, r region) {
	s := o.surveyor
	if s.unindexed[r.plan] {
		s.indexRoots()
	}
	if number, ok := s.list.index[regionKey{r.at, r.plan}]; ok {
		o.scan.Int(-1 - number)
	} else if o.scan.Int(r.live); r.at != nil && o.left > 0 && !r.plan.guarded {
		o.left--
		o.scan.values(r.plan, r.at, min(r.live, 64))
	}
}

func (o *orderer) table(*op, reflect.Value) {}

func (o *orderer) single(op *op, p unsafe.Pointer) {
	if op.code == zone && p != nil {
		o.scan.Text(nameZone((*time.Location)(p)))
	}
}

func (o *orderer) box(p *plan) {
	if p != nil {
		o.scan.Text(p.bareName())
	}
}
