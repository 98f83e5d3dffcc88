// Package filetest helps the tests of what reads users' files.
package filetest

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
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
