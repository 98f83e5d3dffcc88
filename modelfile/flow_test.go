package modelfile

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/internal/lang/build"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
)

const ward = `dxex: 1
top: Ward
records: {P: {id: int, kind: string}}
types:
  Log: {in: {p: P}, out: {q: P}, phases: {on: 1}, transitions: [{from: on, receive: p}, {from: on, send: {q: P()}}]}
  Ward:
    params: {n: 2}
    components:
      door: {type: Source, of: P, params: {every: 1}}
      back: {type: Source, of: P, params: {set: {id: -number}}}
      bed: Resource
      doctor: {type: Server, params: {patience: 3}}
      rest: Delay
      pick: {type: Router, params: {policy: least}}
      lab: {type: Server, count: n, params: {balk: length > 2}}
      both: Join
      log: Log
    couplings:
      - door.out -> bed.in
      - back.out -> bed.in
      - bed.out -> doctor.in
      - doctor.out -> rest.in
      - doctor.gave_up -> bed.release
      - rest.out -> bed.release
      - rest.out -> pick.in
      - for: i in 0..1
        couplings:
          - pick.out[i] -> lab[i].in
          - lab[i].out -> pick.done[i]
          - lab[i].dropped -> pick.done[i]
          - lab[i].out -> both.in
      - rest.out -> both.in
      - both.out -> log.p
      - log.q -> rest.in
`

func TestDoubtsAboutTheWayThatJobsGo(t *testing.T) {
	const giveUp = "- doctor.gave_up -> bed.release"
	for _, c := range []struct {
		want  string
		edits []string
	}{
		{"", nil},
		{"leaves on doctor.gave_up holds its server in bed for ever", []string{giveUp, ""}},
		{"leaves on doctor.dropped holds", []string{"patience: 3", "patience: 3, room: 1"}},
		{"", []string{giveUp, "- doctor.gave_up -> rest.in"}},
		{"", []string{giveUp, "- doctor.gave_up -> log.p"}},
		{"", []string{giveUp, "- doctor.entered -> bed.release", "patience: 3", "patience: 3, room: 1, full: wait"}},
		{"leaves on lab.dropped for ever: couple that port to done[0]", []string{"- lab[i].dropped -> pick.done[i]", ""}},
		{"more than one Source (door and back)", []string{"id: -number", `kind: "back"`}},
		{"", []string{"id: -number", `kind: "back"`, "both: Join", "both: {type: Join, params: {by: job.id}}"}},
		{"", []string{"id: -number", `kind: "back"`, "patience: 3", "patience: 3, set: {id: number}"}},
		{`"back": for that text, put it in quotes`, []string{"id: -number", "kind: back"}},
		{"length here is your parameter", []string{"{n: 2}", "{n: 2, length: 480}"}},
		{"every has no effect, since rates", []string{"every: 1", "every: 1, rates: [1], lasting: 5"}},
		{"", []string{"every: 1", "every: 1, rates: []"}},
		{"servers has no effect, since staff", []string{"patience: 3", "patience: 3, servers: 2, staff: [1], lasting: 5"}},
		{"wear has no effect without life", []string{"patience: 3", "patience: 3, wear: work"}},
	} {
		text := strings.NewReplacer(c.edits...).Replace(ward)
		found := problems(t, "m.yaml", text)
		if len(found) == 0 {
			file, err := Load(filetest.Write(t, "m.yaml", text))
			require.NoError(t, err)
			built, err := build.New(file.model, build.Options{})
			require.NoError(t, err)
			found = built.Warnings
		}
		if c.want == "" {
			assert.Empty(t, found, c.edits)
		} else if assert.Len(t, found, 1, c.want) {
			assert.Contains(t, found[0].Message, c.want)
		}
	}
}

func results(t *testing.T, files ...string) map[string]any {
	result, err := dxex.Run(t.Context(), load(t, filetest.Write(t, files...))(), dxex.Options{})
	require.NoError(t, err)
	return result.Results
}

