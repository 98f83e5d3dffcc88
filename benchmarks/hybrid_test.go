package benchmarks

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/models/dcdrive"
)

func BenchmarkDCDrive(b *testing.B) {
	for _, quantum := range []float64{1e-3, 1e-7} {
		b.Run(fmt.Sprint("quantum=", quantum), func(b *testing.B) {
			p := dcdrive.Defaults()
			p.Quantum = quantum
			result := simulate(b, func() *core.Coupled {
				model, err := dcdrive.New(p)
				require.NoError(b, err)
				return model
			}, dxex.Options{})
			b.ReportMetric(float64(result.Stats.Internal+result.Stats.Confluent), "internal")
		})
	}
}
