package benchmarks

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/flatten"
	"github.com/dxex-sim/dxex/internal/engine"
	"github.com/dxex-sim/dxex/internal/engine/partition"
	"github.com/dxex-sim/dxex/internal/sim/graph"
	"github.com/dxex-sim/dxex/internal/sim/journal"
	"github.com/dxex-sim/dxex/internal/sim/stats"
)

// BenchmarkManyNodes shows the work for a transition as the nodes grow in number on one
// all-to-all model. One goroutine takes all turns, so no core has to wait.
func BenchmarkManyNodes(b *testing.B) {
	for _, nodes := range []int{2, 8, 32, 128, 256} {
		for name, c := range map[string]struct {
			protocol engine.Protocol
			model    string
			until    float64
		}{
			"conservative": {engine.Conservative, "phold atomics=32768 groups=256 remote=25", 30_000},
			"optimistic":   {engine.Optimistic, "classic atomics=32768", 4},
		} {
			b.Run(fmt.Sprintf("protocol=%s/nodes=%d", name, nodes), func(b *testing.B) {
				var took time.Duration
				var done stats.Counts
				for b.Loop() {
					g, err := flatten.Model(caseOf("%s", c.model).Model(), graph.Settings{Seed: 1, MaxSteps: 1000})
					require.NoError(b, err)
					e := &engine.Engine{
						Graph: g, Journal: journal.New(g, nil), Board: &stats.Board{Nodes: make([]stats.Gauge, nodes)},
						NodeOf: partition.New(g, nodes, partition.Usage{}).Solve(), Budget: int64(nodes) << 23, Lead: c.until,
					}
					require.Empty(b, e.Start(c.protocol))
					began := time.Now()
					mesh, cores := e.Mesh(c.protocol, c.until)
					mesh.TakeTurns(cores)
					mesh.Finish(cores, true)
					took += time.Since(began)
					done.Add(e.Total())
				}
				b.ReportMetric(float64(took)/float64(done.Transitions()), "ns/transition")
				b.ReportMetric(float64(done.RolledBack)/float64(done.Transitions()), "undone/transition")
			})
		}
	}
}
