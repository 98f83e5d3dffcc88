package command

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/command/catalogue"
	"github.com/dxex-sim/dxex/internal/command/exit"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
)

const mm1 = " ../../examples/models/mm1.yaml --until=700 "

func succeed(t *testing.T, line string) string {
	got := call(t.Context(), childModels, line)
	require.Zero(t, got.status, got.stderr)
	return got.stdout
}

func TestSweepRowsEqualSingleRuns(t *testing.T) {
	path := filepath.Join(t.TempDir(), "waits.csv")
	summary := parse(t, succeed(t, "sweep"+mm1+"-p load=0.1..0.3:0.1,0.75 --replications=2 --seed=4 --protocol=optimistic --json --output="+path))
	want := "load,seed,utilization,wait,error\n"
	for _, load := range []string{"0.1", "0.2", "0.3", "0.75"} {
		for _, seed := range []string{"4", "5"} {
			results := parse(t, succeed(t, "run"+mm1+"--json -p load="+load+" --seed="+seed))["results"].(map[string]any)
			want += fmt.Sprintf("%s,%s,%v,%v,\n", load, seed, results["utilization"], results["wait"])
		}
	}
	assert.Equal(t, want, filetest.Read(t, path))
	assert.Subset(t, summary, map[string]any{"model": "mm1.yaml", "runs": 8.0, "failed": 0.0, "reused": 0.0, "missing": 0.0})
	assert.Regexp(t, `^map\[params:map\[load:0.1\] results:map\[utilization:map\[margin:\S+ mean:\S+ n:2\] .* runs:2\]$`, fmt.Sprint(summary["points"].([]any)[0]))
}

const hangs = "DXEX_TEST_HANGS"

func init() {
	childModels = append(childModels, catalogue.Define("hanger", "", tickParams{}, func(p tickParams) (*core.Coupled, error) {
		if os.Getenv(hangs) != "" && (p.Period == 3 || p.Period == 20) {
			time.Sleep(time.Hour)
		}
		return newTicker(p)
	}))
}

func TestKilledSweepResumesToTheSameFile(t *testing.T) {
	const line = "sweep hanger -p every=1..30 --workers=2 --until=100 --output="
	unbroken, path := filepath.Join(t.TempDir(), "a.csv"), filepath.Join(t.TempDir(), "a.csv")
	succeed(t, line+unbroken)

	cmd := child(t, line+path)
	cmd.Env = append(cmd.Env, hangs+"=1")
	require.NoError(t, cmd.Start())
	require.Eventually(t, func() bool { // with both workers stuck
		text, _ := os.ReadFile(path)
		return strings.Count(string(text), "\n") == 19
	}, time.Minute, 5*time.Millisecond)
	require.NoError(t, cmd.Process.Kill())
	require.Error(t, cmd.Wait())

	assert.Contains(t, succeed(t, line+path), "30 runs at 30 points, 18 of them from the file")
	assert.Equal(t, filetest.Read(t, unbroken), filetest.Read(t, path))
}

func TestSweepRefusesAFileOnceTheModelOrItsDataHasChanged(t *testing.T) {
	for _, name := range []string{"bank.yaml", "bank.csv"} {
		model := filetest.Write(t, "bank.yaml", filetest.Read(t, "../../examples/models/bank.yaml"), "bank.csv", filetest.Read(t, "../../examples/models/bank.csv"))
		line, changed := "sweep "+model+" -p tellers=1,2 --output="+model+".csv", filepath.Join(filepath.Dir(model), name)
		succeed(t, line)
		succeed(t, line+" --protocol=conservative --workers=1")
		require.NoError(t, os.WriteFile(changed, []byte(filetest.Read(t, changed)+"\n"), 0o600))
		got := call(t.Context(), nil, line)
		assert.Equal(t, exit.Usage, got.status)
		assert.Regexp(t, "different experiment: its (model|data)'s checksum", got.stderr)
	}
}

func TestSweepKnowsTheDataOfEveryPoint(t *testing.T) {
	model := filetest.Write(t, "in/a.yaml", `{dxex: 1, top: M, results: {rows: sum(s.count)}, types: {M: {params: {n: 1, log: t.csv},
	  components: {s: {type: Stream, count: n, params: {file: log}}}}}}`, "in/t.csv", "time\n1\n", "t.csv", "time\n1\n2\n")
	t.Chdir(filepath.Dir(filepath.Dir(model)))
	assert.Regexp(t, `rows +2`, succeed(t, "run in/a.yaml -p log=t.csv"), "a path that is typed is from here, even if it is the default")
	const line = "sweep in/a.yaml -p n=0,1 --output=out.csv"
	succeed(t, line)
	require.NoError(t, os.WriteFile("in/t.csv", []byte("time\n5\n"), 0o600))
	assert.Contains(t, call(t.Context(), nil, line).stderr, "data's checksum")
	assert.Contains(t, call(t.Context(), nil, "sweep in/a.yaml -p n=-1,1 -p log=t.csv,none.csv").stderr, "3 of 4 runs failed")
}

