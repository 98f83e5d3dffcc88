package command

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/internal/command/exit"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
)

// These stand for what is not typed.
const ctrlC, ctrlD = "^C", "^D"

// typing runs a command on a clock of the test's own. It types one text at the start, and another after each second.
func typing(t *testing.T, line string, texts ...string) (got outcome) {
	synctest.Test(t, func(t *testing.T) {
		var stdout, stderr bytes.Buffer
		stdin, keys := io.Pipe()
		ctx, interrupt := context.WithCancel(t.Context())
		defer interrupt()
		go func() {
			for _, text := range texts {
				switch text {
				case ctrlC:
					interrupt()
				case ctrlD:
					keys.Close()
				default:
					_, _ = io.WriteString(keys, text) // unless the run is over
				}
				time.Sleep(time.Second)
			}
		}()
		status := Execute(ctx, "dxex", strings.Fields(line), stdin, &stdout, &stderr, testModels)
		got = outcome{status, stdout.String(), stderr.String()}
		stdin.Close()
		time.Sleep(time.Hour)
	})
	return got
}

const liveDesk = "run desk.yaml --real-time=100ms --input=- "

// session has lines of every kind, good and bad.
var session = []string{
	"\ufeff" + `{"port": "rate", "value": 2}` + "\r\n" + `{"time": 15, "port": "job[1]", "value": {"size": 20, "tags": ["a", "é"]}}` + "\r\n",
	`{"port": "ask", "value": 41}` + "\n\n" + `{"port": "ask", "value": 4.2e1}` + "\n" + `{"time": 15, "port": "job[0]", "value": {"size": 1, "rush": true}}` + "\n",
	"oops\n" + `{"time": 3, "port": "ask", "value": 1}` + "\n",
	`{"port": "rate", "value": {"value": 0, "terms": [1, 0, 0]}}` + "\n",
}

func TestALiveRunAnswersAndGoesOn(t *testing.T) {
	inCopyOf(t, "testdata/inputs-1")
	got := typing(t, liveDesk+"--output=- --json --until 40 --record new.jsonl", session...)
	require.Zero(t, got.status, got.stderr)
	assert.Regexp(t, `^time,port,value,size,tags,rush\n10,answer,42,,,\n10.00000001,answer,43,,,\n16\.\d+,done,,1,\[\],true\n20,answer,2,,,\n36\.\d+,done,,20,".*é.*",false\n$`, got.stdout)
	assert.Contains(t, got.stderr, `warning: stdin, line 7 is left out: it starts with "oops"`)
	assert.Contains(t, got.stderr, "warning: stdin, line 8 is late: its time 3 has been simulated, so it gets time 20\n")
	summary := parse(t, strings.Split(got.stderr, "\n")[2])
	assert.Equal(t, map[string]any{"entered": 7.0, "late": 1.0, "bad": 1.0}, summary["inputs"])
	assert.Subset(t, summary["real_time"], map[string]any{"unit_seconds": 0.1, "max_late_seconds": 0.0})
	assert.InDelta(t, 2*30+10*10/2, summary["results"].(map[string]any)["total"], 1e-9)
	assert.Equal(t, filetest.Read(t, "session.jsonl"), filetest.Read(t, "new.jsonl"))

	got = typing(t, liveDesk+"--until 40", session...)
	assert.Regexp(t, `inputs +7 lines \(1 late\), and 1 bad line left out\nreal time +100ms for a unit of time\nlateness +0.00 ms at the median`, got.stdout)
}

func TestAStoredRecordingStillReplays(t *testing.T) {
	inCopyOf(t, "testdata/inputs-1")
	got := call(t.Context(), nil, "run desk.yaml --input session.jsonl --output new.jsonl")
	require.Zero(t, got.status, got.stderr)
	assert.Empty(t, got.stderr)
	assert.Contains(t, got.stdout, "ran to time 40\n")
	assert.Equal(t, filetest.Read(t, "outputs.jsonl"), filetest.Read(t, "new.jsonl"))

	got = call(t.Context(), nil, "compare desk.yaml --input session.jsonl --nodes 2 --seed 2 -p speed=2")
	assert.Contains(t, got.stdout, "The results and traces agree")
	assert.Equal(t, "note: session.jsonl, line 1: it was recorded with params {\"speed\":1} and seed 1, so this run may go otherwise\n", got.stderr)
}

