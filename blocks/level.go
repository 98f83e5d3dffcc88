package blocks

import (
	"math"

	"github.com/dxex-sim/dxex/core"
)

// A level is a quantity that holds between changes, and its integral over time.
// To leave out a warm-up, start it with since at the end of that.
type level struct {
	value, area float64
	since       core.Time
}

func (l *level) set(now core.Time, value float64) {
	if now > l.since {
		l.area, l.since = l.integral(now), now
	}
	l.value = value
}

func (l *level) integral(now core.Time) float64 {
	if now <= l.since {
		return l.area
	}
	return l.area + float64(l.value*(now-l.since))
}

// counted returns n, or 0 during the warm-up.
func counted[N int | int64 | float64](c *core.Context, n N) N {
	if c.Now() < c.Warmup() {
		return 0
	}
	return n
}

// ratio is NaN where there is nothing to average.
func ratio(sum, over float64) float64 {
	if over <= 0 {
		return math.NaN()
	}
	return sum / over
}

// A waiting is a job and when it came.
type waiting[T any] struct {
	job   T
	since core.Time
}

// advance returns 0 if something is to be sent at once, and otherwise Infinity.
func advance(pending bool) core.Time {
	if pending {
		return 0
	}
	return core.Infinity
}

func sendAll[T any](c *core.Context, port *core.Out[T], messages []T) {
	for _, m := range messages {
		port.Send(c, m)
	}
}

// emptied keeps a slice's memory, but nothing that it refers to.
func emptied[T any](s []T) []T {
	clear(s)
	return s[:0]
}

// rest drops the first n of a line. A short one moves up, or else every few jobs would need new room.
func rest[T any](line []T, n int) []T {
	if len(line)-n > 16 {
		return line[n:]
	}
	return line[:copy(line, line[n:])]
}
