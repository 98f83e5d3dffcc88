package reach

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/lang/document"
	"github.com/dxex-sim/dxex/internal/lang/spec"
)

const plant = `{dxex: 1, top: P, types: {
  Button: {out: {press: bool}, phases: {waiting: 5, done: inf}, transitions: [{from: waiting, send: {press: true}, to: done}]},
  Motor: {in: {start: bool, stop: bool}, vars: {stopped: false, mode: '"slow"'}, phases: {idle: inf, running: inf}, transitions: [
    {from: idle, receive: start, to: running}, {from: idle, receive: stop, do: stopped = true}, {from: running, receive: stop, do: stopped = true, to: idle}]},
  P: {components: {green: Button, red: Button, motor: Motor}, couplings: [green.press -> motor.start, {from: red.press, to: motor.stop, delay: 0}]}}}`

func TestAProofSaysWhatItRestsOn(t *testing.T) {
	const safe, order = `!motor.stopped || motor.phase != "running"`, "simultaneous events keep the order that dxex gives them: "
	const timer = `{dxex: 1, top: P, types: {P: {components: {b: B, w: W}, couplings: [b.o -> w.i]},
	  B: {out: {o: int}, phases: {p: 5, q: inf}, transitions: [{from: p, send: {o: 1}, to: q}]},
	  W: {in: {i: int}, phases: {open: 5, shut: inf, hit: inf}, transitions: [{from: open, to: shut}, {from: open, receive: i, to: hit}]}}}`
	for _, c := range []struct {
		source, always string
		classic        bool
		want           []string
	}{
		{plant, safe, false, []string{order + "if motor takes stop=true before start=true, then " + safe + " is false"}},
		{strings.Replace(plant, "delay: 0", "delay: 1", 1), safe, false, nil},
		{plant, `motor.stopped || red.phase == "waiting"`, false, []string{
			`conditions are tested only between steps: within one, motor makes several transitions, and between them motor.stopped || red.phase == "waiting" is false`}},
		{plant, `red.phase == green.phase`, false, []string{order + "if green acts just before the time of red is up, then red.phase == green.phase is false"}},
		{plant, safe, true, []string{order + "if red is selected before green, then " + safe + " is false", "the formalism is Classic DEVS"}},
		{timer, `w.phase != "hit"`, false, []string{order + `if b acts just before the time of w is up, then w.phase != "hit" is false`}},
		{one(`vars: {n: 0}, phases: {p: 0, q: inf}, transitions: [{from: p, when: n < 100001, do: n++}, {from: p, to: q}]`), `t.n >= 0`, false, []string{
			"runs have --max-steps=100003 or more, since about that many steps can come at one time"}},
		{one(`params: {d: 0.1}, in: {i: int}, phases: {p: d, q: inf}, transitions: [{from: p}, {from: p, receive: i, to: q}]`), `t.phase == "p"`, false, []string{
			"no message comes in on i: list some with --input", "runs have --resolution=0.1, since some of the times have no exact float", "the parameters are d=0.1"}},
	} {
		r := explore(t, c.source, Options{Always: []string{c.always}, Classic: c.classic})
		assert.True(t, r.Proved, c.always)
		assert.ElementsMatch(t, c.want, r.Assumes, c.always)
		assert.Empty(t, r.Warnings)
	}
}

func TestTooManyOrdersAreAdmitted(t *testing.T) {
	r := explore(t, `{dxex: 1, top: P, types: {P: {components: {b: {type: B, count: 12, params: {n: i}}, s: S}, couplings: [{from: "b[i].o", to: s.i, for: i in 0..11}]},
	  B: {params: {n: 0}, out: {o: int}, phases: {p: 1, q: inf}, transitions: [{from: p, send: {o: n}, to: q}]},
	  S: {in: {i: int}, vars: {x: 0}, phases: {p: inf}, transitions: [{from: p, receive: i, do: x = 12 * x + i}]}}}`, Options{MaxStates: 50})
	require.Len(t, r.Assumes, 1)
	assert.Contains(t, r.Assumes[0], "too many others to try, such as that b[1] acts just before the time of b[0] is up")
}