func TestARecordingReplaysHoweverItsRunEnded(t *testing.T) {
	for _, c := range []struct {
		flags, last string
		status      int
		ending      string
	}{
		{"", ctrlC, exit.Interrupted, "interrupted 40"},
		{"--resolution 4", ctrlC, exit.Interrupted, "interrupted 40"},
		{"", ctrlD, 0, "exhausted 36."},
		{"", `{"end": 47}` + "\n", 0, "until 47"},
		{"--until 90", ctrlD, 0, "until 90"},
		{"--wall-limit 4500ms", "", 0, "wall_limit 45"},
		{"--stop-when served>=2 --check-every 25", "", 0, "condition 50"},
		{"", `{"port": "ask", "value": 0}` + "\n", exit.Failed, ""},
	} {
		t.Run(c.ending, func(t *testing.T) {
			inCopyOf(t, "testdata/inputs-1")
			texts := []string{session[0], session[1], session[2], `{"port": "rate", "value": 0}` + "\n", c.last}
			live := typing(t, liveDesk+"--json --record in.jsonl --trace live.txt --output live.csv "+c.flags, texts...)
			require.Equal(t, c.status, live.status, live.stderr)
			check := func(replay outcome) {
				assert.Equal(t, filetest.Read(t, "live.txt"), filetest.Read(t, "again.txt"))
				assert.Equal(t, filetest.Read(t, "live.csv"), filetest.Read(t, "again.csv"))
				if c.status == exit.Failed {
					assert.Contains(t, replay.stderr, "clerk at time 40: ")
					return
				}
				require.Zero(t, replay.status, replay.stderr)
				was, is := parse(t, live.stdout), parse(t, replay.stdout)
				assert.Contains(t, fmt.Sprint(was["stop_reason"], " ", was["end_time"]), c.ending)
				assert.Equal(t, []any{was["end_time"], was["results"]}, []any{is["end_time"], is["results"]})
			}
			again := "run desk.yaml --json --input in.jsonl --trace again.txt --output again.csv " + strings.Replace(c.flags, "4500ms", "1h", 1)
			protocols := []dxex.Protocol{dxex.Sequential, dxex.Optimistic}
			if c.last == ctrlC {
				protocols = dxex.Protocols()
			}
			for _, protocol := range protocols {
				check(call(t.Context(), nil, fmt.Sprint(again, " --nodes 2 --protocol ", protocol)))
			}
			check(typing(t, again+" --real-time 1ms"))
		})
	}
}

func TestBadLines(t *testing.T) {
	inCopyOf(t, "testdata/inputs-1")
	for line, want := range map[string]string{
		`[1]`:                          "it is a list",
		`{"port": "ask",`:              "no whole JSON object",
		`{port: "ask"}`:                "it is not JSON",
		`{"value": 1}`:                 "it names no port",
		`{"port": 1}`:                  "port is 1: it must be a name in quotes",
		`{"port": "ask"}`:              "it has no value",
		`{"port": "ask", "valeu": 1}`:  `unknown key "valeu": did you mean "value"?`,
		`{"port": "ask", "time": -1}`:  "time is -1: it must be a number from 0 on",
		`{"port": "ask", "time": "9"}`: `time is "9": it must be a number`,
		`{"port": "job", "value": {}}`: `(known: ask, job[0], job[1], rate)`,
		`{"port": "done", "value": 1}`: `unknown input port "done"`,
		`{"end": 1}`:                   "the end is 1, but a line before it has the time 2",

		`{"port": "ask", "value": 1.5}`:              "the value for ask is 1.5: it must be a whole number",
		`{"port": "rate", "value": "NaN"}`:           "it must be a finite number",
		`{"port": "job[0]", "value": 1}`:             "must be an object with fields among size, tags, rush",
		`{"port": "job[0]", "value": {"sise": 1}}`:   `has an unknown field "sise"`,
		`{"port": "job[0]", "value": {"tags": [1]}}`: "the value for job[0].tags[0] is 1: it must be a string",
		strings.Repeat(" ", 1<<20) + "x":             "it is longer than 1.0 MiB",
	} {
		text := `{"port": "ask", "value": 1, "time": 2}` + "\n" + line + "\n" + `{"port": "ask", "value": 2, "time": 3}`
		put(t, "in.jsonl", text)
		got := call(t.Context(), nil, "run desk.yaml --input in.jsonl")
		assert.Equal(t, exit.Usage, got.status)
		assert.Contains(t, got.stderr, "dxex: in.jsonl, line 2: ")
		assert.Contains(t, got.stderr, want)

		got = typing(t, "run desk.yaml --input in.jsonl --real-time 1s --output -")
		assert.Zero(t, got.status)
		assert.Contains(t, got.stdout, "2,answer,2,,,\n3,answer,3,,,\n")
		assert.Contains(t, got.stderr, "warning: in.jsonl, line 2 is left out: ")
		assert.Contains(t, got.stderr, want)
	}
}

