package feed

import (
	"math"
	"math/bits"
	"sync"
	"time"
)

// fine is how many bits of a duration, after its first, pick its bucket. A quantile is then at most 1/32 too high.
const fine = 5

// A Histogram counts durations, in fixed memory. Any goroutine may use it.
type Histogram struct {
	mu      sync.Mutex
	buckets [(64 - fine) << fine]int64
	count   int64
	sum     float64
	max     time.Duration
}

// A Spread is dxex.Lateness.
type Spread struct {
	Events                 int64
	Mean, Median, P99, Max time.Duration
}

// Add counts a duration so many times. One below 0 counts as 0.
func (h *Histogram) Add(d time.Duration, times int64) {
	h.mu.Lock()
	defer h.mu.Unlock()
	d = max(d, 0)
	shift := max(bits.Len64(uint64(d))-1-fine, 0)
	h.buckets[shift<<fine+int(d>>shift)] += times
	h.count, h.sum, h.max = h.count+times, h.sum+float64(d)*float64(times), max(h.max, d)
}

// Spread sums up what has been counted.
func (h *Histogram) Spread() Spread {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.count == 0 {
		return Spread{}
	}
	return Spread{h.count, time.Duration(h.sum / float64(h.count)), h.quantile(0.5), h.quantile(0.99), h.max}
}

func (h *Histogram) quantile(share float64) time.Duration {
	left := int64(math.Ceil(share * float64(h.count)))
	for i, count := range &h.buckets {
		if left -= count; left <= 0 {
			shift := max(i>>fine-1, 0)
			return min(time.Duration(i-shift<<fine+1)<<shift-1, h.max)
		}
	}
	return h.max
}
