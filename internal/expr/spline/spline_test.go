package spline

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/interp"
)

func TestValuesUnderEachRule(t *testing.T) {
	xs, ys := []float64{1, 2, 2, 4}, []float64{1, 3, 5, 4}
	at := []float64{0, 1, 1.5, 2, 3, 4, 4.5, 6}
	for rules, want := range map[Rules][]float64{
		{}:                                 {1, 1, 2, 5, 4.5, 4, 4, 4},
		{Between: "hold"}:                  {1, 1, 1, 5, 5, 4, 4, 4},
		{Between: "smooth"}:                {1, 1, 2, 5, 4.5, 4, 4, 4},
		{Outside: "extend"}:                {-1, 1, 2, 5, 4.5, 4, 3.75, 3},
		{Outside: "zero"}:                  {0, 1, 2, 5, 4.5, 0, 0, 0},
		{Period: 3}:                        {4.5, 1, 2, 5, 4.5, 1, 2, 4.5},
		{Period: 4}:                        {4, 1, 2, 5, 4.5, 4, 2.5, 5},
		{Between: "hold", Period: 4}:       {4, 1, 1, 5, 5, 4, 4, 5},
		{Between: "hold", Outside: "zero"}: {0, 1, 1, 5, 5, 0, 0, 0},
	} {
		c, err := New(xs, ys, rules)
		require.NoError(t, err)
		for i, x := range at {
			assert.Equal(t, want[i], c.At(x), "%+v at %v", rules, x)
		}
	}
}

func TestSmoothIsGonumsAndDoesNotOvershoot(t *testing.T) {
	xs, ys := []float64{0, 0.1, 3, 3.2, 7, 8, 20}, []float64{0, 5, 5.1, 40, 40, -2, 0}
	var want interp.FritschButland
	require.NoError(t, want.Fit(xs, ys))
	c, err := New(xs, ys, Rules{Between: "smooth"})
	require.NoError(t, err)
	for x := 0.0; x < 20; x += 0.013 {
		k := c.Find(x)
		require.InDelta(t, want.Predict(x), c.At(x), 1e-12)
		require.InDelta(t, want.PredictDerivative(x), c.Piece(k, x)[1], 1e-10)
		require.LessOrEqual(t, (c.At(x)-ys[k-1])*(c.At(x)-ys[k]), 0.0)
	}
}

func TestAPeriodHasNoSeam(t *testing.T) {
	c, err := New([]float64{0.1, 0.2, 0.35, 0.6}, []float64{0, 1, 3, -2}, Rules{Between: "smooth", Period: 0.7})
	require.NoError(t, err)
	for _, k := range []int64{-9, -4, -1, 0, 3, 4, 4_000_000} {
		x := c.Knot(k)
		assert.Equal(t, k+1, c.Find(x))
		assert.Equal(t, k, c.Find(math.Nextafter(x, math.Inf(-1))))
		before, after := c.Piece(k, x), c.Piece(k+1, x)
		assert.Equal(t, before[:2], after[:2])
		assert.Equal(t, k%4 == 0, after[1] > 0)
	}
}
