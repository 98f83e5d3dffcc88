package fel

import (
	"math/bits"
	"slices"

	"github.com/dxex-sim/dxex/internal/kernel/unchecked"
)

const (
	// maxWalk is how far into a bucket a time is sorted before the heap takes it.
	maxWalk = 6
	// pageSize is how many ids fill a page's cache line.
	pageSize = 11
)

// Places of an id other than the number of a page.
const (
	unlisted = 0
	inHeap   = -1
)

// Calendar is a List that takes constant time for most distributions of times,
// and is never much slower than a Heap.
//
// A ring of buckets covers one "year" from the last time taken, and a bitmap skips
// the empty ones. A bucket is a short sorted list of pages, each with some of the
// ids of one time. A heap takes whatever falls outside the year or deep in a
// bucket. When that happens too often, the calendar picks a new width and number
// of buckets.
type Calendar struct {
	place    []int32 // by id
	pages    []page  // pages[0] ends every bucket, at infinity
	free     int32   // the first of the unused pages, or 0
	used     int     // pages in buckets; none is empty
	heads    []int32
	occupied []uint64

	// A time t has tick int(t*scale) and bucket tick&mask. The year is the ticks
	// from first to first+mask. The scale is a power of two, so no rounding can put
	// two times out of order.
	scale       float64
	first, mask int
	peeked      int // Peek has given the ticks before it

	// Times from detour on must go by takeSlowly: the heap's least, or all while sampling.
	detour float64
	heap   Heap
	tuner
}

type page struct {
	at         float64
	next, prev int32 // the first of bucket b has prev ^b
	count      int32
	ids        [pageSize]int32
}

// NewCalendar returns an empty Calendar for n ids.
func NewCalendar(n int) *Calendar {
	c := &Calendar{place: make([]int32, n), pages: []page{{at: infinity}}, heap: *NewHeap(n), detour: infinity}
	c.shape(1, 64, 0)
	return c
}

func (c *Calendar) page(i int32) *page { return unchecked.At(c.pages, int(i)) }

// tick is far outside the year for a time that is too large for an int, infinity included.
func (c *Calendar) tick(at float64) int { return int(at * c.scale) }

// Schedule implements List.
func (c *Calendar) Schedule(id int32, at float64) {
	place, tick := unchecked.At(c.place, int(id)), c.tick(at)
	if *place == unlisted && uint(tick-c.first) <= uint(c.mask) {
		b := tick & c.mask
		head := unchecked.At(c.heads, b)
		next := c.page(*head)
		if at >= next.at && at <= next.at && uint32(next.count) < pageSize {
			*place, next.ids[next.count] = *head, id
			next.count++
			c.hits++
			return
		}
		if fresh := c.free; at <= next.at && fresh != 0 {
			p := c.page(fresh)
			c.free = p.next
			p.at, p.next, p.prev, p.count, p.ids[0] = at, *head, ^int32(b), 1, id
			*place, *head, next.prev = fresh, fresh, fresh
			*unchecked.At(c.occupied, b>>6) |= 1 << (b & 63)
			c.used++
			c.hits++
			return
		}
	}
	c.scheduleSlowly(id, at)
}

func (c *Calendar) scheduleSlowly(id int32, at float64) {
	switch tick := c.tick(at); {
	case c.place[id] != unlisted:
		c.unlist(id)
		c.Schedule(id, at)
	case at == infinity:
	case c.free == 0:
		if len(c.pages) == cap(c.pages) { // doubling leaves less garbage than append does
			c.pages = append(make([]page, 0, 2*len(c.pages)), c.pages...)
		}
		c.free, c.pages = int32(len(c.pages)), append(c.pages, page{})
		c.Schedule(id, at)
	case uint(tick-c.first) > uint(c.mask) || !c.sortIn(id, at, c.heads[tick&c.mask]):
		c.place[id] = inHeap
		c.heap.Schedule(id, at)
		c.miss()
		c.setDetour()
	}
}

