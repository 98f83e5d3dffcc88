package curve

import (
	"math"
	"slices"

	"github.com/dxex-sim/dxex/internal/expr/poly"
)

// An Axis says where values go in a picture. The zero value is linear. Checkpoints hold it, so its field names stay.
type Axis struct {
	Log bool `json:"log,omitempty"`
	// Least is where a logarithmic one starts, or 0 to show every value above 0.
	Least float64 `json:"least,omitempty"`
}

// Place returns a value, or its logarithm to base 10. That is -Inf for one that is hidden below the axis.
func (a Axis) Place(value float64) float64 {
	switch {
	case !a.Log:
		return value
	case value <= 0 || value < a.Least:
		return math.Inf(-1)
	}
	return math.Log10(value)
}

// Far is beyond any measurement, and short of where the width of an axis would overflow.
const Far = 1e300

// A spot is a point as it is placed on two axes.
type spot [2]float64

func (s spot) hidden() [2]bool { return [2]bool{s[0] < -Far, s[1] < -Far} }
func (s spot) shows() bool     { return s.hidden() == [2]bool{} }
func (s spot) point() Point    { return Point{s[0], s[1]} }

// fine is how far a chord may be from its curve, as a share of the picture: well under a pixel.
const fine = 1.0 / 4096

// A pen turns curves into chords. It judges them by the box round all that it has seen, which can only grow.
type pen struct {
	Axes      [2]Axis
	Low, High spot
	// Seen says that it has a box, and Hides that it has met a value of 0 or less on a logarithmic axis with no set start.
	Seen, Hides bool
}

func (p *pen) place(x, y float64) spot { return spot{p.Axes[0].Place(x), p.Axes[1].Place(y)} }

func (p *pen) see(s spot) {
	for i, hidden := range s.hidden() {
		p.Hides = p.Hides || hidden && p.Axes[i].Least == 0
	}
	if !s.shows() {
		return
	} else if !p.Seen {
		p.Low, p.High, p.Seen = s, s, true
	}
	for i, v := range s {
		p.Low[i], p.High[i] = min(p.Low[i], v), max(p.High[i], v)
	}
}

// size returns that of the box, or the least in which rounding does not show.
func (p *pen) size() (size spot) {
	for i := range size {
		if size[i] = max(p.High[i]-p.Low[i], 1e-10*max(-p.Low[i], p.High[i]), 1/Far); p.Axes[i].Log {
			size[i] = max(size[i], 1e-10)
		}
	}
	return size
}

// stray returns the square of how far a spot is from a chord, as a share of a size.
func stray(s, from, to, size spot) float64 {
	x, y, dx, dy := (s[0]-from[0])/size[0], (s[1]-from[1])/size[1], (to[0]-from[0])/size[0], (to[1]-from[1])/size[1]
	if along := x*dx + y*dy; along > 0 {
		share := min(along/(dx*dx+dy*dy), 1)
		x, y = x-share*dx, y-share*dy
	}
	return x*x + y*y
}

// A stroke is a curve that a pen is drawing.
type stroke struct {
	*pen
	x, y   poly.Poly
	emit   func(spot)
	splits int // that are left, so that noise cannot take for ever
}

const mostSplits = 2048

func (s *stroke) at(t float64) spot { return s.place(s.x.At(t), s.y.At(t)) }

// draw emits both ends of the curve, each place where it turns on either axis, and enough between them.
func (s *stroke) draw(length float64) {
	xs, m := s.x.Turns()
	ys, n := s.y.Turns()
	times := append(append(make([]float64, 1, 10), xs[:m]...), ys[:n]...)
	slices.Sort(times)
	within, _ := slices.BinarySearch(times, length)
	times = append(times[:within], length)
	var spots [10]spot
	for i, t := range times {
		if !(math.Abs(s.x.At(t)) < Far && math.Abs(s.y.At(t)) < Far) {
			return
		}
		spots[i] = s.at(t)
	}
	for _, at := range spots[:len(times)] {
		s.see(at)
	}
	s.emit(spots[0])
	for i := 1; i < len(times); i++ {
		s.splits = mostSplits
		s.join(times[i-1], times[i], spots[i-1], spots[i])
	}
}

