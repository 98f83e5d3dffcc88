package workload

import (
	"math/bits"

	"github.com/dxex-sim/dxex/core"
)

// Unit is how many ticks make one unit of time in the models whose times are continuous.
// Whole ticks add up exactly below time 8192.
const Unit = 1 << 40

// A Stream is one atomic's random numbers. Its value is the one that it gives next.
type Stream uint64

// Draw returns the next.
func (s *Stream) Draw() uint64 {
	r := uint64(*s)
	*s = Stream(Mix(r))
	return r
}

// Exponential turns r into a duration, with a mean in ticks. It takes the logarithm
// in whole numbers, since those of two libraries differ in the last bit.
func Exponential(r, mean uint64) core.Time {
	const half, third, rest, ln2 = 1 << 63, 0x5555555555555555, 0x6C76D4D2724CF011, 0xB17217F7D1CF79
	halvings := bits.LeadingZeros64(r | 1)
	y := -((r | 1) << halvings)
	series := y + times(times(y, y), half+times(y, third+times(y, rest)))
	return core.Time(int64(1+times(uint64(halvings)*ln2+series>>8, mean<<8))) / Unit
}

// times multiplies two fractions of 2^64.
func times(a, b uint64) uint64 {
	high, _ := bits.Mul64(a, b)
	return high
}

// A Tally is what one atomic adds to the results.
type Tally struct{ events, sum uint64 }

// Note counts an event.
func (t *Tally) Note(now core.Time, value uint64, work int) {
	t.events++
	t.sum = Next(t.sum^Whole(now*Unit)^value, work)
}

// Report gives a model the results events and checksum.
func Report[A any](model *core.Coupled, atomics []*A, tally func(*A) Tally) {
	model.Result("events", func() any { return Sum(atomics, func(a **A) uint64 { return tally(*a).events }) })
	model.Result("checksum", func() any { return Hex(Sum(atomics, func(a **A) uint64 { return tally(*a).sum })) })
}

// Region puts atomic i of n in one of some groups of consecutive atomics, or with 0 groups in none.
func Region(i, n, groups int) []core.Hint {
	if groups == 0 {
		return nil
	}
	return []core.Hint{core.Group(i * groups / n)}
}

// An Entry is something that an atomic has to do.
type Entry struct {
	Due   core.Time
	Value uint64
}

// An Agenda is a binary heap, whose first entry is due first.
type Agenda []Entry

// Push adds an entry.
func (a *Agenda) Push(e Entry) {
	*a = append(*a, e)
	heap, hole := *a, len(*a)-1
	for hole > 0 && e.Due < heap[(hole-1)/2].Due {
		heap[hole], hole = heap[(hole-1)/2], (hole-1)/2
	}
	heap[hole] = e
}

// Pop removes the first entry, and returns its value.
func (a *Agenda) Pop() uint64 {
	heap, n, hole := *a, len(*a)-1, 0
	first, last := heap[0], heap[n]
	for child := 1; child < n; child = 2*hole + 1 {
		if child+1 < n && heap[child+1].Due < heap[child].Due {
			child++
		}
		if last.Due <= heap[child].Due {
			break
		}
		heap[hole], hole = heap[child], child
	}
	heap[hole], *a = last, heap[:n]
	return first.Value
}
