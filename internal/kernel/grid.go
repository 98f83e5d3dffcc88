package kernel

import (
	"math"
	"strconv"
	"strings"
	"unsafe"
)

// A Grid rounds times to the multiples of a resolution. The zero value rounds nothing.
//
// It holds the resolution as a ratio of whole numbers. A multiple is then one
// division, and so the float nearest to the decimal: 3 * 0.1 is 3/10.
type Grid struct{ numerator, denominator float64 }

// IsResolution reports whether a grid can have it. 0 stands for none.
func IsResolution(r float64) bool { return r == 0 || r >= 1e-300 && r <= 1e300 }

// NewGrid returns the grid of a resolution, which is finite and not negative.
func NewGrid(resolution float64) Grid {
	if resolution == 0 {
		return Grid{}
	}
	if per := math.Round(1 / resolution); 1/per == resolution {
		return Grid{1, per}
	}
	_, fraction, _ := strings.Cut(strconv.FormatFloat(resolution, 'f', -1, 64), ".")
	if len(fraction) > 15 {
		return Grid{resolution, 1}
	}
	per := math.Pow10(len(fraction))
	return Grid{math.Round(resolution * per), per}
}

// Rounds reports whether the grid has a resolution.
func (g Grid) Rounds() bool { return g.numerator != 0 }

func (g Grid) ticks(t float64) float64    { return math.Round(t * g.denominator / g.numerator) }
func (g Grid) time(ticks float64) float64 { return ticks * g.numerator / g.denominator }

// Add returns the time that is a duration after t. It never falls as either rises,
// which the parallel protocols' bounds rely on.
func (g Grid) Add(t, duration float64) float64 {
	if !g.Rounds() {
		return t + duration
	}
	return g.add(t, duration)
}

func (g Grid) add(t, duration float64) float64 {
	ticks := g.ticks(duration)
	if ticks == 0 {
		return t
	}
	if sum := g.time(g.ticks(t) + ticks); sum <= math.MaxFloat64 {
		return max(sum, t)
	}
	return t + duration
}

// Arrival is Stamp.Arrival on the grid.
func (g Grid) Arrival(s Stamp, delay float64) Stamp {
	if delay == 0 {
		return s
	}
	if t := g.Add(s.Time, delay); t != s.Time {
		return Stamp{Time: t}
	}
	return s.Succ()
}

// From returns the first multiple that is no earlier than t, or t itself where
// floats are too sparse to tell multiples apart.
func (g Grid) From(t float64) float64 {
	ticks := g.ticks(t)
	if ticks >= 1<<52 {
		return t
	}
	if g.time(ticks) < t {
		ticks++
	}
	return max(g.time(ticks), t)
}

// NoSooner returns the first time of the run's grid from t on. The context is a *core.Context.
func NoSooner[C ~struct{ inner Context }](c *C, t float64) float64 {
	g := (*Context)(unsafe.Pointer(c)).Grid
	if near := g.Add(0, t); near >= t*(1-1e-14) {
		return near
	}
	return g.From(t)
}
