package fel

import (
	"math"
	"math/bits"
	"slices"
)

const (
	// farScan is how many empty buckets count as badly as a use of the heap.
	farScan = 2048
	// maxTick keeps the year clear of what an overflowing conversion to int gives.
	maxTick = math.MaxInt / 4
	// gapSamples is how many gaps between times a new shape is based on.
	gapSamples = 33
)

// A tuner keeps what a bucket queue needs to judge and choose its shape.
type tuner struct {
	hits, misses int // since the last judgement
	sorted       int
	failures     int // new shapes in a row that did not help

	sampling bool
	times    []float64 // taken while sampling
}

// miss counts a slow operation. Once there have been enough to pay for a new
// shape, and they are not rare, it starts sampling for one. It waits twice as long
// after each that does not help.
func (q *Buckets) miss() {
	q.misses++
	if q.sampling || q.misses < (q.size()/4+16)<<q.failures {
		return
	}
	if q.sampling = q.misses > q.hits/32; !q.sampling {
		q.hits, q.misses, q.failures = 0, 0, 0
	}
}

func (q *Buckets) size() int { return q.used + len(q.heap.entries) + len(q.heads)/16 }

func (q *Buckets) sample(at float64) {
	q.times = append(q.times, at)
	// With very many events at each time, a few gaps are all that can be waited for.
	if n := len(q.times); n > gapSamples || n > 3 && q.misses > 4*q.size()<<q.failures {
		q.reshape(at)
		q.tuner = tuner{failures: min(q.failures+1, 8), times: q.times[:0]}
	}
}

// reshape makes a bucket about as wide as the usual gap between distinct times,
// and the year long enough for nearly all that is scheduled.
func (q *Buckets) reshape(now float64) {
	gaps := q.times[:len(q.times)-1]
	for i := range gaps {
		gaps[i] = math.Abs(q.times[i+1] - q.times[i])
	}
	slices.Sort(gaps)

	all := append(make([]entry, 0, len(q.place)), q.heap.entries...)
	for _, head := range q.heads {
		for p := q.page(head); p.at != infinity; p = q.page(p.next) {
			for _, id := range p.ids[:p.count] {
				all = append(all, entry{p.at, id})
			}
		}
	}
	latest := now
	for i := 0; i < len(all); i += len(all)/256 + 1 {
		latest = max(latest, all[i].at)
	}
	// Narrow buckets are quickest to fill, as long as the year is still long enough.
	gap := min(max(gaps[len(gaps)/10], 2*(latest-now)/float64(mostBuckets(len(all)))), gaps[len(gaps)/3])
	q.fit(gap, now, latest, len(all))
	for _, e := range all {
		q.Schedule(e.id, e.at)
	}
}

// Expect shapes an empty queue for n times, of which it is shown some. That
// saves putting them all in the heap first.
func (q *Buckets) Expect(sample []float64, n int) {
	if slices.Sort(sample); len(sample) < 16 || q.used+len(q.heap.entries) > 0 {
		return
	}
	first, last := sample[0], sample[len(sample)-1]
	gap := 2 * (sample[len(sample)/2] - first) / float64(n)
	if distinct := slices.Compact(sample); len(distinct) < len(sample) { // times lie on a grid
		grid := infinity
		for i := 1; i < len(distinct); i++ {
			grid = min(grid, distinct[i]-distinct[i-1])
		}
		gap = max(gap, grid)
	}
	if gap > 0 && gap < infinity {
		q.fit(gap, first, last, n)
	}
}

// fit empties the queue, and shapes it for n times from now to latest with a usual gap.
func (q *Buckets) fit(gap, now, latest float64, n int) {
	_, exponent := math.Frexp(gap)
	scale := math.Ldexp(1, min(max(1-exponent, -1000), 1000))
	q.shape(scale, 1<<bits.Len(uint(max(min(2*(latest-now)*scale, float64(mostBuckets(n))), 63))), now)
}

// mostBuckets is generous until the buckets would outgrow the cache.
func mostBuckets(n int) int { return max(4096, min(32*n, 1<<16), 4*n) }

// shape empties the queue.
func (q *Buckets) shape(scale float64, buckets int, now float64) {
	q.heads, q.occupied = cleared(q.heads, buckets), cleared(q.occupied, buckets/64)
	q.scale, q.mask, q.first = scale, buckets-1, 0
	q.reach, q.highest = q.mask-q.mask/8, 0
	q.pages, q.free, q.used = q.pages[:1], 0, 0
	clear(q.place)
	if now*scale < maxTick {
		q.first = q.tick(now)
	}
	q.heap.entries = q.heap.entries[:0]
	clear(q.heap.place)
}

func cleared[T any](s []T, n int) []T {
	s = slices.Grow(s[:0], n)[:n]
	clear(s)
	return s
}
