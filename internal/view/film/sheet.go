package film

import (
	"image"
	"image/color"
	"slices"
	"strconv"

	"github.com/dxex-sim/dxex/internal/format/text"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
)

// In pixels. Cells are squares of a whole number of them, so that all are alike.
const (
	side, largestCell                    = 720, 48
	margin, lineHeight, swatch, leastBar = 16, 20, 14, 200
)

// A sheet has all that is the same in each frame, and knows where the rest goes.
type sheet struct {
	Picture
	*scale
	ground *image.Paletted
	cells  image.Rectangle
	zoom   int
}

func newSheet(p Picture, colours *scale) *sheet {
	s := &sheet{Picture: p, scale: colours, zoom: min(max(side/max(p.rows, p.columns), 1), largestCell)}
	top, bottom, left, right := strconv.Itoa(p.Rows[0]), strconv.Itoa(p.Rows[1]), strconv.Itoa(p.Columns[0]), strconv.Itoa(p.Columns[1])
	s.cells = image.Rect(0, 0, p.columns*s.zoom, p.rows*s.zoom).Add(image.Pt(margin+widthOf(top, bottom)+6, margin+2*lineHeight+8))

	entries, bar := slices.Clone(s.names), 0
	var labels []string
	if s.names == nil && s.low == s.high {
		_, labels = s.ticks()
		entries = labels[:1]
	} else if s.names == nil && s.low < s.high {
		_, labels = s.ticks()
		bar = min(max(s.cells.Dy(), leastBar), 2*shades)
	}
	legend := image.Pt(s.cells.Max.X+margin, s.cells.Min.Y)
	width := max(legend.X+swatch+10+widthOf(slices.Concat(entries, labels, []string{"no value"})...), s.cells.Min.X+widthOf(p.Title, p.when(p.End)+"00000000"))
	height := max(s.cells.Max.Y+lineHeight, legend.Y+bar+(len(entries)+2)*lineHeight)
	s.ground = image.NewPaletted(image.Rect(0, 0, width+margin, height+margin/2), s.palette)

	write(s.ground, s.cells.Min.X, margin, p.Title)
	box(s.ground, s.cells, noValue)
	write(s.ground, s.cells.Min.X-6-widthOf(top), s.cells.Min.Y+max(s.zoom-lineHeight, -8)/2, top)
	write(s.ground, s.cells.Min.X+max(s.zoom-widthOf(left), 0)/2, s.cells.Max.Y+2, left)
	if s.cells.Dy() >= 2*lineHeight && p.rows > 1 {
		write(s.ground, s.cells.Min.X-6-widthOf(bottom), s.cells.Max.Y-lineHeight-max(s.zoom-lineHeight, -8)/2, bottom)
	}
	if s.cells.Dx() > widthOf(left+"  "+right) && p.columns > 1 {
		write(s.ground, s.cells.Max.X-widthOf(right)-max(s.zoom-widthOf(right), 0)/2, s.cells.Max.Y+2, right)
	}
	if bar > 0 {
		s.drawBar(image.Rect(0, 0, swatch, bar).Add(legend))
		legend.Y += bar + lineHeight
	}
	for i, name := range entries {
		s.drawEntry(legend.Add(image.Pt(0, i*lineHeight)), byte(first+i), name)
	}
	if s.blanks {
		s.drawEntry(legend.Add(image.Pt(0, len(entries)*lineHeight)), noValue, "no value")
	}
	return s
}

func (s *sheet) drawEntry(at image.Point, colour byte, name string) {
	box(s.ground, image.Rect(0, 0, swatch, swatch).Add(at), colour)
	write(s.ground, at.X+swatch+8, at.Y+(swatch-lineHeight)/2, name)
}

func (s *sheet) drawBar(bar image.Rectangle) {
	box(s.ground, bar, first)
	for y := range bar.Dy() {
		fill(s.ground, image.Rect(bar.Min.X, bar.Max.Y-1-y, bar.Max.X, bar.Max.Y-y), byte(first+y*shades/bar.Dy()))
	}
	values, labels := s.ticks()
	for i, value := range values {
		y := bar.Max.Y - 1 - int(between(value, s.low, s.high)*float64(bar.Dy()-1))
		fill(s.ground, image.Rect(bar.Max.X, y, bar.Max.X+5, y+1), greys/2)
		write(s.ground, bar.Max.X+8, y-lineHeight/2, labels[i])
	}
}

// with returns a new image that shows a shot.
func (s *sheet) with(shot shot) *image.Paletted {
	img := *s.ground
	img.Pix = slices.Clone(img.Pix)
	write(&img, s.cells.Min.X, margin+lineHeight, s.when(shot.time))
	colours := s.colours(shot.frame)
	for y := range s.cells.Dy() {
		line := img.Pix[img.PixOffset(s.cells.Min.X, s.cells.Min.Y+y):][:s.cells.Dx()]
		if y%s.zoom > 0 {
			copy(line, img.Pix[img.PixOffset(s.cells.Min.X, s.cells.Min.Y+y-1):])
			continue
		}
		for column, level := range shot.cells[y/s.zoom*s.columns:][:s.columns] {
			for x := range s.zoom {
				line[column*s.zoom+x] = colours[level]
			}
		}
	}
	return &img
}

func fill(img *image.Paletted, r image.Rectangle, colour byte) {
	for y := r.Min.Y; y < r.Max.Y; y++ {
		for x := r.Min.X; x < r.Max.X; x++ {
			img.SetColorIndex(x, y, colour)
		}
	}
}

// box is fill with a line round it.
func box(img *image.Paletted, r image.Rectangle, colour byte) {
	fill(img, r.Inset(-1), greys/2)
	fill(img, r, colour)
}

func face() font.Face {
	return font.DefaultCache.Lookup(font.Font{Typeface: plot.DefaultFont.Typeface, Variant: "Sans"}, 14)
}

// short keeps a model's text to one line of a fair length.
func short(s string) string { return text.Brief(s, 72) }

// widthOf returns that of the widest of some texts.
func widthOf(texts ...string) (width int) {
	f := face()
	for _, text := range texts {
		width = max(width, int(f.Width(short(text)))+2)
	}
	return width
}

// write puts a line of text in greys, given its top left corner.
func write(img *image.Paletted, left, top int, text string) {
	canvas := vgimg.NewWith(vgimg.UseWH(vg.Length(widthOf(text)), lineHeight), vgimg.UseDPI(72))
	canvas.SetColor(color.Black)
	canvas.FillString(face(), vg.Point{Y: 5}, short(text))
	drawn := canvas.Image()
	for y := range drawn.Bounds().Dy() {
		for x := range drawn.Bounds().Dx() {
			if light, _, _, _ := drawn.At(x, y).RGBA(); light>>12 < greys-1 {
				img.SetColorIndex(left+x, top+y, byte(greys-1-light>>12))
			}
		}
	}
}
