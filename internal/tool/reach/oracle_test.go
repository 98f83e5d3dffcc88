package reach

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/lang/build"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
)

var models = flag.Int("models", filetest.Cases(40, 8), "how many random models of each kind to explore")

type dice struct{ *rand.Rand }

func (d dice) of(all ...string) string { return all[d.IntN(len(all))] }

func (d dice) maybe(odds int, all ...string) string {
	if d.IntN(odds) > 0 {
		return ""
	}
	return d.of(all...) + ", "
}

// machines makes two or three that are dense in ties and zero times, with an input.
func (d dice) machines() (string, Options) {
	var types, parts, couplings strings.Builder
	n, phase := 2+d.IntN(2), func() string { return d.of("a", "b", "c") }
	for i := range n {
		times := []string{d.of("1", "2", `"randint(1, 2)"`), d.of("0", "1", "inf", `"randint(0, 1)"`), d.of("0", "2", "3", "inf")}
		fmt.Fprintf(&types, "T%d: {%s%sin: {i: {type: int, count: 2}}, out: {o: {type: int, count: 2}}, vars: {x: 0}, phases: {a: %s, b: %s, c: %s}, transitions: [\n",
			i, d.maybe(3, "ties: random"), d.maybe(3, "confluent: external-first"), times[0], times[1], times[2])
		for j, time := range times {
			for _, when := range []string{d.of("when: x == 1, ", "when: bernoulli(0.5), "), ""} {
				if time != "inf" {
					fmt.Fprintf(&types, "{from: %c, %s%s%sto: %s},\n", 'a'+j, when, d.maybe(2, `send: {"o[0]": x}`, `send: {"o[x % 2]": 1, "o[0]": 0}`), d.maybe(3, "do: x = (x + 1) % 3"), phase())
				}
			}
		}
		fmt.Fprintf(&types, `{from: %s, receive: "i[k]", %sto: %s}, {from: "*", receive: "i[k]", do: x = (2 * x + i + k) %% 3}]},`+"\n", phase(), d.maybe(2, "when: i == 1", "when: k == 0"), phase())
		fmt.Fprintf(&parts, "m%d: T%[1]d, ", i)
		for port := range 2 {
			fmt.Fprintf(&couplings, `{from: "m%d.o[%d]", to: "m%d.i[%d]", delay: %s},`, i, port, (i+1+d.IntN(n-1))%n, d.IntN(2), d.of("0", "0", "1"))
		}
	}
	o := Options{Classic: d.IntN(3) == 0, AnyOrder: d.IntN(3) == 0}
	if d.IntN(3) == 0 {
		o.Inputs, o.InputEvery = []string{"poke=0,1"}, core.Time(1+d.IntN(3))
	}
	o.LeadsTo = []string{fmt.Sprintf(`m0.phase == %q -> m1.phase == %q || m0.x == %d%s`, phase(), phase(), d.IntN(4), d.of("", "", " within 2"))}
	return fmt.Sprintf(`{dxex: 1, top: M, types: {%s M: {in: {poke: int}, components: {%s}, select: [m1], couplings: [%s {from: poke, to: "m0.i[0]", delay: %s}]}}}`,
		&types, &parts, &couplings, d.of("0", "0", "1")), o
}

