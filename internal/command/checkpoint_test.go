package command

import (
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/command/catalogue"
	"github.com/dxex-sim/dxex/internal/command/exit"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
	"github.com/dxex-sim/dxex/internal/testkit/script"
	"github.com/dxex-sim/dxex/models/pool"
)

// folder returns the files of the working folder, with their contents.
func folder(t *testing.T) map[string]string {
	entries, err := os.ReadDir(".")
	require.NoError(t, err)
	files := map[string]string{}
	for _, e := range entries {
		if !e.IsDir() {
			files[e.Name()] = filetest.Read(t, e.Name())
		}
	}
	return files
}

func put(t *testing.T, name, text string) {
	require.NoError(t, os.WriteFile(name, []byte(text), 0o600))
}

// summaryOf runs a line, and returns its summary.
func summaryOf(t *testing.T, models catalogue.List, line string) map[string]any {
	got := call(t.Context(), models, line+" --json")
	require.Zero(t, got.status, got.stderr)
	return parse(t, got.stdout)
}

// committed is the part of a summary that no way of running may change.
func committed(summary map[string]any) []any {
	stats := summary["stats"].(map[string]any)
	return []any{summary["results"], summary["end_time"], summary["stop_reason"], summary["warnings"], stats["internal"], stats["external"], stats["confluent"], stats["messages"]}
}

// sameFiles checks that the working folder has some files. Of a report, that is all but the command and the work done.
func sameFiles(t *testing.T, want map[string]string) {
	results := regexp.MustCompile(`(?s)<h2>Results.*Work and memory`)
	for name, text := range want {
		got := filetest.Read(t, name)
		if filepath.Ext(name) == ".html" {
			text, got = results.FindString(text), results.FindString(got)
		}
		assert.True(t, text != "" && text == got, name)
	}
}

const everyFile = " --trace=t.jsonl --trace=t.txt --trace=t.csv --trace=t.vcd --output=o.csv --plot=p.svg --report=r.html"

func TestARunInPartsEndsAsAnUnbrokenOne(t *testing.T) {
	for model, end := range map[string]float64{
		"ticker":                                    11, // whose outputs are delayed past some of the cuts
		"phold -p atomics=8 --watch=p0.Out":         40000,
		"bank.yaml --watch=teller[0].phase":         120,
		"ball.yaml":                                 4,
		"mm1.yaml --watch=waits.in --trace-only=s*": 200,
	} {
		t.Run(model, func(t *testing.T) {
			line := "run " + model + everyFile
			inCopyOf(t, "../../examples/models")
			whole, files := summaryOf(t, testModels, fmt.Sprint(line, " --until=", end)), folder(t)
			assert.NotContains(t, whole, "resumed_from")

			inCopyOf(t, "../../examples/models")
			line += " --checkpoint=run.ckpt --nodes=2 --until="
			summaryOf(t, testModels, line+"0")
			var from float64
			for i, protocol := range dxex.Protocols() {
				to := end * float64(i+1) / 8
				assert.Equal(t, from, summaryOf(t, testModels, fmt.Sprint(line, to, " --protocol=", protocol))["resumed_from"])
				// A run that is killed leaves files that are ahead of the checkpoint, and end anywhere.
				kept := filetest.Read(t, "run.ckpt")
				summaryOf(t, testModels, fmt.Sprint(line, 2*end))
				put(t, "run.ckpt", kept)
				put(t, "t.csv", filetest.Read(t, "t.csv")+"1,\"")
				from = to
			}
			for range 2 { // the second finds it finished
				assert.Equal(t, committed(whole), committed(summaryOf(t, testModels, fmt.Sprint(line, end))))
				sameFiles(t, files)
			}
		})
	}
}

