package film

import (
	"image"
	"image/color"
	"image/gif"
	"image/png"
	"io"
	"slices"
	"strconv"

	"github.com/dxex-sim/dxex/internal/format/calendar"
	"github.com/dxex-sim/dxex/internal/view/chart"
	"github.com/dxex-sim/dxex/internal/view/curve"
)

// A Picture is a film up to an end, with the words that go round it.
type Picture struct {
	*Film
	Title, Variable string
	End             float64
	Calendar        calendar.Calendar
	// Names, if set, are what the values 0, 1, ... stand for.
	Names []string
	// Rows and Columns have the numbers of the first and the last.
	Rows, Columns [2]int
}

func (p Picture) when(t float64) string {
	if p.Calendar.Unit != 0 {
		return p.Calendar.Format(t)
	}
	return "time " + strconv.FormatFloat(t, 'g', 10, 64)
}

// PNG writes the state at the end.
func (p Picture) PNG(w io.Writer) error {
	last := shot{p.End, p.take(p.End)}
	return png.Encode(w, newSheet(p, newScale([]shot{last}, p.Names)).with(last))
}

// In hundredths of a second: how long an animation would like to be, and the limits for a frame.
const length, briefest, longest, pause = 1000, 5, 50, 200

// GIF writes an animation, which pauses at the end and starts again.
func (p Picture) GIF(w io.Writer) error {
	shots := p.shots(p.End)
	sheet := newSheet(p, newScale(shots, p.Names))
	colours := slices.Clone(sheet.palette)
	colours[unchanged] = color.Transparent
	all := &gif.GIF{Config: image.Config{ColorModel: colours, Width: sheet.ground.Rect.Dx(), Height: sheet.ground.Rect.Dy()}}
	var shown []byte
	for _, shot := range shots {
		frame := sheet.with(shot)
		if frame.Palette = colours; shown == nil {
			shown = slices.Clone(frame.Pix)
		} else {
			for i, pixel := range frame.Pix { // which makes the file far smaller
				if pixel == shown[i] {
					frame.Pix[i] = unchanged
				}
				shown[i] = pixel
			}
		}
		all.Image, all.Disposal = append(all.Image, frame), append(all.Disposal, gif.DisposalNone)
		all.Delay = append(all.Delay, min(max(length/len(shots), briefest), longest))
	}
	all.Delay[len(shots)-1] = pause
	return gif.EncodeAll(w, all)
}

// Chart sums up each frame: how many cells have each name, or the highest, the mean and the lowest number.
func (p Picture) Chart() chart.Chart {
	shots := p.shots(p.End)
	s, panel := newScale(shots, p.Names), chart.Panel{Label: "cells by " + p.Variable}
	names := s.names
	if names == nil {
		names, panel.Label = []string{"highest", "mean", "lowest"}, p.Variable
	}
	for _, name := range names {
		panel.Lines = append(panel.Lines, chart.Line{Name: name})
	}
	for _, shot := range shots {
		values := []float64{shot.high, shot.mean, shot.low}
		if s.names != nil {
			values = s.count(shot.frame)
		}
		for i := 0; i < len(names) && shot.low <= shot.high; i++ {
			panel.Lines[i].Points = append(panel.Lines[i].Points, curve.Point{X: shot.time, Y: values[i]})
		}
	}
	c := chart.Chart{Title: p.Title, XLabel: "time", Calendar: p.Calendar, Panels: []chart.Panel{panel}}
	if p.Calendar.Unit != 0 {
		c.XLabel = "date"
	}
	return c
}

func (s *scale) count(f *frame) []float64 {
	counts, colours := make([]float64, 256), s.colours(f)
	for _, level := range f.cells {
		counts[colours[level]]++
	}
	return counts[first:]
}
