package sweep

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
	"github.com/dxex-sim/dxex/internal/testkit/script"
)

// listed gives the results of a table by drug and seed, times the dose. An error stands for a failed run.
// It needs one worker, as it tells the seed by counting.
func listed(table map[string][]any) Experiment {
	made := map[string]int{}
	return Experiment{Workers: 1, Replications: len(table["none"]), Build: func(params map[string]any) (*core.Coupled, error) {
		value := table[params["drug"].(string)][made[fmt.Sprint(params)]]
		made[fmt.Sprint(params)]++
		if err, failed := value.(error); failed {
			return nil, err
		} else if f, ok := value.(float64); ok {
			value = f * params["dose"].(float64)
		}
		m := core.NewCoupled("listed")
		m.Result("sleep", func() any { return value })
		return m, nil
	}}
}

// The data are Student's own, on hours of sleep. Their paired interval is 0.7001142 to 2.4598858.
func TestDifferencesAreThoseOfAPairedTTest(t *testing.T) {
	table := map[string][]any{
		"none": {0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0.0, 2.0, errors.New("lost"), nil},
		"full": {1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4, 100.0, 100.0},
		"gaps": {1.7, errors.New("lost"), nil, math.NaN(), "text", 6.4, nil, nil, nil, nil, 1.0, 1.0},
		"one":  {2.7, nil, nil, nil, nil, nil, nil, nil, nil, nil, 1.0, 1.0},
	}
	sweep := func(base map[string]any) []Point {
		e := listed(table)
		e.Params, e.Base = []Param{{"drug", []any{"full", "none", "gaps", "one"}}, {"dose", []any{1.0, 2.0}}}, base
		return run(t, e).Points
	}
	points := sweep(map[string]any{"drug": "none"})
	// Student's t with one degree of freedom is Cauchy's distribution, and the two differences of "gaps" are 1 and 3.
	for i, want := range map[int]Estimate{0: {10, 1.58, 0.8798858}, 1: {10, 3.16, 1.7597716}, 4: {2, 2, math.Tan(0.475 * math.Pi)}} {
		got := points[i].Differences["sleep"]
		assert.InDeltaSlice(t, []float64{float64(want.N), want.Mean, want.Margin}, []float64{float64(got.N), got.Mean, got.Margin}, 1e-6, i)
	}
	assert.Nil(t, points[2].Differences)
	assert.Nil(t, points[3].Differences)
	assert.Equal(t, "{1 2.000 NaN}", fmt.Sprintf("{%d %.3f %v}", points[6].Differences["sleep"].N, points[6].Differences["sleep"].Mean, points[6].Differences["sleep"].Margin))

	for _, dose := range []any{2, 2.0, "2", "2.0", "+2e0"} {
		points = sweep(map[string]any{"drug": "none", "dose": dose})
		assert.Nil(t, points[3].Differences)
		assert.InDelta(t, 0.75-1.5, points[2].Differences["sleep"].Mean, 1e-12)
		assert.InDelta(t, 2.33-1.5, points[0].Differences["sleep"].Mean, 1e-12)
	}
}

// noisy has a result with much noise that all points share, and some of its own. Its mean is n + shift.
func noisy(made *atomic.Int64) Experiment {
	return Experiment{
		Params: []Param{{"shift", []any{0, 50}}, {"n", []any{3, 0, 1}}}, Base: map[string]any{"n": 0}, Options: dxex.Options{Seed: 1},
		Build: func(params map[string]any) (*core.Coupled, error) {
			made.Add(1)
			var x float64
			m, n := core.NewCoupled("noisy"), float64(params["n"].(int))
			core.Add(m, "a", &script.Atomic{OnInternal: func(_ *script.Atomic, c *core.Context) {
				x = float64(params["shift"].(int)) + 100*c.Rand().NormFloat64() + n*(1+c.Rand().NormFloat64())
			}})
			m.Result("x", func() any { return x })
			return m, nil
		},
	}
}

func TestAWrongBaseIsRefusedBeforeAnyRun(t *testing.T) {
	var made atomic.Int64
	whole := noisy(new(atomic.Int64))
	whole.File = temp(t)
	run(t, whole)
	for want, base := range map[string]map[string]any{"n=2 is not among the sweep's values (3, 0, 1)": {"n": 2}, `did you mean "shift"`: {"shoft": 0}} {
		e := noisy(&made)
		e.Base, e.File = base, temp(t)
		_, ofRun := Run(t.Context(), e)
		_, ofMerge := Merger{Base: base}.Merge(e.File, whole.File)
		for _, err := range []error{ofRun, ofMerge} {
			assert.ErrorIs(t, err, dxex.ErrInvalid)
			assert.ErrorContains(t, err, want)
		}
		assert.NoFileExists(t, e.File)
	}
	assert.Zero(t, made.Load())
}

