package reach

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
)

func TestWaysToMissAGoal(t *testing.T) {
	const goal = `t.phase == "goal"`
	for _, c := range []struct {
		phases, rest, within, verdict, kind, message string
	}{
		{"a: 3", "", "", "holds 5", "", ""},
		{"a: 3", "", " within 4.5", "fails 5", Late, "is reached only at time 5: that takes 5, and the deadline is 4.5"},
		{"a: inf", "", "", "fails", Never, "is never reached: nothing more can happen"},
		{"a: 0", "{from: a, priority: 1}", "", "fails", Never, "the last of these steps can repeat for ever, with no time passing"},
		{"a: 1", "{from: a, priority: 1}", "", "fails", Never, "taking 1 each time"},
		{"a: 0", "{from: a}", " within 2", "holds_if_fair 2", "", ""},
		{"a: 0", "{from: a}", " within 1", "fails 2", Late, "that takes 2"},
		{"a: 1", "{from: a}", "", "holds_if_fair", "", ""},
		{"a: 1", "{from: a}", " within 99", "fails", Never, "not always within 99"},
		{"a: 1", `{from: a, do: "n = div(1, n)"}`, "", "unknown", Fault, "t: "},
	} {
		onward := "{from: a, to: goal}, "
		if c.phases == "a: inf" {
			onward = ""
		}
		source := one(`ties: random, vars: {n: 0}, phases: {start: 2, goal: 1, ` + c.phases + `}, transitions: [{from: goal}, {from: start, to: goal}, {from: start, to: a}, ` + onward + c.rest + `]`)
		r := explore(t, source, Options{Eventually: []string{goal + c.within}, Fair: true})
		assert.Equal(t, []any{[]string{c.verdict}, c.kind == ""}, []any{verdicts(r), r.Proved}, c)
		if c.kind != "" {
			assert.Equal(t, c.kind, r.Findings[0].Kind, c)
			assert.Contains(t, r.Findings[0].Message, c.message)
		}
	}
}

func TestPropertiesThatCannotBeRead(t *testing.T) {
	for text, want := range map[string]string{
		`motor.stopped`:                             "write two conditions with ->",
		`motor.stopped -> motor.phase == "idel"`:    `did you mean "idle"?`,
		`motor.stopped -> true within -1`:           "it must be 0 or more",
		`motor.stopped -> true within motor.mode`:   "within motor.mode: ",
		`motor.stopped -> true within 1 within 2`:   "within twice",
		`motor.stopped -> motor.stopped -> !true`:   "write two conditions",
		`motor.mode == "a -> b within 3" -> 1 + 1 `: "bool",
	} {
		_, err := Explore(t.Context(), load(t, plant), Options{LeadsTo: []string{text}})
		assert.ErrorContains(t, err, want, text)
	}
	r := explore(t, plant, Options{LeadsTo: []string{`motor.phase == "running" -> red.phase == "waiting"`}})
	assert.Contains(t, r.Warnings[0], `motor.phase == "running" never holds`)
	assert.Contains(t, r.Assumes, `conditions are tested only between steps: within one, motor makes several transitions, and between them motor.phase == "running" is true`)

	r = explore(t, one(`vars: {n: 0}, phases: {p: 1}, transitions: [{from: p, do: n++}]`), Options{Eventually: []string{"t.n < 0"}, MaxStates: 10})
	assert.Equal(t, []any{false, []string{Unknown}}, []any{r.Proved, verdicts(r)})
	r = explore(t, one(`vars: {l: [int]}, phases: {p: 1, q: inf}, transitions: [{from: p, do: "push(l, 1)", to: q}]`), Options{Eventually: []string{"t.l[0] == 1"}})
	assert.Contains(t, r.Findings[0].Message, "t.l[0] == 1 has no value")
}

// The judge hears two bids at once, and takes the first.
const auction = `{dxex: 1, top: M, types: {
B: {params: {n: 0}, out: {bid: int}, phases: {p: 2}, transitions: [{from: p, send: {bid: n}}]},
J: {in: {bid: int}, vars: {won: -1}, phases: {open: inf, shut: 1}, transitions: [{from: open, receive: bid, do: won = bid, to: shut}, {from: shut, to: open}]},
Pair: {out: {bid: int}, components: {b: {type: B, count: 2, params: {n: i}}}, couplings: ["b[0].bid -> bid", "b[1].bid -> bid"]},
M: {components: {pair: Pair, judge: J}, couplings: [pair.bid -> judge.bid]}}}`

