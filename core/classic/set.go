package classic

import (
	"math"
	"math/bits"
)

// A set holds atomics, and finds the next in order at a cost that hardly grows with
// the model. Its first level has a bit for each atomic, and each further level one
// for each word below that is not empty.
type set [][]uint64

func newSet(atomics int) (s set) {
	for words := atomics/64 + 1; ; words = words/64 + 1 {
		if s = append(s, make([]uint64, words)); words == 1 {
			return s
		}
	}
}

func (s set) empty() bool           { return s[len(s)-1][0] == 0 }
func (s set) has(atomic int32) bool { return s[0][atomic>>6]>>(atomic&63)&1 != 0 }

func (s set) add(i int32) {
	for _, level := range s {
		level[i>>6] |= 1 << (i & 63)
		i >>= 6
	}
}

func (s set) remove(i int32) {
	for _, level := range s {
		if level[i>>6] &^= 1 << (i & 63); level[i>>6] != 0 {
			return
		}
		i >>= 6
	}
}

// from returns the least member that is i or more, or math.MaxInt32. I is at most
// the number of atomics.
func (s set) from(i int32) int32 {
	if len(s) == 0 {
		return math.MaxInt32
	}
	if rest := s[0][i>>6] >> (i & 63); rest != 0 {
		return i + int32(bits.TrailingZeros64(rest))
	}
	word := s[1:].from(i>>6 + 1)
	if word == math.MaxInt32 {
		return word
	}
	return word<<6 + int32(bits.TrailingZeros64(s[0][word]))
}