func TestFailedRunIsRecordedAndTheOthersGoOn(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.csv")
	got := call(t.Context(), testModels, "sweep ticker -p panics=true,false --output="+path)
	assert.Equal(t, exit.Failed, got.status)
	assert.Contains(t, got.stderr, "1 of 2 runs failed; the first, with panics=true seed=1: clock at time 1")
	assert.Regexp(t, `^panics,seed,ratio,ticks,error\ntrue,1,,,.*broken.*\nfalse,1,Inf,10,\n$`, filetest.Read(t, path))
}

func TestWrongSweepsWriteNothing(t *testing.T) {
	dir := t.TempDir()
	for flags, want := range map[string]string{
		"-p lod=1,2": `did you mean "load"`, "-p load=1,x": "must be a number", "-p load=-1,-2": "mm1.yaml:", "-p load=1,1.0": "twice",
		"--replications=0": "1 or more", "--precision=wait": "wait=5%", "--precision=wiat=1": `did you mean "wait"`, "--shard=2/2": "from 0 to N-1",
		"--shard=2": "no scheduler", "--protocol=fast": "unknown protocol", "--report=a.pdf": ".html", "--max-replications=5": "--precision",
	} {
		got := call(t.Context(), nil, "sweep"+mm1+"--output="+dir+"/a.csv --report="+dir+"/a.html "+flags)
		assert.Equal(t, exit.Usage, got.status, flags)
		assert.Contains(t, got.stderr, want)
		left, _ := os.ReadDir(dir)
		assert.Empty(t, left, flags)
	}
}

func TestScheduledShardsMerge(t *testing.T) {
	const line = "sweep" + mm1 + "-p load=0.2,0.4 --replications=4 --output="
	whole, path := filepath.Join(t.TempDir(), "a.csv"), filepath.Join(t.TempDir(), "a.csv")
	succeed(t, line+whole)
	t.Setenv("OMPI_COMM_WORLD_SIZE", "3")
	for _, rank := range []string{"2", "0", "1"} {
		if got := call(t.Context(), nil, "merge --output="+path); rank == "1" {
			assert.Equal(t, outcome{exit.Failed, got.stdout, "dxex: missing or unfinished: shard 1, with 3 runs to go\n"}, got)
		}
		t.Setenv("OMPI_COMM_WORLD_RANK", rank)
		succeed(t, line+path)
	}
	succeed(t, "merge --output="+path)
	assert.Equal(t, filetest.Read(t, whole), filetest.Read(t, path))
}

func TestReportsStandAloneAndEscapeNames(t *testing.T) {
	const nasty = "</text><script>alert(1)</script>"
	model := filetest.Write(t, "a.yaml", `{dxex: 1, top: T, until: 5, results: {"`+nasty+`": t.n}, types: {T: {params: {k: 1}, vars: {n: 0},
  phases: {"`+nasty+`": k}, transitions: [{from: "`+nasty+`", do: "n += randint(0, 9)"}]}}}`)
	for line, want := range map[string]string{
		"run %s --watch=t.phase --protocol=optimistic --nodes=2": "rolled back",
		"compare %s --nodes=2":               "kept for rollback",
		"sweep %s -p k=1,2 --replications=3": "±",
	} {
		line = fmt.Sprintf(line, model) + " --report=" + model + ".html"
		succeed(t, line)
		page := filetest.Read(t, model+".html")
		for _, part := range []string{want, "<svg", "&lt;script&gt;", "<pre>dxex " + line + "</pre>"} {
			assert.Contains(t, page, part, line)
		}
		assert.NotRegexp(t, `<script|src=|href=|url\(`, page)
	}
}