// join emits what follows the start of a part that is monotonic on both axes.
func (s *stroke) join(start, end float64, from, to spot) {
	middle := start + (end-start)/2
	if s.splits == 0 || middle <= start || middle >= end || !s.bends(start, end, from, to) {
		s.emit(to)
		return
	}
	s.splits--
	between := s.at(middle)
	for i, axis := range s.Axes { // on the way to 0, half a step that falls so far has met it, but for rounding
		if axis.Least == 0 && from.hidden()[i] != to.hidden()[i] && between[i] < max(from[i], to[i])-2*plunge {
			between[i] = math.Inf(-1)
		}
	}
	s.see(between)
	s.join(start, middle, from, between)
	s.join(middle, end, between, to)
}

// plunge is through how many decades a curve that heads for 0 is followed, on an axis with no set start.
const plunge = 3

// bends reports whether a chord would not do for a part.
func (s *stroke) bends(start, end float64, from, to spot) bool {
	size, before, after := s.size(), from.hidden(), to.hidden()
	if from.shows() && to.shows() { // an S passes through the middle of its chord, so two places are tried
		return max(stray(s.at(start+(end-start)/3), from, to, size), stray(s.at(end-(end-start)/3), from, to, size)) > fine*fine
	} else if before[0] && after[0] || before[1] && after[1] {
		return false
	}
	for i, axis := range s.Axes {
		enough := s.High[i] - plunge
		if axis.Least > 0 {
			enough = axis.Place(axis.Least) + fine*size[i]
		}
		if before[i] != after[i] && (!s.Seen || max(from[i], to[i]) > enough) {
			return true
		}
	}
	return false
}

// thin drops the spots that a line does not need, by the method of Douglas and Peucker. It keeps both ends, and works in place.
func (p *pen) thin(line []spot) []spot {
	size, kept := p.size(), line[:1]
	var keep func(first, last int)
	keep = func(first, last int) {
		from, to, worst, most := line[first], line[last], 0, fine*fine
		for i := first + 1; i < last; i++ {
			if !from.shows() || !to.shows() || !line[i].shows() {
				worst = (first + last) / 2
				break
			} else if off := stray(line[i], from, to, size); off > most {
				worst, most = i, off
			}
		}
		if worst == 0 {
			kept = append(kept, to)
			return
		}
		keep(first, worst)
		keep(worst, last)
	}
	keep(0, len(line)-1)
	return kept
}

// A Drawing is a line as it is placed on two axes.
type Drawing struct {
	Points []Point
	// Raster, if set, has the earlier part of a long line.
	Raster *Raster
	// Hides says that it has values of 0 or less, on a logarithmic axis with no set start.
	Hides bool
}

// Bend places a line whose parts are straight on linear axes.
func Bend(line []Point, x, y Axis) (d Drawing) {
	p := pen{Axes: [2]Axis{x, y}}
	if p.Axes == [2]Axis{} {
		return Drawing{Points: line}
	}
	for _, point := range line {
		p.see(p.place(point.X, point.Y))
	}
	s := stroke{pen: &p, emit: func(at spot) { d.Points = append(d.Points, at.point()) }}
	for i, b := range line {
		a := line[max(i-1, 0)]
		from, to := p.place(a.X, a.Y), p.place(b.X, b.Y)
		// What lies between the points of one column is not known, and may be a step.
		if s.splits = 0; to[0]-from[0] > 4*fine*p.size()[0] {
			s.x, s.y, s.splits = poly.Poly{a.X, b.X - a.X}, poly.Poly{a.Y, b.Y - a.Y}, mostSplits
		}
		s.join(0, 1, from, to)
	}
	d.Hides = p.Hides
	return d
}
