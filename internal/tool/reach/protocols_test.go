package reach

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
	"github.com/dxex-sim/dxex/internal/tool/stepper"
)

func protocol(t *testing.T, name string, changes ...string) string {
	source := filetest.Read(t, "../../../examples/protocols/"+name+".yaml")
	changed := strings.NewReplacer(changes...).Replace(source)
	require.Equal(t, changes == nil, changed == source)
	return changed
}

// verdicts words each as "holds 7", or with no bound as "holds".
func verdicts(r *Report) (all []string) {
	for _, l := range r.Liveness {
		if all = append(all, l.Verdict); l.WorstCase != nil {
			all[len(all)-1] += fmt.Sprint(" ", *l.WorstCase)
		}
	}
	return all
}

// A playback is a stored witness on the kernel.
type playback struct {
	*stepper.Stepper
	t *testing.T
}

// replayed is at the end of the report's first witness, which is of a kind.
func replayed(t *testing.T, source string, r *Report, kind string) playback {
	require.NotEmpty(t, r.Findings)
	require.Equal(t, kind, r.Findings[0].Kind, r.Findings[0].Message)
	stored, err := json.Marshal(r.Findings[0].Replay)
	require.NoError(t, err)
	return playedBack(t, source, string(stored))
}

func playedBack(t *testing.T, source, stored string) playback {
	replay, err := ParseReplay(stored)
	require.NoError(t, err)
	s, err := replay.Start(load(t, source), nil)
	require.NoError(t, err)
	_, err = s.Advance(t.Context(), replay.Steps, core.Infinity, func() {})
	require.NoError(t, err)
	return playback{s, t}
}

func (p playback) holds(condition string) bool {
	holds, err := p.Compile(condition, expr.Bool)
	require.NoError(p.t, err)
	value, err := holds()
	require.NoError(p.t, err)
	return value == true
}

// avoids makes many more steps, in none of which a condition holds.
func (p playback) avoids(condition string) {
	const steps = 200
	before := p.Steps
	_, err := p.Advance(p.t.Context(), steps, core.Infinity, func() { require.False(p.t, p.holds(condition), "at step %d", p.Steps) })
	require.NoError(p.t, err)
	assert.Equal(p.t, before+steps, p.Steps)
}

func TestTheAlternatingBitProtocol(t *testing.T) {
	const ready = `sender.phase == "ready"`
	const acknowledged = `sender.phase == "waiting" -> ` + ready
	source, safe := protocol(t, "alternating-bit"), []string{"receiver.in_order"}
	for _, timeout := range []int64{1, 3, 5} { // a hasty sender does no harm
		assert.True(t, explore(t, source, Options{Always: safe, AnyOrder: true, Params: map[string]any{"timeout": timeout}}).Proved)
	}

	r := explore(t, source, Options{LeadsTo: []string{acknowledged}})
	assert.Equal(t, []any{false, []string{HoldsIfFair}}, []any{r.Proved, verdicts(r)})
	assert.Contains(t, r.Findings[0].Message, "can repeat for ever, taking 5 each time")
	replayed(t, source, r, Never).avoids(ready)
	assert.True(t, explore(t, source, Options{LeadsTo: []string{acknowledged}, Fair: true, AnyOrder: true}).Proved)
	for _, o := range []Options{{LeadsTo: []string{acknowledged + " within 1000"}}, {LeadsTo: []string{acknowledged}, Params: map[string]any{"loss": 1.0}}} {
		o.Fair = true
		r = explore(t, source, o)
		assert.Equal(t, []string{Fails}, verdicts(r))
		replayed(t, source, r, Never).avoids(ready)
	}

	// One frame in burst+1 gets through, and so does one acknowledgement. Each try but the last takes the timeout, and that one 2 + 2.
	for burst := int64(1); burst <= 3; burst++ {
		worst := ((burst+1)*(burst+1)-1)*5 + 4
		o := Options{LeadsTo: []string{fmt.Sprint(acknowledged, " within ", worst), fmt.Sprint(acknowledged, " within ", worst-1)}, Params: map[string]any{"burst": burst}}
		r = explore(t, source, o)
		assert.Equal(t, []string{fmt.Sprint("holds ", worst), fmt.Sprint("fails ", worst)}, verdicts(r))
		p := replayed(t, source, r, Late)
		assert.Equal(t, []any{true, core.Time(1 + worst)}, []any{p.holds(ready), p.Now()})
	}

	for _, fault := range [][]string{{"        when: frame.bit == due\n", ""}, {"when: ack.bit == bit, ", ""}} {
		broken := protocol(t, "alternating-bit", fault...)
		r = explore(t, broken, Options{Always: safe, Params: map[string]any{"timeout": int64(2)}})
		assert.False(t, replayed(t, broken, r, Violation).holds(safe[0]))
	}
}

