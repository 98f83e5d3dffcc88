package benchmarks

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/modelfile"
)

var problems = []string{"predators", "van-der-pol", "robertson", "hires", "pendulum", "tank", "friction", "windup"}

// loosest has the greatest quantum, in half powers of 10 up to 0.01, with which the states at the end are still within 1e-4.
var loosest = map[string]float64{
	"predators": 3e-4, "van-der-pol": 3e-4, "robertson": 3e-3, "hires": 1e-3, "pendulum": 3e-6, "tank": 1e-2, "friction": 3e-4, "windup": 1e-2,
}

// solve times the building and the run of an example, with some more keys in its type.
func solve(b *testing.B, name, keys string) {
	text, err := os.ReadFile("../examples/equations/" + name + ".yaml")
	require.NoError(b, err)
	path := filepath.Join(b.TempDir(), name+".yaml")
	require.NoError(b, os.WriteFile(path, []byte(strings.Replace(string(text), "    states:", keys+"    states:", 1)), 0o600))
	file, err := modelfile.Load(path)
	require.NoError(b, err)
	var result *dxex.Result
	for b.Loop() {
		model, err := file.Build(nil)
		require.NoError(b, err)
		result, err = dxex.Run(b.Context(), model, dxex.Options{})
		require.NoError(b, err)
	}
	b.ReportMetric(float64(result.Stats.Transitions()), "steps")
}

func BenchmarkEquations(b *testing.B) {
	for _, name := range problems {
		b.Run(name, func(b *testing.B) { solve(b, name, "") })
		keys := fmt.Sprintf("    quantum: %v\n", loosest[name])
		if name == "tank" { // whose level would be followed far down towards 0
			keys += "    absolute: 1e-5\n"
		}
		b.Run(name+"/loosest", func(b *testing.B) { solve(b, name, keys) })
	}
}

func BenchmarkMethods(b *testing.B) {
	for _, name := range []string{"predators", "hires"} {
		for _, method := range []string{"auto", "explicit", "implicit", "qss3", "liqss2"} {
			b.Run(fmt.Sprintf("%s/method=%s", name, method), func(b *testing.B) { solve(b, name, "    method: "+method+"\n") })
		}
	}
}
