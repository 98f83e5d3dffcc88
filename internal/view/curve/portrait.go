package curve

import (
	"math"
	"slices"
	"sort"

	"github.com/dxex-sim/dxex/internal/expr/poly"
)

const (
	batch     = 256    // spots that are thinned at once
	mostSpots = 20_000 // before they go to the raster
)

// A Portrait is the path of one value against another. It keeps chords while they are few, and
// then marks the cells that they pass through. So it loses no loop, however long it gets.
type Portrait struct {
	portraitHead
	coming []change // in order of time
	line   []spot
	raster *Raster
}

// portraitHead is the part of fixed size. Its fields are stored in their order.
type portraitHead struct {
	Pen     pen
	Pieces  [2]change
	Known   [2]bool
	Drawn   float64 // the time that the line has reached
	Thinned int64   // how many of its spots are
}

// A change gives the value on an axis from a time on.
type change struct {
	Time  float64
	Axis  int64
	Piece poly.Poly
}

// SetAxis sets the horizontal one, which is 0, or the vertical one, before it has had a value.
func (p *Portrait) SetAxis(number int, a Axis) { p.Pen.Axes[number] = a }

// Follow starts a piece on an axis at a time. That may lie ahead of now, which never goes back.
func (p *Portrait) Follow(now, t float64, axis int, piece poly.Poly) {
	i := sort.Search(len(p.coming), func(i int) bool { return p.coming[i].Time > t })
	p.coming = slices.Insert(p.coming, i, change{t, int64(axis), piece})
	p.catchUp(now)
}

func (p *Portrait) catchUp(now float64) {
	for len(p.coming) > 0 && p.coming[0].Time <= now {
		c := p.coming[0]
		// Values that last for no time are not drawn, so two that change at once make no corner.
		if c.Time > p.Drawn {
			p.drawTo(c.Time)
		}
		if p.Pieces[c.Axis], p.Known[c.Axis] = c, true; len(p.coming) == 1 {
			p.coming = p.coming[:0] // which keeps its room
		} else {
			p.coming = p.coming[1:]
		}
	}
}

func (p *Portrait) drawTo(t float64) {
	if x, y := &p.Pieces[0], &p.Pieces[1]; p.Known == [2]bool{true, true} {
		s := stroke{pen: &p.Pen, x: x.Piece.Shift(p.Drawn - x.Time), y: y.Piece.Shift(p.Drawn - y.Time), emit: p.add}
		s.draw(t - p.Drawn)
	}
	p.Drawn = t
}

func (p *Portrait) add(s spot) {
	if len(p.line) > 0 && p.line[len(p.line)-1] == s {
		return
	}
	if p.line = append(p.line, s); len(p.line)-int(p.Thinned) < batch {
		return
	}
	p.line = p.line[:int(p.Thinned)+len(p.Pen.thin(p.line[p.Thinned:]))]
	if len(p.line) > mostSpots {
		if p.Pen.Seen { // or all of it is hidden
			p.raster = p.raster.with(p.line, p.Pen.Low, p.Pen.High)
		}
		p.line = append(p.line[:0], s)
	}
	p.Thinned = int64(len(p.line) - 1)
}

// Drawing returns the path up to a time, and leaves the portrait as it is.
func (p *Portrait) Drawing(end float64) Drawing {
	ended := Portrait{p.portraitHead, slices.Clone(p.coming), slices.Clone(p.line), p.raster}
	if ended.catchUp(end); math.IsInf(end, 1) {
		end = ended.Drawn
	}
	ended.drawTo(max(end, ended.Drawn))
	d := Drawing{Raster: ended.raster, Hides: ended.Pen.Hides}
	for _, s := range ended.line {
		d.Points = append(d.Points, s.point())
	}
	return d
}