func TestFischersProtocol(t *testing.T) {
	const alone = `count(process.phase == "critical") <= 1`
	const both = `process[0].phase == "critical" && process[1].phase == "critical"`
	source := protocol(t, "fischer")
	for write := int64(1); write <= 3; write++ {
		for wait := int64(1); wait <= 4; wait++ {
			o := Options{Always: []string{alone}, AnyOrder: true, Classic: (write+wait)%2 == 0, Params: map[string]any{"write": write, "wait": wait}}
			if r := explore(t, source, o); assert.Equal(t, wait > write, r.Proved, o) && !r.Proved {
				assert.True(t, replayed(t, source, r, Violation).holds(both))
			}
		}
	}

	// One writes as late as it can. Another has read the lock just then, writes as late as it can, and waits.
	progress := `count(process.phase == "requesting") > 0 -> count(process.phase == "critical") > 0`
	r := explore(t, source, Options{Always: []string{alone}, LeadsTo: []string{progress}, Params: map[string]any{"processes": int64(3)}})
	assert.Equal(t, []any{true, []string{fmt.Sprint("holds ", 2+2+3)}}, []any{r.Proved, verdicts(r)})

	// It lets a process starve.
	r = explore(t, source, Options{LeadsTo: []string{`process[0].phase == "requesting" -> process[0].phase == "critical"`}, AnyOrder: true})
	replayed(t, source, r, Never).avoids(`process[0].phase == "critical"`)
}

func TestTheLevelCrossing(t *testing.T) {
	const safe, reopens = `train.phase != "crossing" || gate.phase == "down"`, `gate.phase == "down" -> gate.phase == "up" within 10`
	source := protocol(t, "crossing")
	o := Options{Always: []string{safe}, AnyOrder: true, Eventually: []string{`gate.phase == "down"`}, LeadsTo: []string{`train.phase == "near" -> gate.phase == "down"`, reopens}}
	r := explore(t, source, o)
	// The gate is down 1 + 1 after the signal, which comes by 8. The train has passed 4 + 2 after that, and the gate is up 1 + 2 later.
	assert.Equal(t, []any{true, []string{"holds 10", "holds 2", "holds 7"}}, []any{r.Proved, verdicts(r)})

	// The gate is down at the very time at which the fastest train is there.
	o.Params = map[string]any{"reaction": int64(2)}
	r = explore(t, source, o)
	assert.False(t, replayed(t, source, r, Violation).holds(safe))
	assert.Equal(t, []string{"at time 6, train acts just before the time of gate is up"}, r.Findings[0].Orders)
	o.AnyOrder = false
	r = explore(t, source, o)
	assert.True(t, r.Proved)
	assert.Contains(t, r.Assumes[0], "if train acts just before the time of gate is up")

	o.Params = map[string]any{"reaction": int64(3)}
	assert.False(t, replayed(t, source, explore(t, source, o), Violation).holds(safe))
	o.Params = map[string]any{"gap": int64(1)}
	replayed(t, source, explore(t, source, o), Never).avoids(`gate.phase == "up"`)

	slow := protocol(t, "crossing", "opening: randint(1, 2)", "opening: randint(1, 6)", "randint(gap, 8)", "8")
	r = explore(t, slow, Options{LeadsTo: []string{reopens}})
	assert.Equal(t, []any{[]string{"fails 11"}, 8.0 + 2 + 11}, []any{verdicts(r), replayed(t, slow, r, Late).Now()})
}

