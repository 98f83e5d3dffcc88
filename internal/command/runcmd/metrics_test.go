package runcmd

import (
	"regexp"
	"testing"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/testutil/promlint"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
	"github.com/dxex-sim/dxex/internal/testkit/script"
)

func TestMetricsPassTheLinterAndFeedTheDashboard(t *testing.T) {
	monitor, registry := new(dxex.Monitor), prometheus.NewPedanticRegistry()
	model := core.NewCoupled("ticker")
	model.SetUntil(10)
	core.Add(model, "clock", script.Every(1))
	_, err := dxex.Run(t.Context(), model, dxex.Options{Monitor: monitor})
	require.NoError(t, err)
	registry.MustRegister(newCollector(monitor))
	families, err := registry.Gather()
	require.NoError(t, err)
	problems, err := promlint.NewWithMetricFamilies(families).Lint()
	require.NoError(t, err)
	assert.Empty(t, problems)

	var served []string
	for _, family := range families {
		served = append(served, family.GetName())
	}
	used := regexp.MustCompile(`dxex_\w+`).FindAllString(filetest.Read(t, "../../../examples/monitoring/dashboard.json"), -1)
	assert.NotEmpty(t, used)
	assert.Subset(t, served, used)
}
