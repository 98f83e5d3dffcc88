// Package film keeps what the cells of a grid have been over time, in bounded memory, and draws it.
package film

import (
	"math"
	"math/bits"
	"slices"

	"github.com/dxex-sim/dxex/internal/expr/poly"
)

const (
	mostFrames, leastFrames = 256, 32
	mostBytes               = 1 << 27 // of all frames, at one for each cell

	// A frame has each cell as one of these levels from its own lowest value to its highest, or as blank.
	levels, blank = 255, 255
)

// A Film has a frame at each multiple of a stride before the latest change. The stride is a power
// of two that doubles as time goes on, so the frames do not depend on when the run ends or pauses.
type Film struct {
	rows, columns int
	values        []float64 // NaN for none
	pieces        []piece   // nil until a cell moves between events

	frames []*frame // those with no change between them are one
	spare  [][]byte // the cells of frames that have been dropped
	stride float64
	grain  float64 // the greatest power of two that divides the times of all changes, or 0
}

// A piece has the time at which a value was set, and the higher terms of its polynomial.
type piece [4]float64

type frame struct {
	low, high, mean float64 // low is above high if all cells are blank
	cells           []byte
}

// New returns a film whose cells have no values.
func New(rows, columns int) *Film {
	return &Film{rows: rows, columns: columns, values: slices.Repeat([]float64{math.NaN()}, rows*columns)}
}

// Set gives a cell, counted row by row, a value from a time on. Times must not go back.
func (f *Film) Set(t float64, cell int, value poly.Poly) {
	if math.IsInf(value[0], 0) {
		value[0] = math.NaN()
	}
	if f.pieces == nil && value.Degree() > 0 {
		f.pieces = make([]piece, len(f.values))
	}
	if old := f.values[cell]; f.pieces == nil && (old == value[0] || math.IsNaN(old) && math.IsNaN(value[0])) {
		return
	}
	if t > 0 {
		f.reach(t, true)
		if f.grain == 0 || math.Trunc(t/f.grain) != t/f.grain {
			fraction, exponent := math.Frexp(t)
			f.grain = math.Ldexp(1, exponent-53+bits.TrailingZeros64(uint64(fraction*(1<<53))))
		}
	}
	if f.values[cell] = value[0]; f.pieces != nil {
		f.pieces[cell] = piece{t, value[1], value[2], value[3]}
	}
}

// most is how many frames it keeps.
func (f *Film) most() int {
	most := mostFrames
	for most > leastFrames && most*len(f.values) > mostBytes {
		most /= 2
	}
	return most
}

// reach takes the frames that come before a time. It reuses those that it drops if they are its own.
func (f *Film) reach(t float64, own bool) {
	if t <= f.stride*float64(len(f.frames)) {
		return
	}
	most := float64(f.most())
	if f.stride == 0 {
		_, exponent := math.Frexp(t)
		f.stride = max(math.Ldexp(1, exponent-1)/most, 0x1p-1000)
	}
	for ; t > f.stride*most; f.stride *= 2 {
		kept := make([]*frame, 0, int(most))
		for i := 0; i < len(f.frames); i += 2 {
			kept = append(kept, f.frames[i])
		}
		for i := 1; own && i < len(f.frames); i += 2 {
			if dropped := f.frames[i]; !slices.Contains(kept, dropped) { // so it came only once
				f.spare = append(f.spare, dropped.cells)
			}
		}
		f.frames = kept
	}
	var taken *frame
	for at := f.stride * float64(len(f.frames)); at < t; at += f.stride {
		if taken == nil || f.pieces != nil {
			if next := f.take(at); taken == nil || !next.same(taken) {
				taken = next
			}
		}
		f.frames = append(f.frames, taken)
	}
}

func (f *frame) same(o *frame) bool {
	return f.low == o.low && f.high == o.high && f.mean == o.mean && slices.Equal(f.cells, o.cells)
}

func (f *Film) take(t float64) *frame {
	values := f.values
	if f.pieces != nil {
		values = slices.Clone(values)
		for i, p := range f.pieces {
			if values[i] = (poly.Poly{values[i], p[1], p[2], p[3]}).At(t - p[0]); math.IsInf(values[i], 0) {
				values[i] = math.NaN()
			}
		}
	}
	taken, count := &frame{low: math.MaxFloat64, high: -math.MaxFloat64}, 0
	if last := len(f.spare) - 1; last >= 0 {
		taken.cells, f.spare = f.spare[last], f.spare[:last]
	} else {
		taken.cells = make([]byte, len(values))
	}
	const share = 0x1p-32 // so that the sum cannot overflow
	for _, v := range values {
		if !math.IsNaN(v) {
			taken.mean, count = taken.mean+float64(v*share), count+1
		}
		if v < taken.low || v > taken.high {
			taken.low, taken.high = min(taken.low, v), max(taken.high, v)
		}
	}
	taken.mean = min(max(taken.mean/float64(max(count, 1))/share, taken.low), taken.high)
	base, step := taken.ladder()
	for i, v := range values {
		if taken.cells[i] = blank; !math.IsNaN(v) {
			taken.cells[i] = byte(math.RoundToEven(v/step) - base)
		}
	}
	return taken
}

// ladder says that a level stands for (base + level) * step. The step is a power of two,
// so small whole numbers are exact, and a cell that keeps its value seldom changes its shade.
func (f *frame) ladder() (base, step float64) {
	_, exponent := math.Frexp((f.high/2 - f.low/2) / (levels - 3))
	step = math.Ldexp(2, max(exponent, -1074))
	return math.RoundToEven(f.low / step), step
}

// value undoes the rounding to a level, as far as that can be done.
func (f *frame) value(level int) float64 {
	base, step := f.ladder()
	return min(max((base+float64(level))*step, f.low), f.high)
}

// A shot is a frame at a time.
type shot struct {
	time float64
	*frame
}

// shots returns the frames up to the latest change, and then one at the end. Where cells change only
// at whole times, say, there are none between those. The film stays as it is.
func (f *Film) shots(end float64) (all []shot) {
	ended := *f
	if f.pieces != nil && end > 0 {
		ended.frames, ended.spare, ended.grain = slices.Clone(f.frames), nil, 0
		ended.reach(end, false)
	}
	for i, frame := range ended.frames {
		if at := ended.stride * float64(i); at < end && (ended.grain == 0 || math.Mod(at, ended.grain) == 0) {
			all = append(all, shot{at, frame})
		}
	}
	return append(all, shot{end, f.take(end)})
}
