// Package pace sizes slices of work by the wall clock. It affects only when a
// core looks up from its work, never what it computes.
package pace

import "time"

// A Quantum is a number of transitions that takes about Target.
type Quantum struct {
	Target time.Duration
	size   int
}

// Size returns the number. It starts small, since a transition may take long.
func (q *Quantum) Size() int { return max(q.size, 1) }

// Took adapts the size to how long a slice of work took.
func (q *Quantum) Took(transitions int, d time.Duration) {
	switch size := q.Size(); {
	case d > 2*q.Target:
		q.size = min(size, transitions) / 2
	case d < q.Target && transitions >= size:
		q.size = min(size+size/4+1, 1<<20)
	}
}
