package command

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/command/catalogue"
	"github.com/dxex-sim/dxex/internal/command/exit"
	"github.com/dxex-sim/dxex/internal/testkit/script"
	"github.com/dxex-sim/dxex/internal/testkit/workloads"
	"github.com/dxex-sim/dxex/models/devstone"
	"github.com/dxex-sim/dxex/models/phold"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m, goleak.IgnoreCurrent()) }

type tickParams struct {
	Period float64 `param:"every" help:"time between ticks"`
	Panics bool
	Small  uint8
}

func newTicker(p tickParams) (*core.Coupled, error) {
	m := core.NewCoupled("ticker")
	m.SetUntil(10)
	a := core.Add(m, "clock", script.Every(p.Period))
	if p.Panics {
		a.OnOutput = func(*script.Atomic, *core.Context) { panic("broken") }
	}
	core.Translate(&a.Out, core.Output[string](m, "=tick"), func(n int) string { return fmt.Sprint("-", n, ",") }, core.Delay(0.5))
	m.Result("ticks", func() any { return a.Count })
	m.Result("ratio", func() any { return core.Infinity })
	return m, nil
}

var testModels = catalogue.List{
	catalogue.Define("phold", "Tokens hop", phold.Defaults(), phold.New),
	catalogue.Define("devstone", "A message spreads", devstone.Defaults(), devstone.New),
	catalogue.Define("ticker", "A clock", tickParams{Period: 1}, newTicker),
}

type outcome struct {
	status         int
	stdout, stderr string
}

func call(ctx context.Context, models catalogue.List, line string) outcome {
	var stdout, stderr bytes.Buffer
	status := Execute(ctx, "dxex", strings.Fields(line), strings.NewReader(""), &stdout, &stderr, models)
	return outcome{status, stdout.String(), stderr.String()}
}

func parse(t *testing.T, text string) (parsed map[string]any) {
	require.NoError(t, json.Unmarshal([]byte(text), &parsed), text)
	return parsed
}

// Scripts depend on these names.
func TestJSONSummary(t *testing.T) {
	got := call(t.Context(), testModels, "run phold --protocol=optimistic --nodes=3 -p atomics=64 --until=9000 --seed=5 --json")
	require.Equal(t, outcome{stdout: got.stdout}, got)
	summary := parse(t, got.stdout)
	want := workloads.Case("phold atomics=64 until=9000 seed=5").Yardstick()
	assert.Equal(t, fmt.Sprint(want), fmt.Sprint(summary["results"]))
	assert.Subset(t, summary, map[string]any{"model": "phold", "protocol": "optimistic", "nodes": 3.0, "end_time": 9000.0, "stop_reason": "until"})
	assert.Subset(t, slices.Collect(maps.Keys(summary["stats"].(map[string]any))), []string{
		"internal", "external", "confluent", "messages", "rollbacks", "rolled_back", "anti_messages", "gvt_rounds", "peak_memory_bytes", "wall_seconds",
	})
}

func TestReadableOutput(t *testing.T) {
	for line, pattern := range map[string]string{
		"run ticker -p every=2.5":                                 `(?s)^ticker, sequential: ran to time 10\n.*ratio +\+Inf\nticks +4\n.*transitions +4 \(4 internal`,
		"run ticker --until 0":                                    `(?s)ran to time 0\n.*ticks +0\n`,
		"run devstone -p depth=2 --protocol=optimistic --nodes=1": `(?s)optimistic on 1 node: ran out of events at time 0\n.*rollbacks +0 `,
		"models": `(?s)^phold: Tokens hop\n  atomics +1024 +how many.*ticker: A clock\n  every +1 +time between ticks`,
		"run phold -p atomics=8 --protocol=auto --nodes=2 --scheduler=heap": `(?s)useful +waiting +rolled back\n0 .*\n1 .*p0.Out -> p4.In +1000\n.*switched \d+ time.*at time 0 +to conservative`,
		"run ticker --stop-when=ticks>=3 --check-every=2":                   `(?s)time 4\n.*ticks +4\n`,
		"graph ticker":                            `(?s)^digraph.*label="clock\\nAtomic".*delay 0.5\\ntranslated`,
		"graph phold -p atomics=4 --nodes=2":      `(?s)label="node 0".*label="node 1".*color="red"`,
		"compare ticker --formalism=classic":      `(?s)\nhierarchical +1 .*optimistic: not run: .*Classic DEVS.*agree`,
		"models ticker":                           `^ticker: A clock\n`,
		"version":                                 `^dxex \S+ go`,
		"compare phold -p atomics=8 --until=9000": `(?s)speed-up.*\nsequential +1 .*\noptimistic .*The results and traces agree`,
	} {
		got := call(t.Context(), testModels, line)
		assert.Zero(t, got.status, got.stderr)
		assert.Regexp(t, pattern, got.stdout)
	}
}

