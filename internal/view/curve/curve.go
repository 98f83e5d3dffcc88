// Package curve keeps what a plot needs of any number of points, in bounded memory.
package curve

import (
	"math"
	"slices"

	"github.com/dxex-sim/dxex/internal/expr/poly"
)

// columns is more than a picture has pixels across, even when only half are in use.
const columns = 4096

// A Point is a value at a time.
type Point struct{ X, Y float64 }

// A column has the first, the lowest, the highest and the last of its points, which is all
// that shows of a line through them.
type column struct {
	points [4]Point
	order  [4]int64 // from 1, in which they came
}

func (c *column) merge(o column) {
	if c.order[0] == 0 {
		*c = o
		return
	}
	for i, better := range [4]bool{false, o.points[1].Y < c.points[1].Y, o.points[2].Y > c.points[2].Y, true} {
		if better && o.order[0] != 0 {
			c.points[i], c.order[i] = o.points[i], o.order[i]
		}
	}
}

// A Curve is a line over time from 0 on. The zero value is empty.
type Curve struct {
	columns []column
	width   float64 // of a column; it doubles as time goes on
	count   int64
	// Log says that the columns divide the logarithm of time to base 2, from an origin on.
	log    bool
	origin float64

	// The piece that is being drawn:
	piece poly.Poly
	since float64
	open  bool
}

// Add goes on to a point in a straight line. One that is not finite is left out.
func (c *Curve) Add(x, y float64) {
	if !(x >= 0) || !(poly.Poly{x, y}).Finite() {
		return
	}
	along := c.along(x)
	c.reach(along)
	var i int
	if c.count++; along > 0 {
		i = min(int(along/c.width), columns-1)
	}
	p := Point{x, y}
	c.columns[i].merge(column{[4]Point{p, p, p, p}, [4]int64{c.count, c.count, c.count, c.count}})
}

// along returns where a time is among the columns.
func (c *Curve) along(x float64) float64 {
	if c.log {
		return max(math.Log2(x)-c.origin, 0)
	}
	return x
}

// time undoes along.
func (c *Curve) time(along float64) float64 {
	if c.log {
		return math.Exp2(along + c.origin)
	}
	return along
}

func (c *Curve) reach(x float64) {
	if c.columns == nil {
		c.columns = make([]column, columns)
	}
	if c.width == 0 && x > 0 {
		c.width = max(math.Exp2(math.Floor(math.Log2(x)))/columns, 0x1p-1000)
	}
	for ; x > 0 && x >= c.width*columns; c.width *= 2 {
		for i := range columns / 2 {
			joined := c.columns[2*i]
			joined.merge(c.columns[2*i+1])
			c.columns[i] = joined
		}
		clear(c.columns[columns/2:])
	}
}

// Follow ends the current piece at a time, and starts one that lasts until the next call. A
// constant makes a step.
func (c *Curve) Follow(x float64, piece poly.Poly) {
	c.End(x)
	c.piece, c.since, c.open = piece, x, true
	c.Add(x, piece[0])
}

// End draws the current piece up to a time.
func (c *Curve) End(x float64) {
	if !c.open || x <= c.since || math.IsInf(x, 1) {
		return
	}
	if c.open = false; c.piece.Degree() > 1 && c.along(x) > 0 {
		c.reach(c.along(x))
		turns, n := c.piece.Turns()
		peaks := turns[:n]
		for edge := math.Floor(c.along(c.since)/c.width) + 1; ; edge++ {
			at := max(c.time(edge*c.width), c.since)
			for ; len(peaks) > 0 && c.since+peaks[0] < min(at, x); peaks = peaks[1:] {
				c.Add(c.since+peaks[0], c.piece.At(peaks[0]))
			}
			if at >= x || edge >= columns {
				break
			}
			c.Add(at, c.piece.At(at-c.since))
		}
	}
	c.Add(x, c.piece.At(x-c.since))
}

// Restart forgets all that it has, if that is at time 0.
func (c *Curve) Restart() {
	if c.width == 0 && c.columns != nil {
		c.columns[0], c.count, c.open = column{}, 0, false
	}
}

// Clone returns a copy.
func (c *Curve) Clone() *Curve {
	copied := *c
	copied.columns = slices.Clone(c.columns)
	return &copied
}

// Points returns the line.
func (c *Curve) Points() (line []Point) {
	for _, column := range c.columns {
		order := []int{0, 1, 2, 3}
		slices.SortFunc(order, func(a, b int) int { return int(column.order[a] - column.order[b]) })
		for _, i := range order {
			if p := column.points[i]; column.order[i] != 0 && (len(line) == 0 || line[len(line)-1] != p) {
				line = append(line, p)
			}
		}
	}
	return line
}
