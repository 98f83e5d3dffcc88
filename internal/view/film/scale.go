package film

import (
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot/palette"
	"gonum.org/v1/plot/palette/moreland"
)

// The places in a picture's palette. The greys, from white to black, are for text.
const (
	greys     = 16
	noValue   = greys
	unchanged = greys + 1
	first     = greys + 2
	shades    = 256 - first
)

// A scale gives each value a colour, the same in all frames.
type scale struct {
	palette   color.Palette
	low, high float64
	names     []string // sorted, so that a phase has the same colour in the next run
	place     []int    // in names, of the values 0, 1, ...
	blanks    bool
}

func newScale(shots []shot, names []string) *scale {
	s := &scale{low: math.MaxFloat64, high: -math.MaxFloat64, names: slices.Sorted(slices.Values(names))}
	for _, shot := range shots {
		s.low, s.high, s.blanks = min(s.low, shot.low), max(s.high, shot.high), s.blanks || slices.Contains(shot.cells, blank)
	}
	for i := range greys {
		s.palette = append(s.palette, color.Gray{Y: uint8(255 - 17*i)})
	}
	s.palette = append(s.palette, color.Gray{Y: 190}, color.White)
	for i, name := range names {
		s.place, s.palette = append(s.place, slices.Index(s.names, name)), append(s.palette, distinct(i))
	}
	if slices.Equal(s.names, []string{"false", "true"}) {
		s.palette[first], s.palette[first+1] = rgb(0xeef2f5), rgb(0x12395b)
	} else if names == nil {
		s.palette = append(s.palette, even()...)
	}
	return s
}

func rgb(hex uint32) color.Color {
	return color.RGBA{uint8(hex >> 16), uint8(hex >> 8), uint8(hex), 255}
}

// even goes through the colours of viridis, with a lightness that rises in equal steps.
func even() (colours []color.Color) {
	through, _ := moreland.NewLuminance([]color.Color{rgb(0x440154), rgb(0x3b528b), rgb(0x21918c), rgb(0x5ec962), rgb(0xfde725)}) // they do get lighter
	through.SetMax(1)
	for i := range shades {
		colour, _ := through.At((float64(i) + 0.5) / shades) // which is within its range
		colours = append(colours, colour)
	}
	return colours
}

// distinct starts with the colours of Okabe and Ito, which people with any colour vision can tell apart.
func distinct(i int) color.Color {
	known := []uint32{0x0072b2, 0xe69f00, 0x009e73, 0xf0e442, 0xcc79a7, 0x56b4e9, 0xd55e00, 0x000000}
	if i < len(known) {
		return rgb(known[i])
	}
	return palette.HSVA{H: math.Mod(float64(i)*math.Phi, 1), S: 0.35 + 0.5*float64(i%2), V: 0.45 + 0.25*float64(i%3), A: 1}
}

// colours returns the place in the palette of each level of a frame.
func (s *scale) colours(f *frame) (of [256]byte) {
	for level := range levels {
		if value := f.value(level); s.names == nil {
			of[level] = byte(first + math.Round(between(value, s.low, s.high)*(shades-1)))
		} else if value > -0.5 && value < float64(len(s.place))-0.5 {
			of[level] = byte(first + s.place[int(math.Round(value))])
		}
	}
	of[blank] = noValue
	return of
}

// ticks returns the ends of a scale of numbers, and the round ones that are well between them.
func (s *scale) ticks() (values []float64, labels []string) {
	values = []float64{s.low, s.high}
	least := s.high/6 - s.low/6
	stride := math.Pow(10, math.Floor(math.Log10(least)))
	for _, factor := range []float64{2, 2.5, 2} {
		if stride < least {
			stride *= factor
		}
	}
	for i := range 7 {
		if value := (math.Ceil(s.low/stride)+float64(i))*stride + 0; math.Abs(between(value, s.low, s.high)-0.5) < 0.42 {
			values = append(values, value)
		}
	}
	digits := 4 // and more for a narrow range that is far from 0
	if least > 0 {
		digits += int(min(max(math.Log10(max(-s.low, s.high)/least)-1, 0), 11))
	}
	for _, value := range values {
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'g', digits, 64), 64) // at worst an infinity
		labels = append(labels, strconv.FormatFloat(rounded, 'g', -1, 64))
	}
	return values, labels
}

// between returns how far a value is on the way from low to high, or 0 if those are the same.
func between(value, low, high float64) float64 {
	if width := high/2 - low/2; width > 0 {
		return min(max((value/2-low/2)/width, 0), 1)
	}
	return 0
}
