package command

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/blocks"
	"github.com/dxex-sim/dxex/internal/command/catalogue"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
)

// typed runs a command line with some text as its input.
func typed(t *testing.T, input, line string) outcome {
	var stdout, stderr bytes.Buffer
	status := Execute(t.Context(), "dxex", strings.Fields(line), strings.NewReader(input), &stdout, &stderr, testModels)
	return outcome{status, stdout.String(), stderr.String()}
}

func starter(t *testing.T) string { return filetest.Read(t, "newcmd/starter/model.yaml") }

func TestFromNewToAResult(t *testing.T) {
	t.Chdir(t.TempDir())
	require.Equal(t, 0, typed(t, "", "new shop").status)
	assert.Equal(t, outcome{2, "", "dxex: shop.yaml is there already: name another\n"}, typed(t, "", "new shop.yaml"))
	assert.Equal(t, outcome{stdout: "shop.yaml: ok: 2 atomics, 2 couplings, 0 warnings\n"}, typed(t, "", "check shop.yaml"))
	assert.Contains(t, typed(t, "", "models shop.yaml").stdout, "service  1.5")
	assert.Contains(t, typed(t, "", "graph shop.yaml").stdout, `label="server\nServer"`)
	got := typed(t, "", "run shop.yaml --protocol=optimistic -p service=300 --json")
	assert.EqualValues(t, 3, parse(t, got.stdout)["results"].(map[string]any)["served"])
	assert.Contains(t, typed(t, "", "run shop.yaml -p servce=1").stderr, `did you mean "service"`)
	assert.Contains(t, typed(t, "", "run shop").stderr, `did you mean "shop.yaml"`)
	require.NoError(t, os.WriteFile(".linter.yml", nil, 0o600))
	assert.Regexp(t, `known: [^.]*, shop.yaml\)`, typed(t, "", "run store").stderr)

	require.Equal(t, outcome{}, typed(t, "", "gen shop.yaml -o shop.go"))
	require.Equal(t, outcome{}, typed(t, "", "gen shop.yaml -o shop.go --package shop"))
	assert.Contains(t, filetest.Read(t, "shop.go"), "\npackage shop\n")
	assert.Contains(t, typed(t, "", "gen shop.yaml -o shop.yaml").stderr, "would be lost")
	assert.Contains(t, typed(t, "", "gen phold").stderr, "needs a model file")
}

func TestWarningsDoNotStopARunAndErrorsDo(t *testing.T) {
	warned := filetest.Write(t, "a.yaml", strings.Replace(starter(t), "      - server.done -> done\n", "", 1))
	got := typed(t, "", "run --json "+warned)
	assert.Equal(t, 0, got.status)
	assert.Contains(t, got.stderr, "warning: port server.done is unconnected")
	parse(t, got.stdout)

	broken := filetest.Write(t, "b.yaml", strings.Replace(starter(t), "to: busy", "to: bsy", 1))
	for _, command := range []string{"run ", "check ", "step ", "gen "} {
		got = typed(t, "", command+broken)
		assert.Equal(t, outcome{2, "", got.stderr}, got)
		assert.True(t, strings.HasPrefix(got.stderr, broken+":37:13: error: unknown phase"), got.stderr)
	}
	report := parse(t, typed(t, "", "check --json "+broken).stdout)
	assert.Equal(t, map[string]any{"ok": false, "problems": []any{map[string]any{
		"file": broken, "line": 37.0, "column": 13.0, "text": "bsy", "warning": false, "message": `unknown phase "bsy": did you mean "busy"? (known: idle, busy)`,
	}}}, report)
}

func TestTableIsBesideTheModelUnlessItIsGiven(t *testing.T) {
	bank, err := filepath.Abs("../../examples/models/bank.yaml")
	require.NoError(t, err)
	t.Chdir(filepath.Dir(filetest.Write(t, "mine.csv", "arrived;service\n0;2,5\n", "bad.csv", "arrived,service\n5,1\n4,1\n")))
	assert.Regexp(t, `served +60\n`, typed(t, "", "run "+bank).stdout)
	assert.Contains(t, typed(t, "", "run -p log=mine.csv "+bank).stdout, "at time 2.5")
	got := typed(t, "", "run -p log=bad.csv "+bank)
	assert.Equal(t, 2, got.status)
	assert.Contains(t, got.stderr, "bad.csv, row 3")
}

func TestBlocks(t *testing.T) {
	models := catalogue.List{catalogue.Block("Tally", "Counts texts", new(blocks.Counter[string]))}
	listed := call(t.Context(), models, "blocks").stdout
	assert.Regexp(t, `param +service +distribution = 1 +time to serve one`, listed)
	assert.Regexp(t, `Tally: Counts texts\n +in +in +string`, listed)
	path := filetest.Write(t, "a.yaml", `{dxex: 1, top: T, until: 3, results: {n: b.count},
		types: {T: {components: {a: Source, b: Tally}, couplings: [{from: a.id, to: b.in, map: '"x"'}]}}}`)
	assert.Regexp(t, `n +3\n`, call(t.Context(), models, "run "+path).stdout)
}

func TestStep(t *testing.T) {
	path := filetest.Write(t, "shop.yaml", strings.Replace(starter(t), "exponential(mean)", "mean", 1))
	got := typed(t, "step\nmessages\nbreak server.count >= 2\nrun\nprint server\np len(server.line) + 1\ndelete 1\nb arrivals\nr 7.9\nr\nres\nquit\nstep", "step "+path)
	assert.Equal(t, outcome{stdout: `2 #0  arrivals  internal  out job=[0]  state {"phase":"waiting","id":1}  next 4
2 #0  server  external  in job=[0]  state {"phase":"busy","line":[0],"count":0}  next 3.5
arrivals.job sent [0]
server.job received [0]
breakpoint 1: server.count >= 2
5.5 #0  server  internal  out done=[1]  state {"phase":"idle","line":[],"count":2}  passive
at time 5.5: breakpoint 1: server.count >= 2
server {"phase":"idle","line":[],"count":2}
1
breakpoint 1: arrivals
6 #0  arrivals  internal  out job=[2]  state {"phase":"waiting","id":3}  next 8
6 #0  server  external  in job=[2]  state {"phase":"busy","line":[2],"count":2}  next 7.5
at time 6: breakpoint 1: arrivals
8 #0  arrivals  internal  out job=[3]  state {"phase":"waiting","id":4}  next 10
8 #0  server  external  in job=[3]  state {"phase":"busy","line":[3],"count":3}  next 9.5
at time 8: breakpoint 1: arrivals
served 3
waiting 1
`}, got)
	assert.Equal(t, "at time 10: no more events up to time 10\n10\n", typed(t, "run\nprint clock.Count", "step ticker").stdout)
	got = typed(t, "break server.cont > 1", "step "+path)
	assert.Equal(t, 2, got.status)
	assert.Contains(t, got.stderr, `line 1: unknown variable "cont": did you mean "count"?`)
	assert.Equal(t, 1, typed(t, "step", "step ticker -p panics=true").status)
}