func TestAConditionThatCannotMeanWhatItSays(t *testing.T) {
	for _, always := range []string{`motor.phase != "runing"`, `"waiting" != motor.phase`, `motor.phase != cond(motor.stopped, "idle", "Running")`} {
		_, err := Explore(t.Context(), load(t, plant), Options{Always: []string{always}})
		assert.ErrorContains(t, err, "motor.phase is compared with an unknown phase", always)
	}
	for always, want := range map[string]string{
		`motor.mode != "slwo"`: `"slwo", which the model has nowhere`, `1 < 2`: "reads no phase", `cond(motor.stopped, 3, 0) ^ 2 < 4`: "write pow",
	} {
		r := explore(t, plant, Options{Always: []string{always, `motor.mode == "slow"`}})
		require.Len(t, r.Warnings, 1, always)
		assert.Contains(t, r.Warnings[0], want)
	}
}

func TestAMisspeltPhaseInABreakpointOrAResult(t *testing.T) {
	s, err := Replay{}.Start(load(t, plant), nil)
	require.NoError(t, err)
	_, err = s.Compile(`motor.phase == "runing"`, expr.Bool)
	require.ErrorContains(t, err, `did you mean "running"?`)

	var log document.Log
	source := strings.Replace(plant, "top: P", `top: P, results: {on: 'motor.phase == "runing"'}`, 1)
	_, err = spec.Load("m.yaml", spec.Options{Read: func(string) (string, error) { return source, nil }}, &log)
	require.NoError(t, err)
	assert.Zero(t, log.Errors(), "a stored file still opens")
	assert.Contains(t, log.Problems().Error(), `did you mean "running"?`)
}

func TestAClockHidesNoDeadlock(t *testing.T) {
	const pair = `{dxex: 1, top: Cell, types: {Clock: {phases: {tick: 1}, transitions: [{from: tick}]},
	  C: {in: {asked: bool, answered: bool}, out: {ask: bool, answer: bool}, phases: {idle: "randint(1, 3)", waiting: inf, answering: 0}, transitions: [
	    {from: idle, send: {ask: true}, to: waiting}, {from: idle, receive: asked, to: answering}, {from: answering, send: {answer: true}, to: idle},
	    {from: waiting, receive: answered, to: idle}, {from: waiting, receive: asked, when: 1 > 2, to: answering}]},
	  Cell: {components: {a: C, b: C, clock: Clock}, couplings: [a.ask -> b.asked, b.ask -> a.asked, a.answer -> b.answered, b.answer -> a.answered]}}}`
	r := explore(t, pair, Options{})
	assert.Equal(t, []Unreached{{"a", "waiting", "m.yaml", 2}, {"b", "waiting", "m.yaml", 2}}, r.Stuck)
	require.Len(t, r.Findings, 1)
	assert.Equal(t, []any{CircularWait, int64(1)}, []any{r.Findings[0].Kind, r.Findings[0].Replay.Steps})

	r = explore(t, strings.Replace(pair, "1 > 2", "1 < 2", 1), Options{})
	assert.Empty(t, r.Stuck)
	assert.Empty(t, r.Findings)

	// The buttons have ended, and the motor waits for them alone.
	r = explore(t, strings.Replace(plant, "P: {components: {", "C: {phases: {p: 1}, transitions: [{from: p}]}, P: {components: {c: C, ", 1), Options{})
	assert.Equal(t, []Unreached{{"motor", "idle", "m.yaml", 3}}, r.Stuck)
	assert.Empty(t, r.Findings)
}

func TestAConditionMayNameATextThatAnInputBrings(t *testing.T) {
	const source = `{dxex: 1, top: T, records: {Call: {way: string}}, types: {T: {in: {word: string, call: Call}, vars: {last: '""'}, phases: {p: inf},
	  transitions: [{from: p, receive: word, do: last = word}, {from: p, receive: call, do: last = call.way}]}}}`
	r := explore(t, source, Options{Inputs: []string{"word=up", `call=Call(way = "down")`}, Always: []string{`t.last != "up" || t.last != "down" || t.last != "dwon"`}})
	require.Len(t, r.Warnings, 1)
	assert.Contains(t, r.Warnings[0], `compared with "dwon"`)
}
