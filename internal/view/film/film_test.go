package film

import (
	"bytes"
	"encoding/json"
	"image/png"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/internal/expr/poly"
)

func TestFramesAreEvenlySpreadAndShowTheirOwnTimes(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, growth := range []float64{1, 1.01, 1.5} {
		f, times := New(1, 1000), []float64{0}
		f.Set(0, 0, poly.Poly{})
		for gap, at := 1e-9, 0.0; len(times) < 1000; gap *= growth {
			at += gap * r.ExpFloat64()
			f.Set(at, len(times), poly.Poly{float64(len(times))})
			times = append(times, at)
		}
		shots := f.shots(times[999])
		assert.Greater(t, len(shots), mostFrames/2)
		assert.LessOrEqual(t, len(shots), mostFrames+1)
		for i, s := range shots[:len(shots)-1] {
			require.Equal(t, float64(i)*shots[1].time, s.time)
			require.True(t, times[int(s.high)] <= s.time && s.time < times[int(s.high)+1])
			require.Equal(t, int(s.high)+1, bytes.IndexByte(s.cells, blank))
		}
		assert.Equal(t, 999.0, shots[len(shots)-1].high)
	}
}

func TestNoFramesAreSpentWhereNothingCanChange(t *testing.T) {
	f := New(1, 1)
	for _, at := range []float64{0, 1, 3} {
		f.Set(at, 0, poly.Poly{at})
	}
	f.Set(3.5, 0, poly.Poly{3})
	var got [][2]float64
	for _, s := range f.shots(1e6) {
		got = append(got, [2]float64{s.time, s.low})
	}
	assert.Equal(t, [][2]float64{{0, 0}, {1, 1}, {2, 1}, {1e6, 3}}, got)
}

func TestALargeGridKeepsFewerFrames(t *testing.T) {
	f := New(1000, 1000)
	f.Set(1000, 0, poly.Poly{1})
	assert.Len(t, f.frames, 125)
}

// sample has a cell that steps, one that moves and one with no value.
func sample() *Film {
	f := New(1, 3)
	f.Set(0, 0, poly.Poly{-4})
	f.Set(100, 0, poly.Poly{2})
	f.Set(254, 1, poly.Poly{1, 2})
	return f
}

func TestASignalMovesBetweenItsEvents(t *testing.T) {
	shots := sample().shots(256)
	assert.Equal(t, []shot{{255, &frame{2, 3, 2.5, []byte{0, 128, blank}}}, {256, &frame{2, 5, 3.5, []byte{0, 192, blank}}}}, shots[255:])
}

func TestAValueHasOneColourInAllFrames(t *testing.T) {
	shots := sample().shots(256)
	s := newScale(shots, nil)
	colour := func(shot int) byte { return s.colours(shots[shot].frame)[shots[shot].cells[0]] }
	assert.Equal(t, []byte{first, first + 158, first + 158}, []byte{colour(0), colour(100), colour(256)})
	_, labels := s.ticks()
	assert.Equal(t, []string{"-4", "5", "-2", "0", "2", "4"}, labels)
	assert.Equal(t, 2.5, Picture{Film: sample(), End: 256}.Chart().Panels[0].Lines[1].Points[255].Y)
}

func TestAnyValuesCanBeDrawn(t *testing.T) {
	for _, values := range [][2]float64{{1, 1}, {math.NaN(), math.Inf(1)}, {-math.MaxFloat64, math.MaxFloat64}, {0, 5e-324}, {0, 1e-320}, {1e9, 1e9 + 1e-6}} {
		f := New(2, 1)
		f.Set(0, 0, poly.Poly{values[0]})
		f.Set(1, 1, poly.Poly{values[1]})
		p, file := Picture{Film: f, Title: "\x00\n", End: 1}, new(bytes.Buffer)
		require.NoError(t, p.GIF(io.Discard))
		require.NoError(t, p.PNG(file))
		_, err := png.Decode(file)
		assert.NoError(t, err, values)
	}
}

func TestAStoredFilmStaysReadable(t *testing.T) {
	text, err := os.ReadFile("testdata/film-1.json")
	require.NoError(t, err)
	var old Stored
	require.NoError(t, json.Unmarshal(text, &old))
	for _, stored := range []*Stored{&old, sample().Store()} {
		f := New(1, 3)
		require.NoError(t, f.Resume(stored))
		assert.Equal(t, sample().shots(300), f.shots(300))
	}
	assert.ErrorContains(t, New(3, 1).Resume(&old), "damaged")
	old.Frames[0].Count = 1 << 30
	assert.ErrorContains(t, New(1, 3).Resume(&old), "damaged")
	old.Version++
	assert.ErrorContains(t, New(1, 3).Resume(&old), "format version 2")
}
