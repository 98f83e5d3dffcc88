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

// Buckets is a List after Brown (1988) that takes constant time for most distributions of times,
// and is never much slower than a Heap.
//
// A ring of buckets covers one "year" from the last time taken, and a bitmap skips
// the empty ones. A bucket is a short sorted list of pages, each with some of the
// ids of one time. A heap takes whatever falls outside the year or deep in a
// bucket. When that happens too often, the queue picks a new width and number
// of buckets.
type Buckets struct {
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
	// New times go no further than first+reach. That lets a rollback move the year back a
	// little from the highest first, with all that is listed still in it.
	reach, highest int

	// Times from detour on must go by takeSlowly: the heap's least, or all while sampling.
	detour float64
	heap   Heap
	tuner
	_ [128]byte // the next may be another node's
}

type page struct {
	at         float64
	next, prev int32 // the first of bucket b has prev ^b
	count      int32
	ids        [pageSize]int32
}

// NewBuckets returns an empty bucket queue for n ids.
func NewBuckets(n int) *Buckets {
	q := &Buckets{place: make([]int32, n), pages: []page{{at: infinity}}, heap: *NewHeap(n), detour: infinity}
	q.shape(1, 64, 0)
	return q
}

func (q *Buckets) page(i int32) *page { return unchecked.At(q.pages, int(i)) }

// tick is far outside the year for a time that is too large for an int, infinity included.
func (q *Buckets) tick(at float64) int { return int(at * q.scale) }

// Schedule implements List.
func (q *Buckets) Schedule(id int32, at float64) {
	place, tick := unchecked.At(q.place, int(id)), q.tick(at)
	if *place == unlisted && uint(tick-q.first) <= uint(q.reach) {
		b := tick & q.mask
		head := unchecked.At(q.heads, b)
		next := q.page(*head)
		if at >= next.at && at <= next.at && uint32(next.count) < pageSize {
			*place, next.ids[next.count] = *head, id
			next.count++
			q.hits++
			return
		}
		if fresh := q.free; at <= next.at && fresh != 0 {
			p := q.page(fresh)
			q.free = p.next
			p.at, p.next, p.prev, p.count, p.ids[0] = at, *head, ^int32(b), 1, id
			*place, *head, next.prev = fresh, fresh, fresh
			*unchecked.At(q.occupied, b>>6) |= 1 << (b & 63)
			q.used++
			q.hits++
			return
		}
	}
	q.scheduleSlowly(id, at)
}

func (q *Buckets) scheduleSlowly(id int32, at float64) {
	switch tick := q.tick(at); {
	case q.place[id] != unlisted:
		q.unlist(id)
		q.Schedule(id, at)
	case at == infinity:
	case tick < q.first && tick >= max(q.first, q.highest)-(q.mask-q.reach) && at*q.scale < maxTick:
		q.first, q.highest = tick, max(q.first, q.highest)
		q.Schedule(id, at)
	case q.free == 0:
		if len(q.pages) == cap(q.pages) { // doubling leaves less garbage than append does
			q.pages = append(make([]page, 0, 2*len(q.pages)), q.pages...)
		}
		q.free, q.pages = int32(len(q.pages)), append(q.pages, page{})
		q.Schedule(id, at)
	case uint(tick-q.first) > uint(q.reach) || !q.sortIn(id, at, q.heads[tick&q.mask]):
		q.place[id] = inHeap
		q.heap.Schedule(id, at)
		q.miss()
		q.setDetour()
	}
}

// sortIn adds a time that is later than the first page of its bucket, unless it
// belongs too far in.
func (q *Buckets) sortIn(id int32, at float64, prev int32) bool {
	for range maxWalk {
		i := q.page(prev).next
		p := q.page(i)
		if at > p.at {
			prev = i
			continue
		}
		if at < p.at || p.count == pageSize {
			fresh := q.free
			q.free = q.page(fresh).next
			*q.page(fresh) = page{at: at, next: i, prev: prev}
			q.page(prev).next, p.prev = fresh, fresh
			i, p = fresh, q.page(fresh)
			q.used++
		}
		q.place[id], p.ids[p.count] = i, id
		p.count++
		if q.sorted++; q.sorted%2 == 0 { // about half as dear as the heap
			q.miss()
			q.setDetour()
		}
		return true
	}
	return false
}

