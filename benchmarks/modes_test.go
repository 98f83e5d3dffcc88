package benchmarks

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/sim/memory"
	"github.com/dxex-sim/dxex/models/pool"
)

// BenchmarkSynchronous has large steps of dear transitions, and small steps of cheap ones.
func BenchmarkSynchronous(b *testing.B) {
	point(b, "model=LI", "devstone type=LI width=100 depth=100 events=20 work=500", 2, dxex.Synchronous)
	point(b, "model=queue", "queue until=10000000", 2, dxex.Synchronous)
}

// BenchmarkRestructure adds and removes a server for nearly every job, in small and large pools.
func BenchmarkRestructure(b *testing.B) {
	for _, size := range []struct{ jobs, servers float64 }{{1e5, 10}, {1e6, 10}, {1e6, 1000}, {1e6, 100_000}} {
		b.Run(fmt.Sprintf("jobs=%.0f/servers=%.0f", size.jobs, size.servers), func(b *testing.B) {
			memory.ResetPeak()
			result := simulate(b, func() *core.Coupled {
				m, err := pool.New(pool.Params{Rate: 1, Day: 1, Service: size.servers, Max: int(10 * size.servers)})
				require.NoError(b, err)
				return m
			}, dxex.Options{Protocol: dxex.Dynamic, Until: size.jobs})
			changes := float64(result.Results["started"].(int) + result.Results["stopped"].(int))
			b.ReportMetric(changes, "changes")
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/changes, "ns/change")
			b.ReportMetric(float64(memory.Peak())/(1<<20), "peak-MiB")
		})
	}
}
