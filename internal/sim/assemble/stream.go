package assemble

import "math/rand/v2"

// A pathHash digests the run's seed and a path, a piece at a time. Stored results
// depend on it, so it must never change.
type pathHash uint64

func seedPath(seed uint64) pathHash { return pathHash(scramble(seed)) }

func (h pathHash) with(piece string) pathHash {
	for i := range len(piece) {
		h = pathHash(scramble(uint64(h) ^ uint64(piece[i])))
	}
	return h
}

func (h pathHash) stream() rand.PCG { return *rand.NewPCG(uint64(h), scramble(^uint64(h))) }

// scramble is one round of SplitMix64.
func scramble(z uint64) uint64 {
	z += 0x9E3779B97F4A7C15
	z = (z ^ z>>30) * 0xBF58476D1CE4E5B9
	z = (z ^ z>>27) * 0x94D049BB133111EB
	return z ^ z>>31
}
