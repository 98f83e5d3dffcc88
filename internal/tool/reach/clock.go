package reach

import (
	"cmp"
	"math"
	"strconv"
	"strings"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// A clock keeps the arithmetic of times exact. Otherwise whether two events coincide would
// depend on the absolute time, which a state does not have.
type clock struct {
	resolution core.Time
	grid       kernel.Grid
	// given says that the user chose the resolution, and so wants times rounded to it.
	given bool
	// finer, once set, is a resolution that some duration needs. The exploration then starts anew.
	finer core.Time
	// excessive, once set, is a duration beside which a float cannot tell short ones apart.
	excessive core.Time
	// between, once set, is the path of a block with a time that no resolution in reach fits.
	between string
}

const finest = 1e-9

// binaryFraction reports whether sums of such times are exact in a float.
func binaryFraction(d core.Time) bool { return math.Mod(d*1024, 1) == 0 }

// horizon returns the time up to which a run's arithmetic is exact too.
func (k *clock) horizon() core.Time { return 0x1p50 * cmp.Or(k.resolution, 1.0/1024) }

func newClock(resolution core.Time, given bool) clock {
	return clock{resolution: resolution, grid: kernel.NewGrid(resolution), given: given}
}

func (k *clock) round(d core.Time) core.Time { return k.grid.Add(0, d) }

// plainly writes a time with 15 digits, with which 3 * 0.1 is 0.3 again.
func plainly(d core.Time) core.Time {
	plain, _ := strconv.ParseFloat(strconv.FormatFloat(d, 'g', 15, 64), 64)
	return plain
}

// duration takes a time advance or a delay.
func (k *clock) duration(d core.Time) core.Time {
	rounded := k.round(d)
	if d > k.horizon() && d < core.Infinity {
		k.excessive = d
	}
	switch {
	case k.given || k.resolution == finest || d == core.Infinity:
	case k.resolution == 0 && binaryFraction(d):
	case k.resolution > 0 && math.Abs(rounded-d) <= d*1e-14:
	default:
		_, decimals, _ := strings.Cut(strconv.FormatFloat(plainly(d), 'f', -1, 64), ".")
		if k.finer = max(math.Pow10(-len(decimals)), finest); k.resolution > 0 && k.finer >= k.resolution {
			k.finer = finest
		}
	}
	return rounded
}
