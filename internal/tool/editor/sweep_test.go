package editor

import (
	"context"
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/internal/testkit/filetest"
)

const ticking = `dxex: 1
top: Model
until: end
results: {count: clock.n * a + b + c}
types:
  Clock:
    vars: {n: 0}
    phases: {on: 1}
    transitions: [{from: on, do: n++}]
  Model:
    params: {end: 3.0, a: 1, b: 0, c: 0}
    components: {clock: Clock}
`

func lastTally(t *testing.T, s *Server, r sweeping) tally {
	lines := strings.Split(strings.TrimSpace(post(t, s, "sweep", r).Body.String()), "\n")
	var last tally
	require.NoError(t, json.Unmarshal([]byte(lines[len(lines)-1]), &last))
	return last
}

func TestASweepStopsAndKeepsWhatIsFinished(t *testing.T) {
	for _, how := range []string{"cancel", "close the page"} {
		s, _ := serve(t, "a.yaml", "")
		ctx, leave := context.WithCancel(t.Context())
		r := sweeping{draft{"a.yaml", ticking}, sweepForm{Params: []string{"end=1,2,inf"}}} // the last has no end
		body, err := json.Marshal(r)
		require.NoError(t, err)
		from, to := io.Pipe()
		go func() {
			s.ServeHTTP(piped{httptest.NewRecorder(), to}, httptest.NewRequestWithContext(ctx, http.MethodPost, s.URL()+"api/sweep", strings.NewReader(string(body))))
			to.Close()
		}()
		var now tally
		for lines := json.NewDecoder(from); now.Done < 2; {
			require.NoError(t, lines.Decode(&now))
		}
		assert.Equal(t, 3, now.Planned)
		if how == "cancel" {
			assert.True(t, ask[bool](t, s, "sweep/cancel", sweepID{now.ID}))
		} else {
			leave()
		}
		_, _ = io.Copy(io.Discard, from) // which ends only when the runs have
		leave()
		assert.False(t, ask[bool](t, s, "sweep/cancel", sweepID{now.ID}))
		assert.Equal(t, 1, ask[findings](t, s, "sweep/last", r.draft).Missing, how)
		assert.Equal(t, "end,seed,count,error\n1,1,1,\n2,1,2,\n", ask[string](t, s, "sweep/file", downloading{sweepID{now.ID}, "csv"}), how)
		assert.Nil(t, ask[*findings](t, s, "sweep/last", draft{"a.yaml", strings.Replace(ticking, "on: 1", "on: 2", 1)}))
	}
}

type piped struct {
	http.ResponseWriter
	to io.Writer
}

func (p piped) Write(b []byte) (int, error) { return p.to.Write(b) }

func TestASweepNamesWhatIsWrongWithItsForm(t *testing.T) {
	s, _ := serve(t, "a.yaml", "")
	for want, form := range map[string]sweepForm{
		`parameter a is "1.5": it must be a whole number`: {Params: []string{"a=1,1.5"}},
		`did you mean "end"`:                              {Params: []string{"ned=1"}},
		"has the value 1 twice":                           {Params: []string{"a=1,1"}},
		"the base a=3 is not among":                       {Params: []string{"a=1,2"}, Base: []string{"a=3"}},
		`replications is "0"`:                             {Replications: "0"},
		`until is "-1"`:                                   {Until: "-1"},
		"the seed must be":                                {Seed: "x"},
		"run dxex sweep a.yaml -p a=1..1000 --r":          {Params: []string{"a=1..1000"}, Replications: "101"},
	} {
		assert.Contains(t, lastTally(t, s, sweeping{draft{"a.yaml", ticking}, form}).Error, want)
	}
	assert.Contains(t, lastTally(t, s, sweeping{draft: draft{"a.yaml", "dxex: 1\n"}}).Error, "no model to run")
	assert.Contains(t, lastTally(t, s, sweeping{draft: draft{"a.yaml", "dxex: 1\ntop: X\n"}}).Error, "has errors")
}

