package film

import (
	"bytes"
	"fmt"
	"image"
	"image/png"
	"math"
	"slices"
)

// A Still is a grid at one time, with a pixel for each cell and no words.
type Still struct {
	PNG []byte `json:"-"`
	// Legend has each name with its colour, or each of a few whole numbers. For other Numbers it has colours at even steps, of which the first and the last are labelled.
	Legend  []Swatch `json:"legend"`
	Numbers bool     `json:"numbers"`
}

// A Swatch has a colour as CSS writes it.
type Swatch struct {
	Label  string `json:"label"`
	Colour string `json:"colour"`
}

// NewStill takes the values row by row, with NaN for none. Names, if set, are what 0, 1, ... stand for.
func NewStill(values []float64, columns int, names []string) (still Still) {
	for i, v := range values {
		if math.IsInf(v, 0) {
			values[i] = math.NaN()
		}
	}
	taken := (&Film{values: values}).take(0)
	s := newScale([]shot{{0, taken}}, names)
	picture, colours := image.NewPaletted(image.Rect(0, 0, columns, len(values)/columns), s.palette), s.colours(taken)
	for i, level := range taken.cells {
		picture.Pix[i] = colours[level]
	}
	var file bytes.Buffer
	_ = (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(&file, picture) // a Buffer does not fail
	swatch := func(label string, place int) {
		r, g, b, _ := s.palette[place].RGBA()
		still.Legend = append(still.Legend, Swatch{label, fmt.Sprintf("#%02x%02x%02x", r>>8, g>>8, b>>8)})
	}
	for i, name := range s.names {
		swatch(name, first+i)
	}
	const steps = 8
	few := s.high-s.low < steps && !slices.ContainsFunc(values, func(v float64) bool { return math.Abs(v-math.Round(v)) > 0 })
	switch still.PNG = file.Bytes(); {
	case names != nil:
	case s.low > s.high:
		swatch("no value", noValue)
	case few || s.low == s.high:
		for i := range int(s.high-s.low) + 1 {
			value := s.low + float64(i)
			swatch(fmt.Sprintf("%.6g", value), first+int(math.Round(between(value, s.low, s.high)*(shades-1))))
		}
	default:
		still.Numbers = true
		for i := range steps + 1 {
			swatch("", first+i*(shades-1)/steps)
		}
		_, labels := s.ticks()
		still.Legend[0].Label, still.Legend[steps].Label = labels[0], labels[1]
	}
	return still
}
