package dcdrive

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
)

func run(t *testing.T, method string, quantum float64, options dxex.Options) (map[string][]float64, *dxex.Result) {
	p := Defaults()
	p.Method, p.Quantum = method, quantum
	model, err := New(p)
	require.NoError(t, err)
	return filetest.Outputs(t, model, options)
}

func TestAgreesWithTheReference(t *testing.T) {
	wantOmega, wantCurrent := reference()
	for quantum, bound := range map[float64]float64{1e-3: 0.1, 1e-7: 1e-4} {
		got, result := run(t, "qss3", quantum, dxex.Options{})
		omega, current := floats.Distance(got["omega"], wantOmega, math.Inf(1)), floats.Distance(got["current"], wantCurrent, math.Inf(1))
		t.Logf("quantum %v: worst errors %.2g and %.2g, %d internal transitions", quantum, omega, current, result.Stats.Internal+result.Stats.Confluent)
		assert.Less(t, omega, bound)
		assert.Less(t, current, 200*bound)
		assert.Equal(t, int64(10_000), result.Results["switchings"])
	}
}

func TestNeedsFewerTransitionsThanPowerDEVS(t *testing.T) {
	_, result := run(t, "qss3", 1e-3, dxex.Options{})
	assert.Less(t, result.Stats.Internal+result.Stats.Confluent, int64(112_862))
}

func TestEveryProtocolAndMethod(t *testing.T) {
	for _, method := range []string{"qss1", "qss2", "qss3", "liqss1", "liqss2"} {
		want, _ := run(t, method, 1e-2, dxex.Options{Until: 0.03})
		assert.InDelta(t, 0.8, want["omega"][3], 0.1, method)
		for _, protocol := range dxex.Protocols()[1:] {
			if method == "qss3" || method == "liqss2" {
				got, _ := run(t, method, 1e-2, dxex.Options{Until: 0.03, Protocol: protocol, Nodes: 2})
				assert.Equal(t, want, got, protocol)
			}
		}
	}
}
