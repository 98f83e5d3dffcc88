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
	// Take removes the ids of the least time, if that is no later than until. It
	// puts them in any order in due, which has room for all, and counts them.
	Take(until float64, due []int32) (at float64, n int)
}
