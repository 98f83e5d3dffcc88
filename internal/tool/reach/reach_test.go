package reach

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/lang/document"
	"github.com/dxex-sim/dxex/internal/lang/spec"
	"github.com/dxex-sim/dxex/internal/sim/memory"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
)

func load(t testing.TB, source string) *spec.Model {
	var log document.Log
	file, err := spec.Load("m.yaml", spec.Options{Read: func(string) (string, error) { return source, nil }}, &log)
	require.NoError(t, err)
	require.Zero(t, log.Errors(), log.Problems())
	return file
}

// one is a model of a single machine, named t.
func one(body string) string { return "{dxex: 1, top: T, types: {T: {" + body + "}}}" }

func explore(t testing.TB, source string, o Options) *Report {
	r, err := Explore(t.Context(), load(t, source), o)
	require.NoError(t, err)
	return r
}

const exclusion = `a.phase != "critical" || b.phase != "critical"`

func TestProvesMutualExclusionAndFindsThePlantedFault(t *testing.T) {
	source := filetest.Read(t, "../../../examples/models/mutex.yaml")
	broken := strings.Replace(source, "when: senior, do: owing = true", "when: senior, to: answering", 1)
	for _, classic := range []bool{false, true} {
		o := Options{Always: []string{exclusion}, Classic: classic, Params: map[string]any{"lag": 2.0}}
		r := explore(t, source, o)
		assert.True(t, r.Proved)
		assert.Empty(t, r.Findings)
		assert.Empty(t, r.UnreachedPhases)

		r = explore(t, broken, o)
		require.Len(t, r.Findings, 1)
		assert.False(t, r.Proved)
		// Both ask, hear, answer and enter. In Classic DEVS they take turns to send.
		assert.Equal(t, map[bool]int64{false: 4, true: 6}[classic], r.Findings[0].Replay.Steps)

		stored, _ := json.Marshal(r.Findings[0].Replay)
		replay, err := ParseReplay(string(stored))
		require.NoError(t, err)
		s, err := replay.Start(load(t, broken), nil)
		require.NoError(t, err)
		why, err := s.Advance(t.Context(), 100, core.Infinity, func() {})
		require.NoError(t, err)
		holds, _ := s.Compile(exclusion, expr.Bool)
		value, err := holds()
		assert.Equal(t, []any{5.0, false, nil}, []any{s.Now(), value, err}, why)
	}
}

const echoes = `{dxex: 1, top: M, types: {
  G: {out: {o: int}, phases: {p: PERIOD}, transitions: [{from: p, send: {o: "randint(0, 1)"}}]},
  S: {in: {i: int}, vars: {x: 0}, phases: {p: inf}, transitions: [{from: p, receive: i, do: DO}]},
  M: {components: {g: G, s: S}, couplings: [{from: g.o, to: s.i, delay: DELAY}]}}}`

func echo(period, delay, do string) string {
	return strings.NewReplacer("PERIOD", period, "DELAY", delay, "DO", do).Replace(echoes)
}

func TestCountsStates(t *testing.T) {
	for source, want := range map[string]int{
		one(`vars: {n: 0}, phases: {p: 1}, transitions: [{from: p, do: n = (n + 1) % 7}]`):                                       7,
		one(`phases: {p: "randint(1, 5)"}, transitions: [{from: p}]`):                                                            5,
		one(`phases: {a: 1, b: 1, c: 1}, transitions: [{from: a, to: b}, {from: a, to: c}, {from: b}, {from: c}]`):               2,
		one(`ties: random, phases: {a: 1, b: 1, c: 1}, transitions: [{from: a, to: b}, {from: a, to: c}, {from: b}, {from: c}]`): 3,
		// A list is its elements, however it came by them.
		one(`vars: {l: [0, 0]}, phases: {p: 1}, transitions: [{from: p, do: "pop(l); push(l, randint(0, 2))"}]`): 9,
		// The start, 2 and 4 as the link fills, and then 2 values of x with 4 of the link.
		echo("1", "2", "x = i"):     1 + 2 + 8,
		echo("0.1", "0.2", "x = i"): 1 + 2 + 8,
		// Sendings and arrivals alternate.
		echo("2", "1", "x = i"): 1 + 4 + 2,
		// The receiver has waited since the start, and then for 1 since its last message.
		echo("2", "1", "x = int(elapsed)"): 1 + 2 + 1 + 2 + 1 + 2,
	} {
		r := explore(t, source, Options{})
		assert.True(t, r.Complete)
		assert.Equal(t, want, r.States, source)
	}
}