func TestAModelThatHasChangedItsStructureCarriesOn(t *testing.T) {
	t.Chdir(t.TempDir())
	models := catalogue.List{catalogue.Define("pool", "", pool.Defaults(), pool.New)}
	whole := summaryOf(t, models, "run --protocol=dynamic --until=120 --trace=whole.txt")
	var last map[string]any
	for i, protocol := range []string{"dynamic", "optimistic", "conservative", "synchronous"} {
		last = summaryOf(t, models, fmt.Sprint("run --checkpoint=run.ckpt --trace=t.txt --nodes=2 --protocol=", protocol, " --until=", 30*(i+1)))
	}
	assert.Equal(t, committed(whole), committed(last))
	sameFiles(t, map[string]string{"t.txt": filetest.Read(t, "whole.txt")})

	there := func(more string) string {
		var out strings.Builder
		require.Zero(t, Execute(t.Context(), "dxex", []string{"step"}, strings.NewReader("step 9000\n"+more+"results"), &out, &out, models))
		return out.String()[strings.LastIndex(out.String(), "\nmean_wait")+1:]
	}
	assert.Equal(t, there(""), there("step 300\nback 300\n"))
}

func TestARunThatMetItsConditionStaysEnded(t *testing.T) {
	t.Chdir(t.TempDir())
	const line = "run ticker --checkpoint=run.ckpt --until=20 --check-every=2 --stop-when=ticks>="
	first := summaryOf(t, testModels, line+"3")
	assert.Subset(t, first, map[string]any{"end_time": 4.0, "stop_reason": "condition"})
	assert.Equal(t, committed(first), committed(summaryOf(t, testModels, line+"3")))
	assert.Subset(t, summaryOf(t, testModels, line+"7"), map[string]any{"resumed_from": 4.0, "end_time": 8.0, "stop_reason": "condition"})
}

func TestEveryWayToStopWritesACheckpoint(t *testing.T) {
	t.Chdir(t.TempDir())
	const line = "run --checkpoint=run.ckpt --trace=t.txt"
	ctx, interrupt := context.WithCancel(t.Context())
	got := call(ctx, endless(interrupt), line+" --json")
	require.Equal(t, exit.Interrupted, got.status, got.stderr)

	idle := endless(func() {})
	limited := summaryOf(t, idle, line+" --wall-limit=20ms --checkpoint-every=1ns")
	assert.Subset(t, limited, map[string]any{"resumed_from": parse(t, got.stdout)["end_time"], "stop_reason": "wall_limit"})

	until := fmt.Sprint(" --until=", limited["end_time"].(float64)+5)
	assert.Equal(t, limited["end_time"], summaryOf(t, idle, line+until)["resumed_from"])
	summaryOf(t, idle, "run --trace=whole.txt"+until)
	sameFiles(t, map[string]string{"t.txt": filetest.Read(t, "whole.txt")})
}

// once calls an action as soon as an endless run has written a checkpoint, and then interrupts that run.
func once(t *testing.T, line string, action func()) outcome {
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	return call(ctx, endless(func() {
		if _, err := os.Stat("run.ckpt"); err == nil && ctx.Err() == nil {
			action()
			interrupt()
		}
	}), "run --checkpoint=run.ckpt --checkpoint-every=1ms "+line)
}

func TestOneRunAtATimeHasACheckpoint(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.Symlink("run.ckpt", "link"))
	once(t, "", func() {
		for _, name := range []string{"run.ckpt", "link"} {
			assert.Equal(t, outcome{exit.Usage, "", "dxex: another run is writing " + name + "\n"}, call(t.Context(), testModels, "run ticker --trace=t.txt --checkpoint="+name))
		}
	})
	assert.NoFileExists(t, "t.txt")
	assert.NoFileExists(t, "run.ckpt.lock")
}

