package runcmd

import (
	"regexp"
	"slices"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/testutil/promlint"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/command/checkpoint"
	"github.com/dxex-sim/dxex/internal/command/inputs"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
	"github.com/dxex-sim/dxex/internal/testkit/script"
)

func TestMetricsPassTheLinterAndMatchTheDashboardAndTheManual(t *testing.T) {
	monitor, registry := new(dxex.Monitor), prometheus.NewPedanticRegistry()
	model := core.NewCoupled("ticker")
	model.SetUntil(10)
	core.Add(model, "clock", script.Every(1))
	_, err := dxex.Run(t.Context(), model, dxex.Options{Monitor: monitor})
	require.NoError(t, err)
	live := job{options: dxex.Options{RealTime: time.Second, Monitor: monitor}, source: &inputs.Source{Path: "-"}}
	registry.MustRegister(live.collectors()...)
	registry.MustRegister(newCollector(monitor), newCheckpointCollector(func() *checkpoint.Latest { return new(checkpoint.Latest) }))
	families, err := registry.Gather()
	require.NoError(t, err)
	problems, err := promlint.NewWithMetricFamilies(families).Lint()
	require.NoError(t, err)
	assert.Empty(t, problems)

	var served []string
	for _, family := range families {
		served = append(served, family.GetName())
	}
	name := regexp.MustCompile(`\b(dxex_\w+?)(?:_sum|_count)?\b`) // a summary has those two as well
	for _, path := range []string{"examples/monitoring/dashboard.json", "docs/monitoring.md"} {
		var used []string
		for _, match := range name.FindAllStringSubmatch(filetest.Read(t, "../../../"+path), -1) {
			used = append(used, match[1])
		}
		slices.Sort(used)
		assert.Equal(t, served, slices.Compact(used), path)
	}
}