func TestWaitingForEverMakesNoStatesUnlessElapsedCanTell(t *testing.T) {
	assert.True(t, explore(t, `{dxex: 1, top: M, types: {M: {components: {g: G, s: S}, couplings: [g.o -> s.i]},
	  G: {ties: random, out: {o: int}, phases: {p: 1}, transitions: [{from: p}, {from: p, send: {o: 1}}]},
	  S: {in: {i: int}, vars: {x: 0.0}, phases: {idle: inf, busy: 2}, transitions: [{from: idle, receive: i, to: busy}, {from: busy, do: x = elapsed, to: idle}]}}}`,
		Options{MaxStates: 100}).Complete)
}

func TestTimesWithNoExactFloatGetAResolution(t *testing.T) {
	for delay, want := range map[string]float64{"0.5": 0, "0.3": 0.01, "3 * 0.1": 0.01, "1 / 3": 1e-9} {
		assert.Equal(t, want, explore(t, echo("0.25", delay, "x = i"), Options{}).Resolution, delay)
	}
}

func TestFindings(t *testing.T) {
	r := explore(t, one(`ties: random, vars: {n: 0}, phases: {start: 1, stuck: inf, spin: 0, turn: 0, wrong: 2, unseen: 1}, transitions: [
	  {from: start, to: stuck}, {from: start, to: spin}, {from: start, to: wrong}, {from: start, when: n > 0, to: unseen}, {from: unseen},
	  {from: spin, to: turn}, {from: turn, to: spin}, {from: wrong, do: "n = div(1, n)"}]`), Options{})
	var found []string
	for _, f := range r.Findings {
		found = append(found, fmt.Sprint(f.Kind, " ", f.Replay.Steps, " ", len(f.Trace)))
	}
	assert.Equal(t, []string{"fault 2 1", "zero_time_loop 3 3", "deadlock 1 1"}, found)
	assert.Contains(t, r.Findings[0].Message, "t: ")
	assert.Equal(t, []any{5, 1, 1, false}, []any{r.States, r.Deadlocks, r.ZeroTimeLoops, r.Proved})
	assert.Equal(t, []Unreached{{"t", "unseen", "m.yaml", 1}}, r.UnreachedPhases)
	assert.Equal(t, []Unreached{{"t", "start", "m.yaml", 2}, {"t", "unseen", "m.yaml", 2}}, r.UnreachedTransitions)
	graph, err := r.DOT()
	require.NoError(t, err)
	assert.Equal(t, []int{5, 2}, []int{strings.Count(graph, "->"), strings.Count(graph, `"red"`)})
}

func TestWhatIsNotFiniteProvesNothing(t *testing.T) {
	for source, want := range map[string]string{
		one(`phases: {p: exponential(1)}, transitions: [{from: p}]`):                  "t uses exponential, a continuous distribution (m.yaml:1)",
		one(`vars: {x: 0.0}, phases: {p: 1}, transitions: [{from: p, do: x = now}]`):  "t uses now",
		echo("0.1", "0.2", "x = int(10 * elapsed)"):                                   "s reads elapsed",
		one(`phases: {p: poisson(1)}, transitions: [{from: p}]`):                      "poisson, a distribution with no end",
		one(`phases: {p: 'stream("a", 1, randint(1, 2))'}, transitions: [{from: p}]`): "t uses stream",
		one(`components: {s: Sine}`):                                                  "s is the block Sine",
	} {
		_, err := Explore(t.Context(), load(t, source), Options{})
		assert.ErrorContains(t, err, want)
	}
	assert.Contains(t, explore(t, echo("1e17", "1", "x = i"), Options{}).Stopped, "exact only up to")
	counter := one(`vars: {b: 0, n: 0}, phases: {p: 1}, transitions: [{from: p, do: n++; b = 1 - b}]`)
	r := explore(t, counter, Options{MaxStates: 100, Always: []string{"t.n < 1000"}})
	assert.False(t, r.Proved || r.Complete)
	assert.Equal(t, "it has more than the limit of 100 states; what varies most is t.n", r.Stopped)
	assert.Equal(t, int64(50), explore(t, counter, Options{MaxStates: 100, Always: []string{"t.n < 50"}}).Findings[0].Replay.Steps)
}