func TestSweepGrowsByDataAndByAParameter(t *testing.T) {
	inFolder(t, "a.yaml", `{dxex: 1, top: M, results: {rows: sum(s.count)}, types: {M: {params: {n: 1, log: t.csv},
	  components: {s: {type: Stream, count: n, params: {file: log}}}}}}`, "t.csv", "time\n1\n", "u.csv", "time\n1\n2\n")
	const line = "sweep a.yaml --output=out.csv -p log=t.csv"
	succeed(t, line)
	assert.Contains(t, succeed(t, line+",u.csv"), "2 runs at 2 points, 1 of them from the file")
	assert.Contains(t, succeed(t, line+",u.csv -p n=2,1"), "4 runs at 4 points, 2 of them from the file")
	assert.Equal(t, "log,n,seed,rows,error\nt.csv,2,1,2,\nt.csv,1,1,1,\nu.csv,2,1,4,\nu.csv,1,1,2,\n", filetest.Read(t, "out.csv"))
	require.NoError(t, os.WriteFile("t.csv", []byte("time\n5\n"), 0o600))
	assert.Contains(t, call(t.Context(), nil, line+",u.csv -p n=1..3").stderr, "data's checksum")
}

func TestSweepNoticesAnotherBuild(t *testing.T) {
	inFolder(t, "clock.yaml", clockFile)
	succeed(t, "sweep clock.yaml --output=file.csv")
	assert.NotContains(t, filetest.Read(t, "file.csv.json"), `"code"`)
	const line = "sweep ticker --output=go.csv"
	succeed(t, line)
	succeed(t, line)
	require.NoError(t, os.WriteFile("go.csv.json", []byte(strings.Replace(filetest.Read(t, "go.csv.json"), `"code": "`, `"code": "0`, 1)), 0o600))
	got := call(t.Context(), testModels, line)
	assert.Equal(t, exit.Usage, got.status)
	assert.Contains(t, got.stderr, "--allow-code-change")
	assert.Contains(t, succeed(t, line+" --allow-code-change"), "1 of them from the file")
	succeed(t, line)
}

func TestRanksSurviveAFailedRunAndGrow(t *testing.T) {
	t.Chdir(t.TempDir())
	t.Setenv("PMI_SIZE", "3")
	made := 0.0
	for _, replications := range []string{"2", "4"} {
		for _, rank := range []string{"2", "0", "1"} {
			t.Setenv("PMI_RANK", rank)
			summary := parse(t, succeed(t, "sweep ticker -p panics=true,false --json --output=a.csv --replications="+replications))
			made += summary["runs"].(float64) - summary["reused"].(float64) - summary["failed"].(float64)
		}
	}
	assert.Equal(t, 4.0, made)
	got := call(t.Context(), nil, "merge --output=a.csv")
	assert.Equal(t, exit.Failed, got.status)
	assert.Contains(t, got.stderr, "4 of 8 runs failed")
}

func TestPartOfASlurmArrayIsNotTakenForAnother(t *testing.T) {
	t.Chdir(t.TempDir())
	task := func(id, first, last int, flags string) outcome {
		for name, value := range map[string]int{"ID": id, "MIN": first, "MAX": last, "COUNT": last - first + 1} {
			t.Setenv("SLURM_ARRAY_TASK_"+name, fmt.Sprint(value))
		}
		return call(t.Context(), testModels, "sweep ticker --replications=8 --output=a.csv"+flags)
	}
	require.Zero(t, task(0, 0, 3, "").status)
	assert.Contains(t, task(2, 2, 2, "").stderr, "--shard 4")
	assert.Contains(t, task(1, 1, 2, "").stderr, "--shard 4")
	assert.Contains(t, task(2, 2, 2, " --shard=4").stderr, "shard 2/4")
	files, _ := filepath.Glob("*.csv")
	assert.Equal(t, []string{"a.shard-0-of-4.csv", "a.shard-2-of-4.csv"}, files)
}

func TestASweepKnowsEveryTableAndLog(t *testing.T) {
	const model = `dxex: 1
top: M
results: {n: log.count}
types:
  M:
    params: {k: 1}
    tables:
      a: {file: a.csv, columns: {x: int}}
      b: {file: b.csv, columns: {x: int}}
    components:
      log: {type: Stream, params: {file: c.csv}}
      count: Counter
    couplings: [log.out -> count.in]
`
	for _, changed := range []string{"a.csv", "b.csv", "c.csv"} {
		t.Chdir(filepath.Dir(filetest.Write(t, "m.yaml", model, "a.csv", "x\n1\n", "b.csv", "x\n1\n", "c.csv", "time\n1\n")))
		succeed(t, "sweep m.yaml -p k=1,2 --output rows.csv")
		require.NoError(t, os.WriteFile(changed, []byte(filetest.Read(t, changed)+"2\n"), 0o600))
		got := call(t.Context(), childModels, "sweep m.yaml -p k=1,2 --output rows.csv")
		assert.Equal(t, 2, got.status, changed)
		assert.Contains(t, got.stderr, "another", changed)
	}
}