func TestFiguresOverCountedComponents(t *testing.T) {
	assert.Equal(t, map[string]any{
		"ash": int64(6), "green": int64(6), "share": 0.5, "mean": 3.5, "range": int64(5), "odd": int64(6), "above": int64(4), "most": int64(10), "own": 1.5, "none": nil,
	}, results(t, "m.yaml", `dxex: 1
top: M
until: 3
results:
  ash: count(wood.cell.phase == "ash")
  green: sum(wood.cell.phase != "ash")
  share: mean(wood.cell.odd)
  mean: mean(wood[1].cell.n)
  range: max(wood.cell.n) - min(wood.cell.n)
  odd: count(wood.cell.odd)
  above: count(wood.cell.n > 4.5)
  most: count(wood.cell.n <= 5)
  own: mean(wood[0].cell[0][1].list)
  none: mean(empty.n)
types:
  Tree:
    params: {n: 0}
    vars: {odd: n % 2 == 1, list: [1, n]}
    phases: {green: n, ash: inf}
    transitions: [{from: green, to: ash}]
  Wood: {components: {cell: {type: Tree, grid: [2, 3], params: {n: 1 + 3 * row + column}}}}
  M: {components: {wood: {type: Wood, count: 2}, empty: {type: Tree, count: 0}}}
`))
}

func TestAJobShopWithRoutesOfDifferentLengths(t *testing.T) {
	assert.Equal(t, map[string]any{"bolt": 6.0, "gear": 4.0, "drilled": int64(1)}, results(t, "m.yaml", `dxex: 1
top: Shop
results: {bolt: 'done["bolt"].mean', gear: 'done["gear"].mean', drilled: "machine[0].served"}
records: {Job: {arrived: float, name: string, route: [string], times: [float], step: int}}
types:
  Shop:
    params: {names: [drill, mill, saw]}
    tables: {product: {file: p.csv, columns: {product: string, step: [string], time: [float]}}}
    components:
      door:
        type: Source
        params:
          every: 10
          limit: len(product)
          set: {name: "product[number - 1].product", route: "product[number - 1].step", times: "product[number - 1].time"}
      next: {type: Router, params: {outputs: 4, to: "cond(job.step < len(job.route), find(names, job.route[job.step]), 3)"}}
      machine: {type: Server, count: 3, params: {service: "job.times[job.step]", set: {step: job.step + 1}}}
      done: {type: Sink, params: {by: job.name}}
    couplings:
      - door.out -> next.in
      - {for: m in 0..2, couplings: ["next.out[m] -> machine[m].in", "machine[m].out -> next.in"]}
      - next.out[3] -> done.in
`, "p.csv", "Product,Step 1,Time 1,Step 2,Time 2,Step 3,Time 3\nbolt,saw,1,drill,2,mill,3\ngear,mill,4,-,,,\n"))
}

func TestEachPartOfAForkDrawsAnew(t *testing.T) {
	got := results(t, "m.yaml", `{dxex: 1, top: M, records: {R: {x: float}}, results: {mean: d.mean, deviation: d.deviation}, types: {M: {
components: {s: {type: Source, of: R, params: {limit: 1}}, f: {type: Fork, params: {parts: 4000, set: {x: exponential(1)}}}, d: {type: Sink, params: {value: job.x}}},
couplings: [s.out -> f.in, f.out -> d.in]}}}`)
	assert.InDeltaMapValues(t, map[string]any{"mean": 1, "deviation": 1}, got, 0.1)
}

func TestAnEmptyTableIsNamedBesideWhatItBreaks(t *testing.T) {
	found := problems(t, "m.yaml", `{dxex: 1, top: M, types: {M: {tables: {site: {file: t.csv, columns: {rate: float}}},
components: {s: {type: Source, params: {every: 1 / sum(site.rate)}}}}}}`, "t.csv", "rate,name\n")
	assert.ErrorContains(t, found, "table site is empty")
}