// blocks makes a line of them, whose jobs have ids and times.
func (d dice) blocks() (string, Options) {
	unit := d.of("1", "1", "0.1")
	time := func(all ...string) string { return `"` + unit + " * " + d.of(all...) + `"` }
	some := func() string { return time("1", "2", "3", "randint(1, 2)", "(1 + job.kind)", "0") }
	var parts, couplings strings.Builder
	for i := range 2 {
		fmt.Fprintf(&parts, `s%d: {type: Source, of: Job, params: {every: %s, %sset: {kind: %q}}},`, i, time("2", "3", "randint(2, 3)"), d.maybe(3, "limit: 3"), d.of("0", "1", "randint(0, 1)"))
	}
	from := []string{"s0.out", "s1.out"}
	for i := range 1 + d.IntN(2) {
		name, kind, params, outs := fmt.Sprint("b", i), d.of("Server", "Server", "Server", "Server", "Delay", "Router", "Batch", "Assign", "Fork", "Queue"), "", []string{"out"}
		switch kind {
		case "Server":
			params = "service: " + some() + ", " + d.of("capacity: 2, ", "room: 1, ", "room: 0, ") + d.maybe(3, "servers: 2") + d.maybe(3, "patience: "+some()) +
				d.maybe(2, "priority: job.kind", "priority: job.kind, preempt: true, interrupted: "+d.of("resume", "restart", "drop")) + d.maybe(6, "balk: length > 0") +
				d.maybe(4, "life: "+time("3", "randint(3, 4)")+", repair: "+time("1", "2")+", wear: "+d.of("time", "work")) + d.maybe(6, "full: wait") +
				d.maybe(4, fmt.Sprintf("staff: [1, 0, 2], lasting: [%s], period: %s, leavers: %s", time("2"), time("6", "8"), d.of("finish", "stop"))) +
				d.maybe(5, `set: {kind: "min(interruptions, 1)"}`, `set: {spent: wait}`)
			if unit == "1" && d.IntN(6) == 0 {
				params = `service: "cond(wait > 1, 1, 2)", capacity: 3, `
			}
			if d.IntN(4) == 0 {
				params += "hold: true"
				fmt.Fprintf(&couplings, "{from: %s.out, to: %[1]s.release, delay: %s},", name, time("1", "2"))
			}
			outs = append(outs, "dropped", "gave_up")[:1+d.IntN(3)]
		case "Delay":
			params = "time: " + some()
		case "Router":
			params, outs = d.of("policy: turn", "policy: random", "to: job.kind"), []string{"out[0]"}
		case "Batch":
			params = d.maybe(2, "by: job.kind") + d.maybe(2, "patience: "+some()) + d.maybe(2, "size: 3")
			if d.IntN(2) == 0 {
				params, outs = params+"id: job.kind", []string{"parts"}
				fmt.Fprintf(&couplings, "{from: %s.out, to: %[1]s.split, delay: %s},", name, time("1", "4"))
			}
		case "Assign":
			params = "set: {kind: 1 - job.kind, spent: now - job.arrived}"
		case "Queue":
			params = "capacity: 2"
			fmt.Fprintf(&couplings, "{from: %s.out, to: %[1]s.next, delay: %s},", name, time("1", "3"))
		}
		fmt.Fprintf(&parts, "%s: {type: %s, params: {%s}},\n", name, kind, params)
		for _, port := range from {
			fmt.Fprintf(&couplings, "{from: %q, to: %s.in, delay: %s},", port, name, time("0", "0", "1"))
		}
		from = from[:0]
		for _, out := range outs {
			from = append(from, name+"."+out)
		}
	}
	for _, port := range from {
		fmt.Fprintf(&couplings, "{from: %q, to: done.in}, {from: %[1]q, to: last.job},", port)
	}
	o := Options{Classic: d.IntN(4) == 0, AnyOrder: d.IntN(4) == 0, LeadsTo: []string{d.of("s0.count == 1 -> done.count >= 2", "last.held.kind == 1 -> last.held.kind == 0")}}
	return fmt.Sprintf(`{dxex: 1, top: M, records: {Job: {id: int, arrived: float, kind: int, spent: float}}, types: {
Last: {in: {job: Job}, vars: {held: Job}, phases: {p: inf}, transitions: [{from: p, receive: job, do: held = job}]},
M: {components: {%s done: Sink, last: Last}, couplings: [%s]}}}`, &parts, &couplings), o
}

// Three things share nothing with the search: plain runs on the kernel, which must stay among its
// states and within its worst case; replays, which must get to each state; and iteration on its graph.
func TestRandomModelsAgainstTheKernelAndPlainIteration(t *testing.T) {
	verdicts := map[string]int{}
	for seed := range uint64(2 * *models) {
		d := dice{rand.New(rand.NewPCG(seed, 1))}
		source, o := []func() (string, Options){d.machines, d.blocks}[seed%2]()
		o.MaxStates, o.mostSteps = 1000, 5000
		r, err := Explore(t.Context(), load(t, source), o)
		about := fmt.Sprintf("seed %d, %+v\n%s", seed, o, source)
		require.NoError(t, err, about)
		e := r.explorer
		for _, state := range []int{len(e.states) - 1, d.IntN(len(e.states))} {
			_, err := e.finding(witness{path: e.pathTo(int32(state))})
			require.NoError(t, err, about)
		}
		if verdicts[r.Liveness[0].Verdict]++; !r.Complete {
			require.Regexp(t, "limit of 1,000 states|too many steps", r.Stopped, about)
			continue
		}
		verdict, worst := iterated(e)
		require.Equal(t, []any{verdict, worst}, []any{r.Liveness[0].Verdict, r.Liveness[0].worst}, about)
		require.Equal(t, verdict == Holds, r.Proved, about)
		known := map[string]bool{}
		for _, state := range e.states {
			e.restore([]byte(state))
			known[own(e, e.atomics)] = true
		}
		for range 2 {
			plainRun(t, e, d, known, worst, about)
		}
	}
	t.Log(verdicts)
	assert.Len(t, verdicts, 4)
	assert.Less(t, verdicts[Unknown], *models*2/3)
}

func own(e *explorer, atomics []*atomic) string {
	var b []byte
	for _, a := range atomics {
		b = e.appendOwn(b, a)
	}
	return string(b)
}