// sortIn adds a time that is later than the first page of its bucket, unless it
// belongs too far in.
func (c *Calendar) sortIn(id int32, at float64, prev int32) bool {
	for range maxWalk {
		i := c.page(prev).next
		p := c.page(i)
		if at > p.at {
			prev = i
			continue
		}
		if at < p.at || p.count == pageSize {
			fresh := c.free
			c.free = c.page(fresh).next
			*c.page(fresh) = page{at: at, next: i, prev: prev}
			c.page(prev).next, p.prev = fresh, fresh
			i, p = fresh, c.page(fresh)
			c.used++
		}
		c.place[id], p.ids[p.count] = i, id
		p.count++
		if c.sorted++; c.sorted%2 == 0 { // about half as dear as the heap
			c.miss()
			c.setDetour()
		}
		return true
	}
	return false
}

func (c *Calendar) unlist(id int32) {
	i := c.place[id]
	if c.place[id] = unlisted; i == inHeap {
		c.heap.Schedule(id, infinity)
		c.setDetour()
		return
	}
	p := c.page(i)
	if p.count--; p.count > 0 {
		p.ids[slices.Index(p.ids[:], id)] = p.ids[p.count]
		return
	}
	if c.page(p.next).prev = p.prev; p.prev > 0 {
		c.page(p.prev).next = p.next
	} else {
		c.setHead(int(^p.prev), p.next)
	}
	p.next, c.free = c.free, i
	c.used--
}

func (c *Calendar) setHead(b int, head int32) {
	*unchecked.At(c.heads, b) = head
	var empty uint64
	if head == 0 {
		empty = 1
	}
	*unchecked.At(c.occupied, b>>6) &^= empty << (b & 63)
}

func (c *Calendar) setDetour() {
	if c.detour = c.heap.Next(); c.sampling {
		c.detour = 0
	}
}

// firstTick returns the tick of the first bucket that is not empty. There must be one.
func (c *Calendar) firstTick() int {
	tick := c.first
	word := *unchecked.At(c.occupied, tick&c.mask>>6) >> (tick & 63)
	for word == 0 {
		tick = tick | 63 + 1
		word = *unchecked.At(c.occupied, tick&c.mask>>6)
	}
	return tick + bits.TrailingZeros64(word)
}

// Next implements List.
func (c *Calendar) Next() float64 {
	if c.used == 0 {
		return c.heap.Next()
	}
	if at := c.page(c.heads[c.firstTick()&c.mask]).at; at < c.heap.Next() {
		return at
	}
	return c.heap.Next()
}

// Take implements List.
func (c *Calendar) Take(until float64, due []int32) (at float64, n int) {
	if c.used == 0 {
		return c.takeSlowly(until, due)
	}
	tick := c.firstTick()
	b := tick & c.mask
	head := *unchecked.At(c.heads, b)
	p := c.page(head)
	if at = p.at; at >= c.detour || tick-c.first > farScan {
		return c.takeSlowly(until, due)
	}
	if at > until {
		return at, 0
	}
	c.first = tick
	for ; p.at <= at; p = c.page(head) {
		for k := range int(p.count) {
			id := *unchecked.At(p.ids[:], k)
			*unchecked.At(due, n), *unchecked.At(c.place, int(id)) = id, unlisted
			n++
		}
		head, p.next, c.free = p.next, c.free, head
		c.used--
	}
	p.prev = ^int32(b)
	c.setHead(b, head)
	return at, n
}

func (c *Calendar) takeSlowly(until float64, due []int32) (at float64, n int) {
	if at = c.Next(); at > until || at == infinity {
		return at, 0
	}
	if c.heap.Next() == at {
		_, n = c.heap.Take(at, due)
		for _, id := range due[:n] {
			c.place[id] = unlisted
		}
	}
	// After a rollback, a time in the heap may be before the year.
	if tick := c.tick(at); at*c.scale < maxTick && tick >= c.first {
		if c.used > 0 && tick-c.first > farScan {
			c.miss()
		}
		c.first = tick
	}
	for b := c.tick(at) & c.mask; c.page(c.heads[b]).at == at; n++ {
		due[n] = c.page(c.heads[b]).ids[0]
		c.unlist(due[n])
	}
	if c.sampling {
		c.sample(at)
	}
	c.setDetour()
	return at, n
}
