package modelfile

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
)

// desk returns a file in which a Source feeds a Server, with some top keys and the params of each.
func desk(t *testing.T, top, jobs, server string) string {
	return filetest.Write(t, "desk.yaml", fmt.Sprintf(`dxex: 1
top: Desk
%s
types:
  Desk:
    params: {mean: 2.0}
    components:
      jobs: {type: Source, params: {%s}}
      desk: {type: Server, params: {%s}}
      stays: {type: Statistics, params: {age: true}}
      amounts: Statistics
    couplings: [jobs.time -> desk.in, desk.out -> stays.in, jobs.value -> amounts.in]
`, top, jobs, server))
}

func outcome(t *testing.T, path string, options dxex.Options) *dxex.Result {
	result, err := dxex.Run(t.Context(), load(t, path)(), options)
	require.NoError(t, err)
	return result
}

func TestMeansRunToUntil(t *testing.T) {
	path := desk(t, "until: 100\nresults: {busy: desk.utilization, span: now}", "every: 10, limit: 2", "service: 5")
	for _, options := range append(ways(dxex.Parallel), ways(dxex.Classic)...) {
		result := outcome(t, path, options)
		assert.Equal(t, map[string]any{"busy": 0.1, "span": 100.0}, result.Results, options.Protocol)
		assert.Equal(t, 25.0, result.EndTime)
	}
	endless := desk(t, "results: {busy: desk.utilization}", "every: 10, limit: 2", "service: 5")
	assert.Equal(t, 0.4, outcome(t, endless, dxex.Options{}).Results["busy"])
}

func TestBankCountsTheCustomerAtTheDesk(t *testing.T) {
	file, err := Load("../examples/models/bank.yaml")
	require.NoError(t, err)
	for until, want := range map[float64]float64{60: 1, 220: 0.5} {
		model, err := file.Build(map[string]any{"tellers": 1, "log": filetest.Write(t, "log.csv", "arrived,service\n09:00,10\n09:05,100\n")})
		require.NoError(t, err)
		result, err := dxex.Run(t.Context(), model, dxex.Options{Until: until})
		require.NoError(t, err)
		assert.Equal(t, want, result.Results["utilization"])
	}
}

func TestAFileHoldsItsResolution(t *testing.T) {
	path := desk(t, "resolution: mean / 20\nresults: {end: now}", "every: 0.1, limit: 1", "service: 0.2")
	assert.Equal(t, 0.3, outcome(t, path, dxex.Options{}).Results["end"])
	assert.Equal(t, 0.25, outcome(t, path, dxex.Options{Resolution: 0.25}).Results["end"])

	file, err := Load(filetest.Write(t, "wrong.yaml", strings.Replace(filetest.Read(t, path), "mean / 20", "-mean", 1)))
	require.NoError(t, err)
	_, err = file.Build(nil)
	assert.ErrorContains(t, err, "wrong.yaml:3:13: error: the resolution is -2")
}
