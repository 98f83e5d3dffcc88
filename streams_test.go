package dxex_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
)

// A drawer does something as it is initialised, and nothing else.
type drawer struct{ do func(c *core.Context) }

func (d *drawer) Init(c *core.Context)            { d.do(c) }
func (*drawer) TimeAdvance() core.Time            { return core.Infinity }
func (*drawer) Output(*core.Context)              {}
func (*drawer) Internal(*core.Context)            {}
func (*drawer) External(*core.Context, core.Time) {}

func drawing(t *testing.T, seed uint64, path string, do func(c *core.Context)) {
	m := core.NewCoupled("m")
	core.Add(m, path, &drawer{do})
	_, err := dxex.Run(t.Context(), m, dxex.Options{Seed: seed})
	require.NoError(t, err)
}

func twoFrom(c *core.Context, purpose string, n int64) (x [2]float64) {
	c.WithStream(purpose, n, func() { x = [2]float64{c.Rand().Float64(), c.Rand().Float64()} })
	return x
}

func TestAStreamDependsOnItsFourKeysAlone(t *testing.T) {
	draw := func(seed uint64, path, purpose string, n int64) (x [2]float64) {
		drawing(t, seed, path, func(c *core.Context) { x = twoFrom(c, purpose, n) })
		return x
	}
	want := draw(1, "a", "p", 1)
	assert.Equal(t, 0.7974815181340468, want[0], "stored results depend on it")
	assert.NotContains(t, [][2]float64{draw(2, "a", "p", 1), draw(1, "b", "p", 1), draw(1, "a", "q", 1), draw(1, "a", "p", 2)}, want)

	var own, got [2]float64
	drawing(t, 1, "a", func(c *core.Context) { own = [2]float64{c.Rand().Float64(), c.Rand().Float64()} })
	drawing(t, 1, "a", func(c *core.Context) {
		assert.Equal(t, own[0], c.Rand().Float64())
		c.WithStream("p", 1, func() {
			got[0] = c.Rand().Float64()
			assert.Equal(t, want, twoFrom(c, "p", 1))
			got[1] = c.Rand().Float64()
		})
		assert.Panics(t, func() { c.WithStream("p", 1, func() { panic("undone") }) })
		assert.Equal(t, own[1], c.Rand().Float64())
		assert.Zero(t, testing.AllocsPerRun(10, func() { twoFrom(c, "p", 3) }))
	})
	assert.Equal(t, want, got)
}

func TestNeighbouringStreamsAreIndependent(t *testing.T) {
	const n, side = 100_000, 16
	var pairs [3][side * side]float64 // of a first draw with the next number's, the second draw, and another purpose's
	drawing(t, 0, "a", func(c *core.Context) {
		for i := range int64(n) {
			x := twoFrom(c, "p", 2*i)
			for k, y := range []float64{twoFrom(c, "p", 2*i+1)[0], x[1], twoFrom(c, "q", 2*i)[0]} {
				pairs[k][int(x[0]*side)*side+int(y*side)]++
			}
		}
	})
	const freedom = side*side - 1
	for _, counts := range pairs {
		assert.InDelta(t, freedom, stat.ChiSquare(counts[:], slices.Repeat([]float64{float64(n) / (side * side)}, len(counts))), 4*math.Sqrt(2*freedom))
	}
}