func TestOnlyModelNeedsNoName(t *testing.T) {
	assert.Contains(t, call(t.Context(), testModels[2:], "run").stdout, "ticker, sequential")
}

func TestErrorsAreShortAndNameTheCause(t *testing.T) {
	busy, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer busy.Close()
	missing := filepath.Join(t.TempDir(), "no", "t.jsonl")
	for line, message := range map[string]string{
		"run pold":                                             `unknown model "pold": did you mean "phold"?`,
		"run":                                                  "name a model: phold, devstone, ticker",
		"run phold atomics=8":                                  "set a parameter with -p atomics=8",
		"run phold -p atomic=8":                                `unknown parameter "atomic": did you mean "atomics"?`,
		"run phold -p until=8":                                 "use --until",
		"run phold -p atomics":                                 "write NAME=VALUE",
		"run phold -p atomics=many":                            `parameter atomics is "many": it must be a whole number`,
		"run phold -p atomics=7":                               "atomics is 7: it must be a multiple of groups",
		"run phold -p remote=101":                              "remote is 101: it must be from 0 to 100",
		"run phold -p groups=0":                                "groups is 0",
		"run devstone -p type=ho":                              "it must be LI, HI, HO or HOmod",
		"run ticker -p small=256":                              "out of range",
		"run ticker -p every=NaN":                              "it must be a number",
		"run ticker -p panics=maybe":                           "it must be true or false",
		"run phold --protocol=conservtive":                     `did you mean "conservative"?`,
		"run phold --protocl=x":                                `unknown flag "--protocl": did you mean "--protocol"?`,
		"run phold --memory-limit=64":                          "a size of 1MiB or more",
		"sweep phold --metrics-addr=127.0.0.1:0":               "sweep does not take --metrics-addr: that is for run",
		"run phold --replications=3":                           "run does not take --replications: that is for sweep",
		"compare phold --protocol=auto":                        `did you mean "--protocols"?`,
		"run phold --scheduler=hep":                            `did you mean "heap"?`,
		"run phold --nodes=0":                                  "--nodes is 0",
		"run phold --until=-1":                                 "--until is -1",
		"run phold --trace=t.xml":                              "must be .jsonl",
		"run phold --trace=" + missing:                         "cannot write the trace: open " + missing,
		"run phold --metrics-addr=" + busy.Addr().String():     "cannot serve metrics: listen tcp " + busy.Addr().String(),
		"compare phold -p work=-1":                             "work is -1",
		"run ticker --output=o.txt":                            "must be .csv",
		"run ticker --stop-when=tick>1 --check-every=1":        `unknown result "tick": did you mean "ticks"?`,
		"run ticker --stop-when=ticks>1":                       "needs --check-every",
		"run ticker --stop-when=ticks":                         "must compare a result with a number",
		"run ticker --formalism=classic --protocol=optimistic": "use the sequential protocol",
		"compare ticker --protocols=auto,dinamic":              `did you mean "dynamic"?`,
		"graph ticker --depth=1 --partition":                   "not both",
		"rnu":                                                  "run",
	} {
		got := call(t.Context(), testModels, line)
		assert.Equal(t, exit.Usage, got.status, line)
		assert.Empty(t, got.stdout, line)
		assert.Contains(t, got.stderr, message)
		assert.Less(t, len(got.stderr), 400)
	}
}

func TestFailedRunExitsWithOne(t *testing.T) {
	got := call(t.Context(), testModels, "run ticker -p panics=true --json")
	assert.Equal(t, exit.Failed, got.status)
	assert.Empty(t, got.stdout)
	assert.Regexp(t, `^dxex: clock at time 1: panic: broken \(command_test.go:\d+\)\n$`, got.stderr)
}

func TestCompareFindsAModelThatIsNotRepeatable(t *testing.T) {
	period := 0.0
	drifting := catalogue.Define("drifting", "", struct{}{}, func(struct{}) (*core.Coupled, error) {
		period++
		return newTicker(tickParams{Period: period})
	})
	got := call(t.Context(), catalogue.List{drifting}, "compare --json")
	assert.Equal(t, exit.Failed, got.status)
	assert.Equal(t, false, parse(t, got.stdout)["agree"])
}

