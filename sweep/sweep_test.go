package sweep

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
	"github.com/dxex-sim/dxex/internal/testkit/script"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m, goleak.IgnoreCurrent()) }

// dice has a random result, and others that are hard to store. It fails where n is 0.
func dice(params map[string]any) (*core.Coupled, error) {
	n := params["n"].(int)
	m, a := core.NewCoupled("dice"), &script.Atomic{OnInternal: func(a *script.Atomic, c *core.Context) { a.Count = 1 + c.Rand().IntN(6*n) }}
	if n < 0 {
		return nil, errors.New("=n is\r\n\"negative\"")
	}
	core.Add(m, "die", a)
	m.Result("roll", func() any { return a.Count })
	m.Result("n", func() any { return 1 / float64(n-2) })
	m.Result("seed", func() any { return params["name"] })
	if n == 2 {
		m.Result("even", func() any { return a.Count%2 == 0 })
	}
	return m, nil
}

func diceIn(path string) Experiment {
	return Experiment{
		Build: dice, Params: []Param{{"n", []any{-1, 1, 0, 2}}, {"name", []any{"=1+1", "007", "a,\"b\"\nc"}}},
		Replications: 2, Options: dxex.Options{Seed: 7}, Workers: 3, File: path,
	}
}

func run(t *testing.T, e Experiment) *Outcome {
	o, err := Run(t.Context(), e)
	require.NoError(t, err)
	return o
}

func temp(t *testing.T) string { return filepath.Join(t.TempDir(), "runs.csv") }

func TestRowsAreInOrderAndEqualSingleRuns(t *testing.T) {
	e := diceIn("")
	o := run(t, e)
	require.Len(t, o.Points, 12)
	assert.Equal(t, []any{24, 12, []string{"even", "n", "roll"}}, []any{o.Runs, o.Failed, o.Results})
	for i, p := range o.Points {
		n, name := e.Params[0].Values[i/3].(int), e.Params[1].Values[i%3]
		assert.Equal(t, map[string]any{"n": int64(n), "name": name}, p.Params)
		for j, row := range p.Rows {
			if assert.Equal(t, uint64(7+j), row.Seed); n <= 0 {
				assert.Contains(t, row.Error, []string{"die at time 0", "=n is\n"}[-n])
				continue
			}
			model, _ := dice(map[string]any{"n": n, "name": name})
			single, err := dxex.Run(t.Context(), model, dxex.Options{Seed: row.Seed})
			require.NoError(t, err)
			assert.Equal(t, fmt.Sprint(single.Results), fmt.Sprint(row.Results))
		}
	}
}

// The stored file is of format version 1, which every later release must read.
func TestStoredFileIsReadAndWrittenAlike(t *testing.T) {
	e := diceIn(temp(t))
	e.Params[0].Values = []any{-1, 1, 2}
	fresh := run(t, e)
	assert.Equal(t, filetest.Read(t, "testdata/v1.csv"), filetest.Read(t, e.File))
	assert.Equal(t, filetest.Read(t, "testdata/v1.csv.json"), filetest.Read(t, e.File+".json"))
	stored, err := Merge("", "testdata/v1.csv")
	require.NoError(t, err)
	assert.Equal(t, fmt.Sprint(fresh), fmt.Sprint(stored))
}

func TestCarriesOnFromAFileCutAnywhere(t *testing.T) {
	e := diceIn(temp(t))
	e.Params[0].Values, e.Replications = []any{-1, 2}, 1
	run(t, e)
	whole := filetest.Read(t, e.File)
	var built atomic.Int64
	e.Build = func(params map[string]any) (*core.Coupled, error) {
		built.Add(1)
		return dice(params)
	}
	var reused int
	for cut := range len(whole) + 1 {
		require.NoError(t, os.WriteFile(e.File, []byte(whole[:cut]), 0o600))
		built.Store(0)
		reused = run(t, e).Reused
		require.Equal(t, whole, filetest.Read(t, e.File), "cut after %q", whole[:cut])
		require.EqualValues(t, 6-reused, built.Load())
	}
	assert.Equal(t, 3, reused, "all but the failed ones")
}

func TestEachRunIsOnDiskAtOnceAndAnInterruptKeepsIt(t *testing.T) {
	e := diceIn(temp(t))
	ctx, cancel := context.WithCancel(t.Context())
	e.Progress = func(done, _ int) {
		stored, err := Merge("", e.File)
		if assert.NoError(t, err) && assert.Equal(t, done, stored.Runs) && done == 9 {
			_, err := Run(t.Context(), diceIn(e.File))
			assert.ErrorContains(t, err, "another sweep")
			cancel()
		}
	}
	o, err := Run(ctx, e)
	require.NoError(t, err)
	assert.Equal(t, 24, o.Runs+o.Missing)
	assert.Positive(t, o.Missing)
}

