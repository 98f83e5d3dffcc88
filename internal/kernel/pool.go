package kernel

import "reflect"

// A Pool holds values by number, and reuses the numbers of those that are taken out. It marks what
// it changes, so that rollback need save no more. No value has number 0. The zero value is empty.
type Pool[E any] struct {
	Shadow Shadow // first, and then the slots, which is how statesave finds them
	slots  []slot[E]
	free   int32 // the first of a list
}

type slot[E any] struct {
	value E
	next  int32 // among the free ones
}

// PageSlots is how many slots are marked as one.
const PageSlots = 8

// A Shadow is what rollback knows of one array of slots. It is no part of the state.
type Shadow struct {
	Marks *Marks `dxex:"shared"`
}

// Marks lists the pages that have changed since an image was taken of them all.
type Marks struct {
	Image   any
	Changed []int32
	Listed  []bool // by page
}

func (m *Marks) mark(page int32) {
	if !m.Listed[page] {
		m.Listed[page], m.Changed = true, append(m.Changed, page)
	}
}

// IsPool reports whether t is a Pool.
func IsPool(t reflect.Type) bool {
	return t.Kind() == reflect.Struct && t.NumField() > 0 && t.Field(0).Type == reflect.TypeFor[Shadow]()
}

// At returns a value, which is only to be read.
func (p *Pool[E]) At(number int32) *E { return &p.slots[number-1].value }

// Has reports whether a number has been in use.
func (p *Pool[E]) Has(number int32) bool { return number > 0 && int(number) <= len(p.slots) }

// Edit returns a value to change at once.
func (p *Pool[E]) Edit(number int32) *E { return &p.edit(number).value }

func (p *Pool[E]) edit(number int32) *slot[E] {
	if m := p.Shadow.Marks; m != nil {
		m.mark((number - 1) / PageSlots)
	}
	return &p.slots[number-1]
}

// Put adds a value, and returns its number.
func (p *Pool[E]) Put(value E) int32 {
	number := p.free
	if number != 0 {
		p.free = p.slots[number-1].next
	} else {
		if n := len(p.slots); n == cap(p.slots) {
			// The old array keeps its shadow, for a rollback that goes back to it.
			p.slots, p.Shadow = append(make([]slot[E], 0, max(2*n, 1)), p.slots...), Shadow{}
		}
		p.slots = p.slots[:len(p.slots)+1]
		number = int32(len(p.slots))
	}
	*p.edit(number) = slot[E]{value: value}
	return number
}

// Take removes a value, and keeps nothing that it refers to.
func (p *Pool[E]) Take(number int32) E {
	s := p.edit(number)
	value := s.value
	*s, p.free = slot[E]{next: p.free}, number
	return value
}