// plainRun has a seed and no script.
func plainRun(t *testing.T, e *explorer, d dice, known map[string]bool, worst core.Time, about string) {
	model, err := build.New(e.file, build.Options{})
	require.NoError(t, err)
	var twins []*atomic
	for _, c := range leavesOf(build.Declared(model.Coupled)) {
		twins = append(twins, &atomic{actor: newActor(c, model.Declaration(c))})
	}
	options := dxex.Options{Seed: d.Uint64(), Resolution: e.clock.resolution, Protocol: dxex.Sequential}
	if e.classic {
		options.Formalism = dxex.Classic
	}
	s, err := dxex.New(model.Coupled, options)
	require.NoError(t, err, about)
	for tick := 0.0; e.Inputs != nil && tick < 40; tick++ {
		if value := d.Int64N(3); value < 2 {
			require.NoError(t, inject(s, build.Declared(model.Coupled).Ports[0], tick*e.InputEvery, value))
		}
	}
	trigger, _ := model.Condition(e.promises[0].trigger.Text)
	goal, _ := model.Condition(e.promises[0].goal.Text)
	since := core.Infinity
	for step, made := 0, true; made && step < 150; step++ {
		for _, twin := range twins {
			twin.now = s.Now()
		}
		require.True(t, known[own(e, twins)], "step %d, %s", step, about)
		require.False(t, s.Now()-since > worst+1e-9, "step %d, %s", step, about)
		if kept, _ := goal.Holds(); kept {
			since = core.Infinity
		} else if triggered, _ := trigger.Holds(); triggered {
			since = min(since, s.Now())
		}
		made, err = s.Step()
		require.NoError(t, err, about)
	}
}

// A way is how one step can go.
type way struct {
	made []choice
	to   int32
}

// least returns the value of the first choice left: the mean of a draw, or the worst of a free one.
func least(ways []way, depth int, value []float64) float64 {
	if len(ways[0].made) == depth {
		return value[ways[0].to]
	}
	first, sum, worst := ways[0].made[depth], 0.0, 1.0
	for len(ways) > 0 {
		n := 1
		for n < len(ways) && ways[n].made[depth].pick == ways[0].made[depth].pick {
			n++
		}
		x := least(ways[:n], depth+1, value)
		sum, worst, ways = sum+x, min(worst, x), ways[n:]
	}
	if first.by == nil {
		return worst
	}
	return sum / float64(first.of)
}

// iterated decides the first promise by the textbook's fixed points.
func iterated(e *explorer) (verdict string, worst core.Time) {
	p, n := e.promises[0], len(e.states)
	ways := make([][]way, n)
	for from := range int32(n) {
		for state := range e.successors(from) { //nolint:errcheck // these models have no faults
			ways[from] = append(ways[from], way{slices.Clone(e.choices.made), e.numbers[string(state)]})
		}
	}
	// Sure: every way leads to the goal. Hope: 1 if the least chance of it is above 0. Doomed: some way leads to no hope.
	sure, hope, doomed := make([]float64, n), make([]float64, n), make([]float64, n)
	over := func(values []float64, next func(s int) float64) {
		for changed := true; changed; {
			changed = false
			for s := n - 1; s >= 0; s-- {
				if x := next(s); x != values[s] {
					values[s], changed = x, true
				}
			}
		}
	}
	most := func(s int, value func(to int32) float64) (x float64) {
		for _, w := range ways[s] {
			x = max(x, value(w.to))
		}
		return x
	}
	number := func(b bool) float64 { return map[bool]float64{true: 1}[b] }
	over(sure, func(s int) float64 {
		return number(p.kept[s] || ways[s] != nil && most(s, func(to int32) float64 { return 1 - sure[to] }) == 0)
	})
	over(hope, func(s int) float64 { return number(p.kept[s] || ways[s] != nil && least(ways[s], 0, hope) > 0) })
	over(doomed, func(s int) float64 {
		return number(!p.kept[s] && (hope[s] == 0 || most(s, func(to int32) float64 { return doomed[to] }) > 0))
	})
	times, bound := make([]float64, n), 0.0 // in tenths
	for _, wait := range e.waits {
		if wait < core.Infinity {
			bound += math.Round(10 * wait)
		}
	}
	over(times, func(s int) float64 {
		x := math.Round(10*e.waits[s]) + most(s, func(to int32) float64 { return times[to] })
		if p.kept[s] {
			return 0
		} else if x > bound || doomed[s] > 0 {
			return core.Infinity
		}
		return x
	})
	verdict = Holds
	for s := range n {
		if !p.triggered[s] {
			continue
		} else if worst = max(worst, times[s]/10); doomed[s] > 0 || worst > p.within {
			verdict = Fails
		} else if sure[s] == 0 && verdict == Holds {
			verdict = HoldsIfFair
		}
	}
	return verdict, worst
}
