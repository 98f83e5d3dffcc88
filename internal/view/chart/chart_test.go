package chart

import (
	"bytes"
	"image/png"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/internal/view/curve"
)

func TestTicksOfALogarithmicAxis(t *testing.T) {
	for ends, want := range map[[2]float64][]string{
		{4, 6}:          {"4", "4.5", "5", "5.5", "6"},
		{0.15, 30}:      {"0.2", "0.5", "1", "2", "5", "10", "20"},
		{1e-3, 1e3}:     {"0.001", "0.01", "0.1", "1", "10", "100", "1000"},
		{1e-6, 1e5}:     {"1e-6", "1e-4", "1e-2", "1", "1e2", "1e4"},
		{1e-290, 1e290}: {"1e-200", "1e-100", "1", "1e100", "1e200"},
	} {
		var got []string
		for _, tick := range (decades{mostTicks}).Ticks(math.Log10(ends[0]), math.Log10(ends[1])) {
			if !tick.IsMinor() {
				got = append(got, tick.Label)
			}
		}
		assert.Equal(t, want, got)
	}
}

func TestARasterIsDrawnWhereItsLineWouldBe(t *testing.T) {
	r := &curve.Raster{High: curve.Point{X: 2048, Y: 2048}, Cell: [2]float64{1, 1}}
	const x, y = 1600, 300
	r.Marks[(y*2048+x)/64] = 1
	// inked returns the middle of the blue that is not in the legend.
	inked := func(line Line) (middle [2]float64) {
		var file bytes.Buffer
		require.NoError(t, Chart{Panels: []Panel{{Lines: []Line{line}}}}.PNG(&file))
		picture, err := png.Decode(&file)
		require.NoError(t, err)
		var count float64
		for row := picture.Bounds().Dy() / 2; row < picture.Bounds().Dy(); row++ {
			for column := range picture.Bounds().Dx() {
				if red, _, blue, _ := picture.At(column, row).RGBA(); blue > red+0x2000 {
					middle[0], middle[1], count = middle[0]+float64(column), middle[1]+float64(row), count+1
				}
			}
		}
		return [2]float64{middle[0] / count, middle[1] / count}
	}
	cell := inked(Line{Raster: r})
	clear(r.Marks[:])
	chord := inked(Line{Raster: r, Points: []curve.Point{{X: x - 5, Y: y}, {X: x + 5, Y: y}}})
	assert.InDeltaSlice(t, chord[:], cell[:], 1)
}