func TestOtherFilesAreRefusedAndLeftAlone(t *testing.T) {
	path := temp(t)
	edit := func(path, from, to string) {
		require.NoError(t, os.WriteFile(path, []byte(strings.Replace(filetest.Read(t, path), from, to, 1)), 0o600))
	}
	for want, change := range map[string]func(*Experiment){
		"first seed is 7, and not 8": func(e *Experiment) { e.Options.Seed++ },
		"until is not set":           func(e *Experiment) { e.Options.Until = 5 },
		"values for n":               func(e *Experiment) { e.Params[0].Values = []any{1} },
		"replications is 2":          func(e *Experiment) { e.Replications-- },
		"its version":                func(e *Experiment) { e.About = map[string]string{"version": "2"} },
		"shard 0/1, and not 0/2":     func(e *Experiment) { e.Shards = 2 },
		"has lost":                   func(*Experiment) { require.NoError(t, os.Remove(path+".json")) },
		"format version 2":           func(*Experiment) { edit(path+".json", `sweep": 1`, `sweep": 2`) },
		"in that order":              func(*Experiment) { edit(path, "result.n,roll", "roll,result.n") },
		"results are even":           func(*Experiment) { edit(path, "roll", "rolls") },
		"its first line":             func(*Experiment) { edit(path, "n,name", "n;name") },
		`line 2: "9" is no value`:    func(*Experiment) { edit(path, "\n-1,", "\n9,") },
	} {
		_ = os.Remove(path)
		_ = os.Remove(path + ".json")
		e := diceIn(path)
		run(t, e)
		change(&e)
		before := filetest.Read(t, path)
		_, err := Run(t.Context(), e)
		assert.ErrorIs(t, err, dxex.ErrInvalid)
		assert.ErrorContains(t, err, want)
		assert.Equal(t, before, filetest.Read(t, path))
	}
}

func TestShardsMergeToTheWholeFile(t *testing.T) {
	for _, precision := range []*Precision{nil, {Result: "roll", Margin: 1.5}} {
		e := diceIn(temp(t))
		e.Precision = precision
		run(t, e)
		whole, merged := filetest.Read(t, e.File), temp(t)
		var shards []string
		for e.Shard, e.Shards = 0, 5; e.Shard < 5; e.Shard++ {
			e.File = temp(t)
			run(t, e)
			shards = append(shards, e.File)
		}
		o, err := Merge(merged, shards[4], shards[0], shards[2])
		require.NoError(t, err)
		assert.Equal(t, []int{1, 3}, o.MissingShards)
		o, err = Merge(merged, shards[1], shards[3])
		require.NoError(t, err)
		assert.Zero(t, o.Missing)
		assert.Equal(t, whole, filetest.Read(t, merged))
		e.File, e.Options.Seed = temp(t), 8
		e.Shard--
		run(t, e)
		_, err = Merge("", shards[0], e.File)
		assert.ErrorContains(t, err, "different experiment")
	}
}

func TestReplicatesUntilThePrecision(t *testing.T) {
	e := Experiment{Build: dice, Params: []Param{{"n", []any{1, 2, 50}}}, Precision: &Precision{Result: "roll", Margin: 0.5, MaxReplications: 400}}
	o := run(t, e)
	for i, p := range o.Points[:2] {
		deviation := []float64{1.708, 3.452}[i]
		assert.LessOrEqual(t, p.Estimates["roll"].Margin, 0.5)
		assert.InEpsilon(t, 1.96*1.96*deviation*deviation/0.25, len(p.Rows), 0.4)
	}
	assert.Equal(t, []any{false, true, 400}, []any{o.Points[0].Imprecise, o.Points[2].Imprecise, len(o.Points[2].Rows)})
	e.Workers = 7
	assert.Equal(t, fmt.Sprint(o), fmt.Sprint(run(t, e)))
	e.Precision.Result = "rol"
	_, err := Run(t.Context(), e)
	assert.ErrorContains(t, err, `did you mean "roll"`)
}

func TestPrecisionWaitsForAResultThatIsRare(t *testing.T) {
	o := run(t, Experiment{Precision: &Precision{Result: "rare", Margin: 1}, Build: func(map[string]any) (*core.Coupled, error) {
		m := core.NewCoupled("m")
		a := core.Add(m, "die", &script.Atomic{OnInternal: func(a *script.Atomic, c *core.Context) { a.Count = c.Rand().IntN(50) }})
		m.Result("rare", func() any { return map[int]any{0: 1}[a.Count] })
		return m, nil
	}})
	assert.GreaterOrEqual(t, o.Points[0].Estimates["rare"].N, 2)
	assert.False(t, o.Points[0].Imprecise)
}

func TestIntervalIsStudents(t *testing.T) {
	var x tally
	for _, text := range []string{"1", "2", "NaN", "3", "", "4", "5"} {
		x.add(text)
	}
	e := x.estimate()
	assert.InDeltaSlice(t, []float64{5, 3, 2.776445 * 0.7071068}, []float64{float64(e.N), e.Mean, e.Margin}, 1e-6)
}

func TestWrongExperimentsAreRefused(t *testing.T) {
	for want, change := range map[string]func(*Experiment){
		"no values":        func(e *Experiment) { e.Params[0].Values = nil },
		"value 1 twice":    func(e *Experiment) { e.Params[0].Values = []any{1, 2, 1.0} },
		"given twice":      func(e *Experiment) { e.Params[1].Name = "n" },
		"limit of":         func(e *Experiment) { e.Replications = 1e6 },
		"no shard 2 of 2":  func(e *Experiment) { e.Shard, e.Shards = 2, 2 },
		"unknown protocol": func(e *Experiment) { e.Options.Protocol = "fast" },
		"above 0":          func(e *Experiment) { e.Precision = &Precision{Result: "roll"} },
	} {
		e := diceIn(temp(t))
		change(&e)
		_, err := Run(t.Context(), e)
		assert.ErrorIs(t, err, dxex.ErrInvalid)
		assert.ErrorContains(t, err, want)
		assert.NoFileExists(t, e.File)
	}
}
