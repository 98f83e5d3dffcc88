package kernel

// A Walker is shown all of a block's state that its behaviour depends on, in a fixed order. One
// that is loading sets each value, and any other changes nothing.
type Walker interface {
	Loading() bool
	// Now is the time on the block's own clock, which can start anywhere.
	Now() float64
	// Sees reports whether it matters what the block tells of a job's "number", "wait" or "interruptions".
	Sees(name string) bool

	Int(*int64)
	Float(*float64)
	Text(*string)
	Job(pointer any)
	// Tally is for a statistic, which matters only if it is read by that name.
	Tally(name string, n *int64)
	// Time is for one from now on, Since for one up to now, and Span for a duration.
	Time(*float64)
	Since(*float64)
	Span(*float64)
	// Clock is Time for one that the block's clock must show as at. It comes before any other.
	Clock(t *float64, at float64)
}

// Package blocks sets these, for those who explore its blocks' states.
var (
	// Walk takes a standard block that draws nothing by itself.
	Walk func(block any, w Walker)
	// Script has a block that would draw by itself ask for a number below n.
	Script func(block any, choose func(n uint64) uint64)
)
