package benchmarks

import (
	"fmt"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/modelfile"
	"github.com/dxex-sim/dxex/sweep"
)

// BenchmarkExperiment makes 1,000 short runs of a model file, each kept on disk, on 1 core and on 2.
func BenchmarkExperiment(b *testing.B) {
	file, err := modelfile.Load("../examples/models/mm1.yaml")
	require.NoError(b, err)
	defer debug.SetGCPercent(debug.SetGCPercent(300)) // as the command line does
	for _, cores := range []int{1, 2} {
		b.Run(fmt.Sprint("cores=", cores), func(b *testing.B) {
			defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
			for b.Loop() {
				o, err := sweep.Run(b.Context(), sweep.Experiment{
					Build: file.Build, Params: []sweep.Param{{Name: "load", Values: []any{0.2, 0.4, 0.6, 0.8}}}, Replications: 250,
					Options: dxex.Options{Until: 10_000}, File: filepath.Join(b.TempDir(), "runs.csv"),
				})
				require.NoError(b, err)
				require.Equal(b, 1000, o.Runs-o.Failed)
			}
		})
	}
}
