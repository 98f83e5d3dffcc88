package fel

import "math/bits"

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
// A ring of buckets covers one "year" from the last time popped. Each is a short
// sorted list, and a bitmap skips the empty ones. A heap takes whatever falls
// outside the year or deep in a bucket. When that happens too often, the
// calendar picks a new width and number of buckets.
type Calendar struct {
	items    []item // by id plus one; items[0] ends every bucket, at infinity
	heads    []int32
	occupied []uint64
	listed   int // items in buckets

	// A time t belongs to bucket int(t*scale) mod len(heads), and is in the year
	// if first <= t*scale < end. The scale is a power of two, so that is exact.
	scale      float64
	first, end float64

	heap Heap
	tuner
}

type item struct {
	at         float64
	next, prev int32
}

// NewCalendar returns an empty Calendar for n ids.
func NewCalendar(n int) *Calendar {
	c := &Calendar{items: make([]item, n+1), heap: *NewHeap(n), heads: make([]int32, 64), occupied: make([]uint64, 1)}
	c.items[0].at = infinity
	c.reviewAfter = len(c.gaps)
	return c
}

// Schedule implements List.
func (c *Calendar) Schedule(id int32, at float64) {
	items, self := c.items, id+1
	it := &items[self]
	if it.prev != unlisted {
		c.unlist(id, it)
	}
	if at == infinity {
		return
	}
	c.scheduled++
	if x := at * c.scale; x >= c.first && x < c.end {
		b := int(x) & (len(c.heads) - 1)
		prev, next := ^int32(b), c.heads[b]
		if at <= items[next].at {
			c.heads[b] = self
			c.occupied[b>>6] |= 1 << (b & 63)
		} else if prev, next = c.walk(next, at); prev != inHeap {
			items[prev].next = self
		}
		if prev != inHeap {
			*it = item{at, next, prev}
			items[next].prev = self
			c.listed++
			return
		}
	}
	c.misses++
	it.prev = inHeap
	c.heap.Schedule(id, at)
}

// walk finds the neighbours of a time that is later than the head of its bucket.
func (c *Calendar) walk(head int32, at float64) (prev, next int32) {
	prev = head
	for range maxWalk {
		if next = c.items[prev].next; at <= c.items[next].at {
			return prev, next
		}
		prev = next
	}
	return inHeap, 0
}

func (c *Calendar) unlist(id int32, it *item) {
	prev := it.prev
	it.prev = unlisted
	switch {
	case prev == inHeap:
		c.heap.Schedule(id, infinity)
		return
	case prev > 0:
		c.items[prev].next = it.next
	default:
		c.setHead(int(^prev), it.next)
	}
	c.items[it.next].prev = prev
	c.listed--
}

func (c *Calendar) setHead(b int, head int32) {
	c.heads[b] = head
	var empty uint64
	if head == 0 {
		empty = 1
	}
	c.occupied[b>>6] &^= empty << (b & 63)
}

// Next implements List.
func (c *Calendar) Next() float64 {
	at := infinity
	if c.listed > 0 {
		b := int(c.first) & (len(c.heads) - 1)
		word := c.occupied[b>>6] >> (b & 63)
		for word == 0 {
			b = (b | 63 + 1) & (len(c.heads) - 1)
			word = c.occupied[b>>6]
			c.scanned++
		}
		at = c.items[c.heads[b+bits.TrailingZeros64(word)]].at
	}
	if len(c.heap.entries) > 0 && c.heap.entries[0].at < at {
		return c.heap.entries[0].at
	}
	return at
}

// Pop implements List.
func (c *Calendar) Pop(at float64, due []int32) []int32 {
	before := len(due)
	x := at * c.scale
	if x >= c.first && x < c.end {
		b := int(x) & (len(c.heads) - 1)
		items, head := c.items, c.heads[b]
		for it := &items[head]; it.at == at; it = &items[head] {
			due = append(due, head-1)
			it.prev, head = unlisted, it.next
		}
		items[head].prev = ^int32(b)
		c.setHead(b, head)
		c.listed -= len(due) - before
	}
	if x >= c.first {
		c.startYear(x)
	}
	if len(c.heap.entries) > 0 && c.heap.entries[0].at == at {
		fromHeap := len(due)
		due = c.heap.Pop(at, due)
		for _, id := range due[fromHeap:] {
			c.items[id+1].prev = unlisted
		}
	}
	if len(due) > before && c.observe(at) {
		c.review(at)
	}
	return due
}

// startYear moves the year on to a scaled time that no listed item precedes.
func (c *Calendar) startYear(x float64) {
	if x < 1<<52 {
		c.first = float64(int(x))
		c.end = c.first + float64(len(c.heads))
	}
}
