package benchmarks

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/modelfile"
)

func runJob(b *testing.B, name string, until float64) {
	file, err := modelfile.Load("../examples/jobs/" + name + ".yaml")
	require.NoError(b, err)
	model, err := file.Build(nil)
	require.NoError(b, err)
	_, err = dxex.Run(b.Context(), model, dxex.Options{Seed: 1, Until: until})
	require.NoError(b, err)
}

func BenchmarkJobs(b *testing.B) {
	for _, job := range []struct {
		name string
		rate float64 // of arrivals
	}{{"call-centre", 2.5}, {"priority", 1.6}, {"preemption", 0.5}, {"fork-join", 0.7}, {"network", 1.5}} {
		b.Run(job.name, func(b *testing.B) {
			const jobs = 2e6
			for b.Loop() {
				runJob(b, job.name, jobs/job.rate)
			}
			b.ReportMetric(jobs*float64(b.N)/b.Elapsed().Seconds(), "jobs/s")
		})
	}
}
