// Package chart draws lines in panels that share their horizontal axis.
package chart

import (
	"cmp"
	"image/color"
	"io"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	plottext "gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/dxex-sim/dxex/internal/format/calendar"
	"github.com/dxex-sim/dxex/internal/format/text"
	"github.com/dxex-sim/dxex/internal/view/curve"
)

// A Chart is some panels, one above the other.
type Chart struct {
	Title, XLabel string
	// Calendar, if it has dates, shows them on the horizontal axis. XNames shows names at 0, 1, ...
	Calendar calendar.Calendar
	XNames   []string
	XWhole   bool // has ticks only at whole numbers
	// X, if it is logarithmic, says that the points have been placed on it. So does a panel's Y.
	X curve.Axis
	// Portrait says that the horizontal axis is a value as the vertical ones are, which need more room.
	Portrait bool
	Panels   []Panel
	// Width and Height, if set, are its size in a page's pixels.
	Width, Height int
}

// A Panel is some lines with one vertical axis.
type Panel struct {
	Label string
	// Names, if set, are what the values 0, 1, ... stand for.
	Names []string
	Y     curve.Axis
	Lines []Line
	// Differences has the lines drawn as points with their margins as whiskers, against a line at 0.
	Differences bool
	// Bars, if set, are drawn in place of lines.
	Bars *Bars
}

// A Line is drawn straight from point to point.
type Line struct {
	Name   string
	Points []curve.Point
	// Margins, if set, has for each point how far a band reaches on each side. The points are then marked.
	Margins []float64
	// Raster and Hides are those of a curve.Drawing.
	Raster *curve.Raster
	Hides  bool
}

// palette is that of Okabe and Ito, which people with any colour vision can tell apart.
var palette = []color.NRGBA{
	{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255}, {230, 159, 0, 255}, {86, 180, 233, 255}, {0, 0, 0, 255},
}

const (
	width       = 9 * vg.Inch
	panelHeight = 2.4 * vg.Inch
)

// SVG writes the chart.
func (c Chart) SVG(w io.Writer) error {
	canvas := vgsvg.New(c.size())
	c.draw(draw.New(canvas))
	_, err := canvas.WriteTo(w)
	return err
}

// PNG writes the chart.
func (c Chart) PNG(w io.Writer) error {
	canvas := vgimg.NewWith(vgimg.UseWH(c.size()), vgimg.UseDPI(120))
	c.draw(draw.New(canvas))
	_, err := vgimg.PngCanvas{Canvas: canvas}.WriteTo(w)
	return err
}

func (c Chart) size() (vg.Length, vg.Length) {
	if c.Width > 0 && c.Height > 0 {
		return vg.Length(c.Width) * vg.Inch / 96, vg.Length(c.Height) * vg.Inch / 96
	}
	height := vg.Length(len(c.Panels)) * panelHeight
	if c.Portrait {
		height = max(1.5*height, 2.5*panelHeight)
	}
	return width, height + vg.Inch
}

func (c Chart) draw(canvas draw.Canvas) {
	var rows [][]*plot.Plot
	left, right := math.Inf(1), math.Inf(-1)
	for _, panel := range c.Panels {
		p := panel.plot(c.X.Log)
		rows, left, right = append(rows, []*plot.Plot{p}), min(left, p.X.Min), max(right, p.X.Max)
	}
	var margin float64
	if c.Portrait {
		margin = 0.03
	}
	left, right = ends(c.X, left, right, margin)
	var legendWidth vg.Length
	for i, row := range rows {
		p := row[0]
		p.X.Min, p.X.Max, p.X.Tick.Marker = left, right, c.ticks()
		legendWidth = max(legendWidth, p.Legend.Rectangle(canvas).Size().X)
		if i == len(rows)-1 {
			p.X.Label.Text = label(c.XLabel)
		}
	}
	rows[0][0].Title.Text, rows[0][0].Title.Padding = label(c.Title), 8
	canvas.SetColor(color.White)
	canvas.Fill(canvas.Path())
	tiles := draw.Tiles{Rows: len(rows), Cols: 1, PadY: 12, PadTop: 8, PadBottom: 8, PadLeft: 8, PadRight: legendWidth + 20}
	for i, row := range plot.Align(rows, tiles, canvas) {
		p := rows[i][0]
		p.Legend.XOffs = legendWidth + 12 // beside the lines, so that it hides none
		p.Draw(row[0])
	}
}