func TestAFileAtFullSpeed(t *testing.T) {
	inCopyOf(t, "testdata/inputs-1")
	ask := func(time string) string { return `{"port": "ask", "value": 1, "time": ` + time + "}\n" }
	for _, c := range []struct {
		text, flags string
		status      int
		want        string
	}{
		{"", "", 0, "ran out of events at time 0\n"},
		{ask("null") + ask("5") + ask("null"), "", 0, "ran out of events at time 5\n"},
		{ask("5") + ask("9") + "oops", "--until 7", 0, "ran to time 7\n"},
		{ask("0.26") + ask("0.31") + ask("0.29"), "--resolution 0.1", 0, "ran out of events at time 0.3\n"},
		{ask("5") + ask("4"), "", exit.Usage, "line 2: its time is 4, but the one before it has 5: sort them"},
		{ask("5") + `{"end": 8}` + "\n" + ask("9"), "", exit.Usage, "line 3: it comes after the end"},
		{`{"dxex_inputs": 1}` + "\n" + ask("5"), "", 0, "note: in.jsonl: the recording has no end"},
		{`{"dxex_inputs": 2}`, "--real-time 1h", exit.Usage, "line 1: it has format version 2, but this dxex reads up to 1"},
		{"\x1f\x8b", "", exit.Usage, "in.jsonl: it is compressed"},
	} {
		put(t, "in.jsonl", c.text)
		got := call(t.Context(), nil, "run desk.yaml --input in.jsonl "+c.flags)
		assert.Equal(t, c.status, got.status, c.want)
		assert.Contains(t, got.stdout+got.stderr, c.want)
	}
}

func TestAPipeAtFullSpeedIsStreamed(t *testing.T) {
	inCopyOf(t, "testdata/inputs-1")
	utf16 := func(s string) string { return strings.Join(strings.Split(s, ""), "\x00") + "\x00" }
	got := typing(t, "run desk.yaml --input - --output - --output-format jsonl",
		"\xff\xfe"+utf16(`{"port": "ask", "value": 1, "time": 1}`+"\r\n"), utf16(`{"port": "ask", "value": 2, "time": 2}`+"\r"), ctrlC)
	assert.Equal(t, exit.Interrupted, got.status)
	assert.Equal(t, `{"time":1,"port":"answer","value":2}`+"\n", got.stdout, "more may come for time 2")
}

func TestRowsComeAsTheyCommit(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var rows []string
		began := time.Now()
		stdout := writerFunc(func(p []byte) (int, error) {
			if rows = append(rows, fmt.Sprint(time.Since(began), " ", string(p))); len(rows) == 3 {
				return 0, syscall.EPIPE
			}
			return len(p), nil
		})
		var stderr bytes.Buffer
		status := Execute(t.Context(), "dxex", strings.Fields("run ticker --real-time 1s --output -"), nil, stdout, &stderr, testModels)
		assert.Equal(t, exit.ClosedPipe, status)
		assert.Equal(t, []string{"0s time,port,value\n", "1.5s 1.5,'=tick,\"'-0,\"\n", "2.5s 2.5,'=tick,\"'-1,\"\n"}, rows)
		assert.Contains(t, stderr.String(), "interrupted after time 2.5\n")
	})
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }

func TestAReplayCarriesOnFromACheckpoint(t *testing.T) {
	inCopyOf(t, "testdata/inputs-1")
	const line = "run desk.yaml --checkpoint run.ckpt --output new.jsonl "
	for _, until := range []string{"12", "15", "22", "50"} {
		succeed(t, line+"--input session.jsonl --until "+until)
		if until == "22" {
			assert.Contains(t, call(t.Context(), nil, line).stderr, "it has read its input up to line 7: give the same file to --input")
		}
	}
	assert.Equal(t, filetest.Read(t, "outputs.jsonl"), filetest.Read(t, "new.jsonl"))

	put(t, "next.jsonl", `{"port": "ask", "value": 7, "time": 40}`)
	assert.Contains(t, call(t.Context(), nil, line+"--input next.jsonl").stderr, "line 1: its time is 40, but the run has been simulated up to 40")
	got := typing(t, line+"--real-time 1s --input - --until 45", "\n", `{"port": "ask", "value": 7}`+"\n")
	require.Zero(t, got.status, got.stderr)
	assert.Equal(t, filetest.Read(t, "outputs.jsonl")+`{"time":41,"port":"answer","value":8}`+"\n", filetest.Read(t, "new.jsonl"))
}

