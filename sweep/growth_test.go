package sweep

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
	"github.com/dxex-sim/dxex/internal/testkit/script"
)

// stages each have all the runs of the one before.
var stages = []Experiment{
	{Params: []Param{{"n", []any{3, 1}}}, Replications: 2},
	{Params: []Param{{"n", []any{3, 1}}}, Replications: 5},
	{Params: []Param{{"n", []any{1, 2, 3}}}, Replications: 5},
	{Params: []Param{{"name", []any{"a", "plain"}}, {"n", []any{1, 2, 3, 4}}}, Replications: 7},
}

// counted gives an experiment a Build that counts its calls.
func counted(e Experiment, made *atomic.Int64) Experiment {
	e.Defaults = map[string]any{"name": "plain"}
	e.Build = func(params map[string]any) (*core.Coupled, error) {
		if made.Add(1); params["name"] == nil {
			params["name"] = "plain"
		}
		return dice(params)
	}
	return e
}

func TestGrowsWithoutMakingARunTwice(t *testing.T) {
	for name, c := range map[string]struct {
		shards []int // at each stage
		pooled bool
	}{"alone": {[]int{1, 1, 1, 1}, false}, "apart": {[]int{3, 3, 3, 3}, false}, "pooled": {[]int{3, 3, 3, 3}, true}, "divided anew": {[]int{1, 4, 3, 1}, true}} {
		t.Run(name, func(t *testing.T) {
			var made atomic.Int64
			var files []string
			folder, merged := t.TempDir(), temp(t)
			for i, stage := range stages {
				afresh := counted(stage, new(atomic.Int64))
				afresh.File = temp(t)
				want, runs := run(t, afresh).Runs, 0
				e := counted(stage, &made)
				for e.Shards = c.shards[i]; e.Shard < e.Shards; e.Shard++ {
					if e.File = filepath.Join(folder, fmt.Sprint(e.Shard, "of", e.Shards, ".csv")); !slices.Contains(files, e.File) {
						files = append(files, e.File)
					}
					if c.pooled {
						e.Beside = files
					}
					runs += run(t, e).Runs
				}
				o, err := Merge(merged, files...)
				require.NoError(t, err)
				assert.Equal(t, []int{want, want, want}, []int{int(made.Load()), runs, o.Runs})
				assert.Equal(t, filetest.Read(t, afresh.File), filetest.Read(t, merged))
			}
		})
	}
}

func TestGrowsToAPrecision(t *testing.T) {
	var made atomic.Int64
	e := counted(stages[1], &made)
	e.File = temp(t)
	run(t, e)
	for _, margin := range []float64{2, 0.8} {
		e.Precision = &Precision{Result: "roll", Margin: margin}
		o := run(t, e)
		assert.EqualValues(t, o.Runs, made.Load())
		assert.LessOrEqual(t, o.Points[0].Estimates["roll"].Margin, margin)
	}
	e.Precision = nil
	_, err := Run(t.Context(), e)
	assert.ErrorContains(t, err, "runs beyond this experiment's 5 replications")
}

func TestCarriesOnFromAKillWhileGrowing(t *testing.T) {
	small, large := counted(stages[2], new(atomic.Int64)), counted(stages[3], new(atomic.Int64))
	small.File = temp(t)
	large.File = small.File
	run(t, small)
	before := filetest.Read(t, small.File)
	run(t, large)
	after := filetest.Read(t, small.File)
	require.NoError(t, os.WriteFile(small.File, []byte(before), 0o600))
	assert.Equal(t, 15, run(t, large).Reused)
	assert.Equal(t, after, filetest.Read(t, small.File))
}

// storedIn copies the stored file of format version 1, with some text replaced.
func storedIn(t *testing.T, oldNew ...string) Experiment {
	edit := strings.NewReplacer(oldNew...).Replace
	e := diceIn(filetest.Write(t, "v1.csv", edit(filetest.Read(t, "testdata/v1.csv")), "v1.csv.json", edit(filetest.Read(t, "testdata/v1.csv.json"))))
	e.Params[0].Values = []any{-1, 1, 2}
	return e
}

