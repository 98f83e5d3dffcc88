package sequential

import (
	"math/bits"
	"slices"
)

// manyDue is the size of a step from which visiting the atomics in order saves
// more in cache misses than the sorting costs.
const manyDue = 1024

// A sorter puts distinct atomics in order.
type sorter struct{ marks []uint64 }

func (s *sorter) sort(atomics []int32) {
	if slices.IsSorted(atomics) {
		return
	}
	low, high := slices.Min(atomics), slices.Max(atomics)
	words := int(high-low)>>6 + 1
	if words > 8*len(atomics) {
		slices.Sort(atomics)
		return
	}
	if len(s.marks) < words {
		s.marks = make([]uint64, 2*words)
	}
	for _, a := range atomics {
		s.marks[(a-low)>>6] |= 1 << ((a - low) & 63)
	}
	n := 0
	for i, word := range s.marks[:words] {
		for s.marks[i] = 0; word != 0; word &= word - 1 {
			atomics[n] = low + int32(i<<6+bits.TrailingZeros64(word))
			n++
		}
	}
}
