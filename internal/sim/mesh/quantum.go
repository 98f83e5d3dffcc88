package mesh

import (
	"math"
	"time"
)

const stretch = 8

// A Quantum is a number of transitions that takes about Target. It affects only when a
// core looks up from its work, never what it computes.
type Quantum struct {
	Target time.Duration
	// Least transitions are made all the same, unless they take more than stretch times as long.
	Least int
	size  int
	cost  time.Duration // of a transition, lately
}

// Size returns the number. It starts small, since a transition may take long.
func (q *Quantum) Size() int { return max(q.size, 1) }

// Stride returns how many transitions can be made at a stretch, if there is a gain
// in it, without making an interrupt wait or needing more than a budget of bytes.
func (q *Quantum) Stride(budget int64, traced bool) int {
	const longest = 200 * time.Millisecond
	each := int64(128) // a message, and its place in a list
	if traced {
		each = 1024
	}
	return int(min(int64(q.Size())*int64(longest/q.Target), budget/each+1, math.MaxInt32))
}

// Took adapts the size to how long a slice of work took.
func (q *Quantum) Took(transitions int, d time.Duration) {
	if size := q.Size(); d > q.Target || transitions >= size {
		fits := float64(transitions) * float64(q.Target) / float64(max(d, 1))
		fits, q.cost = max(fits, min(float64(q.Least), stretch*fits)), (7*q.cost+min(d/time.Duration(max(transitions, 1)), 4*q.cost+100))/8
		q.size = min(max(int(fits), size/2), size+size/2+1, 1<<20)
	}
}
