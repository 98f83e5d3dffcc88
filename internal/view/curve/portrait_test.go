package curve

import (
	"bytes"
	"compress/gzip"
	"flag"
	"io"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/internal/expr/poly"
)

var store = flag.Bool("store", false, "store a portrait and a logarithmic curve in testdata")

// distance returns how far a point is from a line.
func distance(line []Point, p Point) float64 {
	least := math.Inf(1)
	for i := 1; i < len(line); i++ {
		least = min(least, stray(spot{p.X, p.Y}, spot{line[i-1].X, line[i-1].Y}, spot{line[i].X, line[i].Y}, spot{1, 1}))
	}
	return math.Sqrt(least)
}

func TestAPortraitFollowsALoopWithinOnePiece(t *testing.T) {
	var p Portrait
	x, y := poly.Poly{-1, 0, 1}.Shift(-2), poly.Poly{0, -1, 0, 1}.Shift(-2) // a node at (0, 0)
	p.Follow(0, 0, 0, x)
	p.Follow(0, 0, 1, y)
	line := p.Drawing(4).Points
	assert.Less(t, len(line), 300)
	for at := 0.0; at <= 4; at += 0.01 {
		require.Less(t, distance(line, Point{x.At(at), y.At(at)}), 12*1.2*fine)
	}
	assert.Contains(t, line, Point{-1, 0})
}

func TestAPortraitTakesChangesInOrderOfTime(t *testing.T) {
	var p Portrait
	for _, c := range []struct {
		now, t float64
		axis   int
		value  float64
	}{{0, 0, 0, 1}, {0, 3, 1, 30}, {1, 1, 1, 10}, {2, 2, 0, 2}, {2, 2, 1, 20}, {2, 9, 0, 9}, {4, 4, 0, 4}} {
		p.Follow(c.now, c.t, c.axis, poly.Poly{c.value})
	}
	assert.Equal(t, []Point{{1, 10}, {2, 20}, {2, 30}, {4, 30}}, p.Drawing(4).Points)
}

// spiral goes round once in 1,000 points, and shakes as it goes. It has one brief peak.
func spiral(i int) Point {
	if i == 777 {
		return Point{0, 70}
	}
	radius, angle := float64(i)/1000+float64(i%2)/10, 2*math.Pi*float64(i)/1000
	return Point{1000 + radius*math.Cos(angle), radius * math.Sin(angle)}
}

func followSpiral(p *Portrait, from, to int) {
	for i := from; i < to; i++ {
		p.Follow(float64(i), float64(i), 0, poly.Poly{spiral(i).X})
		p.Follow(float64(i), float64(i), 1, poly.Poly{spiral(i).Y})
	}
}

func TestALongPortraitIsBoundedAndLosesNothing(t *testing.T) {
	const length = 100_000
	var p Portrait
	for from := 0; from < length; from += 10_000 {
		followSpiral(&p, from, from+10_000)
		require.LessOrEqual(t, len(p.line), mostSpots+batch)
	}
	d := p.Drawing(length)
	require.NotNil(t, d.Raster)
	r := d.Raster.with(p.line, p.Pen.Low, p.Pen.High)
	assert.Greater(t, (r.High.X-r.Low.X)/r.Cell[0], across/2-2.0)
	marked := func(cell spot) bool {
		n := int(max(cell[1], 0))*across + int(max(cell[0], 0))
		return r.Marks[n/64]>>(n%64)&1 == 1
	}
	for i := range length - 1 {
		cell, near := r.cellOf(spot{spiral(i).X, spiral(i).Y}), false
		for j := range 9 {
			near = near || marked(spot{cell[0] + float64(j%3-1), cell[1] + float64(j/3-1)})
		}
		if !near {
			t.Fatalf("point %d is lost", i)
		}
	}
	assert.False(t, marked(r.cellOf(spot{500, -50})))
}

