package chart

import (
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"
)

// Bars are a histogram. Counts[i] is of what lies between Edges[i] and Edges[i+1].
type Bars struct {
	Edges  []float64
	Counts []int64
}

func (b *Bars) addTo(p *plot.Plot) {
	// The dark outline shows a bar of a long tail, however low.
	h := &plotter.Histogram{FillColor: palette[0], LineStyle: draw.LineStyle{Color: color.NRGBA{0, 57, 89, 255}, Width: 0.5}}
	for i, count := range b.Counts {
		low, high := b.Edges[i], b.Edges[i+1]
		if !(math.Abs(low) < far && math.Abs(high) < far) {
			continue
		}
		if p.X.Min, p.X.Max = min(p.X.Min, low), max(p.X.Max, high); count > 0 {
			h.Bins = append(h.Bins, plotter.HistogramBin{Min: low, Max: high, Weight: float64(count)})
		}
	}
	if p.Add(h); len(b.Counts) == 1 { // across the whole axis, one value would look like an even spread
		p.X.Min, p.X.Max = span(p.X.Min, p.X.Max, 20)
	}
	p.Y.Min, p.Y.Max, p.Y.Tick.Marker = 0, max(p.Y.Max, 1)*1.05, numbers{whole: true}
}