func TestABaseIsAddedToAFinishedSweepOrItsShards(t *testing.T) {
	var made atomic.Int64
	e := noisy(&made)
	e.Replications = 5
	want, base := run(t, e), e.Base

	e.Base, e.File = nil, temp(t)
	run(t, e)
	plan := filetest.Read(t, e.File+".json")
	made.Store(0)
	e.Base = base
	assert.Equal(t, want.Points, run(t, e).Points)
	assert.Zero(t, made.Load())
	assert.Equal(t, plan, filetest.Read(t, e.File+".json"))

	var files []string
	for e.Base, e.Shards = nil, 3; e.Shard < e.Shards; e.Shard++ {
		e.File = temp(t)
		files = append(files, e.File)
		run(t, e)
	}
	merged, err := Merger{Base: base}.Merge("", files...)
	require.NoError(t, err)
	assert.Equal(t, want.Points, merged.Points)

	// The last shard has the point's seed 3, and its base's seeds 1 and 4.
	merged, err = Merger{Base: base}.Merge("", files[:2]...)
	require.NoError(t, err)
	x := func(point, replication int) float64 {
		return want.Points[point].Rows[replication].Results["x"].(float64)
	}
	assert.Equal(t, 2, merged.Points[0].Differences["x"].N)
	assert.InDelta(t, (x(0, 1)-x(1, 1)+x(0, 4)-x(1, 4))/2, merged.Points[0].Differences["x"].Mean, 1e-9)
}

func precise(made *atomic.Int64) Experiment {
	e := noisy(made)
	e.Precision = &Precision{Result: "x", Margin: 0.6}
	return e
}

func TestAPrecisionIsThatOfTheDifference(t *testing.T) {
	e := precise(new(atomic.Int64))
	e.Progress = func(done, planned int) { assert.LessOrEqual(t, done, planned) }
	o := run(t, e)
	wide, base, narrow := o.Points[0], o.Points[1], o.Points[2]
	assert.InDelta(t, 96, wide.Runs, 40) // (1.96 * 3 / 0.6)²
	assert.Less(t, narrow.Runs, 30)
	assert.Equal(t, wide.Runs, base.Runs)
	assert.Equal(t, narrow.Runs, narrow.Differences["x"].N)
	for _, p := range o.Points {
		assert.False(t, p.Imprecise)
		assert.LessOrEqual(t, p.Differences["x"].Margin, 0.6)
		assert.Greater(t, p.Estimates["x"].Margin, 10.0)
	}

	e.Precision = &Precision{Result: "x", Margin: 0.2, Relative: true, MaxReplications: 20} // of 1 and 3, and not of 50
	for _, p := range run(t, e).Points {
		assert.Equal(t, []any{20, p.Differences != nil}, []any{p.Runs, p.Imprecise})
	}

	build := e.Build
	e.Build = func(params map[string]any) (*core.Coupled, error) {
		if params["n"] == 0 {
			return nil, errors.New("no base")
		}
		return build(params)
	}
	assert.Equal(t, 60, run(t, e).Runs, "more runs would give no pairs")
}

func TestAPrecisionOfDifferencesGivesOneFileHoweverItIsMade(t *testing.T) {
	whole := precise(new(atomic.Int64))
	whole.Workers, whole.File = 1, temp(t)
	want, rows := run(t, whole), filetest.Read(t, whole.File)

	t.Run("interrupted", func(t *testing.T) {
		e := precise(new(atomic.Int64))
		e.Workers, e.File = 4, temp(t)
		for missing := 1; missing > 0; {
			ctx, cancel := context.WithCancel(t.Context())
			calls := 0
			e.Progress = func(int, int) {
				if calls++; calls > 37 {
					cancel()
				}
			}
			o, err := Run(ctx, e)
			cancel()
			require.NoError(t, err)
			missing = o.Missing
		}
		assert.Equal(t, rows, filetest.Read(t, e.File))
	})
	for name, pooled := range map[string]bool{"grown in shards apart": false, "pooled shards that had no base": true} {
		t.Run(name, func(t *testing.T) {
			var made atomic.Int64
			first, folder := precise(&made), t.TempDir()
			files := []string{filepath.Join(folder, "0.csv"), filepath.Join(folder, "1.csv"), filepath.Join(folder, "2.csv")}
			if first.Params[1].Values = []any{0, 1}; pooled {
				first.Base, first.Precision, first.Replications = nil, nil, 10
			}
			for _, e := range []Experiment{first, precise(&made)} {
				if e.Shards = 3; pooled {
					e.Beside = files
				}
				for e.Shard, e.File = range files {
					assert.Zero(t, run(t, e).Missing)
				}
			}
			into := temp(t)
			merged, err := Merge(into, files...)
			require.NoError(t, err)
			assert.Equal(t, want.Points, merged.Points)
			assert.Equal(t, rows, filetest.Read(t, into))
			assert.Equal(t, []int{want.Runs, 0}, []int{int(made.Load()), merged.Missing})
		})
	}
}

// The stored shard has the points of one base.
func TestStoredPrecisionKeepsItsBase(t *testing.T) {
	o, err := Merge("", "testdata/base.csv")
	require.NoError(t, err)
	assert.Equal(t, map[string]any{"load": 0.5}, o.Base)
	assert.Equal(t, []any{[]int{0}, 4, true, false}, []any{o.MissingShards, o.Points[1].Differences["wait"].N, o.Points[1].Imprecise, o.Points[0].Imprecise})

	o, err = Merger{Base: map[string]any{"load": "0.60"}}.Merge("", "testdata/base.csv")
	require.NoError(t, err)
	assert.Equal(t, []map[string]any{{"load": 0.6}, {"load": 0.5}}, []map[string]any{o.Base, o.PrecisionBase})
	assert.Equal(t, []bool{false, true}, []bool{o.Points[0].Imprecise, o.Points[1].Imprecise})
}
