// Package filetest helps the tests of what reads users' files.
package filetest

import (
	"encoding/csv"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/trace"
)

// Write puts files, given as names and texts in turn, in a new folder. It returns the first's path.
func Write(t testing.TB, files ...string) string {
	folder := t.TempDir()
	for file := range slices.Chunk(files, 2) {
		path := filepath.Join(folder, file[0])
		require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o700))
		require.NoError(t, os.WriteFile(path, []byte(file[1]), 0o600))
	}
	return filepath.Join(folder, files[0])
}

// Read returns a file's text.
func Read(t testing.TB, path string) string {
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(text)
}

// Reference returns the path and the rows below the header of a reference solution, which is
// kept beside the checkout. It skips the test where that is absent.
func Reference(t testing.TB, name string) (path string, rows [][]string) {
	path = filepath.Join("..", "..", "..", "shared", "reference", name)
	if _, err := os.Stat(path); err != nil {
		t.Skipf("the reference data is absent: %v", err)
	}
	rows, err := csv.NewReader(strings.NewReader(Read(t, path))).ReadAll()
	require.NoError(t, err)
	return path, rows[1:]
}

// Outputs runs a model whose outputs are floats, and returns them by port.
func Outputs(t testing.TB, model *core.Coupled, options dxex.Options) (map[string][]float64, *dxex.Result) {
	values := map[string][]float64{}
	options.Output = func(o dxex.Output) error {
		values[o.Port] = append(values[o.Port], o.Message.(float64))
		return nil
	}
	result, err := dxex.Run(t.Context(), model, options)
	require.NoError(t, err)
	return values, result
}

// Worst returns the greatest difference between some values and a column of as many rows.
func Worst(t testing.TB, values []float64, rows [][]string, column int) (worst float64) {
	require.Len(t, values, len(rows))
	for i, row := range rows {
		want, err := strconv.ParseFloat(row[column], 64)
		require.NoError(t, err)
		worst = max(worst, math.Abs(values[i]-want))
	}
	return worst
}

// Trace runs a model, and returns its trace as JSON Lines.
func Trace(t testing.TB, model *core.Coupled, options dxex.Options) (string, *dxex.Result, error) {
	var lines strings.Builder
	w := trace.NewWriter(&lines, trace.JSONLines)
	options.Trace = w
	result, err := dxex.Run(t.Context(), model, options)
	require.NoError(t, w.Close())
	return lines.String(), result, err
}

// Scatter places each atomic on the node after the last one's, so that most couplings cross.
func Scatter(nodes int) func(string) int {
	var placed int
	return func(string) int {
		placed++
		return placed % nodes
	}
}

// Seed gives a fuzz test some samples, and n mutations of them that are the same in every run.
func Seed(f *testing.F, n int, samples ...string) {
	r := rand.New(rand.NewPCG(1, 2))
	pieces := strings.Fields(`{ } [ ] ( ) , : ; - " ' & * ! | # . 0 -1 1e999 9223372036854775807 inf null é -> .. %`)
	pieces = append(pieces, "\n", " ", "\t", "\r", "\x00", "\xff", ": ", "\n  ", "\n- ")
	for _, sample := range samples {
		f.Add(sample)
	}
	for range n {
		text := samples[r.IntN(len(samples))]
		for range 1 + r.IntN(3) {
			from, other := r.IntN(len(text)+1), samples[r.IntN(len(samples))]
			start := r.IntN(len(other) + 1)
			put := []string{"", pieces[r.IntN(len(pieces))], other[start:min(start+r.IntN(30), len(other))]}[r.IntN(3)]
			text = text[:from] + put + text[min(from+r.IntN(6), len(text)):]
		}
		f.Add(text)
	}
}

// Console matches a command in the manual, and what it prints.
var Console = regexp.MustCompile("(?s)```console\n\\$ (.*?)\n(.*?)```")

// YAML matches a model in the manual.
var YAML = regexp.MustCompile("(?s)```yaml\n(.*?)```")

// Shown matches what the manual shows of an output, in which "..." stands for any text.
func Shown(output string) string {
	return "(?s)^" + strings.NewReplacer(`\.\.\.`+"\n", ".*", `\.\.\.`, ".*").Replace(regexp.QuoteMeta(output)) + "$"
}