func (c Chart) ticks() plot.Ticker {
	switch {
	case c.XNames != nil:
		return named(c.XNames)
	case c.X.Log:
		return decades{most: 12}
	case c.Calendar.Unit != 0:
		return dates{c.Calendar}
	}
	return numbers{whole: c.XWhole}
}

// span returns an axis's ends for some values, however few or far apart those are.
func span(low, high, margin float64) (float64, float64) {
	if low > high {
		return 0, 1
	}
	if size := max(math.Abs(low), math.Abs(high)); high-low <= size*1e-12 {
		room := cmp.Or(size/10, 1)
		return low - room, high + room
	}
	return low - (high-low)*margin, high + (high-low)*margin
}

// ends is span for an axis that may have a set start.
func ends(axis curve.Axis, low, high, margin float64) (float64, float64) {
	if axis.Least == 0 {
		return span(low, high, margin)
	}
	if low = axis.Place(axis.Least); high <= low+1e-9 {
		return low, low + 1
	}
	return low, high + (high-low)*margin
}

// label keeps a model's text to one short line that any format can hold.
func label(s string) string { return text.Brief(s, 48) }

func (panel Panel) plot(logX bool) *plot.Plot {
	p := plot.New()
	for _, style := range []*plottext.Style{&p.Title.TextStyle, &p.X.Label.TextStyle, &p.Y.Label.TextStyle, &p.X.Tick.Label, &p.Y.Tick.Label, &p.Legend.TextStyle} {
		style.Font.Variant, style.Font.Size = "Sans", 10
	}
	p.Title.TextStyle.Font.Size, p.BackgroundColor = 12, nil
	p.Y.Label.Text, p.Y.Label.Padding, p.Y.Tick.Marker, p.Legend.Top = label(panel.Label), 6, numbers{}, true
	if panel.Names != nil {
		p.Y.Tick.Marker = named(panel.Names)
	} else if panel.Y.Log {
		p.Y.Tick.Marker = decades{most: mostTicks}
	}
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 230}, color.Gray{Y: 230}
	p.Add(grid)
	switch {
	case panel.Bars != nil:
		panel.Bars.addTo(p)
		return p
	case panel.Differences:
		addDifferences(p, panel.Lines)
	default:
		for i, line := range panel.Lines {
			line.addTo(p, i, [2]bool{logX, panel.Y.Log})
		}
	}
	p.Y.Min, p.Y.Max = ends(panel.Y, p.Y.Min, p.Y.Max, 0.05)
	return p
}

const far = curve.Far

// addTo is told which axes are logarithmic.
func (l Line) addTo(p *plot.Plot, number int, log [2]bool) {
	placed := func(axis int, v float64) bool { return v < far && (v > -far || log[axis]) }
	var points, band, below plotter.XYs
	for i, point := range l.Points {
		if !placed(0, point.X) || !placed(1, point.Y) {
			continue
		}
		if points = append(points, plotter.XY(point)); l.Margins != nil && l.Margins[i] < far {
			below, band = append(below, plotter.XY{X: point.X, Y: point.Y - l.Margins[i]}), append(band, plotter.XY{X: point.X, Y: point.Y + l.Margins[i]})
		}
	}
	colour := palette[number%len(palette)]
	slices.Reverse(below)
	if band = append(band, below...); len(band) > 0 {
		shade := color.NRGBA{colour.R, colour.G, colour.B, 50}
		edge := draw.LineStyle{Color: shade, Width: 1}
		if len(below) == 1 { // the edge is all that shows
			edge.Color = colour
		}
		p.Add(&plotter.Polygon{XYs: []plotter.XYs{band}, Color: shade, LineStyle: edge})
	}
	line := &plotter.Line{XYs: points, LineStyle: draw.LineStyle{Color: colour, Width: 1}}
	if number >= len(palette) {
		line.Dashes = []vg.Length{4, 2}
	}
	if l.Raster != nil {
		p.Add(cells{l.Raster, colour})
	}
	if p.Legend.Add(label(l.Name), line); len(points) > 0 {
		p.Add(trail{line})
	}
	if len(points) == 1 && !hidden(points[0]) || l.Margins != nil && len(points) > 0 {
		p.Add(&plotter.Scatter{XYs: points, GlyphStyle: draw.GlyphStyle{Color: colour, Radius: 2, Shape: draw.CircleGlyph{}}})
	}
}
