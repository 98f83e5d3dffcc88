package codec

import (
	"cmp"
	"reflect"
	"slices"
	"unsafe"
)

// This file has a courier's part in carrying the atomics of a process, at a cut.

// Roots adds some of the origin's roots, from one up to another, to what is carried.
func (e *Encoder) Roots(from, to int, carried func(root int) bool) {
	f := e.found
	i, _ := slices.BinarySearchFunc(f.regions[:f.roots], from, func(r watched, root int) int { return int(r.root) - root })
	about(func() string { return f.owner.Name(int(f.regions[i].root)) }, func() {
		for ; i < f.roots && int(f.regions[i].root) < to; i++ {
			if r := &f.regions[i]; carried(int(r.root)) {
				e.roots, f.class = append(e.roots, int32(i)), state
				f.find(r.plan, r.at, r.live)
			}
		}
	})
}

// Rest follows all calls of Roots for some roots. It adds what they no longer lead to and a closure may
// still read: the origin's memory that is theirs and has changed, or that has come or gone with a passport.
// It returns a root that leads to something shared that has changed, or -1.
func (e *Encoder) Rest(carried func(root int) bool) (sharing int) {
	c, f, root := e.courier, e.found, int32(0)
	sharing, f.sent, c.sent = -1, c.sent, newSent(f.Origin)
	c.refuseStrays()
	about(func() string { return f.owner.Name(int(root)) }, func() {
		for i := f.roots; i < len(f.regions); i++ {
			r := f.regions[i]
			p := c.byPlace[placeOf(r.region, true)]
			switch root, f.class = r.root, state; {
			case r.class == shared && c.sums.ofRegion(&r) != r.sum:
				sharing = int(root)
			case r.class != state:
			case p != nil:
				r.live, r.room = p.live, max(r.room, p.live)
				fallthrough
			case carried(int(root)) && c.sums.ofRegion(&r) != r.sum:
				f.refer(&op{}, r.region)
				f.follow()
			}
		}
		for i := range f.tables {
			t := &f.tables[i]
			travelled := c.byPlace[place{t.value.Pointer(), f.Origin.plans.of(t.op.typ), -1}] != nil
			switch root = t.root; {
			case t.class == shared && c.sums.ofTable(t) != t.sum:
				sharing = int(root)
			case t.class == state && (travelled || carried(int(root)) && c.sums.ofTable(t) != t.sum):
				f.table(t.op, t.value)
				f.follow()
			}
		}
	})
	return sharing
}

// refuseStrays fails if this process has changed an element of a slice that a root of another still has.
func (c *Courier) refuseStrays() {
	o := c.origin
	for where, p := range c.byPlace {
		if p.number != 0 || where.live != 1 {
			continue
		}
		r := region{unsafe.Pointer(p.at.Value()), where.plan, 1, 1}
		home, i := o.homes.holding(r)
		root := int(o.regions[o.homes.all[i].first].root)
		if home.live > 1 && home.plan == r.plan && !c.owns(root) && p.came && (p.altered || c.sumOf(r) != p.sum) {
			Fail("a message points to a %s in a slice of %s's, and has been changed on another rank: "+
				"its sender cannot let go of it there, so give each its own new(%[1]s)", r.plan.bareName(), o.owner.Name(root))
		}
	}
}

// sent marks the origin's homes and maps that have gone with some roots.
type sent struct{ homes, tables []bool }

func newSent(o *Origin) *sent {
	return &sent{make([]bool, len(o.homes.all)), make([]bool, len(o.tables))}
}

// Split returns the type of something that has left by a pointer, and also as part of a slice or a struct. Elsewhere
// those are two things. It returns "" if there is none.
func (c *Courier) Split() string {
	var alive []region
	for where, p := range c.byPlace {
		if at := p.at.Value(); at != nil && p.number != 0 && where.live > 0 {
			alive = append(alive, region{unsafe.Pointer(at), where.plan, where.live, p.room})
		}
	}
	slices.SortFunc(alive, func(a, b region) int {
		return cmp.Or(cmp.Compare(a.start(), b.start()), cmp.Compare(b.liveEnd(), a.liveEnd()))
	})
	var outer region
	for _, r := range alive {
		if outer.at == nil || r.start() >= outer.liveEnd() {
			outer = r
		} else if r.room == 1 && outer.liveEnd()-outer.start() > r.plan.size && r.plan.typ.Kind() == reflect.Struct {
			return r.plan.bareName()
		}
	}
	return ""
}