func TestAnOrderIsNoChance(t *testing.T) {
	for _, classic := range []bool{false, true} {
		o := Options{Eventually: []string{"judge.won == 0"}, Fair: true, Classic: classic}
		r := explore(t, auction, o)
		assert.Equal(t, []string{"holds 2"}, verdicts(r))
		assert.Contains(t, r.Assumes[0], "then judge.won == 0 is never reached")

		o.AnyOrder = true
		r = explore(t, auction, o)
		assert.Equal(t, []string{Fails}, verdicts(r))
		assert.Contains(t, r.Findings[0].Orders[0], map[bool]string{false: "judge takes bid=1 before bid=0", true: "pair.b[1] is selected before pair.b[0]"}[classic])
		replayed(t, auction, r, Never).avoids("judge.won == 0")
	}
	// No order keeps a coin from falling.
	tossed := strings.Replace(auction, "{bid: n}", `{bid: "randint(0, 1)"}`, 1)
	assert.Equal(t, []string{HoldsIfFair}, verdicts(explore(t, tossed, Options{Eventually: []string{"judge.won == 0"}, AnyOrder: true})))
}

const lift = `{dxex: 1, top: M, records: {Call: {floor: int, urgent: bool}}, types: {
L: {in: {call: Call, door: string}, vars: {at: 0, goal: 0}, phases: {idle: inf, moving: 3, open: 2}, transitions: [
  {from: idle, receive: call, do: goal = call.floor, to: moving}, {from: moving, do: at = goal, to: open},
  {from: open, receive: door, when: door == "hold", to: open}, {from: open, to: idle}]},
M: {in: {call: Call, door: string}, components: {lift: L}, couplings: [{from: call, to: lift.call, delay: 1}, door -> lift.door]}}}`

func TestInputs(t *testing.T) {
	const calls, closes = "call=Call(floor = 1, urgent = true), Call(floor = 2)", `lift.phase == "open" -> lift.phase != "open"`
	r := explore(t, lift, Options{Inputs: []string{calls, "door=close"}, Always: []string{"lift.at <= 2"}, LeadsTo: []string{closes}})
	assert.Equal(t, []any{true, []string{"holds 2"}, 0}, []any{r.Proved, verdicts(r), r.Deadlocks})
	assert.Contains(t, r.Assumes, "door gets close or nothing at each multiple of 1, and nothing in between")

	r = explore(t, lift, Options{Inputs: []string{calls}, InputEvery: 0.4, Always: []string{"lift.goal < 2"}})
	p := replayed(t, lift, r, Violation)
	assert.Equal(t, []any{true, 1.0}, []any{p.holds("lift.goal == 2"), p.Now()})

	// Whoever gives the inputs need not be fair, and need not give any.
	r = explore(t, lift, Options{Inputs: []string{calls, `door="hold", close`}, LeadsTo: []string{closes}, Fair: true})
	replayed(t, lift, r, Never).avoids(`lift.phase != "open"`)
	r = explore(t, lift, Options{Inputs: []string{calls}, Eventually: []string{"lift.at > 0"}})
	assert.Contains(t, r.Findings[0].Message, "nothing more happens unless an input comes")
	assert.True(t, explore(t, lift, Options{Inputs: []string{calls, "door=hold"}, InputEvery: 3, LeadsTo: []string{closes}}).Proved)
	assert.Equal(t, 1, explore(t, lift, Options{Inputs: []string{"door=hold"}}).Deadlocks)

	const panel = `{dxex: 1, top: M, types: {M: {in: {key: {type: int, count: 2}}, components: {c: Counter}, couplings: ["key[0] -> c.in", "key[1] -> c.in"]}}}`
	for input, steps := range map[string]int64{"key=1": 1, "key[1]=1": 3} {
		assert.Equal(t, steps, explore(t, panel, Options{Inputs: []string{input}, Always: []string{"c.count < 2"}}).Findings[0].Replay.Steps)
	}

	for input, want := range map[string]string{"dor=1": `did you mean "door"?`, "door": "as in press=1,2", "call=3": "Call", "door=": "input door="} {
		_, err := Explore(t.Context(), load(t, lift), Options{Inputs: []string{input}})
		assert.ErrorContains(t, err, want)
	}
}

// These are of format version 2, which every later release must read.
func TestStoredWitnessesReplay(t *testing.T) {
	playedBack(t, lift, filetest.Read(t, "testdata/inputs-2.json")).avoids(`lift.phase == "idle"`)
	playedBack(t, auction, filetest.Read(t, "testdata/orders-2.json")).avoids("judge.won == 0")
	playedBack(t, auction, filetest.Read(t, "testdata/select-2.json")).avoids("judge.won == 0")
	p := playedBack(t, rivals, filetest.Read(t, "testdata/blocks-2.json"))
	assert.Equal(t, []any{true, core.Time(3)}, []any{p.holds("last.n == 1 && desk.lost == 1"), p.Now()})

	for stored, want := range map[string]string{
		`{"dxex_replay": 3}`: "reads up to 2",
		`{"dxex_replay": 2, "loop": {"steps": 1, "time": 0, "inputs": [{"port": "door"}]}}`: "with inputs it takes time",
		`{"dxex_replay": 2, "orders": {"judge": [1]}}`:                                      "no component judge",
		`{"dxex_replay": 2, "inputs": [{"port": "bell", "value": "1"}]}`:                    `unknown input "bell"`,
	} {
		r, err := ParseReplay(stored)
		if err == nil {
			_, err = r.Start(load(t, lift), nil)
		}
		require.ErrorContains(t, err, want)
	}
}