func TestALiveRunAndItsRecordingCarryOnFromACheckpoint(t *testing.T) {
	inCopyOf(t, "testdata/inputs-1")
	const line = liveDesk + "--json --checkpoint run.ckpt --checkpoint-every 700ms --record in.jsonl --trace live.txt --until 40"
	require.Equal(t, exit.Interrupted, typing(t, line, session[0], session[1], ctrlC).status)
	got := typing(t, line, "\n", session[3])
	require.Zero(t, got.status, got.stderr)
	assert.Equal(t, 20.0, parse(t, got.stdout)["resumed_from"])
	assert.Contains(t, filetest.Read(t, "in.jsonl"), "}\n"+`{"time":30,"port":"rate","value":{"value":0,"terms":[1,0,0]}}`+"\n"+`{"end":40}`+"\n")
	replay := succeed(t, "run desk.yaml --json --input in.jsonl --trace again.txt")
	assert.Equal(t, parse(t, got.stdout)["results"], parse(t, replay)["results"])
	assert.Equal(t, filetest.Read(t, "live.txt"), filetest.Read(t, "again.txt"))
}

func TestWhatLiveFlagsRefuse(t *testing.T) {
	inCopyOf(t, "testdata/inputs-1")
	stored := filetest.Read(t, "session.jsonl")
	for line, want := range map[string]string{
		"run --real-time 0s":                              "--real-time is 0s: it must be above 0",
		"run --input=":                                    "--input is empty",
		"run --input nothing.jsonl":                       "cannot read the input",
		"run --input .":                                   "is a folder",
		"run --input - --record new.jsonl":                "--record needs --real-time and --input",
		"run --real-time 1s --input - --record -":         "it must name a file",
		"run --real-time 1s --input - --record desk.yaml": "which would be lost",
		"run --real-time 1s --input session.jsonl --record session.jsonl":  "which would be lost",
		"run --real-time 1s --input - --record session.jsonl --nodes 2000": "nodes is 2000",
		"run --input session.jsonl --trace session.jsonl":                  "which would be lost",
		"run --input session.jsonl --output session.jsonl":                 "which would be lost",
		"run --real-time 1s --input session.jsonl --checkpoint new.ckpt":   "would get its lines again",
		"run --input - --checkpoint new.ckpt":                              "--input - does not go with --checkpoint at full speed",
		"run --output - --checkpoint new.ckpt":                             "--output - does not go with --checkpoint at full speed",
		"run --output - --nodes 2000":                                      "nodes is 2000",
		"run --output - --output-format xml":                               `unknown output format "xml"`,
		"run --output new.csv --output-format jsonl":                       "its extension must be .jsonl",
		"run --output-format csv":                                          "give --output",
		"compare --input -":                                                "name a file",
		"compare --real-time 1s":                                           "compare does not take --real-time: that is for run",
		"sweep --input session.jsonl":                                      "sweep does not take --input: that is for compare, reach and run",
	} {
		got := call(t.Context(), nil, line+" desk.yaml")
		assert.Equal(t, outcome{status: exit.Usage, stderr: got.stderr}, got, line)
		assert.Contains(t, got.stderr, want, line)
	}
	assert.Equal(t, stored, filetest.Read(t, "session.jsonl"))
	assert.NoFileExists(t, "new.ckpt")

	file, err := os.OpenFile("session.jsonl", os.O_RDWR|os.O_APPEND, 0)
	require.NoError(t, err)
	defer file.Close()
	var stderr bytes.Buffer
	Execute(t.Context(), "dxex", strings.Fields("run desk.yaml --input - --trace session.jsonl"), file, io.Discard, &stderr, nil)
	Execute(t.Context(), "dxex", strings.Fields("run desk.yaml --input session.jsonl --output -"), nil, file, &stderr, nil)
	assert.Regexp(t, "which would be lost.*\n.*stdout goes there too", stderr.String())
	assert.Equal(t, stored, filetest.Read(t, "session.jsonl"))
}
