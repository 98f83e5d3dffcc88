package curve

import (
	"math"
	"math/bits"
)

// across is how many cells a raster has each way. A line spans half of them or more, which is more than a picture has pixels.
const across = 2048

// A Raster has the cells that a line has passed through. It never changes once it is made. Its fields are stored in their order.
type Raster struct {
	// Low and High are the corners of a box round the line.
	Low, High Point
	// A cell's size is a power of two, and it starts at a multiple of that. So when the cells grow, each lies in one new one.
	Cell, First spot
	Marks       [across * across / 64]uint64
}

// with returns a raster that also has a line, within a box that holds both. The old one may be nil.
func (r *Raster) with(line []spot, low, high spot) *Raster {
	next := &Raster{Low: low.point(), High: high.point()}
	for i := range low {
		least := max((high[i]-low[i])/(across-2), 0x1p-48*max(-low[i], high[i]), 0x1p-1000)
		next.Cell[i] = math.Ldexp(1, math.Ilogb(least)+1)
		next.First[i] = math.Floor(low[i] / next.Cell[i])
	}
	if r != nil && r.Cell == next.Cell && r.First == next.First {
		next.Marks = r.Marks
	} else if r != nil {
		r.Each(func(p Point) { next.mark(next.cellOf(spot{p.X, p.Y})) })
	}
	for i := 1; i < len(line); i++ {
		if line[i-1].shows() || line[i].shows() {
			next.markChord(next.cellOf(line[i-1]), next.cellOf(line[i]))
		}
	}
	return next
}

// cellOf counts in cells. A spot that is hidden below an axis is at that edge.
func (r *Raster) cellOf(s spot) spot {
	for i := range s {
		s[i] = min(max(s[i]/r.Cell[i]-r.First[i], 0), across-1)
	}
	return s
}

func (r *Raster) mark(cell spot) {
	n := int(cell[1])*across + int(cell[0])
	r.Marks[n/64] |= 1 << (n % 64)
}

func (r *Raster) markChord(from, to spot) {
	dx, dy := to[0]-from[0], to[1]-from[1]
	steps := math.Floor(max(math.Abs(dx), math.Abs(dy))) + 1
	for i := 0.0; i <= steps; i++ {
		r.mark(spot{from[0] + dx*i/steps, from[1] + dy*i/steps})
	}
}

// Each gives the middle of each marked cell.
func (r *Raster) Each(visit func(Point)) {
	for i, word := range &r.Marks {
		for ; word != 0; word &= word - 1 {
			n := 64*i + bits.TrailingZeros64(word)
			visit(Point{(r.First[0] + float64(n%across) + 0.5) * r.Cell[0], (r.First[1] + float64(n/across) + 0.5) * r.Cell[1]})
		}
	}
}
