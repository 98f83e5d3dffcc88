package qss

import (
	"bytes"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/blocks"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
)

// area integrates a signal up to a time.
func area(t *testing.T, s *Series, until core.Time) float64 {
	b := newBench()
	n := core.Add(b.Coupled, "area", &Integrator{})
	core.Connect(&core.Add(b.Coupled, "series", s).Out, &n.In)
	assert.Empty(t, b.warnings(t, until))
	return n.Value(until)
}

func TestSeriesIsExact(t *testing.T) {
	at, values := []float64{-1, 1, 1, 1, 3}, []float64{0, 2, 9, 4, 0}
	for want, s := range map[float64]*Series{
		1.5 + 4:         {},
		1.5 + 4 - 49:    {Outside: "extend"},
		8:               {Interpolation: "hold"},
		1.5 + 4 + 6 + 5: {Period: 4},
	} {
		s.At, s.Values = at, values
		assert.InDelta(t, want, area(t, s, 10), 1e-12)
	}
	// The integral of a cubic is that of its chord, and a twelfth of the change of its slope.
	assert.InDelta(t, 0.5+2.0/12, area(t, &Series{At: []float64{0, 1, 2}, Values: []float64{0, 1, 0}, Interpolation: "smooth"}, 1), 1e-12)
}

func TestSeriesThatTouchesALevelDoesNotCrossIt(t *testing.T) {
	for _, interpolation := range []string{"linear", "smooth"} {
		for peak := 0.3; peak < 2; peak += 0.07 {
			for level, want := range map[float64]int{peak: 0, peak - 0.001: 10} {
				b := newBench()
				s := &Series{At: []float64{0, 0.013, 0.1, 0.17}, Values: []float64{-0.3, 0.11, peak, 0.2}, Period: 0.3, Interpolation: interpolation}
				b.crossings(&core.Add(b.Coupled, "series", s).Out, level)
				b.run(t, dxex.Options{Until: 3})
				require.Len(t, b.got["up"], want, "%s to %v", interpolation, peak)
			}
		}
	}
}

func TestSeriesReadsMeasurements(t *testing.T) {
	for text, s := range map[string]*Series{
		"time,level\n0,1\n2,3\n4,3\n":                                        {},
		"t,level\n9,0\n12,3\n14,3\n":                                         {Start: "10"},
		"t,level\n4,3\n1,NA\n2,3\n0,1\n":                                     {Sort: true, Skip: true},
		"date,level\n2024-01-01,\n2024-01-02,2\n2024-01-04,2\n2024-01-06,5":  {Unit: "day", Skip: true},
		"gap,level\n0,1\n2,3\n":                                              {Gaps: true},
		"Time (min);Level (m)\n0;1,0\n120;3,0":                               {Unit: "hour"},
		"day,hour,level\n2024-02-28,23,1\n2024-02-29,1,3":                    {Time: "day + hour", Unit: "hour"},
		"date,level\n2024-02-27,-1\n2024-03-02,3":                            {Unit: "day", Start: "2024-02-29"},
		`{"t":-1}` + "\n" + `{"t":0,"level":1}` + "\n" + `{"t":2,"level":3}`: {Skip: true},
	} {
		s.File, s.Column = filetest.Write(t, "levels.csv", text), "level"
		assert.InDelta(t, 4+9, area(t, s, 5), 1e-12, text)
	}
}

func TestSeriesIsOnTheClockOfAStream(t *testing.T) {
	b := newBench()
	s := core.Add(b.Coupled, "series", &Series{File: filetest.Write(t, "a.csv", "date,level\n2024-01-01,0\n2024-01-31,30\n"), Column: "level"})
	visits := core.Add(b.Coupled, "visits", &blocks.Stream[float64]{File: filetest.Write(t, "b.csv", "date\n2024-01-13\n2024-01-21\n"), Unit: "day", Start: "2024-01-11"})
	sampler := core.Add(b.Coupled, "sampler", &Sampler{})
	core.Connect(&s.Out, &sampler.In)
	core.Connect(&visits.Out, &sampler.Trigger)
	b.record("level", &sampler.Out)
	assert.Empty(t, b.run(t, dxex.Options{}).Warnings)
	assert.Equal(t, []sample{{2, 12}, {10, 20}}, b.got["level"])
}

func TestWrongPointsAreRefused(t *testing.T) {
	two, file := []float64{0, 1}, filetest.Write(t, "a.csv", "time,level,note\n0,1,\n1,,\n")
	for want, block := range map[string]core.Validator{
		"needs the lists at and values":           &Series{},
		"or else a file":                          &Series{File: file, At: two, Values: two},
		"settings for reading a file":             &Series{At: two, Values: two, Unit: "day"},
		"at has 2 numbers and values has 1":       &Series{At: two, Values: two[:1]},
		"at[2] is 1, which is less than the 2":    &Lookup{At: []float64{0, 2, 1}, Values: []float64{0, 0, 0}},
		"must be finite":                          &Lookup{At: two, Values: []float64{0, core.Infinity}},
		"too steep after 0":                       &Lookup{At: []float64{0, 1e-320}, Values: two},
		`did you mean "smooth"`:                   &Lookup{At: two, Values: two, Interpolation: "smoth"},
		"set period instead":                      &Series{At: two, Values: two, Outside: "repeat"},
		"a period of 0.5 does not cover":          &Series{At: two, Values: two, Period: 0.5},
		"with a period nothing is outside":        &Series{At: two, Values: two, Period: 2, Outside: "zero"},
		"it needs a column":                       &Series{File: file},
		"row 3: column level has no value: fill":  &Series{File: file, Column: "level"},
		`unknown column "levle": did you mean`:    &Series{File: file, Column: "levle", Skip: true},
		"no row has a value in column note, and ": &Series{File: file, Column: "note", Skip: true},
	} {
		assert.ErrorContains(t, block.Validate(), want)
	}
	require.NoError(t, (&Lookup{At: []float64{1}, Values: []float64{2}, Interpolation: "smooth", Period: 1}).Validate())
}

func TestACheckpointKnowsTheFileOfASeries(t *testing.T) {
	model := func(text string) *core.Coupled {
		m := core.NewCoupled("m")
		core.Add(m, "series", &Series{File: filetest.Write(t, "a.csv", text), Column: "level"})
		return m
	}
	s, err := dxex.New(model("time,level\n0,1\n9,2"), dxex.Options{Saveable: true})
	require.NoError(t, err)
	var saved bytes.Buffer
	require.NoError(t, s.Save(&saved))
	_, err = dxex.Restore(model("time,level\n0,1\n9,2"), dxex.Options{}, bytes.NewReader(saved.Bytes()))
	require.NoError(t, err)
	_, err = dxex.Restore(model("time,level\n0,1\n9,3"), dxex.Options{}, &saved)
	assert.ErrorContains(t, err, "other data")
}
