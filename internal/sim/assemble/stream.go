package assemble

import "github.com/dxex-sim/dxex/internal/kernel"

// A pathHash digests the run's seed and a path, a piece at a time. Stored results
// depend on it, so it must never change.
type pathHash uint64

func seedPath(seed uint64) pathHash { return pathHash(kernel.Scramble(seed)) }

func (h pathHash) with(piece string) pathHash {
	for i := range len(piece) {
		h = pathHash(kernel.Scramble(uint64(h) ^ uint64(piece[i])))
	}
	return h
}
