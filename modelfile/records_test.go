package modelfile

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/blocks"
	"github.com/dxex-sim/dxex/dxextest"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
)

func TestRecordsTablesAndGridsUnderEveryProtocol(t *testing.T) {
	build := load(t, "testdata/records.yaml")
	require.Contains(t, agree(t, build, dxex.Parallel), `{"arrived":0.5,"name":"Ada","need":2.5,"step":[1,0],"n":1}`)
	agree(t, build, dxex.Classic)
	require.NoError(t, dxextest.Check(build, 20))
}

const clinic = `dxex: 1
top: Clinic
until: 9
warmup: 0
results: {time: done.mean, class: "done[1].count", cell: "cell[1][0].n"}
records:
  Patient: {id: int, arrived: float, urgency: int}
types:
  Cell:
    params: {near: [1, 2]}
    in: {hear: {type: int, count: 8}}
    out: {say: {type: int, count: 2}}
    vars: {n: 0, seen: [Patient]}
    phases: {on: 1}
    transitions:
      - {from: on, send: {"say[0]": 1}}
      - {from: on, receive: "hear[k]", do: "n += hear; push(seen, Patient(id = k))"}
  Clinic:
    params: {links: links.csv}
    out: {left: Patient}
    tables:
      link: {file: links, columns: {a: int, b: int}}
    components:
      door: {type: Source, params: {set: {urgency: number % 2}}}
      nurse: {type: Server, count: 3, params: {service: job.urgency + 0.5, priority: job.urgency}}
      done: {type: Sink, params: {by: job.urgency}}
      cell: {type: Cell, grid: [3, 3], params: {near: [row, column]}}
    couplings:
      - door.out -> nurse[0].in
      - {for: e in link, when: e.a < 9, from: "nurse[e.a].out", to: "nurse[e.b].in"}
      - nurse[2].out -> done.in
      - nurse[2].out -> left
      - {from: "cell.say[0]", to: "cell.hear[neighbour]", neighbours: moore, wrap: true}
`

const links = "a,b\n0,1\n9,9\n1,2\n"

func TestAClinicWorkedByHand(t *testing.T) {
	var left []string
	result, err := dxex.Run(t.Context(), load(t, filetest.Write(t, "m.yaml", clinic, "links.csv", links))(), dxex.Options{Output: func(o dxex.Output) error {
		left = append(left, fmt.Sprint(o.Time, " ", o.Message))
		return nil
	}})
	require.NoError(t, err)
	// An urgent patient takes 1.5 at each nurse. A routine one takes 0.5, and is passed where both wait.
	assert.Equal(t, []string{
		`5.5 {"id":1,"arrived":1,"urgency":1}`, `6 {"id":2,"arrived":2,"urgency":0}`, `7.5 {"id":3,"arrived":3,"urgency":1}`, `8 {"id":4,"arrived":4,"urgency":0}`,
	}, left)
	assert.Equal(t, map[string]any{"time": 4.25, "class": int64(2), "cell": int64(72)}, result.Results)
}

