// Package workload has the arithmetic that the benchmark models share. It is fixed
// so exactly that any simulator can give the same checksums.
package workload

import "fmt"

// Mix is one round of SplitMix64.
func Mix(z uint64) uint64 {
	z += 0x9E3779B97F4A7C15
	z = (z ^ z>>30) * 0xBF58476D1CE4E5B9
	z = (z ^ z>>27) * 0x94D049BB133111EB
	return z ^ z>>31
}

// Start returns the first value of sequence i.
func Start(seed uint64, i int) uint64 { return Mix(seed<<32 + uint64(i)) }

// Next returns the value after r. Work is the computational load.
func Next(r uint64, work int) uint64 {
	for ; work >= 0; work-- {
		r = Mix(r)
	}
	return r
}

// Low draws from 0 to m-1 with the low half of r.
func Low(r uint64, m int) int { return int((r & 0xFFFFFFFF) * uint64(m) >> 32) }

// High draws from 0 to m-1 with the high half of r.
func High(r uint64, m int) int { return int((r >> 32) * uint64(m) >> 32) }

// Whole returns a time, which in these models is a whole number.
func Whole(t float64) uint64 { return uint64(int64(t)) }

// Hex formats a checksum.
func Hex(sum uint64) string { return fmt.Sprintf("%016x", sum) }

// Sum adds up a count over atomics.
func Sum[A any](atomics []A, count func(*A) uint64) (sum uint64) {
	for i := range atomics {
		sum += count(&atomics[i])
	}
	return sum
}

// Bounds on parameters. They are far above real use, and keep a slip of the finger
// from taking all of a machine's memory.
const (
	MaxValue   = 1<<31 - 1
	MaxAtomics = 1 << 24
)

// Within returns an error unless a parameter is in its range.
func Within(name string, value, least, most int) error {
	if value < least || value > most {
		return fmt.Errorf("%s is %d: it must be from %d to %d", name, value, least, most)
	}
	return nil
}

// Order returns the numbers below n: in order, or shuffled in the same way every time.
func Order(n int, shuffled bool) []int {
	order := make([]int, n)
	for i := range order {
		j := i
		if shuffled {
			j = Low(Mix(uint64(n)<<32+uint64(i)), i+1)
		}
		order[i], order[j] = order[j], i
	}
	return order
}