func TestPetersonsAlgorithm(t *testing.T) {
	// Each step of a process takes any of some times, and Classic DEVS interleaves those that meet.
	const source = `{dxex: 1, top: M, types: {
P: {params: {me: 0}, in: {other: bool, turned: int}, out: {flag: bool, yield: int}, vars: {wanted: false, turn: 0},
  phases: {idle: "randint(1, 3)", raised: "randint(1, 2)", testing: "randint(1, 2)", critical: "randint(1, 2)"}, transitions: [
  {from: idle, send: {flag: true}, to: raised}, {from: raised, send: {yield: 1 - me}, do: turn = 1 - me, to: testing},
  {from: testing, when: "!wanted || turn == me", to: critical}, {from: testing}, {from: critical, send: {flag: false}, to: idle},
  {from: "*", receive: other, do: wanted = other}, {from: "*", receive: turned, do: turn = turned}]},
M: {components: {a: P, b: {type: P, params: {me: 1}}}, couplings: [a.flag -> b.other, b.flag -> a.other, a.yield -> b.turned, b.yield -> a.turned]}}}`
	o := Options{Always: []string{exclusion}, LeadsTo: []string{`a.phase == "raised" -> a.phase == "critical"`}, Classic: true, AnyOrder: true}
	r := explore(t, source, o)
	assert.Equal(t, []any{true, Holds}, []any{r.Proved, r.Liveness[0].Verdict})

	selfish := strings.ReplaceAll(source, "1 - me", "me")
	assert.False(t, replayed(t, selfish, explore(t, selfish, o), Violation).holds(exclusion))
}

func TestDiningPhilosophers(t *testing.T) {
	const source = `{dxex: 1, top: Table, types: {
Philosopher: {params: {first: 0}, in: {got: bool}, out: {hand: {type: bool, count: 2}},
  phases: {thinking: "randint(1, 2)", one: inf, reaching: 1, other: inf, eating: 1}, transitions: [
  {from: thinking, send: {"hand[first]": true}, to: one}, {from: one, receive: got, to: reaching},
  {from: reaching, send: {"hand[1 - first]": true}, to: other}, {from: other, receive: got, to: eating},
  {from: eating, send: {"hand[0]": false, "hand[1]": false}, to: thinking}]},
Fork: {in: {side: {type: bool, count: 2}}, out: {give: {type: bool, count: 2}}, vars: {line: [int]}, phases: {free: inf, giving: 0, taken: inf}, transitions: [
  {from: free, receive: "side[k]", do: "push(line, k)", to: giving}, {from: [giving, taken], receive: "side[k]", when: side, do: "push(line, k)"},
  {from: giving, send: {"give[line[0]]": true}, to: taken},
  {from: taken, receive: "side[k]", when: len(line) > 1, do: pop(line), to: giving}, {from: taken, receive: "side[k]", do: pop(line), to: free}]},
Table: {params: {lefty: -1}, components: {p: {type: Philosopher, count: 3, params: {first: "cond(i == lefty, 1, 0)"}}, f: {type: Fork, count: 3}}, couplings: [
  {for: [i in 0..2, h in 0..1], couplings: [{from: "p[i].hand[h]", to: "f[(i + h) % 3].side[h]"}, {from: "f[(i + h) % 3].give[h]", to: "p[i].got"}]}]}}}`
	o := Options{LeadsTo: []string{`p[1].phase == "one" -> p[1].phase == "eating"`}, Fair: true, AnyOrder: true}
	r := explore(t, source, o)
	assert.Equal(t, 1, r.Deadlocks)
	p := replayed(t, source, r, Never)
	assert.Equal(t, []any{true, core.Infinity}, []any{p.holds(`p[0].phase == "other" && p[1].phase == "other" && p[2].phase == "other"`), p.Next()})

	o.Params = map[string]any{"lefty": int64(0)}
	r = explore(t, source, o)
	assert.Equal(t, []any{true, 0, Holds}, []any{r.Proved, r.Deadlocks, r.Liveness[0].Verdict})
}

func TestATokenRing(t *testing.T) {
	const source = `{dxex: 1, top: Ring, types: {
Station: {params: {first: false}, in: {token: bool}, out: {pass: bool}, phases: {start: 0, waiting: inf, sending: "randint(0, 3)"}, transitions: [
  {from: start, when: first, to: sending}, {from: start, to: waiting}, {from: waiting, receive: token, to: sending}, {from: sending, send: {pass: true}, to: waiting}]},
Ring: {components: {s: {type: Station, count: 4, params: {first: i == 0}}}, couplings: [{from: "s[i].pass", to: "s[(i + 1) % 4].token", delay: 0.1, for: i in 0..3}]}}}`
	r := explore(t, source, Options{Always: []string{`count(s.phase == "sending") <= 1`}, LeadsTo: []string{`s[2].phase == "waiting" -> s[2].phase == "sending" within 3 * 3 + 4 * 0.1`}})
	assert.Equal(t, []any{true, []string{"holds 9.4"}}, []any{r.Proved, verdicts(r)})
}
