// Package fel has future event lists: priority queues of atomics by the time at
// which they are due.
package fel

import "math"

var infinity = math.Inf(1)

// A List holds at most one time for each of the ids 0 to n-1. Times are not
// negative, and may be earlier than one that was popped, after a rollback.
type List interface {
	// Schedule sets an id's time. Infinity takes it off the list.
	Schedule(id int32, at float64)
	// Next returns the least time, or infinity.
	Next() float64
	// Pop takes the ids that are due at a time, no later than Next, off the list,
	// and appends them to due in any order.
	Pop(at float64, due []int32) []int32
}
