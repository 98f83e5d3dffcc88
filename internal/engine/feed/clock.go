package feed

import "time"

// A Clock is dxex.Clock.
type Clock interface {
	Now() time.Time
	After(d time.Duration) <-chan time.Time
}

type systemClock struct{}

func (systemClock) Now() time.Time                         { return time.Now() }
func (systemClock) After(d time.Duration) <-chan time.Time { return time.After(d) }

const (
	// coarse is more than a timer of Go's overshoots by, since it waits in whole milliseconds.
	coarse = 1500 * time.Microsecond
	// longestNap bounds how long an input goes unseen.
	longestNap = 250 * time.Microsecond
)

// approach returns how long to set a timer for, so that it rings before a wait is over. Linux may add
// up to a two-hundredth to that. Where too little is left for a timer, it naps and returns 0.
func approach(left time.Duration) time.Duration {
	if timer := left - left/64 - coarse; timer > 0 || left <= 0 {
		return timer
	}
	began := time.Now()
	if nap(min(left, longestNap)); time.Since(began) == 0 { // under testing/synctest, only a timer moves the time
		return left
	}
	return 0
}