func TestASweepReadsOnlyWithinTheFolderAndWritesNothing(t *testing.T) {
	const reading = `dxex: 1
top: Model
results: {rows: count.count}
types:
  Model:
    params: {log: one.csv}
    components: {stream: {type: Stream, params: {file: log}}, count: Counter}
    couplings: [stream.out -> count.in]
`
	s, path := serve(t, "in/a.yaml", "", "in/one.csv", "time,value\n1,2\n", "in/two.csv", "time,value\n1,2\n2,3\n", "out.csv", "time,value\n1,2\n")
	outside := filepath.Join(filepath.Dir(path), "..", "out.csv")
	found := lastTally(t, s, sweeping{draft{"a.yaml", reading}, sweepForm{Params: []string{"log=one.csv,two.csv,../out.csv," + outside}}}).Found
	require.NotNil(t, found)
	assert.Equal(t, [][]string{{"one.csv", "1", "1"}, {"two.csv", "1", "2"}}, found.Means.Rows[1:3])
	require.Len(t, found.Failures.Rows, 3)
	for _, row := range found.Failures.Rows[1:] {
		assert.Regexp(t, `^a\.yaml:7: .* is outside the model's folder`, row[1])
	}
	assert.NotNil(t, ask[*findings](t, s, "sweep/last", draft{"a.yaml", reading}))
	require.NoError(t, os.WriteFile(filepath.Join(filepath.Dir(path), "two.csv"), []byte("time,value\n"), 0o600))
	assert.Nil(t, ask[*findings](t, s, "sweep/last", draft{"a.yaml", reading}), "it is of other data")

	t.Setenv("TMPDIR", filepath.Join(t.TempDir(), "absent")) // where many rows would wait
	long := strings.Replace(ticking, "count:", strings.Repeat("n", 900)+":", 1)
	last := lastTally(t, s, sweeping{draft{"a.yaml", long}, sweepForm{Replications: "400"}})
	assert.Equal(t, []any{"", 400}, []any{last.Error, last.Done})
	left, _ := os.ReadDir(filepath.Dir(path))
	assert.Len(t, left, 3)
	assert.Empty(t, filetest.Read(t, path))
}

func TestASweepIsChartedAlongAnyParameter(t *testing.T) {
	s, _ := serve(t, "a.yaml", "")
	r := sweeping{draft{"a.yaml", ticking}, sweepForm{Params: []string{"end=3", "a=1,2", "b=1..4", "c=1..5"}}}
	found := lastTally(t, s, r).Found
	require.Len(t, found.Varied, 3)
	assert.Equal(t, []any{"c", varied{"a", []string{"a=1", "a=2"}}}, []any{found.Varied[0].Name, found.Varied[1]})
	asked := charting{sweepID: sweepID{found.ID}, Result: "count", Width: 640, Height: 240}
	got := ask[drawing](t, s, "sweep/chart", asked)
	assert.Contains(t, got.SVG, `width="480pt" height="180pt"`)
	assert.Contains(t, got.SVG, ">a=2 b=4<")
	assert.Empty(t, got.Note)
	asked.Along = "a"
	got = ask[drawing](t, s, "sweep/chart", asked)
	assert.Contains(t, got.SVG, ">b=1 c=5<")
	assert.Contains(t, got.Note, "first 14 lines")
	got = ask[drawing](t, s, "sweep/chart", charting{sweepID: asked.sweepID, Result: "count", Along: "a", Held: []string{"c=5"}})
	assert.Regexp(t, `(?s)>c=5<.*>b=4<`, got.SVG)
	assert.NotContains(t, got.SVG, "c=1")
	got = ask[drawing](t, s, "sweep/chart", charting{sweepID: asked.sweepID, Result: "count", Held: []string{"c=6"}, Differences: true})
	assert.Contains(t, got.SVG, "</svg>", "a cancelled sweep may not have come to a point")

	for range mostKept {
		lastTally(t, s, sweeping{draft: r.draft})
	}
	assert.Contains(t, post(t, s, "sweep/chart", asked).Body.String(), "run it again")
}