func TestMetricsShowTheLastCheckpoint(t *testing.T) {
	t.Chdir(t.TempDir())
	free, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	require.NoError(t, free.Close())
	var page, size string
	once(t, "--metrics-addr="+free.Addr().String(), func() {
		client := http.Client{Transport: &http.Transport{DisableKeepAlives: true}}
		response, err := client.Get("http://" + free.Addr().String() + "/metrics")
		require.NoError(t, err)
		defer response.Body.Close()
		body, err := io.ReadAll(response.Body)
		require.NoError(t, err)
		page, size = string(body), fmt.Sprint(float64(len(filetest.Read(t, "run.ckpt"))))
	})
	assert.Contains(t, page, "\ndxex_checkpoint_size_bytes "+size+"\n")
	assert.Regexp(t, `\ndxex_checkpoint_time [1-9]`, page)
	assert.Regexp(t, `\ndxex_checkpoint_timestamp_seconds [1-9]`, page)
	assert.Contains(t, page, "\ndxex_checkpoint_duration_seconds ")
}

func TestAFailedWriteLeavesTheLastCheckpoint(t *testing.T) {
	t.Chdir(t.TempDir())
	var last string
	got := once(t, "--trace=t.txt", func() {
		last = filetest.Read(t, "run.ckpt")
		require.NoError(t, os.MkdirAll("run.ckpt.dxex-next/in-the-way", 0o700))
	})
	assert.Equal(t, exit.Failed, got.status)
	assert.Contains(t, got.stderr, "writing the checkpoint: ")
	assert.Contains(t, got.stdout, "interrupted after", "the results are not lost with it")
	assert.Equal(t, last, filetest.Read(t, "run.ckpt"))
}

func TestAFaultLeavesTheLastCheckpoint(t *testing.T) {
	t.Chdir(t.TempDir())
	const line = "run --checkpoint=run.ckpt --trace=t.txt --until="
	idle := endless(func() {})
	summaryOf(t, idle, line+"50")
	assert.Equal(t, exit.Failed, call(t.Context(), endless(func() { panic("broken") }), line+"200").status)
	assert.Equal(t, 50.0, summaryOf(t, idle, line+"200")["resumed_from"])
	summaryOf(t, idle, "run --trace=whole.txt --until=200")
	sameFiles(t, map[string]string{"t.txt": filetest.Read(t, "whole.txt")})
}

const tillLine = "run shop.yaml --checkpoint=run.ckpt --trace=t.csv --trace=t.vcd --output=o.csv --plot=p.svg --watch=paid,till.total --watch=till.phase"

var source, _ = os.Getwd()

// inCopyOf goes to a new folder with the files of some others, named from this package's.
func inCopyOf(t *testing.T, folders ...string) {
	t.Chdir(t.TempDir())
	for _, name := range folders {
		require.NoError(t, os.CopyFS(".", os.DirFS(filepath.Join(source, name))))
	}
}

