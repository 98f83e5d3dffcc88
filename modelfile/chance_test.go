package modelfile

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/dxextest"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
)

func TestExpressionsUnderEveryProtocol(t *testing.T) {
	build := load(t, "testdata/chance.yaml")
	agree(t, build, dxex.Parallel)
	require.NoError(t, dxextest.Check(build, 10))
	assert.Empty(t, outcome(t, "testdata/chance.yaml", dxex.Options{}).Warnings)
}

func TestAnyExpressionIsADistribution(t *testing.T) {
	for text, want := range map[string][2]float64{
		"5 + exponential(mean)": {7, 2}, "randint(1, 6)": {3.5, 1.708}, "1 + gamma(4, 0.5)": {3, 1}, "1 + gamma(0.25, 2)": {1.5, 1},
		"1 + lognormal(2, 1)": {3, 1}, "1 + weibull(2, 2)": {2.772, 0.927}, "1 + triangular(0, 0, 3)": {2, 0.707},
		"2 * normal(0, 1)": {1.596, 1.206}, "uniform(0, uniform(0, 4))": {1, 0.882}, "cond(now <= 2e6, 1, 3)": {2, 1},
	} {
		path := desk(t, "results: {mean: stays.mean, deviation: stays.deviation}", "every: 1000, limit: 4000", fmt.Sprintf("service: %q", text))
		got := outcome(t, path, dxex.Options{Seed: 1}).Results
		assert.InDelta(t, want[0], got["mean"], 0.06*want[1], text)
		assert.InEpsilon(t, want[1], got["deviation"], 0.1, text)
	}
	for text, want := range map[string]float64{"-3": -3, "uniform(-3, 1)": -1, "normal(-1, 1)": -1, "0 + normal(0, 1)": 0} {
		result := outcome(t, desk(t, "results: {mean: amounts.mean}", fmt.Sprintf("amount: %q, limit: 4000", text), ""), dxex.Options{Seed: 1})
		assert.InDelta(t, want, result.Results["mean"], 0.06, text)
		assert.Empty(t, result.Warnings)
	}
}

func TestATimeThatStaysNegativeFailsTheRun(t *testing.T) {
	for _, text := range []string{"uniform(0, 1) - 2", "normal(0, 1) - 100"} {
		_, err := dxex.Run(t.Context(), load(t, desk(t, "", "limit: 1", fmt.Sprintf("service: %q", text)))(), dxex.Options{})
		assert.ErrorContains(t, err, "desk at time 1: service came out as -")
	}
}

func TestANormalPhaseIsDrawnAgain(t *testing.T) {
	path := filetest.Write(t, "press.yaml", `{dxex: 1, top: P, until: 2000, results: {made: p.made, lowest: p.lowest}, types: {P: {vars: {made: 0, lowest: 0.0},
  phases: {working: "normal(0, 1)"}, transitions: [{from: working, do: "made++; lowest = min(lowest, normal(0, 1))"}]}}}`)
	got := outcome(t, path, dxex.Options{}).Results
	assert.InEpsilon(t, 2000/0.798, got["made"], 0.05)
	assert.Less(t, got["lowest"], -2.0)
}

func TestATimeThatCanBeNegativeIsWarnedOf(t *testing.T) {
	for c, doubtful := range map[[2]string]bool{
		{"t", "normal(10, 3)"}: true, {"uniform(-1, 9)", "1"}: true, {"t", "randint(-1, 9)"}: true,
		{"t", "max(0, normal(10, 3))"}: false, {"t", "normal(10, 3); t = abs(t)"}: false, {"t", "normal(100, 1)"}: false, {"normal(10, 3)", "normal(0, 1)"}: false,
	} {
		file, err := Load(filetest.Write(t, "press.yaml", fmt.Sprintf(`{dxex: 1, types: {P: {vars: {t: 1.0},
  phases: {working: %q}, transitions: [{from: working, do: "t = %s"}]}}}`, c[0], c[1])))
		require.NoError(t, err)
		assert.Equal(t, doubtful, strings.Contains(fmt.Sprint(file.Warnings()), "can be negative"), c)
	}
}

func TestSeparateStreamsKeepTheArrivals(t *testing.T) {
	run := func(amount string) map[string]any {
		const results = "results: {end: now, mean: amounts.mean, deviation: amounts.deviation}"
		return outcome(t, desk(t, results, "every: exponential(1), limit: 4000, "+amount, "service: 0"), dxex.Options{Seed: 1}).Results
	}
	fixed, apart := run("amount: 5"), run("amount: exponential(1), streams: separate")
	assert.Equal(t, fixed["end"], apart["end"])
	assert.InDelta(t, 1, apart["mean"], 0.06)
	assert.InDelta(t, 1, apart["deviation"], 0.1)
	assert.Equal(t, run("amount: exponential(1)"), run("amount: exponential(1), streams: shared"))
}

func TestADistributionsMistakesAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		"EXPO(2)": "write exponential(mean)", "gauss(5, 1)": "write normal(mean, deviation)", "1 + erla(2, 3)": "write erlang(k, mean)",
		"constant(5)": "write the number by itself", "hypergeometric(2, 3)": `unknown function "hypergeometric" (known: `, "weibul(1, 2)": `did you mean "weibull"?`,
		"exponential": "exponential needs its arguments: write exponential(mean)", "elapsed": "elapsed has no value here",
	} {
		_, err := Load(desk(t, "", "", fmt.Sprintf("service: %q", text)))
		assert.ErrorContains(t, err, want)
	}
}

// Each doubt is raised, and is laid to rest by what its warning says to write.
func TestDoubtsAboutBlocks(t *testing.T) {
	const site = `{dxex: 1, top: S, until: 10, results: {waiting: small.length + large.length, lost: line.lost, jobs: jobs.count}, types: {S: {
  params: {none: 0},
  components: {jobs: {type: Source, params: {every: 1, limit: 4}}, sign: {type: Router, params: {policy: least}},
    small: {type: Server, params: {service: 100}}, large: {type: Server, params: {servers: 1, service: 99}},
    line: {type: Queue, params: {ready: 1}}},
  couplings: [jobs.id -> sign.in, jobs.id -> line.in, "sign.out[0] -> small.in", "sign.out[1] -> large.in", "small.out -> sign.done[0]", "large.out -> sign.done[1]"]}}}`
	try := func(edits ...string) (warnings string, results map[string]any) {
		path := filetest.Write(t, "site.yaml", strings.NewReplacer(edits...).Replace(site))
		result := outcome(t, path, dxex.Options{})
		return strings.Join(result.Warnings, "\n"), result.Results
	}
	for _, c := range []struct {
		doubt, cure []string // the cure's edits go first
		warning     string
		then        map[string]any
	}{
		{[]string{"servers: 1", "servers: 3"}, []string{"least", "least, weights: [1, 3]"}, "add weights: [1, 3]", map[string]any{"waiting": int64(0)}},
		{[]string{`, "large.out -> sign.done[1]"`, ""}, []string{`, "large.out -> sign.done[1]"`, `, "large.out -> sign.done[1]"`}, "to done[1]", nil},
		{[]string{"ready: 1", "capacity: none"}, []string{"ready: 1", "capacity: none, bounded: true"}, "add bounded: true", map[string]any{"lost": int64(3)}},
		{[]string{"ready: 1", "capacity: 0"}, []string{"ready: 1", "capacity: 0, bounded: false"}, "gives line no limit", map[string]any{"lost": int64(0)}},
		{[]string{"limit: 4", "limit: 0"}, []string{"limit: 4", "limit: 0, bounded: true"}, "gives jobs no limit", map[string]any{"jobs": int64(0)}},
		{[]string{"servers: 1", "capacity: 0"}, []string{"servers: 1", "capacity: 1"}, "write room: 0", nil},
		{[]string{"servers: 1", "hold: true"}, []string{"servers: 1", "hold: false"}, "to release", nil},
		{[]string{"servers: 1", "servers: 3, capacity: 2", "least", "turn"}, []string{"servers: 1", "servers: 3, capacity: 5"}, "write capacity: 5", nil},
		{[]string{"service: 99", "service: 5 + exp(2)"}, []string{"service: 99", "service: 5 + 1 * exp(2)"}, "write exponential(mean)", nil},
		{[]string{"every: 1", "every: exponential(1), amount: exponential(1)"}, []string{"limit: 4", "streams: shared"}, "write streams: separate", nil},
		{[]string{"every: 1", `amount: "normal(0, 1)"`}, []string{"every: 1", `amount: "0 + normal(0, 1)"`}, "write 0 + normal(0, 1)", nil},
		{[]string{"every: 1, limit: 4", "every: 0.1, limit: 50", "service: 100", "service: 0.2, capacity: 1", "least", "turn"}, []string{"until: 10", "resolution: 0.001"}, "give the model a resolution", nil},
	} {
		warnings, _ := try(c.doubt...)
		assert.Contains(t, warnings, c.warning)
		warnings, results := try(append(c.cure, c.doubt...)...)
		assert.Empty(t, warnings, c.warning)
		assert.Subset(t, results, c.then)
	}
}
