package curve

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/internal/expr/poly"
)

func TestTenMillionPointsKeepTheirPeaks(t *testing.T) {
	var c Curve
	peaks := map[int]float64{3: 9, 1_234_567: -7, 7_654_321: 8, 9_999_998: -5}
	for i := range 10_000_000 {
		y := float64(i%7) / 7
		if i == 3 || i == 1_234_567 || i == 7_654_321 || i == 9_999_998 {
			y = peaks[i]
		}
		c.Add(float64(i), y)
	}
	line := c.Points()
	assert.Len(t, c.columns, columns)
	assert.True(t, slices.IsSortedFunc(line, func(a, b Point) int { return cmp.Compare(a.X, b.X) }))
	for i, y := range peaks {
		assert.Contains(t, line, Point{float64(i), y})
	}
}

func TestConstantsMakeStepsAndPolynomialsCurves(t *testing.T) {
	var steps, arc Curve
	steps.Follow(0, poly.Poly{1})
	steps.Follow(2, poly.Poly{3})
	steps.End(5)
	assert.Equal(t, []Point{{0, 1}, {2, 1}, {2, 3}, {5, 3}}, steps.Points())

	arc.Follow(0, poly.Poly{0, 2.0 / 3, -1})
	arc.End(1)
	assert.Greater(t, len(arc.Points()), 1000)
	top := slices.MaxFunc(arc.Points(), func(a, b Point) int { return cmp.Compare(a.Y, b.Y) })
	assert.InDelta(t, 0, math.Hypot(top.X-1.0/3, top.Y-1.0/9), 1e-15)
}

func TestAStoredCurveGoesOnAsTheSame(t *testing.T) {
	var whole, broken Curve
	for i, piece := range []poly.Poly{{1}, {0, 1, -1}, {math.NaN()}, {2, math.Inf(1)}, {-1, 0, 0, 0.5}, {3}} {
		var err error
		broken, err = FromBytes(broken.Bytes())
		require.NoError(t, err)
		whole.Follow(float64(i*i), piece)
		broken.Follow(float64(i*i), piece)
	}
	assert.Equal(t, whole, broken)
	for _, size := range []int{0, 8*headWords - 1, 8*headWords + 8} {
		_, err := FromBytes(whole.Bytes()[:size])
		assert.Error(t, err)
	}
}
