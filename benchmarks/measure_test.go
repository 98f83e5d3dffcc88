package benchmarks

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/testkit/workloads"
)

var (
	parallel = []dxex.Protocol{dxex.Conservative, dxex.Optimistic}
	// withAuto has auto and the protocols that it chooses among.
	withAuto = []dxex.Protocol{dxex.Sequential, dxex.Conservative, dxex.Optimistic, dxex.Auto}
)

func caseOf(format string, args ...any) workloads.Case {
	return workloads.Case(fmt.Sprintf(format, args...))
}

// simulate times building and running a model, and returns the last run's result.
func simulate(b *testing.B, build func() *core.Coupled, options dxex.Options) (result *dxex.Result) {
	b.ReportAllocs()
	var transitions, rolledBack int64
	for b.Loop() {
		var err error
		result, err = dxex.Run(b.Context(), build(), options)
		require.NoError(b, err)
		transitions, rolledBack = transitions+result.Stats.Transitions(), rolledBack+result.Stats.RolledBack
	}
	b.ReportMetric(float64(transitions)/b.Elapsed().Seconds(), "transitions/s")
	if options.Protocol == dxex.Optimistic || options.Protocol == dxex.Auto {
		b.ReportMetric(float64(rolledBack)/float64(transitions), "undone/transition")
	}
	return result
}

// measure times a case under a protocol, and then checks that it got the right results.
func measure(b *testing.B, c workloads.Case, options dxex.Options) {
	options.Seed = c.Seed()
	result := simulate(b, c.Model, options)
	require.Equal(b, fmt.Sprint(c.Yardstick()), fmt.Sprint(result.Results))
}

func baseline(b *testing.B, c workloads.Case) {
	b.ReportAllocs()
	for b.Loop() {
		c.Yardstick()
	}
}

// point measures one point of a series: the bare loop, sequential, and any parallel protocols.
func point(b *testing.B, label string, c workloads.Case, nodes int, protocols ...dxex.Protocol) {
	b.Run(label+"/protocol=yardstick", func(b *testing.B) { baseline(b, c) })
	for _, protocol := range append([]dxex.Protocol{dxex.Sequential}, protocols...) {
		b.Run(fmt.Sprintf("%s/protocol=%s", label, protocol), func(b *testing.B) {
			measure(b, c, dxex.Options{Protocol: protocol, Nodes: nodes})
		})
	}
}
