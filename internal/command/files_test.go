package command

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/blocks"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/command/catalogue"
	"github.com/dxex-sim/dxex/internal/command/exit"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
)

const clockFile = `{dxex: 1, top: Clock, until: 3, results: {text: clock.text}, types: {Clock: {params: {gap: 1.0, label: tick}, vars: {text: label},
  out: {shows: string}, phases: {"on\u00a0duty\e": gap}, transitions: [{from: "on\u00a0duty\e", send: {shows: text}}]}}}`

// inFolder writes files, and goes to where they are.
func inFolder(t *testing.T, namesAndTexts ...string) {
	t.Chdir(filepath.Dir(filetest.Write(t, namesAndTexts...)))
}

func TestNoCommandWritesOverWhatIsNeeded(t *testing.T) {
	inFolder(t, "shop.yaml", `{dxex: 1, import: [parts.yaml], top: M, types: {M: {out: {n: int}, components: {log: Log}}}}`,
		"parts.yaml", `{dxex: 1, types: {Log: {components: {s: {type: Stream, params: {file: log.csv}}}}}}`, "log.csv", "time\n1\n", "clock.yaml", clockFile)
	succeed(t, "sweep clock.yaml --output=rows.csv")
	require.NoError(t, os.Mkdir("far", 0o700))
	for i, needed := range []string{"shop.yaml", "parts.yaml", "log.csv", "rows.csv", "rows.csv.json"} {
		before := filetest.Read(t, needed)
		for j, line := range []string{
			"run --output=%s.csv", "run --trace=%s.txt", "run --plot=%s.svg", "run --report=%s.html", "compare --report=%s.html",
			"sweep --report=%s.html", "sweep --output=%s.csv", "reach --witness=%s.json", "reach --dot=%s.dot", "gen --output=%s.go",
		} {
			for k, link := range []func(string, string) error{os.Link, os.Symlink} {
				line := fmt.Sprintf(line, fmt.Sprint("far/", i, "-", j, "-", k))
				_, name, _ := strings.Cut(line, "=")
				target, _ := filepath.Abs(needed)
				require.NoError(t, link(target, name))
				got := call(t.Context(), nil, line+" shop.yaml")
				assert.NotZero(t, got.status, line)
				assert.Contains(t, got.stderr, name)
				require.Equal(t, before, filetest.Read(t, needed), line)
			}
		}
	}
}

func TestTheTableOfAGoModelIsSpared(t *testing.T) {
	inFolder(t, "log.csv", "time\n1\n")
	models := catalogue.List{catalogue.Define("log", "", struct{}{}, func(struct{}) (*core.Coupled, error) {
		m := core.NewCoupled("m")
		core.Add(m, "log", &blocks.Stream[float64]{File: "log.csv"})
		return m, nil
	})}
	assert.Contains(t, call(t.Context(), models, "run --trace=./log.csv").stderr, "the model needs log.csv")
	assert.Equal(t, "time\n1\n", filetest.Read(t, "log.csv"))
}

func TestTwoOutputsDoNotShareAFile(t *testing.T) {
	inFolder(t, "clock.yaml", clockFile)
	require.NoError(t, os.Symlink("out.csv", "out.html"))
	for _, command := range []string{"run", "sweep"} {
		assert.Contains(t, call(t.Context(), nil, command+" clock.yaml --output=out.csv --report=out.html").stderr, "already the file of")
		assert.NoFileExists(t, "out.csv")
	}
}

type brokenWriter struct{ err error }

func (w brokenWriter) Write([]byte) (int, error) { return 0, w.err }

func TestAFailedWriteFailsEveryCommand(t *testing.T) {
	inFolder(t, "clock.yaml", clockFile)
	execute := func(line string, err error) outcome {
		var stderr bytes.Buffer
		status := Execute(t.Context(), "dxex", strings.Fields(line), strings.NewReader("step\n"), brokenWriter{err}, &stderr, testModels)
		return outcome{status: status, stderr: stderr.String()}
	}
	for _, line := range []string{"--help", "version", "models", "blocks", "completion bash", "new", "check clock.yaml", "step clock.yaml", "reach clock.yaml", "sweep clock.yaml"} {
		assert.Equal(t, outcome{exit.Failed, "", "dxex: disk full\n"}, execute(line, errors.New("disk full")), line)
	}
	assert.Equal(t, outcome{status: exit.ClosedPipe}, execute("run clock.yaml --report=a.html", syscall.EPIPE))
	assert.Contains(t, filetest.Read(t, "a.html"), "</html>")
}

func TestTextStaysText(t *testing.T) {
	inFolder(t, "clock.yaml", strings.NewReplacer("tick", `"\e[35m\x9bred"`, "top:", `description: "\e\n +build x", top:`).Replace(clockFile))
	for _, line := range []string{"run --output=out.csv", "run --json", "run -p gap=-1", "models", "reach --dot=a.dot", "graph", "gen", "sweep -p label=\x1b,b"} {
		got := call(t.Context(), nil, line+" clock.yaml")
		assert.NotRegexp(t, "[\x1b\u009b]|go:build|// +\\+build", got.stdout+got.stderr, line)
	}
	assert.Equal(t, map[string]any{"text": "\x1b[35m\u009bred"}, parse(t, succeed(t, "run --json clock.yaml"))["results"])
	assert.Contains(t, filetest.Read(t, "out.csv"), ",'\x1b[35m")
	assert.Contains(t, filetest.Read(t, "a.dot"), "on\u00a0duty\\\\u001b")
}

func TestSummaryHasWhatRepeatsTheRun(t *testing.T) {
	inFolder(t, "clock.yaml", clockFile)
	const line = "run clock.yaml --seed=77 -p gap=0.5 --resolution=0.25 --formalism=classic"
	assert.Subset(t, parse(t, succeed(t, line+" --json")), map[string]any{
		"seed": 77.0, "params": map[string]any{"gap": 0.5, "label": "tick"}, "until": 3.0, "resolution": 0.25, "formalism": "classic",
	})
	for _, text := range []string{succeed(t, line+" --report=a.html"), filetest.Read(t, "a.html")} {
		assert.Regexp(t, `(?s)seed\D+77.*gap=0.5 label=tick.*--until 3 --formalism classic --resolution 0.25`, text)
	}
}

func TestAFilesWarningIsShownOnceEverywhere(t *testing.T) {
	inFolder(t, "clock.yaml", strings.NewReplacer("gap}", "gap, lost: 1}", "transitions: [", "transitions: [{from: lost}, ").Replace(clockFile))
	for _, command := range []string{"run", "compare", "sweep --replications=3"} {
		got := call(t.Context(), nil, command+" clock.yaml --json --report=a.html")
		assert.Equal(t, 1, strings.Count(got.stderr, "warning:"), got.stderr)
		assert.Regexp(t, `^\[clock.yaml:2:\d+: [^\n]*lost[^\n]*\]$`, fmt.Sprint(parse(t, got.stdout)["warnings"]))
		assert.Equal(t, 1, strings.Count(filetest.Read(t, "a.html"), "Warning: clock.yaml:2"))
	}
}
