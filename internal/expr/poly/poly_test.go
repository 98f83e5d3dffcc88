package poly

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func TestExitsAreTheRootsInTurn(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		roots := rapid.SliceOfNDistinct(rapid.IntRange(1, 30), 1, 5, rapid.ID).Draw(t, "roots")
		scale := math.Pow(10, float64(rapid.IntRange(-12, 12).Draw(t, "scale")))
		slices.Sort(roots)
		p := Poly{1}
		for _, root := range roots {
			p = p.Times(Poly{float64(root) * scale, -1})
		}
		at, low, high := 0.0, 0.0, math.Inf(1)
		for i, root := range roots {
			var rising bool
			at, rising = p.Exit(at, low, high)
			require.InEpsilon(t, float64(root)*scale, at, 1e-8)
			require.Equal(t, i%2 == 1, rising)
			low, high = -high, -low
		}
		at, _ = p.Exit(at, low, high)
		require.Equal(t, math.Inf(1), at)
	})
}
