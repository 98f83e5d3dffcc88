package blocks

import (
	"math"
	"math/bits"
	"slices"
)

// A sketch keeps enough of some numbers to find one by its rank. Sketches of a fixed relative
// error cannot tell 292 K from 294 K, so this one is only as coarse as its room forces it to be.
//
// All that it points to is never changed, so a saved state shares that and stays small.
type sketch struct {
	latest  [16]float64
	n       int        // how many numbers are in latest and in earlier
	earlier *chunk     `dxex:"shared"`
	binned  *histogram `dxex:"shared"`
}

type chunk struct {
	numbers [16]float64
	earlier *chunk
}

const (
	batch    = 1024 // the fewest numbers that are binned at once
	mostBins = 2048
	// coarsest leaves 8 bits of a float's fraction. It wins over mostBins, which only numbers
	// of many magnitudes then exceed, by 256 bins for each power of two.
	coarsest = 52 - 8
)

func (s *sketch) add(x float64) {
	s.latest[s.n%len(s.latest)] = x
	if s.n++; s.n%len(s.latest) == 0 {
		s.earlier = &chunk{s.latest, s.earlier}
	}
	// Binning copies every bin, so it waits for more numbers where there are many. The bins come out the same.
	if s.n >= batch && (s.binned == nil || s.n >= 4*len(s.binned.bins)) {
		*s = sketch{binned: s.histogram()}
	}
}

// histogram returns one of all the numbers so far.
func (s *sketch) histogram() *histogram {
	var h histogram
	if s.binned != nil {
		h = histogram{slices.Clone(s.binned.bins), s.binned.dropped}
	}
	index := h.index()
	numbers := h.absorb(nil, s.latest[:s.n%len(s.latest)], index)
	for c := s.earlier; c != nil; c = c.earlier {
		numbers = h.absorb(numbers, c.numbers[:], index)
	}
	if len(numbers) == 0 {
		return &h
	}
	slices.Sort(numbers)
	old := h.bins
	h.bins = make([]bin, 0, len(old)+len(numbers))
	for _, x := range numbers {
		for ; len(old) > 0 && old[0].low <= x; old = old[1:] {
			h.put(old[0])
		}
		h.put(bin{x, x, 1, 1})
	}
	for _, b := range old {
		h.put(b)
	}
	for len(h.bins) > mostBins && h.dropped < coarsest {
		old, h.bins, h.dropped = h.bins, h.bins[:0], h.dropped+1
		for _, b := range old {
			h.put(b)
		}
	}
	return &h
}

// key returns the bits that the numbers of a bin have in common, and a hash of those that keeps neighbours apart.
func (h *histogram) key(x float64) (key, hash uint64) {
	key = math.Float64bits(x) >> h.dropped
	return key, key ^ key>>13 ^ key>>26 ^ key>>39 ^ key>>52
}

// index returns the place of most bins, plus 1, by their hashes.
func (h *histogram) index() []int32 {
	index := make([]int32, 2<<bits.Len(uint(len(h.bins))))
	for i := range h.bins {
		_, hash := h.key(h.bins[i].low)
		index[hash&uint64(len(index)-1)] = int32(i + 1)
	}
	return index
}

// absorb counts the numbers whose bins the index has, and appends the rest. To sort them all would be most of what a summary costs.
func (h *histogram) absorb(rest, numbers []float64, index []int32) []float64 {
	for _, x := range numbers {
		key, hash := h.key(x)
		place := index[hash&uint64(len(index)-1)]
		if place == 0 || math.Float64bits(h.bins[place-1].low)>>h.dropped != key {
			rest = append(rest, x)
			continue
		}
		b := &h.bins[place-1]
		if b.count++; x < b.low {
			b.low, b.atLow = x, 1
		} else if x == b.low {
			b.atLow++
		} else if x > b.high {
			b.high = x
		}
	}
	return rest
}

// A histogram has a bin for each run of numbers that are alike but for their last bits.
type histogram struct {
	bins    []bin // in rising order, and none empty
	dropped uint  // how many bits that is
}

type bin struct {
	low, high float64
	count     int64
	atLow     int64 // many jobs take just the least time that any can
}

// put adds a bin that starts no lower than any so far.
func (h *histogram) put(b bin) {
	if n := len(h.bins); n > 0 {
		last := &h.bins[n-1]
		if last.low == b.low {
			last.atLow += b.atLow
		}
		if last.low == b.low || (math.Float64bits(last.low)^math.Float64bits(b.low))>>h.dropped == 0 {
			last.high, last.count = max(last.high, b.high), last.count+b.count
			return
		}
	}
	h.bins = append(h.bins, b)
}

// at returns the number of a rank from 0, taking those above a bin's lowest to be evenly spread.
func (h *histogram) at(rank int64) float64 {
	i := 0
	for ; rank >= h.bins[i].count; i++ {
		rank -= h.bins[i].count
	}
	b := h.bins[i]
	return between(b.low, b.high, float64(max(rank+1-b.atLow, 0))/float64(max(b.count-b.atLow, 1)))
}

// below returns how many numbers are less than x, spread as at has them.
func (h *histogram) below(x float64) (n int64) {
	for _, b := range h.bins {
		switch {
		case b.high < x:
			n += b.count
		case b.low < x:
			spread := b.count - b.atLow
			n += b.atLow + min(max(int64(math.Ceil(float64(spread)*(x-b.low)/(b.high-b.low)))-1, 0), spread)
		}
	}
	return n
}

func between(low, high, fraction float64) float64 { return min(low+float64((high-low)*fraction), high) }
