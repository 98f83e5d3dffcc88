package fel

import (
	"math"
	"math/bits"
	"slices"
)

// A tuner keeps what a Calendar needs to judge and choose its shape.
type tuner struct {
	gaps   [64]float64 // between the last times popped
	popped float64
	pops   int

	// Since the last review:
	scheduled, misses, scanned int

	reviewAfter int // pops
	failures    int // reshapings in a row that did not help
}

// observe records a pop, and reports whether it is time for a review.
func (t *tuner) observe(at float64) bool {
	t.gaps[t.pops&(len(t.gaps)-1)], t.popped = at-t.popped, at
	t.pops++
	return t.pops >= t.reviewAfter
}

// review reshapes the calendar if it has been doing badly for long enough to pay
// for that. It waits twice as long after each try that does not help.
func (c *Calendar) review(now float64) {
	c.reviewAfter = c.pops + len(c.gaps)
	size := c.listed + len(c.heap.entries) + len(c.heads)/16
	cost := c.misses + c.scanned/16
	switch {
	case cost <= c.scheduled/32:
		c.failures = 0
	case cost < size<<c.failures/4:
		return
	default:
		c.failures = min(c.failures+1, 8)
		c.reshape(now)
	}
	c.scheduled, c.misses, c.scanned = 0, 0, 0
}

// reshape makes a bucket about as wide as the usual gap between distinct times,
// and the year long enough for nearly all that is scheduled.
func (c *Calendar) reshape(now float64) {
	all := slices.Clone(c.heap.entries)
	for id := range int32(len(c.items) - 1) {
		it := &c.items[id+1]
		if it.prev != unlisted && it.prev != inHeap {
			all = append(all, entry{it.at, id})
		}
		it.prev = unlisted
	}

	gaps := c.gaps
	slices.Sort(gaps[:])
	_, exponent := math.Frexp(gaps[len(gaps)/2])
	c.scale = math.Ldexp(1, min(max(1-exponent, -1000), 1000))

	var sample []float64
	for i := 0; i < len(all); i += len(all)/256 + 1 {
		sample = append(sample, all[i].at)
	}
	buckets := 64
	if len(sample) > 0 {
		wanted := min(2*(slices.Max(sample)-now)*c.scale, float64(max(16*len(all), 4096)))
		buckets = 1 << bits.Len(uint(max(wanted, 63)))
	}
	c.heads, c.occupied = cleared(c.heads, buckets), cleared(c.occupied, buckets/64)
	c.heap.entries, c.listed, c.first, c.end = c.heap.entries[:0], 0, 0, 0
	clear(c.heap.place)
	c.startYear(now * c.scale)
	for _, e := range all {
		c.Schedule(e.id, e.at)
	}
}

func cleared[T any](s []T, n int) []T {
	s = slices.Grow(s[:0], n)[:n]
	clear(s)
	return s
}
