package blocks

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func summarise(numbers ...float64) *Statistics {
	s := new(Statistics)
	for _, x := range numbers {
		s.add(x)
	}
	return s
}

func TestQuantilesInterpolate(t *testing.T) {
	for q, want := range map[float64]float64{0: 1, 0.5: 3, 0.95: 80.8, 0.99: 96.16, 1: 100} {
		assert.InDelta(t, want, summarise(3, 1, 100, 2, 4).Quantile(q), 1e-12)
		assert.InDelta(t, -want, summarise(-3, -1, -100, -2, -4).Quantile(1-q), 1e-12)
	}
	assert.Equal(t, 2.5, summarise(1, 2, 3, 4).Median())
}

func TestQuantilesOfMany(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	var step float64
	for name, c := range map[string]struct {
		draw   func() float64
		within float64
	}{
		"kelvin":     {func() float64 { return 292 + 2*r.Float64() }, 0.002},
		"far below":  {func() float64 { return r.NormFloat64() - 1e12 }, 0.005},
		"both signs": {func() float64 { return 10*r.ExpFloat64() - 2 }, 0.2},
		"outliers":   {func() float64 { return 1e6 + r.Float64() + 1e15*float64(r.IntN(2000)/1999) }, 0.002},
		"rising":     {func() float64 { step++; return 1.7e9 + step }, 0.01},
		"whole":      {func() float64 { return float64(r.IntN(2048)) }, 0},
		"long tail":  {func() float64 { return math.Exp(8 * r.NormFloat64()) }, math.Inf(1)},
	} {
		numbers := make([]float64, 20_001)
		for i := range numbers {
			numbers[i] = c.draw()
		}
		s := summarise(numbers...)
		slices.Sort(numbers)
		h := s.sketch.histogram()
		for rank := 0; rank < len(numbers); rank += 25 {
			want := numbers[rank]
			require.InDelta(t, want, h.at(int64(rank)), min(c.within, 0.004*math.Abs(want)), name)
		}
		assert.Equal(t, []float64{s.Min(), s.Max()}, []float64{s.Quantile(0), s.Quantile(1)}, name)
		assert.True(t, len(h.bins) <= mostBins || h.dropped == coarsest, name)
	}
}

func TestTheLeastTimeThatManyTakeIsExact(t *testing.T) {
	r, s := rand.New(rand.NewPCG(1, 1)), new(Statistics)
	for range 20_000 {
		s.add(5 + max(0, r.NormFloat64()-0.2))
	}
	assert.Equal(t, 5.0, s.Median())
}

func TestACopyOfASketchStaysAsItWas(t *testing.T) {
	r, s := rand.New(rand.NewPCG(1, 1)), new(Statistics)
	for range 8 {
		saved, before := *s, s.sketch.histogram()
		for range 700 {
			s.add(r.Float64())
		}
		assert.Equal(t, before, saved.sketch.histogram())
	}
}
