package benchmarks

import (
	"fmt"
	"testing"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/internal/sim/memory"
)

// BenchmarkSetUp builds PHOLD and runs it to time 0.
func BenchmarkSetUp(b *testing.B) {
	for _, atomics := range []int{100_000, 262_144, 524_288, 1_048_576} {
		b.Run(fmt.Sprint("atomics=", atomics), func(b *testing.B) {
			memory.ResetPeak()
			simulate(b, caseOf("phold atomics=%d tokens=1 until=0", atomics).Model, dxex.Options{})
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*atomics), "ns/atomic")
			b.ReportMetric(float64(memory.Peak())/float64(atomics), "peak-B/atomic")
		})
	}
}

// BenchmarkCrowded shows what it costs to have more nodes than cores.
func BenchmarkCrowded(b *testing.B) {
	for _, protocol := range parallel {
		for _, nodes := range []int{2, 8, 64} {
			b.Run(fmt.Sprintf("protocol=%s/nodes=%d", protocol, nodes), func(b *testing.B) {
				measure(b, "phold until=300000 work=250", dxex.Options{Protocol: protocol, Nodes: nodes})
			})
		}
	}
}
