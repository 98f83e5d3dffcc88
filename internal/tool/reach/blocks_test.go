package reach

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func shop(components, couplings string) string {
	return `{dxex: 1, top: M, records: {Job: {id: int, arrived: float, kind: int}}, types: {
Last: {in: {n_in: int}, vars: {n: -1}, phases: {p: inf}, transitions: [{from: p, receive: n_in, do: n = n_in}]},
M: {components: {` + components + `}, couplings: [` + couplings + `]}}}`
}

func TestWhatOnlyGrowsIsNoPartOfAState(t *testing.T) {
	for _, c := range [][2]string{{"", "time"}, {"", "id"}, {"of: Job, ", "out"}} {
		source := shop(`door: {type: Source, `+c[0]+`params: {every: 2}}, desk: {type: Server, params: {service: 3, capacity: 4}}, done: Counter, waits: Statistics`,
			"door."+c[1]+" -> desk.in, {from: desk.out, to: done.in, delay: 1}, desk.wait -> waits.in")
		r := explore(t, source, Options{Always: []string{"desk.length <= 3"}, Eventually: []string{"done.count >= 3", "desk.lost > 0"}})
		// The third leaves at 2 + 9. The desk has 4 at 16, and from then on there is no room for every third.
		assert.Equal(t, []any{true, []string{"holds 12", "holds 22"}}, []any{r.Proved, verdicts(r)}, c)
		r = explore(t, source, Options{Always: []string{"desk.length < 3"}})
		p := replayed(t, source, r, Violation)
		assert.Equal(t, []any{true, 16.0}, []any{p.holds("desk.length == 3"), p.Now()})
	}
}

func TestABoundedBufferBetweenAProducerAndAConsumer(t *testing.T) {
	// The producer is held until its job has a place, and a job that is done starts it anew.
	source := shop(`start: {type: Source, params: {limit: 1}}, producer: {type: Server, params: {service: "randint(1, 2)", hold: true}},
	  consumer: {type: Server, params: {service: "randint(1, 3)", room: 2, full: wait}}, done: Sink`,
		"start.time -> producer.in, producer.out -> consumer.in, consumer.entered -> producer.release, consumer.entered -> producer.in, consumer.out -> done.in")
	r := explore(t, source, Options{Always: []string{"consumer.length <= 2 && consumer.lost == 0"}, LeadsTo: []string{"consumer.busy == 0 -> consumer.busy == 1"}, AnyOrder: true})
	assert.Equal(t, []any{true, []string{"holds 3"}, 0}, []any{r.Proved, verdicts(r), r.Deadlocks})
}

func TestAReleaseThatComesAsThePatienceEndsSavesTheJob(t *testing.T) {
	for stay, want := range map[string]string{"3": "fails", "4": "holds 4"} {
		source := shop(`door: {type: Source, params: {limit: 2}}, bed: {type: Resource, params: {patience: 2}}, stay: {type: Delay, params: {time: `+stay+`}}, way: Assign`,
			"door.id -> bed.in, bed.out -> stay.in, stay.out -> way.in, way.out -> bed.release")
		assert.Equal(t, []string{want}, verdicts(explore(t, source, Options{Eventually: []string{"bed.gave_up == 1"}})))
	}
}

var rivals = shop(`door: {type: Source, count: 2, of: Job, params: {every: 1, limit: 1, set: {kind: i}}}, desk: {type: Server, params: {service: "randint(2, 3)", room: 0}}, last: Last`,
	`"door[0].out -> desk.in", "door[1].out -> desk.in", {from: desk.out, to: last.n_in, map: value.kind}`)

func TestTheOrderOfABlocksJobs(t *testing.T) {
	o := Options{Always: []string{"last.n != 1"}}
	assert.Contains(t, explore(t, rivals, o).Assumes[0], "if desk takes in=")
	o.AnyOrder = true
	assert.True(t, replayed(t, rivals, explore(t, rivals, o), Violation).holds("last.n == 1 && desk.lost == 1"))
}

func TestWhatIsReadStaysInAState(t *testing.T) {
	const door = `door: {type: Source, of: Job, params: {every: 1}}, last: Last, `
	for _, c := range [][3]string{
		{door, "door.id -> last.n_in", "last.n < 5"},
		{door + "wait: Delay", "door.out -> wait.in, {from: wait.out, to: last.n_in, map: value.id}", "last.n < 5"},
		{door + "a: {type: Assign, params: {set: {kind: job.id + 1}}}", "door.out -> a.in, {from: a.out, to: last.n_in, map: value.kind}", "last.n < 5"},
		{door + "a: {type: Assign, of: Job}", `{from: door.id, to: a.in, map: "cond(value > 4, Job(kind = 5), Job())"}, {from: a.out, to: last.n_in, map: value.kind}`, "last.n < 5"},
		{door + `r: {type: Router, params: {to: "cond(number > 4, 1, 0)"}}, c: Counter`, `door.out -> r.in, "r.out[1] -> c.in"`, "c.count == 0"},
		{door + "c: Counter", "door.out -> c.in, c.total -> last.n_in", "last.n < 5"},
		{door + "c: Counter", "door.out -> c.in", "door.count - c.count == 0 && c.count * 2 != 10"},
		{door + `s: {type: Sink, params: {value: 1 / (job.id - 5)}}`, "door.out -> s.in", "last.n < 5"},
		{door + `a: {type: Assign, params: {set: {kind: "div(1, number - 5)"}}}`, "door.out -> a.in", "last.n < 5"},
	} {
		r := explore(t, shop(c[0], c[1]), Options{Always: []string{c[2]}, MaxStates: 50})
		require.NotEmpty(t, r.Findings, c)
		assert.Contains(t, []string{Violation, Fault}, r.Findings[0].Kind, c)
	}
	r := explore(t, shop(door+"f: Fork, j: Join", "door.out -> f.in, f.out -> j.in"), Options{MaxStates: 50})
	assert.Contains(t, r.Stopped, "the count of the jobs in door, which by of j reads")
}