func TestALogCurveKeepsEveryDecade(t *testing.T) {
	c := NewLogCurve(0)
	c.Follow(0, poly.Poly{0, 0, 1})
	var peaks []Point
	for i := range 110_000 {
		p := Point{1e-6 * math.Pow(10, float64(i)/10_000), 1e-7}
		if i%500 == 250 {
			p.Y, peaks = 1e-3, append(peaks, Point{p.X, 1e-3})
		}
		c.Follow(p.X, poly.Poly{p.Y})
	}
	line := c.Points(1e-8, 1e5)
	assert.LessOrEqual(t, len(line), 5*columns)
	for _, p := range peaks {
		require.True(t, slices.Contains(line, p), p)
	}
	placed := Bend(line, Axis{Log: true}, Axis{Log: true})
	assert.False(t, placed.Hides)
	assert.Less(t, distance(placed.Points, Point{-7.3, -14.6}), 1e-9, "the piece from time 0")
}

func TestAStraightLineBendsOnALogarithmicAxis(t *testing.T) {
	line := []Point{{0, -5}, {1.0 / 3, 5}, {1, 5}, {1, 0}, {2, 0}}
	for least, lowest := range map[float64]float64{0: math.Log10(5) - plunge, 1e-6: -6} {
		d := Bend(line, Axis{}, Axis{true, least})
		assert.Equal(t, least == 0, d.Hides)
		shown := slices.DeleteFunc(slices.Clone(d.Points), func(p Point) bool { return math.IsInf(p.Y, -1) })
		assert.InDelta(t, lowest, shown[0].Y, 0.31)
		assert.Less(t, distance(shown, Point{0.2, 0}), 1e-3)
		assert.Equal(t, Point{2, math.Inf(-1)}, d.Points[len(d.Points)-1])
	}
}

// A change that fails this test breaks the checkpoints that users have stored.
func TestStoredPortraitsAndLogCurvesGoOn(t *testing.T) {
	type stored interface {
		Bytes() []byte
		Load([]byte) error
	}
	var portrait, loadedPortrait Portrait
	follow := func(p *Portrait, from, to int) {
		for i := from; i < to; i++ {
			p.Follow(float64(i), float64(i), 0, poly.Poly{float64(i % 5)})
			p.Follow(float64(i), float64(i)+2.5, 1, poly.Poly{float64(i % 3)})
		}
	}
	follow(&portrait, 0, 12_000)
	require.NotNil(t, portrait.raster)
	curve, loadedCurve := NewLogCurve(0.5), NewLogCurve(0)
	for i := range 4 {
		curve.Follow(float64(i*i), poly.Poly{float64(i), 1})
	}
	for path, both := range map[string][2]stored{"testdata/portrait-1.gz": {&portrait, &loadedPortrait}, "testdata/log-1.gz": {curve, loadedCurve}} {
		if *store {
			var file bytes.Buffer
			w := gzip.NewWriter(&file)
			_, _ = w.Write(both[0].Bytes())
			require.NoError(t, w.Close())
			require.NoError(t, os.WriteFile(path, file.Bytes(), 0o644))
		}
		file, err := os.ReadFile(path)
		require.NoError(t, err)
		r, err := gzip.NewReader(bytes.NewReader(file))
		require.NoError(t, err)
		b, err := io.ReadAll(r)
		require.NoError(t, err)
		for _, size := range []int{0, 9, len(b) - 1} {
			require.ErrorIs(t, both[1].Load(b[:size]), errDamaged)
		}
		require.ErrorContains(t, both[1].Load([]byte{version + 1}), "format version 2")
		require.NoError(t, both[1].Load(b))
	}
	follow(&portrait, 12_000, 12_500)
	follow(&loadedPortrait, 12_000, 12_500)
	assert.True(t, bytes.Equal(portrait.Bytes(), loadedPortrait.Bytes()))
	curve.Follow(100, poly.Poly{0, 0, 1})
	loadedCurve.Follow(100, poly.Poly{0, 0, 1})
	assert.Equal(t, curve.Points(0.5, 200), loadedCurve.Points(0.5, 200))
}