func TestEachMistakeInANewKeyHasItsPlaceAndARemedy(t *testing.T) {
	for _, e := range []edit{
		{"warmup: 0", "warmup: -1", "4:9 -1", "0 or more"},
		{"warmup: 0", "warm_up: 0", "4:1 warm_up", `did you mean "warmup"`},
		{"done[1].count", "done[1].cont", "5:44 cont", `did you mean "count"`},
		{"done[1].count", "door[1].count", "5:36 door", "takes no index"},
		{"cell[1][0].n", "cell[1].n", "5:59 cell", "cell[row][column]"},
		{"cell[1][0].n", "cell[1][3].n", "5:59 cell[1][3].n", "the grid is 3 by 3"},
		{"cell[1][0].n", "cell[1][0].seen[0].di", "5:78 di", `did you mean "id"`},
		{"urgency: int}", "urgency: int, x: integer}", "7:55 integer", `did you mean "int"`},
		{"urgency: int}", "urgency: int, x: 0.0}", "7:55 0.0", "declared by a type"},
		{"urgency: int}", "urgency: int}\n  Empty:", "8:3 Empty", "needs a field"},
		{"urgency: int}", "urgency: int}\n  int: {a: int}", "8:3 int", "another name"},
		{"arrived: float", "came: float", "26:7 done", "needs the parameter value"},
		{"near: [1, 2]}", "near: [1, 2], far: [1, a]}", "10:37 a", "of one type"},
		{"near: [1, 2]}", "near: [1, 2], far: []}", "10:33 [", "[int] or [float]"},
		{"count: 8}", "count: 7}", "33:46 neighbour", "no cell.hear[7]"},
		{"count: 2}", "cuont: 2}", "12:28 cuont", `did you mean "count"`},
		{`"say[0]": 1`, `say: 1`, "16:27 say", `say which, as in "say[0]"`},
		{"Patient(id = k)", "Patient(di = k)", "17:75 di", `did you mean "id"`},
		{"Patient(id = k)", "k", "17:67 k", "make one with Patient("},
		{"left: Patient", "left: Patent", "20:17 Patent", `did you mean "Patient"`},
		{"left: Patient", "left: float", "32:9 nurse[2].out -> left", "map: value.id"},
		{"links: links.csv", "links: none.csv", "22:20 links", "none.csv"},
		{"b: int}", "b: int, c: int}", "22:20 links", `"c"`},
		{"b: int}", "b: int, c: [bool]}", "22:56 [", "[float] or [string]"},
		{"b: int}", "b: {type: int, by: a}}", "22:64 a", "write type: [float]"},
		{"file: links, ", "", "22:7 link", "needs a file"},
		{"{urgency: number", "{urgncy: number", "24:43 urgncy", `did you mean "urgency"`},
		{"number % 2", "number / 2", "24:52 number / 2", "div(a, b)"},
		{"cell[1][0].n", "count(cell.n)", "5:65 cell.n", "count(cell.n == ...)"},
		{`"cell[1][0].n"`, `count(cell.phase == "no")`, `5:78 "no"`, `did you mean "on"`},
		{"cell[1][0].n", "max(cell.seen)", "5:63 cell.seen", "no field or list"},
		{"cell[1][0].n", "max(done.mean)", "5:59 max(done.mean)", "two arguments or more"},
		{"number % 2", "wait", "24:52 wait", "no value in set"},
		{"priority: job.urgency", "priority: job.urgent", "25:90 urgent", `did you mean "urgency"`},
		{"priority: job.urgency", "priority: patient.urgency", "25:86 patient", `did you mean "job"`},
		{"priority: job.urgency", "servers: job.urgency", "25:85 job", "only in a setting"},
		{"priority: job.urgency", "preempt: true", "25:7 nurse", "priority"},
		{"by: job.urgency", "by: job", "26:39 job", "pick a field"},
		{"grid: [3, 3]", "grid: 3", "27:26 grid", "grid: [64, 64]"},
		{"grid: [3, 3]", "count: [3, 3]", "27:33 [", "write grid"},
		{"[row, column]", "[row, 0.5]", "27:61 0.5", "an int is needed"},
		{"e in link,", "e in lnk,", "30:20 lnk", `did you mean "link"`},
		{"e in link,", "[e in link, e in 0..1],", "30:27 e", "outer loop"},
		{"e.a < 9", "e.c < 9", "30:34 c", "unknown column"},
		{"e.a < 9", "link < 9", "30:32 link", "link[i].a for a cell"},
		{"e.a < 9", "true", "30:51 e.a", "no nurse[9]: its indexes are 0 to 2 (where e is row 2"},
		{"e in link,", "[e in link, i in 0..1000000000],", "30:70 nurse[e.a].out", "list the pairs in a table"},
		{"neighbours: moore", "neighbours: more", "33:71 more", "write moore"},
		{"neighbours: moore", "neighbours: [[0, 1], [2]]", "33:80 [", "two whole numbers"},
		{"neighbours: moore", "neighbors: moore", "33:59 neighbors", `did you mean "neighbours"`},
		{"wrap: true", "wrap: yes", "33:84 yes", "true or false"},
		{"wrap: true", "radius: -1", "33:86 -1", "0 or more"},
		{`to: "cell.hear[neighbour]", neighbours: moore,`, `to: "cell.hear[0]", neighbours: moore, radius: 2,`, "33:17 cell.say[0]", "declared twice"},
		{`from: "cell.say[0]"`, `from: door.id`, "33:16 door.id", "give door a grid"},
	} {
		require.Contains(t, clinic, e.old)
		var found []string
		for _, p := range problems(t, "m.yaml", strings.Replace(clinic, e.old, e.new, 1), "links.csv", links) {
			if !p.Warning {
				found = append(found, fmt.Sprintf("%d:%d %s | %s", p.Line, p.Column, p.Text, p.Message))
			}
		}
		assert.True(t, len(found) > 0 && strings.HasPrefix(found[0], e.place+" | ") && strings.Contains(found[0], e.message), "%s: %q", e.new, found)
	}
}

// drawn returns what a Source gives its jobs' field x, beside some other fields.
func drawn(t *testing.T, n int, x, others string) (values []float64) {
	path := filetest.Write(t, "m.yaml", fmt.Sprintf(`{dxex: 1, top: M, records: {R: {x: float, y: float}}, types: {M: {out: {x: float},
components: {s: {type: Source, params: {limit: %d, set: {%sx: %q}}}}, couplings: [{from: s.out, to: x, map: value.x}]}}}`, n, others, x))
	outputs, _ := filetest.Outputs(t, load(t, path)(), dxex.Options{Seed: 1})
	return outputs["x"]
}