func TestBlocksThatCannotBeExplored(t *testing.T) {
	const desk = `door: Source, desk: Server, done: Sink`
	for _, c := range [][4]string{
		{`s: {type: Source, params: {every: exponential(1)}}`, "", "true", "s uses exponential"},
		{`s: {type: Source, params: {every: "1 + uniform(0, 1)"}}`, "", "true", "s uses uniform"},
		{`s: {type: Source, params: {rates: [1], lasting: [5]}}`, "", "true", "s has rates"},
		{`s: {type: Source, params: {every: "cond(now < 5, 1, 2)"}}`, "", "true", "s gives the time, which never repeats, and every of s reads it"},
		{`s: Source, last: Last`, "{from: s.time, to: last.n_in, map: int(value)}", "true", "s gives the time, which never repeats, and the map at m.yaml:3 reads it"},
		{`s: {type: Source, of: Job}, d: {type: Server, params: {priority: job.arrived}}`, "s.out -> d.in", "true", "priority of d reads it"},
		{`s: {type: Source, of: Job, params: {set: {kind: 'stream("a", 1, randint(0, 1))'}}}`, "", "true", "s uses stream"},
		{`s: {type: Source, params: {every: 0.1}}, d: {type: Server, params: {service: 0.1 + wait}}`, "s.id -> d.in", "true", "service of d reads a wait in d"},
		{desk, "door.time -> desk.in, desk.out -> done.in", "desk.mean_wait < 1", "desk.mean_wait is a figure of the whole run"},
		{desk, "door.time -> desk.in, desk.out -> done.in", `done["a"].count < 1`, "a figure of one class"},
		{`s: Source, st: {type: Statistics, params: {warmup: 3}}`, "s.value -> st.in", "st.count < 1", "counts from the warm-up"},
	} {
		_, err := Explore(t.Context(), load(t, shop(c[0], c[1])), Options{Always: []string{c[2]}})
		assert.ErrorContains(t, err, c[3])
	}
	early := strings.Replace(shop(`s: Source, k: {type: Sink, params: {value: 1 / job}}`, "s.value -> k.in"), "top: M", "top: M, warmup: 5", 1)
	_, err := Explore(t.Context(), load(t, early), Options{})
	assert.ErrorContains(t, err, "a Sink reads no job during the warm-up")
	between := shop(`s: Source, d: {type: Delay, params: {time: 1.25}}`, "s.id -> d.in")
	assert.Contains(t, explore(t, between, Options{Resolution: 0.5}).Stopped, "d has a time that is no multiple of the resolution, 0.5")
}

func TestAStarIsUnreachedOnlyIfItNeverFires(t *testing.T) {
	r := explore(t, one(`vars: {n: 0}, phases: {a: 1, b: 1}, transitions: [
	  {from: "*", when: n == 7},
	  {from: "*", when: n == 0, do: n = 1, to: b},
	  {from: [a, b]}]`), Options{})
	assert.Equal(t, []Unreached{{"t", "*", "m.yaml", 2}, {"t", "a", "m.yaml", 4}}, r.UnreachedTransitions)
}

func TestACountStopsAboveWhatItIsComparedWith(t *testing.T) {
	source := shop(`s: {type: Source, count: 2, params: {every: i + 1}}, st: {type: Statistics, params: {warmup: 0}}`, `"s[0].value -> st.in"`)
	for goal, want := range map[string]string{
		"s[0].count > 2.5": "holds 3", "count(s.count >= 3) == 2": "holds 6", "count(s.count > 3.5) > 0": "holds 4", "min(s.count) == 4": "holds 8",
		"5 <= max(s.count)": "holds 5", "sum(s.count) > 6": "holds 5", "st.count == 3": "holds 3", "s[0].count < -1": "fails",
	} {
		assert.Equal(t, []string{want}, verdicts(explore(t, source, Options{Eventually: []string{goal}, MaxStates: 50})), goal)
	}
	r := explore(t, source, Options{Always: []string{"mean(s.count) != 4.5"}, MaxStates: 50})
	assert.Equal(t, 6.0, replayed(t, source, r, Violation).Now())
}
