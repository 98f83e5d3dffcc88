package fel

import (
	"math/bits"

	"github.com/dxex-sim/dxex/internal/unchecked"
)

// maxWalk is how far into a bucket an id is sorted before the heap takes it.
const maxWalk = 6

// Where an item is when it has no predecessor. The head of bucket b has ^b.
const (
	unlisted = 0
	inHeap   = 1<<31 - 1
)

// Calendar is a List that takes constant time for most distributions of times,
// and is never much slower than a Heap.
//
// A ring of buckets covers one "year" from the last time taken. Each is a short
// sorted list, and a bitmap skips the empty ones. A heap takes whatever falls
// outside the year or deep in a bucket. When that happens too often, the
// calendar picks a new width and number of buckets.
type Calendar struct {
	items    []item // by id plus one; items[0] ends every bucket, at infinity
	heads    []int32
	occupied []uint64
	listed   int // items in buckets

	// A time t has tick int(t*scale) and bucket tick&mask. The year is the ticks
	// from first to first+mask. The scale is a power of two, so no rounding can put
	// two times out of order.
	scale       float64
	first, mask int

	// Times from detour on must go by takeSlowly: the heap's least, or all while sampling.
	detour float64
	heap   Heap
	tuner
}

type item struct {
	at         float64
	next, prev int32
}

// NewCalendar returns an empty Calendar for n ids.
func NewCalendar(n int) *Calendar {
	c := &Calendar{items: make([]item, n+1), heap: *NewHeap(n), detour: infinity}
	c.items[0].at = infinity
	c.shape(1, 64, 0)
	return c
}

func (c *Calendar) item(i int32) *item { return unchecked.At(c.items, int(i)) }

// tick is far outside the year for a time that is too large for an int, infinity included.
func (c *Calendar) tick(at float64) int { return int(at * c.scale) }

// Schedule implements List.
func (c *Calendar) Schedule(id int32, at float64) {
	it, tick := c.item(id+1), c.tick(at)
	if it.prev == unlisted && uint(tick-c.first) <= uint(c.mask) {
		b := tick & c.mask
		head := unchecked.At(c.heads, b)
		if next := c.item(*head); at <= next.at {
			*it = item{at, *head, ^int32(b)}
			*head, next.prev = id+1, id+1
			*unchecked.At(c.occupied, b>>6) |= 1 << (b & 63)
			c.listed++
			c.hits++
			return
		}
	}
	c.scheduleSlowly(id, at)
}

func (c *Calendar) scheduleSlowly(id int32, at float64) {
	it, tick := c.item(id+1), c.tick(at)
	if it.prev != unlisted {
		c.unlist(id, it)
		c.Schedule(id, at)
		return
	}
	if at == infinity {
		return
	}
	if uint(tick-c.first) <= uint(c.mask) {
		prev := c.heads[tick&c.mask]
		for range maxWalk {
			next := c.item(prev).next
			if at <= c.item(next).at {
				*it = item{at, next, prev}
				c.item(prev).next, c.item(next).prev = id+1, id+1
				c.listed++
				c.hits++
				return
			}
			prev = next
		}
	}
	it.prev = inHeap
	c.heap.Schedule(id, at)
	c.miss()
	c.setDetour()
}

func (c *Calendar) unlist(id int32, it *item) {
	prev := it.prev
	it.prev = unlisted
	switch {
	case prev == inHeap:
		c.heap.Schedule(id, infinity)
		c.setDetour()
		return
	case prev > 0:
		c.item(prev).next = it.next
	default:
		c.setHead(int(^prev), it.next)
	}
	c.item(it.next).prev = prev
	c.listed--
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
	if c.listed == 0 {
		return c.heap.Next()
	}
	return min(c.heap.Next(), c.item(c.heads[c.firstTick()&c.mask]).at)
}

// Take implements List.
func (c *Calendar) Take(until float64, due []int32) (at float64, n int) {
	if c.listed == 0 {
		return c.takeSlowly(until, due)
	}
	tick := c.firstTick()
	b := tick & c.mask
	head := *unchecked.At(c.heads, b)
	it := c.item(head)
	if at = it.at; at >= c.detour || tick-c.first > farScan {
		return c.takeSlowly(until, due)
	}
	if at > until {
		return at, 0
	}
	c.first = tick
	for ; it.at <= at; it = c.item(head) {
		due[n] = head - 1
		n++
		it.prev, head = unlisted, it.next
	}
	it.prev = ^int32(b)
	c.setHead(b, head)
	c.listed -= n
	return at, n
}

func (c *Calendar) takeSlowly(until float64, due []int32) (at float64, n int) {
	if at = c.Next(); at > until || at == infinity {
		return at, 0
	}
	if c.heap.Next() == at {
		_, n = c.heap.Take(at, due)
		for _, id := range due[:n] {
			c.item(id + 1).prev = unlisted
		}
	}
	// After a rollback, a time in the heap may be before the year.
	if tick := c.tick(at); at*c.scale < maxTick && tick >= c.first {
		if c.listed > 0 && tick-c.first > farScan {
			c.miss()
		}
		c.first = tick
	}
	for b := c.tick(at) & c.mask; c.item(c.heads[b]).at == at; n++ {
		due[n] = c.heads[b] - 1
		c.unlist(due[n], c.item(c.heads[b]))
	}
	if c.sampling {
		c.sample(at)
	}
	c.setDetour()
	return at, n
}