func TestWhatCannotCarryOnIsRefusedAndLeftAsItIs(t *testing.T) {
	type change = func(*testing.T)
	edit := func(name string, how func(string) string) change {
		return func(t *testing.T) { put(t, name, how(filetest.Read(t, name))) }
	}
	swap := func(name, old, text string) change {
		return edit(name, func(s string) string { return strings.Replace(s, old, text, 1) })
	}
	cut := func(name string, share float64) change {
		return edit(name, func(s string) string { return s[:int(share*float64(len(s)))] })
	}
	flip := func(share float64) change {
		return edit("run.ckpt", func(s string) string {
			b := []byte(s)
			b[int(share*float64(len(b)))] ^= 1
			return string(b)
		})
	}
	remove := func(name string) change { return func(t *testing.T) { require.NoError(t, os.Remove(name)) } }
	with := func(old, text string) string { return strings.Replace(tillLine, old, text, 1) }
	for _, c := range []struct {
		change     change
		line, want string
	}{
		{cut("run.ckpt", 0), tillLine, "run.ckpt: .*cut short"},
		{cut("run.ckpt", 0.1), tillLine, "run.ckpt: .*cut short"},
		{cut("run.ckpt", 0.99), tillLine, "run.ckpt: .*cut short"},
		{flip(0.1), tillLine, "run.ckpt: .*damaged"},
		{flip(0.95), tillLine, "run.ckpt: .*damaged"},
		{nil, with("run.ckpt", "log.csv"), "log.csv: .*not a dxex checkpoint"},
		{nil, with("shop.yaml", "ticker"), "another model: shop.yaml, and not ticker"},
		{swap("parts.yaml", "1.25", "1.5"), tillLine, "another model: shop.yaml, or a file that it imports, has changed"},
		{swap("log.csv", "32", "33"), tillLine, "other data: log.csv has changed"},
		{nil, tillLine + " -p tax=1", "other parameters: tax=0.5, and not tax=1"},
		{nil, tillLine + " --seed=2", "another seed: 1, and not 2"},
		{nil, tillLine + " --formalism=classic", "another formalism"},
		{nil, tillLine + " --resolution=0.25", "another resolution: 0, and not 0.25"},
		{nil, tillLine + " --warmup=2", "another warm-up: 0, and not 2"},
		{nil, tillLine + " --until=4", "it is at time 5, after this run's end at 4"},
		{nil, tillLine + " --protocol=fast", "unknown protocol"},

		{remove("t.csv"), tillLine, "the CSV trace in t.csv is missing"},
		{remove("t.vcd.changes"), tillLine, "the VCD trace in t.vcd.changes is missing"},
		{cut("o.csv", 0.9), tillLine, "the CSV output in o.csv is cut short"},
		{swap("t.csv", "till", "tall"), tillLine, "the CSV trace in t.csv has been changed"},
		{nil, with("t.csv", "u.csv"), "u.csv is missing: put back what was written to t.csv"},
		{nil, tillLine + " --trace=t.txt", "no text trace, so t.txt would lack all up to time 5"},
		{nil, with("--output=o.csv", ""), "its CSV output in o.csv could never be finished"},
		{nil, tillLine + " --trace-only=till", `its trace has --trace-only \[\], and not \["till"\]`},
		{nil, with("--watch=till.phase", ""), "it has watched paid,till.total till.phase, and not paid,till.total: give the same --watch"},
		{nil, strings.Split(tillLine, "--plot")[0], "give --plot or --report again"},

		{nil, tillLine + " --trace=" + os.DevNull, "--trace .* does not go with --checkpoint"},
		{nil, tillLine + " --checkpoint-every=0s", "--checkpoint-every is 0s"},
		{nil, with("--checkpoint=run.ckpt", "--checkpoint-every=1s"), "give --checkpoint"},
		{nil, with("run.ckpt", ""), "--checkpoint is empty"},
		{nil, with("run.ckpt", "."), "no regular file"},
		{nil, with("run.ckpt", "no/run.ckpt"), "cannot write the checkpoint to no/run.ckpt"},
		{nil, with("run.ckpt", "new.txt --trace=new.txt"), "that is already the file of the trace"},
	} {
		t.Run(c.want, func(t *testing.T) {
			inCopyOf(t, "testdata/shop")
			summaryOf(t, testModels, tillLine)
			for _, name := range []string{"t.csv", "t.vcd.changes"} { // as after a kill, there is something to cut back
				put(t, name, filetest.Read(t, name)+"more")
			}
			if c.change != nil {
				c.change(t)
			}
			before := folder(t)
			got := call(t.Context(), testModels, c.line)
			assert.Equal(t, exit.Usage, got.status)
			assert.Regexp(t, "^dxex: .*"+c.want+".*\n$", got.stderr)
			assert.Equal(t, before, folder(t))
		})
	}
}