func (q *Buckets) unlist(id int32) {
	i := q.place[id]
	if q.place[id] = unlisted; i == inHeap {
		q.heap.Schedule(id, infinity)
		q.setDetour()
		return
	}
	p := q.page(i)
	if p.count--; p.count > 0 {
		p.ids[slices.Index(p.ids[:], id)] = p.ids[p.count]
		return
	}
	if q.page(p.next).prev = p.prev; p.prev > 0 {
		q.page(p.prev).next = p.next
	} else {
		q.setHead(int(^p.prev), p.next)
	}
	p.next, q.free = q.free, i
	q.used--
}

func (q *Buckets) setHead(b int, head int32) {
	*unchecked.At(q.heads, b) = head
	var empty uint64
	if head == 0 {
		empty = 1
	}
	*unchecked.At(q.occupied, b>>6) &^= empty << (b & 63)
}

func (q *Buckets) setDetour() {
	if q.detour = q.heap.Next(); q.sampling {
		q.detour = 0
	}
}

// firstTick returns the tick of the first bucket that is not empty. There must be one.
func (q *Buckets) firstTick() int {
	tick := q.first
	word := *unchecked.At(q.occupied, tick&q.mask>>6) >> (tick & 63)
	for word == 0 {
		tick = tick | 63 + 1
		word = *unchecked.At(q.occupied, tick&q.mask>>6)
	}
	return tick + bits.TrailingZeros64(word)
}

// Next implements List.
func (q *Buckets) Next() float64 {
	if q.used == 0 {
		return q.heap.Next()
	}
	if at := q.page(q.heads[q.firstTick()&q.mask]).at; at < q.heap.Next() {
		return at
	}
	return q.heap.Next()
}

// Take implements List.
func (q *Buckets) Take(until float64, due []int32) (at float64, n int) {
	if q.used == 0 {
		return q.takeSlowly(until, due)
	}
	tick := q.firstTick()
	b := tick & q.mask
	head := *unchecked.At(q.heads, b)
	p := q.page(head)
	if at = p.at; at >= q.detour || tick-q.first > farScan {
		return q.takeSlowly(until, due)
	}
	if at > until {
		return at, 0
	}
	q.first = tick
	if next := q.page(p.next); p.count == 1 && next.at > at { // the usual case in continuous time
		id, second := p.ids[0], p.next
		*unchecked.At(due, 0), *unchecked.At(q.place, int(id)) = id, unlisted
		p.next, q.free, next.prev = q.free, head, ^int32(b)
		q.used--
		q.setHead(b, second)
		return at, 1
	}
	for ; p.at <= at; p = q.page(head) {
		for k := range int(p.count) {
			id := *unchecked.At(p.ids[:], k)
			*unchecked.At(due, n), *unchecked.At(q.place, int(id)) = id, unlisted
			n++
		}
		head, p.next, q.free = p.next, q.free, head
		q.used--
	}
	p.prev = ^int32(b)
	q.setHead(b, head)
	return at, n
}

func (q *Buckets) takeSlowly(until float64, due []int32) (at float64, n int) {
	if at = q.Next(); at > until || at == infinity {
		return at, 0
	}
	if q.heap.Next() == at {
		_, n = q.heap.Take(at, due)
		for _, id := range due[:n] {
			q.place[id] = unlisted
		}
	}
	// After a rollback, a time in the heap may be before the year.
	if tick := q.tick(at); at*q.scale < maxTick && tick >= q.first {
		if q.used > 0 && tick-q.first > farScan {
			q.miss()
		}
		q.first = tick
	}
	for b := q.tick(at) & q.mask; q.page(q.heads[b]).at == at; n++ {
		due[n] = q.page(q.heads[b]).ids[0]
		q.unlist(due[n])
	}
	if q.sampling {
		q.sample(at)
	}
	q.setDetour()
	return at, n
}
