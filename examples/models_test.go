package examples

import (
	"fmt"
	"math"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/modelfile"
)

// run returns an example's results, and the times at which each of its ports sent.
func run(t *testing.T, name string, params map[string]any, options dxex.Options) (map[string]any, map[string][]float64) {
	file, err := modelfile.Load(filepath.Join("models", name))
	require.NoError(t, err)
	require.Empty(t, file.Warnings())
	model, err := file.Build(params)
	require.NoError(t, err)
	times := map[string][]float64{}
	options.Seed, options.Nodes, options.Output = options.Seed+1, 2, func(o dxex.Output) error {
		times[o.Port] = append(times[o.Port], o.Time)
		return nil
	}
	result, err := dxex.Run(t.Context(), model, options)
	require.NoError(t, err)
	return result.Results, times
}

func TestEveryModelFileUnderEveryProtocol(t *testing.T) {
	paths, err := filepath.Glob("models/*.yaml")
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	for _, path := range paths {
		name := filepath.Base(path)
		if name == "buffers.yaml" { // which buffer.yaml imports
			continue
		}
		t.Run(name, func(t *testing.T) {
			until := map[string]float64{"ring.yaml": 0.6, "mm1.yaml": 2000}[name]
			want := fmt.Sprint(run(t, name, nil, dxex.Options{Until: until}))
			for _, protocol := range dxex.Protocols()[1:] {
				assert.Equal(t, want, fmt.Sprint(run(t, name, nil, dxex.Options{Protocol: protocol, Until: until})), protocol)
			}
		})
	}
}

func TestThreeBuffersBehaveAlike(t *testing.T) {
	for seed := range uint64(10) {
		_, times := run(t, "buffer.yaml", map[string]any{"service": 1 + seed%4}, dxex.Options{Seed: seed})
		assert.Greater(t, len(times["one"]), 200)
		assert.Equal(t, times["one"], times["three"])
		assert.Equal(t, times["one"], times["six"])
	}
}

func TestMoreTellersShortenTheWait(t *testing.T) {
	few, _ := run(t, "bank.yaml", map[string]any{"tellers": 2}, dxex.Options{})
	many, _ := run(t, "bank.yaml", map[string]any{"tellers": 20}, dxex.Options{})
	assert.Equal(t, []any{int64(60), int64(60), 0.0}, []any{few["served"], many["served"], many["mean_wait"]})
	assert.Greater(t, few["mean_wait"], 1.0)
}

func TestBallBouncesWhenTheFormulaSays(t *testing.T) {
	results, times := run(t, "ball.yaml", nil, dxex.Options{})
	require.Len(t, times["bounce"], 33)
	fall := math.Sqrt(2 * 10 / 9.81)
	for n, at := range times["bounce"] {
		assert.InDelta(t, fall*(1+2*0.8*(1-math.Pow(0.8, float64(n)))/(1-0.8)), at, 1e-9)
	}
	assert.InDelta(t, 0, results["height"], 1e-9)
}

func TestLIQSSTakesAHundredthOfTheStepsOnTheStiffSystem(t *testing.T) {
	// Past the fast transient, x1 is 20.2 less a slow decay.
	slow := 50 - math.Sqrt(2499)
	x1 := 20.2 - (20.2*(100-slow)-0.2)/(100-2*slow)*math.Exp(-slow*500)
	for _, order := range []string{"1", "2"} {
		explicit, _ := run(t, "stiff.yaml", map[string]any{"method": "qss" + order}, dxex.Options{})
		implicit, _ := run(t, "stiff.yaml", map[string]any{"method": "liqss" + order}, dxex.Options{})
		t.Logf("order %s: %v and %v steps", order, explicit["steps"], implicit["steps"])
		assert.GreaterOrEqual(t, explicit["steps"], 100*implicit["steps"].(int64))
		assert.InDelta(t, x1, explicit["x1"], 1.001)
		assert.InDelta(t, x1, implicit["x1"], 2.002)
	}
}

func TestThermostatHoldsTheRoom(t *testing.T) {
	for _, until := range []float64{7, 20, 33, 48} {
		results, _ := run(t, "thermostat.yaml", nil, dxex.Options{Until: until})
		assert.InDelta(t, 20, results["temperature"], 1.4)
		assert.Greater(t, results["starts"], int64(until/3))
	}
}
