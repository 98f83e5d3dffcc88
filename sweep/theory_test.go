//go:build !race

// This counts on many runs, which the race detector would only slow.

package sweep

import (
	"flag"
	"math"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/modelfile"
)

func TestIntervalsCoverTheTheoreticalWait(t *testing.T) {
	file, err := modelfile.Load("../examples/models/mm1.yaml")
	require.NoError(t, err)
	var covered, all int
	for seed := range uint64(*sweeps) {
		e := Experiment{Build: file.Build, Params: []Param{{"load", []any{0.2, 0.35, 0.5, 0.65}}, {"warmup", []any{100}}}, Replications: 10}
		e.Options = dxex.Options{Seed: 10 * seed, Until: 3000}
		for _, p := range run(t, e).Points {
			load, wait := p.Params["load"].(float64), p.Estimates["wait"]
			if all++; math.Abs(wait.Mean-load/(1-load)) <= wait.Margin {
				covered++
			}
		}
	}
	t.Logf("%d of %d", covered, all)
	assert.InDelta(t, 0.95, float64(covered)/float64(all), 0.04)
}

// With four pairs, the normal distribution in place of Student's would cover 86%, and runs taken as unpaired nearly all.
func TestIntervalsCoverAKnownDifference(t *testing.T) {
	const all = 2000
	var covered float64
	for seed := range uint64(all) {
		e := noisy(new(atomic.Int64))
		e.Params, e.Replications, e.Options.Seed = []Param{{"shift", []any{0}}, {"n", []any{0, 3}}}, 4, 4*seed
		if d := run(t, e).Points[1].Differences["x"]; math.Abs(d.Mean-3) <= d.Margin {
			covered++
		}
	}
	t.Logf("%v of %d", covered, all)
	assert.InDelta(t, 0.95, covered/all, 0.015) // 3 standard errors
}

var sweeps = flag.Int("sweeps", 50, "how many sweeps of the M/M/1 queue to make")