func TestStoredFileGrowsAndLearnsItsCode(t *testing.T) {
	e := storedIn(t, "'007", "5 Jan") // which had no apostrophe
	e.Params[1].Values[1], e.Replications, e.Code = "5 Jan", 3, "one"
	assert.Equal(t, 12, run(t, e).Reused)
	other := diceIn(temp(t))
	other.Params, other.Code = e.Params, "two"
	run(t, other)

	_, err := Merge("", e.File, other.File)
	assert.ErrorIs(t, err, ErrCodeChanged)
	_, err = Merger{AllowCodeChange: true}.Merge("", e.File, other.File)
	assert.NoError(t, err)
	e.Code = "two"
	_, err = Run(t.Context(), e)
	assert.ErrorIs(t, err, ErrCodeChanged)
	assert.ErrorIs(t, err, dxex.ErrInvalid)
	for _, e.AllowCodeChange = range []bool{true, false} {
		assert.Equal(t, 18, run(t, e).Reused)
	}
}

func TestRowsBeyondTheBufferAreOnDisk(t *testing.T) {
	const runs = 300
	e := Experiment{Replications: runs, File: temp(t), Params: []Param{{"n", []any{1}}, {"name", []any{strings.Repeat("x", 4*mostBuffered/runs)}}}, Build: dice}
	whole := run(t, e)
	require.Len(t, whole.Points[0].Rows, runs)
	e.Brief = true
	brief := run(t, e)
	assert.Equal(t, []any{runs, runs, 0}, []any{brief.Reused, brief.Points[0].Runs, len(brief.Points[0].Rows)})
	assert.Equal(t, whole.Points[0].Estimates, brief.Points[0].Estimates)
	left, _ := os.ReadDir(filepath.Dir(e.File))
	assert.Len(t, left, 2)

	s := store{stride: 1, pages: map[int]*[pageSize]entry{}}
	defer s.close()
	rowOf := func(i int) row { return row{results: map[string]string{"x": strings.Repeat(strconv.Itoa(i), 999)}} }
	for i := range 1000 {
		s.put(key{point: i}, rowOf(i), 0)
		require.LessOrEqual(t, len(s.tail), mostBuffered)
	}
	for k, e := range s.entries() {
		require.Equal(t, rowOf(k.point), s.row(e))
	}
}

func TestBatchesGiveTheEstimateOfAll(t *testing.T) {
	var x tally
	var values []float64
	for i := range 2*batchSize + 1 {
		values = append(values, 1e6+math.Sqrt(float64(i)))
		x.add(strconv.FormatFloat(values[i], 'f', -1, 64))
	}
	mean, deviation := stat.MeanStdDev(values, nil)
	assert.InEpsilon(t, mean, x.estimate().Mean, 1e-14)
	assert.InEpsilon(t, 1.9602536*deviation/math.Sqrt(float64(len(values))), x.estimate().Margin, 1e-6)
}

func TestEachWarningIsGivenOnce(t *testing.T) {
	e := Experiment{Params: []Param{{"n", []any{1, 2, 3}}}, Replications: 4, File: temp(t), Build: func(params map[string]any) (*core.Coupled, error) {
		m := core.NewCoupled("m")
		for i := range params["n"].(int) {
			core.Add(m, fmt.Sprint("a", i), &script.Atomic{OnInternal: func(_ *script.Atomic, c *core.Context) {
				if kernel.Warn(c, "is odd"); i == 2 {
					kernel.Warn(c, "drew %v", c.Rand().Float64())
				}
			}})
		}
		return m, nil
	}}
	first := run(t, e).Warnings
	assert.Regexp(t, `^\[a0 and 1 more: is odd a2: drew \S+\]$`, fmt.Sprint(first))
	assert.Equal(t, first, run(t, e).Warnings, "from the file")
	merged, err := Merge("", e.File)
	require.NoError(t, err)
	assert.Equal(t, first, merged.Warnings)
}

// The stored shard has grown by a value and a replication. Its share follows from what it grew from.
func TestStoredGrownShardKeepsItsShare(t *testing.T) {
	var made atomic.Int64
	e := counted(Experiment{Params: []Param{{"n", []any{1, 2, 3}}}, Replications: 3, Shard: 1, Shards: 2, Code: "one"}, &made)
	rows, plan := filetest.Read(t, "testdata/grown.csv"), filetest.Read(t, "testdata/grown.csv.json")
	e.File = filetest.Write(t, "grown.csv", rows, "grown.csv.json", plan)
	o := run(t, e)
	assert.Equal(t, []int{4, 4, 0}, []int{o.Runs, o.Reused, int(made.Load())})
	assert.Equal(t, rows, filetest.Read(t, e.File))
}
