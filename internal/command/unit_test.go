package command

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	_ "github.com/dxex-sim/dxex/fmu"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
	"github.com/dxex-sim/dxex/internal/testkit/fmutest"
)

func TestThePageOnFMI(t *testing.T) {
	page, dir := strings.ReplaceAll(filetest.Read(t, "../../docs/fmi.md"), "\r\n", "\n"), t.TempDir()
	require.NoError(t, os.CopyFS(dir, os.DirFS("../../examples/fmi")))
	t.Chdir(dir)
	out, err := exec.CommandContext(t.Context(), "make", "-B").CombinedOutput()
	require.NoError(t, err, "%s", out)
	assert.Contains(t, filetest.Read(t, "tank.yaml"), filetest.YAML.FindStringSubmatch(page)[1])
	shown := filetest.Console.FindStringSubmatch(page)
	assert.Regexp(t, filetest.Shown(shown[2]), succeed(t, strings.TrimPrefix(shown[1], "dxex")))
	assert.Contains(t, succeed(t, "compare tank.yaml --until 40 --nodes 2"), "The results and traces agree")
	// With no pump, the root of the level falls at a steady rate.
	require.NoError(t, os.WriteFile("tank.yaml", []byte(strings.Replace(filetest.Read(t, "tank.yaml"), "- pump.out -> tank.inflow", "", 1)), 0o600))
	assert.InDelta(t, 0.355134, parse(t, succeed(t, "run tank.yaml --until 10.04 --json"))["results"].(map[string]any)["level"], 1e-5)
}

func TestCommandsThatRunNothingLoadNoUnit(t *testing.T) {
	t.Chdir(filepath.Dir(fmutest.Loop(t, fmutest.Able)))
	require.NoError(t, os.WriteFile("two.fmu", []byte(fmutest.Unit(t, 2, fmutest.Able, fmutest.Binary(2), "no library")), 0o600))
	for _, line := range []string{"check loop.yaml", "graph loop.yaml --nodes 2", "gen loop.yaml"} {
		succeed(t, line)
	}
	assert.Contains(t, call(t.Context(), testModels, "reach loop.yaml").stderr, "whose states cannot be explored")
	assert.Contains(t, call(t.Context(), testModels, "run loop.yaml").stderr, "two at time 0: two.fmu: its library cannot be loaded")
}

func TestAUnitUnderCheckpointsPlotsAndStopConditions(t *testing.T) {
	t.Chdir(filepath.Dir(fmutest.Loop(t, fmutest.Able)))
	results := func(flags string) any { return parse(t, succeed(t, "run loop.yaml --json "+flags))["results"] }
	want := results("--until 3.03")
	results("--until 1.03 --checkpoint c")
	assert.Equal(t, want, results("--until 3.03 --checkpoint c --protocol optimistic --nodes 2"))
	assert.Equal(t, want, results("--until 3.03 --watch two.x,two.body_pos_1 --plot p.svg"))
	assert.Equal(t, want, results("--stop-when area>0 --check-every 3.03"))

	require.NoError(t, os.WriteFile("two.fmu", []byte(fmutest.Unit(t, 2, fmutest.Able, "resources/number.txt", "43")), 0o600))
	assert.Contains(t, call(t.Context(), testModels, "run loop.yaml --checkpoint c").stderr, "two.fmu has changed")
}

func TestASweepKnowsItsUnitAndLeavesNothingOfIt(t *testing.T) {
	t.Chdir(filepath.Dir(fmutest.Loop(t, fmutest.Able+fmutest.Once)))
	temporary := t.TempDir()
	t.Setenv("TMPDIR", temporary)
	const line = "sweep loop.yaml -p gain=1,2,3 --until 1 --workers 3 --output runs.csv"
	succeed(t, line)
	left, _ := os.ReadDir(temporary)
	assert.Empty(t, left)
	require.NoError(t, os.WriteFile("two.fmu", []byte(fmutest.Unit(t, 2, fmutest.Able)), 0o600))
	assert.Contains(t, call(t.Context(), testModels, line).stderr, "data's checksum")
}