func TestDistributionsHaveTheirMomentsInFilesAndInGo(t *testing.T) {
	const n = 20_000
	for text, want := range map[string]struct {
		blocks.Distribution
		mean, variance float64
	}{
		"erlang(3, 6)":                   {blocks.Erlang(3, 6), 6, 12},
		"beta(2, 6)":                     {blocks.Beta(2, 6), 0.25, 12.0 / 64 / 9},
		"poisson(3)":                     {blocks.Poisson(3), 3, 3},
		"poisson(400)":                   {blocks.Poisson(400), 400, 400},
		"cond(bernoulli(0.2), 1, 0)":     {blocks.Bernoulli(0.2), 0.2, 0.16},
		"discrete([1, 9, 5], [3, 0, 1])": {blocks.Discrete([]float64{1, 9, 5}, []float64{3, 0, 1}), 2, 3},
		"empirical([1, 1, 4])":           {blocks.Empirical([]float64{1, 1, 4}), 2, 2},
	} {
		inGo, r := make([]float64, n), rand.New(rand.NewPCG(1, 2))
		for i := range inGo {
			inGo[i] = want.Draw(r)
		}
		for _, values := range [][]float64{inGo, drawn(t, n, text, "")} {
			mean, variance := stat.MeanVariance(values, nil)
			assert.InDelta(t, want.mean, mean, 4*math.Sqrt(want.variance/n), text)
			assert.InEpsilon(t, want.variance, variance, 0.06, text)
		}
	}
}

// Stored results depend on these, whichever version of gonum draws them.
func TestSeededDrawsStayAsTheyAre(t *testing.T) {
	var got []float64
	for _, text := range []string{"erlang(3, 6)", "beta(2, 6)", "poisson(3)", "poisson(400)", "discrete([1, 1, 1, 1, 1])", "empirical([1, 2, 3, 4, 5])"} {
		got = append(got, drawn(t, 2, text, "")...)
	}
	assert.InDeltaSlice(t, []float64{3.358871809213426, 2.4515080069151876, 0.19420503265708627, 0.13726540065229179, 1, 2, 418, 416, 1, 0, 4, 3}, got, 1e-9)
}

func TestEachFieldHasAStreamOfItsOwn(t *testing.T) {
	alone := drawn(t, 50, "exponential(1)", "")
	assert.Equal(t, alone, drawn(t, 50, "exponential(1)", `y: "normal(0, 1) + poisson(2)", `))
	assert.NotEqual(t, alone, drawn(t, 50, "job.y", "y: exponential(1), "))
	assert.Equal(t, alone, drawn(t, 50, "job.y", `y: "stream(\"x\", number, exponential(1))", `))
}

func TestAUsersNamesComeBeforeThoseOfAVisit(t *testing.T) {
	result, err := dxex.Run(t.Context(), load(t, filetest.Write(t, "m.yaml", `{dxex: 1, top: M, until: 10, results: {n: d.served}, types: {M: {params: {length: 4.0, job: 0.5},
components: {s: Source, d: {type: Server, params: {service: length + job + 0 * now}}}, couplings: [s.id -> d.in]}}}`))(), dxex.Options{})
	require.NoError(t, err)
	assert.Equal(t, int64(2), result.Results["n"])
}

func TestListsCanBeGivenFromGo(t *testing.T) {
	file, err := Load("testdata/records.yaml")
	require.NoError(t, err)
	model, err := file.Build(map[string]any{"odds": []int{1, 0}, "colours": []string{"green", "red"}})
	require.NoError(t, err)
	result, err := dxex.Run(t.Context(), model, dxex.Options{})
	require.NoError(t, err)
	assert.Equal(t, 6.0, result.Results["towns"])
	_, err = file.Build(map[string]any{"odds": 0.5})
	require.ErrorContains(t, err, "a list of floats")
}

func edges(t testing.TB, n int) string {
	var rows strings.Builder
	for i := range n {
		fmt.Fprintf(&rows, "n%d n%d %d\n", i/10, (i/10+1+i%10)%(n/10), 1+i%3)
	}
	var nodes strings.Builder
	for i := range n / 10 {
		fmt.Fprintf(&nodes, "n%d\n", i)
	}
	return filetest.Write(t, "m.yaml", `{dxex: 1, top: M, types: {M: {
tables: {town: {file: towns.csv, columns: {name: string}}, road: {file: roads.txt, columns: {from: string, to: string, time: float}}},
components: {stop: {type: Delay, count: len(town), params: {time: "empirical([1, 2]) + len(road.time)"}}},
couplings: [{for: r in road, from: "stop[find(town.name, r.from)].out", to: "stop[find(town.name, r.to)].in", delay: r.time, map: value + r.time}]}}}`,
		"towns.csv", "name\n"+nodes.String(), "roads.txt", "from to time\n"+rows.String())
}

func TestAnEdgeListTakesMemoryInProportion(t *testing.T) {
	allocated := func(n int) float64 {
		path := edges(t, n)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		load(t, path)()
		runtime.ReadMemStats(&after)
		return float64(after.TotalAlloc - before.TotalAlloc)
	}
	assert.Less(t, allocated(32_000)/allocated(4000), 10.0)
}

func BenchmarkEdges(b *testing.B) {
	for _, n := range []int{10_000, 100_000, 1_000_000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			build := load(b, edges(b, n))
			for b.Loop() {
				build()
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*n), "ns/edge")
		})
	}
}
