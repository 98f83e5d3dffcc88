package chart

import (
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

func addDifferences(p *plot.Plot, lines []Line) {
	p.Add(zeroLine{})
	p.Y.Min, p.Y.Max = 0, 0
	for i, line := range lines {
		w := whiskers{Line: line, shift: vg.Length(2*i-len(lines)+1) * 3}
		w.glyph = draw.GlyphStyle{Color: palette[i%len(palette)], Radius: 3, Shape: draw.CircleGlyph{}}
		if i >= len(palette) {
			w.glyph.Shape = draw.PyramidGlyph{}
		}
		w.each(func(x, y, margin float64) {
			p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = min(p.X.Min, x), max(p.X.Max, x), min(p.Y.Min, y-margin), max(p.Y.Max, y+margin)
		})
		p.Add(w)
		p.Legend.Add(label(line.Name), w)
	}
}

type zeroLine struct{}

func (zeroLine) Plot(c draw.Canvas, p *plot.Plot) {
	_, y := p.Transforms(&c)
	c.StrokeLine2(draw.LineStyle{Color: color.Black, Width: 1}, c.Min.X-whiskerRoom, y(0), c.Max.X+whiskerRoom, y(0))
}

// whiskerRoom keeps the outermost whiskers off the axis and the legend.
const whiskerRoom = 16

// whiskers draws a line's points, each with its margin.
type whiskers struct {
	Line
	glyph draw.GlyphStyle
	shift vg.Length // sideways, so that those of several lines do not hide each other
}

// each gives the points that can be drawn. A margin that cannot is 0.
func (w whiskers) each(visit func(x, y, margin float64)) {
	for i, point := range w.Points {
		var margin float64
		if w.Margins[i] < far {
			margin = w.Margins[i]
		}
		if math.Abs(point.X) < far && math.Abs(point.Y) < far {
			visit(point.X, point.Y, margin)
		}
	}
}

func (w whiskers) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	style := draw.LineStyle{Color: w.glyph.Color, Width: 1.5}
	w.each(func(x, y, margin float64) {
		at, low, high := toX(x)+w.shift, toY(y-margin), toY(y+margin)
		if c.DrawGlyphNoClip(w.glyph, vg.Point{X: at, Y: toY(y)}); margin > 0 {
			c.StrokeLine2(style, at, low, at, high)
			c.StrokeLine2(style, at-4, low, at+4, low)
			c.StrokeLine2(style, at-4, high, at+4, high)
		}
	})
}

func (w whiskers) GlyphBoxes(*plot.Plot) []plot.GlyphBox {
	room := vg.Rectangle{Min: vg.Point{X: w.shift - whiskerRoom}, Max: vg.Point{X: w.shift + whiskerRoom}}
	return []plot.GlyphBox{{X: 0, Y: 0.5, Rectangle: room}, {X: 1, Y: 0.5, Rectangle: room}}
}

func (w whiskers) Thumbnail(c *draw.Canvas) { c.DrawGlyphNoClip(w.glyph, c.Center()) }