func TestTraceFileSurvivesARunThatNeverStarts(t *testing.T) {
	path := filepath.Join(t.TempDir(), "t.jsonl")
	lines := func() int {
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		return bytes.Count(text, []byte("\n"))
	}
	call(t.Context(), testModels, "run ticker --protocol=wrong --trace="+path)
	assert.NoFileExists(t, path)
	call(t.Context(), testModels, "run ticker --trace="+path)
	call(t.Context(), testModels, "run ticker --protocol=wrong --trace="+path)
	assert.Equal(t, 10, lines())
	call(t.Context(), testModels, "run ticker --until=3 --trace="+path)
	assert.Equal(t, 3, lines())
	call(t.Context(), testModels, "run ticker --until=0 --trace="+path)
	assert.Zero(t, lines())
}

func TestOutputFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "o.csv")
	require.Zero(t, call(t.Context(), testModels, "run ticker --until=3 --output="+path).status)
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, "time,port,value\n1.5,'=tick,\"'-0,\"\n2.5,'=tick,\"'-1,\"\n", string(text))
}

func TestFullDiskFailsTheRun(t *testing.T) {
	if _, err := os.Stat("/dev/full"); err != nil {
		t.Skip("this system has no /dev/full")
	}
	for _, flag := range []string{"--trace", "--output"} {
		for _, until := range []string{"2", "inf"} {
			got := call(t.Context(), testModels, "run ticker --until="+until+" "+flag+"=/dev/full")
			assert.Equal(t, exit.Failed, got.status)
			assert.Contains(t, got.stderr, "no space left on device")
		}
	}
}

// endless is a model that calls action at each tick from time 100 on, as it commits.
func endless(action func()) catalogue.List {
	return catalogue.List{catalogue.Define("endless", "", struct{}{}, func(struct{}) (*core.Coupled, error) {
		m := core.NewCoupled("endless")
		a, b := core.Add(m, "a", script.Every(1)), core.Add(m, "b", script.Every(1))
		core.Connect(&a.Out, &b.In)
		b.OnExternal = func(b *script.Atomic, c *core.Context) {
			if b.Got = nil; c.Now() >= 100 {
				c.Defer(action)
			}
		}
		return m, nil
	})}
}

func TestInterruptFlushesTheTraceAndPrintsTheSummary(t *testing.T) {
	for _, protocol := range dxex.Protocols() {
		path := filepath.Join(t.TempDir(), "t.jsonl")
		ctx, interrupt := context.WithCancel(t.Context())
		got := call(ctx, endless(interrupt), fmt.Sprintf("run --protocol=%s --nodes=2 --json --trace=%s", protocol, path))
		assert.Equal(t, exit.Interrupted, got.status)
		summary := parse(t, got.stdout)
		assert.Equal(t, "interrupted", summary["stop_reason"])
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		assert.EqualValues(t, 2*summary["end_time"].(float64), bytes.Count(text, []byte("\n")))
	}
}

func TestMetricsAreLive(t *testing.T) {
	free, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	address := free.Addr().String()
	require.NoError(t, free.Close())
	ctx, stop := context.WithTimeout(t.Context(), time.Minute)
	defer stop()
	client := http.Client{Transport: &http.Transport{DisableKeepAlives: true}}
	var page string
	scrape := func() {
		if ctx.Err() != nil {
			return
		}
		response, err := client.Get("http://" + address + "/metrics")
		require.NoError(t, err)
		defer response.Body.Close()
		body, err := io.ReadAll(response.Body)
		require.NoError(t, err)
		if page = string(body); !strings.Contains(page, "dxex_gvt 0\n") && !strings.Contains(page, "dxex_transitions_total{node=\"1\"} 0\n") {
			stop()
		}
	}
	call(ctx, endless(scrape), "run --protocol=optimistic --nodes=2 --metrics-addr="+address)
	assert.Regexp(t, `\ndxex_gvt [1-9]`, page)
	assert.Regexp(t, `\ndxex_transitions_total{node="1"} [1-9]`, page)
	for _, name := range []string{"rollbacks_total", "rolled_back_transitions_total", "anti_messages_total", "blocked_seconds_total", "saved_state_bytes"} {
		assert.Contains(t, page, "\ndxex_"+name+`{node="0"} `)
	}
	assert.Contains(t, page, "\ndxex_protocol{protocol=\"optimistic\"} 1\n")
	assert.Contains(t, page, "\ndxex_protocol_switches_total 0\n")
	assert.Contains(t, page, "\ngo_goroutines ")
	assert.Contains(t, page, "\nprocess_cpu_seconds_total ")
}