func TestWhatMayChangeBetweenParts(t *testing.T) {
	inCopyOf(t, "testdata/shop")
	whole := summaryOf(t, nil, "run shop.yaml --until=12 --trace=whole.csv")
	summaryOf(t, nil, tillLine)

	put(t, "parts.yaml", "# A till.\r\n"+strings.NewReplacer("vars: {total: 0.0}", "description: Adds up\r\n    vars:\r\n      total: 0.0 # so far", "\n", "\r\n").Replace(filetest.Read(t, "parts.yaml")))
	put(t, "store.yaml", strings.Replace(filetest.Read(t, "shop.yaml"), "until: 5", "until: 12", 1))
	require.NoError(t, os.Rename("t.csv", "u.csv"))
	require.NoError(t, os.Remove("o.csv"))
	moved := t.TempDir()
	require.NoError(t, os.CopyFS(moved, os.DirFS(".")))
	t.Chdir(moved)
	line := strings.NewReplacer("shop", "store", "t.csv", "u.csv", "--output=o.csv", "-p tax=0.50 --max-steps=50", "--plot=p.svg", "--report=r.html").Replace(tillLine)
	assert.Equal(t, committed(whole), committed(summaryOf(t, nil, line)))
	sameFiles(t, map[string]string{"u.csv": filetest.Read(t, "whole.csv")})
}

type logParams struct{ Data, Log string }

// logging is a model in Go that reads one file, and adds to another at each tick.
var logging = catalogue.List{catalogue.Define("logging", "", logParams{"data.txt", "log.txt"}, func(p logParams) (*core.Coupled, error) {
	m := core.NewCoupled("logging")
	core.Add(m, "clock", script.Every(1)).OnOutput = func(_ *script.Atomic, c *core.Context) {
		now := c.Now()
		c.Defer(func() {
			before, _ := os.ReadFile(p.Log)
			_ = os.WriteFile(p.Log, fmt.Append(before, " ", now), 0o600) // the test reads it
		})
	}
	return m, nil
})}

func TestAFileThatTheModelWritesIsNotItsData(t *testing.T) {
	inFolder(t, "data.txt", "1", "log.txt", "ticks:")
	const line = "run --checkpoint=run.ckpt --until="
	summaryOf(t, logging, line+"2")
	summaryOf(t, logging, line+"4")
	assert.Equal(t, "ticks: 1 2 3 4", filetest.Read(t, "log.txt"))
	put(t, "data.txt", "2")
	assert.Contains(t, call(t.Context(), logging, line+"6").stderr, "other data: data.txt has changed")
}

// wired cannot be saved.
type wired struct {
	script.Atomic
	line chan int
}

var wiredModel = catalogue.List{catalogue.Define("wired", "", struct{}{}, func(struct{}) (*core.Coupled, error) {
	m := core.NewCoupled("wired")
	a := core.Add(m, "a", &wired{line: make(chan int)})
	a.Sigma, a.OnInternal = 1, func(a *script.Atomic, _ *core.Context) { a.Sigma = 1 }
	return m, nil
})}

func TestWhatCannotBeSavedIsRefusedBeforeTheRun(t *testing.T) {
	inFolder(t, "t.txt", "the last run's")
	got := call(t.Context(), wiredModel, "run --checkpoint=run.ckpt --trace=t.txt")
	assert.Equal(t, exit.Usage, got.status)
	assert.Contains(t, got.stderr, "line")
	assert.Equal(t, map[string]string{"t.txt": "the last run's"}, folder(t))
}

// The folder is what tillLine left in format version 1, which every later release must carry on from.
func TestAStoredCheckpointCarriesOn(t *testing.T) {
	inCopyOf(t, "testdata/shop")
	whole := summaryOf(t, nil, strings.Replace(tillLine, "--checkpoint=run.ckpt", "--until=12", 1))
	files := folder(t)

	inCopyOf(t, "testdata/shop", "testdata/checkpoint-1")
	resumed := summaryOf(t, nil, tillLine+" --until=12")
	assert.Equal(t, 5.0, resumed["resumed_from"])
	assert.Equal(t, committed(whole), committed(resumed))
	sameFiles(t, files)
}
