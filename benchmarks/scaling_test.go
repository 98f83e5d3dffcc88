package benchmarks

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/internal/sim/memory"
	"github.com/dxex-sim/dxex/internal/testkit/workloads"
)

// These repeat the experiments of Cardoen et al., "Performance analysis of a PDEVS
// simulator supporting multiple synchronization protocols".

// nodeCounts goes past the cores of a small machine, to show what that costs.
func nodeCounts() []int {
	counts := []int{1, 2, 3, 4, 6}
	for n := 8; n <= runtime.GOMAXPROCS(0); n *= 2 {
		counts = append(counts, n)
	}
	return counts
}

func BenchmarkQueueBySize(b *testing.B) {
	for _, side := range []int{5, 10, 20, 30, 40} {
		point(b, fmt.Sprint("atomics=", side*side), caseOf("queue width=%d depth=%d until=4000000", side, side), 0)
	}
}

func BenchmarkQueueByNodes(b *testing.B) {
	for _, nodes := range nodeCounts() {
		point(b, fmt.Sprint("nodes=", nodes), "queue width=10 depth=10 work=100 until=4000000", nodes, parallel...)
	}
}

func BenchmarkInterconnectBySize(b *testing.B) {
	for _, atomics := range []int{8, 32, 64, 128, 256} {
		point(b, fmt.Sprint("atomics=", atomics), caseOf("interconnect atomics=%d until=40000", atomics), 0)
	}
}

func BenchmarkInterconnectByNodes(b *testing.B) {
	for _, nodes := range nodeCounts() {
		point(b, fmt.Sprint("nodes=", nodes), "interconnect atomics=8 until=100000", nodes, parallel...)
	}
}

func BenchmarkPHOLDByRemote(b *testing.B) {
	for _, percent := range []int{0, 10, 25, 50, 100} {
		point(b, fmt.Sprint("remote=", percent), caseOf("phold work=100 remote=%d", percent), 2, parallel...)
	}
}

func BenchmarkPHOLDByPriority(b *testing.B) {
	for _, perMille := range []int{0, 1, 10, 100, 500} {
		point(b, fmt.Sprint("priority=", perMille), caseOf("phold work=100 priority=%d", perMille), 2, parallel...)
	}
}

func BenchmarkDEVStone(b *testing.B) {
	for _, kind := range []string{"LI", "HI", "HO", "HOmod"} {
		side := map[string]int{"LI": 200, "HI": 200, "HO": 200, "HOmod": 25}[kind]
		point(b, "type="+kind, caseOf("devstone type=%s width=%d depth=%d", kind, side, side), 0)
	}
}

// BenchmarkMemory reports the process's peak resident size.
func BenchmarkMemory(b *testing.B) {
	for _, model := range []workloads.Case{"phold", "queue", "interconnect", "devstone"} {
		for _, protocol := range withAuto {
			b.Run(fmt.Sprintf("model=%s/protocol=%s", model, protocol), func(b *testing.B) {
				memory.ResetPeak()
				measure(b, model, dxex.Options{Protocol: protocol, Nodes: 2})
				b.ReportMetric(float64(memory.Peak())/(1<<20), "peak-MiB")
			})
		}
	}
}

// BenchmarkProfile is the mix of work from which `make pgo` makes the profile that
// guides the compiler. It leaves out the yardstick, which would be in the profile.
func BenchmarkProfile(b *testing.B) {
	for _, c := range []workloads.Case{
		"phold until=1000000", "phold until=300000 priority=10", "phold until=300000 links=direct",
		"classic until=200", "epidemic until=30", "queue until=10000000", "interconnect until=200000", "devstone type=LI events=300", "devstone type=HI width=300",
	} {
		for _, protocol := range []dxex.Protocol{dxex.Sequential, dxex.Conservative, dxex.Optimistic} {
			if protocol != dxex.Sequential && (strings.HasPrefix(string(c), "devstone") || strings.HasPrefix(string(c), "interconnect")) {
				continue // nobody would run these in parallel
			}
			b.Run(fmt.Sprintf("%s/protocol=%s", c, protocol), func(b *testing.B) {
				simulate(b, c.Model, dxex.Options{Protocol: protocol, Nodes: 2})
			})
		}
	}
	for _, job := range []string{"call-centre", "priority"} {
		b.Run(job, func(b *testing.B) {
			for b.Loop() {
				runJob(b, job, 1e6)
			}
		})
	}
}