// The kernel must follow the explorer to the furthest state, through ties, delays, maps, select and elapsed.
func TestStepsAreTheKernels(t *testing.T) {
	paths, _ := filepath.Glob("../../../modelfile/testdata/conformance/*.yaml")
	var compared int
	for _, path := range paths {
		source := strings.ReplaceAll(filetest.Read(t, path), "now", "float(randint(0, 1))")
		for _, classic := range []bool{false, true} {
			e, err := newExplorer(load(t, source), Options{MaxStates: 400, Classic: classic}, newClock(0.125, true))
			require.NoError(t, err)
			_ = e.search(t.Context()) // most have counters, and end at the limit
			f, err := e.finding(witness{path: e.pathTo(int32(len(e.states) - 1))})
			require.NoError(t, err, path)
			compared += len(f.Events)
		}
	}
	assert.Greater(t, compared, 5000)
}

func TestLoopsAreTheNodesThatReachThemselves(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const n = 8
		var g graph
		var leads [n][n]bool
		for from := range n {
			for _, to := range rapid.SliceOfN(rapid.Int32Range(0, n-1), 0, 2).Draw(t, "edges") {
				g.addEdge(to)
				leads[from][to] = true
			}
			g.endNode()
		}
		for k := range n * n * n {
			via, from, to := k/n/n, k/n%n, k%n
			leads[from][to] = leads[from][to] || leads[from][via] && leads[via][to]
		}
		var least []int32 // of each loop
		for node := range int32(n) {
			if leads[node][node] && !slices.ContainsFunc(least, func(l int32) bool { return leads[l][node] && leads[node][l] }) {
				least = append(least, node)
			}
		}
		count, first := g.loops(n)
		if require.Len(t, least, count); count > 0 {
			require.Equal(t, least[0], first)
			at := first
			for _, next := range g.cycle(first) {
				require.Contains(t, g.from(at), next)
				at = next
			}
			require.Equal(t, first, at)
		}
	})
}

// BenchmarkMillionStates explores three counters that each may or may not move on.
func BenchmarkMillionStates(b *testing.B) {
	const source = `{dxex: 1, top: M, types: {M: {components: {c: {type: C, count: 3}}},
	  C: {vars: {n: 0}, phases: {p: 1}, transitions: [{from: p, do: "n = (n + randint(0, 1)) % 100"}]}}}`
	memory.ResetPeak()
	for b.Loop() {
		require.Equal(b, 1_000_000, explore(b, source, Options{Always: []string{"sum(c.n) < 300"}}).States)
	}
	b.ReportMetric(float64(memory.Peak())/(1<<20), "peak-MiB")
}

func TestRecordsListsAndDiscreteChoicesAreExploredAndReplayed(t *testing.T) {
	const source = `{dxex: 1, top: M, records: {R: {k: int, s: string, b: bool}}, types: {
A: {params: {odds: [float], names: [string], p: 0.5}, out: {o: R}, phases: {on: 1, off: inf},
  transitions: [{from: on, when: bernoulli(1), send: {o: "R(k = discrete(odds), s = empirical(names), b = bernoulli(p))"}, to: off}]},
B: {in: {i: R}, vars: {got: [R]}, phases: {on: inf}, transitions: [{from: on, receive: i, do: "push(got, i)"}]},
M: {params: {odds: [1.0, 0, 2], names: [x], p: 0.5}, components: {a: {type: A, count: 1, params: {odds: odds, names: names, p: p}}, b: B},
  couplings: [{from: "a[0].o", to: b.i, delay: 1}]}}}`
	never := []string{`len(b.got) == 0 || b.got[0].k != 1 || b.got[0].s != "y, z" || !b.got[0].b`, `count(a.phase == "on") <= 1`}
	names := []string{"x", "y, z"}
	r := explore(t, source, Options{Always: never, Params: map[string]any{"names": names}})
	assert.Equal(t, []any{true, 1 + 2*(2*2*2)}, []any{r.Proved, r.States})
	assert.True(t, explore(t, source, Options{Always: never, Params: map[string]any{"names": names, "odds": []float64{1, 1}, "p": 0.0}}).Proved)

	r = explore(t, source, Options{Always: never, Params: map[string]any{"names": names, "odds": []float64{0, 0.5, 1}}})
	require.False(t, r.Proved)
	assert.Contains(t, fmt.Sprintf("%s", r.Findings[0].Trace), `"got":[{"k":1,"s":"y, z","b":true}]`)
}
