package chart

import (
	"image"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/dxex-sim/dxex/internal/view/curve"
)

// A trail draws a line that may leave the picture, where a logarithmic axis hides its values.
type trail struct{ *plotter.Line }

func hidden(p plotter.XY) bool { return math.IsInf(p.X, -1) || math.IsInf(p.Y, -1) }

// DataRange implements plot.DataRanger.
func (t trail) DataRange() (left, right, low, high float64) {
	left, right, low, high = math.Inf(1), math.Inf(-1), math.Inf(1), math.Inf(-1)
	for _, p := range t.XYs {
		if p.X > -far {
			left, right = min(left, p.X), max(right, p.X)
		}
		if p.Y > -far {
			low, high = min(low, p.Y), max(high, p.Y)
		}
	}
	return left, right, low, high
}

// Plot implements plot.Plotter.
func (t trail) Plot(c draw.Canvas, p *plot.Plot) {
	outside := func(a plot.Axis) float64 { return a.Min - 1000*(a.Max-a.Min) }
	line := *t.Line
	line.XYs = make(plotter.XYs, len(t.XYs))
	for i, point := range t.XYs {
		line.XYs[i] = plotter.XY{X: max(point.X, outside(p.X)), Y: max(point.Y, outside(p.Y))}
	}
	line.Plot(c, p)
}

// cells draws those of a raster as an image, which has the same size however long the line is.
type cells struct {
	*curve.Raster
	colour color.Color
}

// DataRange implements plot.DataRanger.
func (r cells) DataRange() (left, right, low, high float64) {
	return r.Low.X, r.High.X, r.Low.Y, r.High.Y
}

// Plot implements plot.Plotter.
func (r cells) Plot(c draw.Canvas, p *plot.Plot) {
	const pixel = vg.Length(1.0 / 3) // so three make the width of a line
	columns, rows := int(c.Size().X/pixel), int(c.Size().Y/pixel)
	if columns <= 0 || rows <= 0 {
		return
	}
	picture := image.NewPaletted(image.Rect(0, 0, columns, rows), color.Palette{color.Transparent, r.colour})
	r.Each(func(at curve.Point) {
		x, y := int(p.X.Norm(at.X)*float64(columns)), int((1-p.Y.Norm(at.Y))*float64(rows))
		for i := range 9 {
			picture.SetColorIndex(x+i%3-1, y+i/3-1, 1)
		}
	})
	c.DrawImage(c.Rectangle, picture)
}
