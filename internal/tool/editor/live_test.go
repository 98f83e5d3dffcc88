package editor

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/format/jsonvalue"
	"github.com/dxex-sim/dxex/internal/lang/library"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
	"github.com/dxex-sim/dxex/modelfile"
)

// A player does what a page does.
type player struct {
	*testing.T
	*Server
	moving
	path string
	shot snapshot
}

func open(t *testing.T, text string, files ...string) *player {
	s, path := serve(t, append([]string{"a.yaml", text}, files...)...)
	t.Cleanup(s.Close)
	return &player{T: t, Server: s, path: path, moving: moving{running: running{draft: draft{"a.yaml", text}}, Tab: "first"}}
}

func example(t *testing.T, name string) string { return filetest.Read(t, "../../../examples/"+name) }

func (p *player) beside(tab string) *player {
	other := *p
	other.Tab = tab
	return &other
}

func (p *player) to(steps *int64, time *core.Time) snapshot {
	r := p.moving
	for r.Steps, r.Time, p.shot.Behind = steps, time, true; p.shot.Behind; {
		p.shot = ask[snapshot](p.T, p.Server, "move", r)
	}
	return p.shot
}

func (p *player) at(time core.Time) snapshot { return p.to(nil, &time) }

func (p *player) step(by int64) snapshot { return p.to(new(max(p.shot.Steps+by, 0)), nil) }

// frame plays once. With no time it goes as far as it can.
func (p *player) frame(until *core.Time) snapshot {
	p.Play, p.Until = true, until
	defer func() { p.Play = false }()
	return p.to(new(p.shot.Steps), new(p.shot.Time))
}

func (p *player) playTo(until *core.Time) snapshot {
	for p.frame(until).Slow && !p.shot.Ended {
		continue
	}
	return p.shot
}

func TestATimeShowsWhatARunUntilThenGives(t *testing.T) {
	for name, span := range map[string]core.Time{
		"jobs/call-centre.yaml": 1200, "jobs/life.yaml": 12, "models/thermostat.yaml": 48, "equations/pendulum.yaml": 10, "testdata/jobs.yaml": 100,
	} {
		t.Run(name, func(t *testing.T) {
			text := strings.Replace(example(t, name), "rows: 64, columns: 64", "rows: 12, columns: 12", 1)
			p, random := open(t, text), rand.New(rand.NewPCG(1, 2))
			p.Pace = true
			file, err := modelfile.Load(p.path)
			require.NoError(t, err)
			for i, share := range []float64{0.9, 0.25, 1} {
				time := span * share
				p.at(span * random.Float64())
				p.step(random.Int64N(7) - 3)
				if i%2 == 0 && p.shot.Time < time {
					p.playTo(new((p.shot.Time + time) / 2))
					p.playTo(&time)
				}
				got, fresh := p.at(time), p.beside(fmt.Sprint(i))
				require.Equal(t, fresh.at(time), got)

				model, err := file.Build(nil)
				require.NoError(t, err)
				result, err := dxex.Run(t.Context(), model, dxex.Options{Until: time, Seed: 1})
				require.NoError(t, err)
				require.NotEmpty(t, got.Results)
				for name, value := range result.Results {
					assert.Equal(t, jsonvalue.Shown(jsonvalue.Of(value)), got.Results[name], name)
				}
				r := p.running
				r.Text, r.Protocol = regexp.MustCompile(`(?m)^until: .*`).ReplaceAllString(text, "")+fmt.Sprintln("until:", time), dxex.Optimistic
				whole := ask[snapshot](t, p.Server, "run", r)
				assert.Equal(t, []any{whole.Time, whole.Gauges, whole.States, whole.Pictures}, []any{got.Time, got.Gauges, got.States, got.Pictures})
				for i, plot := range whole.Plots {
					assert.Equal(t, []any{plot.Last, plot.Axis}, []any{got.Plots[i].Last, got.Plots[i].Axis})
				}
			}
		})
	}
}

// pulse counts the transitions of all its builds in pulses, and those in starts.
type pulse struct{ Out core.Out[float64] }

var pulses, starts int

func (*pulse) Init(*core.Context)                { starts++ }
func (*pulse) TimeAdvance() core.Time            { return 1 }
func (p *pulse) Output(c *core.Context)          { p.Out.Send(c, c.Rand().Float64()) }
func (*pulse) Internal(*core.Context)            { pulses++ }
func (*pulse) External(*core.Context, core.Time) {}

const pulsing = `dxex: 1
import: [parts.yaml]
top: M
results: {mean: sum.mean}
types:
  M:
    out: {beat: float}
    components: {pulse: Pulse, log: {type: Stream, params: {file: log.csv, column: value}}, sum: Statistics, idle: Idle}
    couplings: [pulse.out -> beat, pulse.out -> sum.in, log.out -> sum.in]
`

func openPulsing(t *testing.T) *player {
	p := open(t, pulsing, "log.csv", "time,value\n1,2\n", "parts.yaml", "dxex: 1\ntypes: {Idle: {phases: {resting: inf}}}\n")
	block, err := library.New("Pulse", "", new(pulse))
	require.NoError(t, err)
	p.blocks = []*library.Block{block}
	return p
}

// cost returns the transitions and the builds that a move takes.
func cost(move func()) [2]int {
	pulses, starts = 0, 0
	move()
	return [2]int{pulses, starts}
}

func TestOneSimulationMovesAndGoesBackFromASavedState(t *testing.T) {
	p := openPulsing(t)
	p.Watch = []string{"log.count", "idle.phase"}
	assert.Equal(t, [2]int{9000, 1}, cost(func() {
		p.at(8000)
		p.step(1)
		p.playTo(new(8500.5))
		p.Text += "\nlayout:\n  M: {sum: [10, 20]}\n"
		p.Watch, p.Breaks = p.Watch[1:], []string{"sum.count > 20000"}
		p.playTo(new(9000.0))
	}))
	for _, move := range []func(){func() { p.step(-1) }, func() { p.at(2500.5) }, func() { p.at(8999) }} {
		spent := cost(move)
		assert.Less(t, spent[0], 3000)
		assert.Equal(t, 1, spent[1])
		assert.Equal(t, p.beside("other").to(&p.shot.Steps, &p.shot.Time), p.shot)
	}
}

func TestNothingStaysOfAnotherRun(t *testing.T) {
	p := openPulsing(t)
	write := func(name, text string) {
		require.NoError(t, os.WriteFile(filepath.Join(filepath.Dir(p.path), name), []byte(text), 0o600))
		assert.Equal(t, name, ask[string](t, p.Server, "check", checking{p.Tab, p.shot.Stamps}))
	}
	for i, change := range []func(){
		func() { p.Seed = "2" },
		func() { p.Watch = []string{"sum.max"} },
		func() {
			p.Text = strings.Replace(p.Text, ", pulse.out -> sum.in", ", {from: pulse.out, to: sum.in, delay: 1}", 1)
		},
		func() { write("log.csv", "time,value\n1,200\n") },
		func() { write("parts.yaml", "dxex: 1\ntypes: {Idle: {phases: {asleep: inf}}}\n") },
	} {
		before := p.at(50)
		assert.Empty(t, ask[string](t, p.Server, "check", checking{p.Tab, before.Stamps}))
		change()
		assert.Equal(t, [2]int{50, 1}, cost(func() { p.at(50) }), i)
		before.Stamps = p.shot.Stamps
		assert.NotEqual(t, before, p.shot, i)
	}
}

func TestTabsHaveARunEachAndAFewAreKept(t *testing.T) {
	p := openPulsing(t)
	other := p.beside("second")
	other.Seed = "2"
	p.at(10)
	other.at(100)
	assert.Equal(t, [2]int{2, 0}, cost(func() { p.step(1); other.step(1) }))
	for i := range mostTabs - 1 {
		p.beside(fmt.Sprint(i)).at(1)
	}
	assert.Len(t, p.tabs.byID, mostTabs)
	assert.Equal(t, [2]int{1, 0}, cost(func() { other.step(1) }))
	assert.Equal(t, [2]int{12, 1}, cost(func() { p.playTo(new(12.0)) }), "the first was used longest ago")
	ask[struct{}](t, p.Server, "leave", leaving{p.Tab})
	assert.NotContains(t, p.tabs.byID, p.Tab)
}

func TestTabsMayAskAtOnce(t *testing.T) {
	p := open(t, machine("", "a: 1", "{from: a, do: n += 1}"))
	var asking sync.WaitGroup
	for i := range 2 * mostTabs {
		asking.Go(func() {
			r := p.moving
			r.Tab, r.Steps = fmt.Sprint(i%(mostTabs+2)), new(int64(i))
			for range 3 {
				if shot, err := p.move(t.Context(), r); assert.NoError(t, err) && !shot.Behind {
					assert.Equal(t, []any{int64(i), float64(i)}, []any{shot.Steps, shot.Time})
				}
				p.tabs.drop(fmt.Sprint(i % 3))
			}
		})
	}
	asking.Wait()
}

func TestTheSpeedSuitsTheModel(t *testing.T) {
	for text, want := range map[string]float64{
		machine("", "a: 1000", "{from: a}"):              5000,
		machine("until: 0.3", "a: 0.1", "{from: a}"):     0.01,
		machine("", "a: 60, b: inf", "{from: a, to: b}"): 2,
		machine("until: 6000", "a: inf", ""):             200,
		example(t, "equations/pendulum.yaml"):            1,
	} {
		p := open(t, text)
		p.Pace = true
		assert.Equal(t, []any{want, int64(0)}, []any{p.step(0).Pace, p.shot.Steps}, text)
	}
}

func TestPlayStopsAtABreakpointAndSeekingDoesNot(t *testing.T) {
	p := open(t, example(t, "jobs/call-centre.yaml"))
	p.Breaks = []string{"desk.lenght > 1", "dsk", "desk.length", "desk.length >= 5"}
	hit := p.playTo(nil)
	assert.Equal(t, []string{"desk.length >= 5", "5"}, []string{hit.Hit, hit.Gauges["desk"][0].Text})
	assert.Len(t, hit.Refused, 3)
	for text, want := range map[string]string{"desk.lenght > 1": `did you mean "length"`, "dsk": `did you mean "desk"`, "desk.length": "bool"} {
		assert.Contains(t, hit.Refused[text], want)
	}
	assert.Equal(t, hit.Events, p.step(0).Events)
	assert.Equal(t, "4", p.step(-1).Gauges["desk"][0].Text)
	assert.Equal(t, hit, p.playTo(nil))
	assert.Greater(t, p.playTo(nil).Time, hit.Time)
	p.at(0)
	assert.Equal(t, 500.0, p.at(500).Time)

	p.Breaks = []string{"div(1, desk.length - desk.length) > 0"}
	assert.Contains(t, p.playTo(nil).Note, "it has no value: ")
}

func TestAFrameHasTheLastMessageOfEachPort(t *testing.T) {
	p := open(t, `dxex: 1
top: M
types:
  M:
    components: {s: {type: Source, count: 1000}, turn: {type: Router, params: {outputs: 2}}, late: {type: Source, params: {every: 2.5}}, a: Counter, b: Counter}
    couplings: ["s[0].id -> turn.in", "turn.out[0] -> a.in", "turn.out[1] -> b.in"]
`)
	p.Focus = "s[900]"
	p.at(3.5)
	defer func(usual time.Duration) { playBudget = usual }(playBudget)
	playBudget = time.Hour // so that it is one frame
	p.frame(new(5.75))
	sent := map[string]string{}
	for _, e := range p.shot.Events {
		for port, bag := range e.Out {
			sent[e.Model+"."+port] = string(bag)
		}
	}
	assert.Less(t, len(p.shot.Events), 300)
	assert.Less(t, len(p.shot.Gauges), 300)
	assert.Subset(t, sent, map[string]string{"s[0].id": "[5]", "s[900].id": "[5]", "turn.out[0]": "[5]", "turn.out[1]": "[4]", "late.id": "[2]"})
	assert.Equal(t, "5000", p.shot.Gauges["s"][0].Text)
}

func machine(until, phases, transitions string) string {
	return fmt.Sprintf("dxex: 1\ntop: M\n%s\ntypes:\n  M:\n    vars: {n: 0}\n    phases: {%s}\n    transitions: [%s]\n", until, phases, transitions)
}

func TestHowPlayingEnds(t *testing.T) {
	const once = "{from: a, to: b}"
	for _, c := range []struct {
		text, note string
		time       core.Time
	}{
		{machine("until: 7.5", "a: 1", "{from: a}"), atEnd, 7.5},
		{machine("until: 7.5", "a: 2, b: inf", once), exhausted, 7.5},
		{machine("", "a: 2, b: inf", once), exhausted, 2},
	} {
		for _, until := range []*core.Time{nil, new(100.0)} {
			shot := open(t, c.text).playTo(until)
			assert.Equal(t, []any{c.note, c.time, true}, []any{shot.Note, shot.Time, shot.Ended})
		}
	}
	endless := open(t, machine("", "a: 1", "{from: a}"))
	shot := endless.frame(nil)
	assert.Equal(t, []any{true, false, float64(shot.Steps)}, []any{shot.Slow, shot.Ended, shot.Time})
	endless.Time = new(1e15)
	assert.True(t, ask[snapshot](t, endless.Server, "move", endless.moving).Behind)
	assert.Equal(t, int64(3), endless.at(3).Steps)

	endless.MemoryLimit = 1
	assert.Contains(t, post(t, endless.Server, "move", endless.moving).Body.String(), "memory")
	assert.Nil(t, endless.tabs.byID[endless.Tab].live)
}

func TestAFailedRunCanBeSteppedBack(t *testing.T) {
	for text, want := range map[string]string{
		machine("", "a: 1", `{from: a, do: "n += 1 + 0 * div(1, 3 - n)"}`):                                   "at time 4",
		machine("", "a: 4, b: 0", "{from: a, to: b}, {from: b, when: n >= 0, do: n += 1}, {from: b, to: a}"): "steps at one time",
	} {
		p := open(t, text)
		for !p.frame(nil).Ended {
			require.True(t, p.shot.Slow)
		}
		failed := p.shot
		assert.Contains(t, failed.Fault, want)
		assert.Equal(t, 4.0, failed.Time)
		assert.Equal(t, failed.Fault, p.step(1).Fault)
		assert.Equal(t, []any{"", failed.Steps - 1}, []any{p.step(-1).Fault, p.shot.Steps})
		assert.Equal(t, []any{failed.Fault, failed.Steps}, []any{p.at(9).Fault, p.shot.Steps})
		assert.Empty(t, p.at(3.5).Fault)
	}
	shot := open(t, machine("", `a: "1 + div(1, n)"`, "{from: a}")).at(0)
	assert.Contains(t, shot.Fault, "at time 0")
}

func TestAReplayIsTheSameBackAndForth(t *testing.T) {
	p := open(t, machine("", "a: 1", `{from: a, do: "n = 10 * n + randint(1, 3)"}`))
	p.Replay = `{"dxex_replay": 1, "steps": 4, "choices": {"m": [2, 0, 1, 2]}}`
	for path := range open(t, p.Text).at(0).States {
		p.Replay = strings.Replace(p.Replay, `"m"`, `"`+path+`"`, 1)
		p.Pace = true
		assert.JSONEq(t, `{"phase": "a", "n": 3123}`, string(p.step(4).States[path]))
		assert.JSONEq(t, `{"phase": "a", "n": 31}`, string(p.step(-2).States[path]))
		assert.JSONEq(t, `{"phase": "a", "n": 3123}`, string(p.playTo(nil).States[path]))
	}
	assert.Equal(t, "at the replay's end", p.shot.Hit)
}

func TestAReplayWaitsForItsInputs(t *testing.T) {
	p := open(t, `dxex: 1
top: M
types:
  M: {in: {job: int}, components: {jobs: Counter}, couplings: [job -> jobs.in]}
`)
	p.Replay = `{"dxex_replay": 1, "steps": 4, "inputs": [{"time": 3, "port": "job", "value": "1"}, {"time": 5, "port": "job", "value": "1"}]}`
	assert.False(t, p.step(0).Ended)
	assert.Equal(t, []any{5.0, "2"}, []any{p.playTo(nil).Time, p.shot.Gauges["jobs"][0].Text})
	assert.Equal(t, "1", p.at(4).Gauges["jobs"][0].Text)
}

func TestWhatIsOfferedCanBePlottedAndTested(t *testing.T) {
	for _, name := range []string{"models/thermostat.yaml", "equations/cruise.yaml", "jobs/priority.yaml", "models/bank.yaml"} {
		p := open(t, example(t, name), "bank.csv", example(t, "models/bank.csv"))
		offered := ask[signals](t, p.Server, "signals", p.running)
		all := slices.Concat(offered.Results, offered.Ports)
		require.NotEmpty(t, p.at(20).Plots)
		for p.Breaks = offered.Components; len(all) > 0; all = all[len(p.Watch):] {
			p.Watch = all[:min(len(all), 30)]
			for _, plot := range p.at(20).Plots {
				assert.Empty(t, plot.Error)
			}
		}
		for _, name := range offered.Results {
			p.Breaks = append(p.Breaks, name+" == "+name)
		}
		assert.Empty(t, p.at(20).Refused)
	}
	p := open(t, example(t, "jobs/call-centre.yaml"))
	assert.NotContains(t, ask[signals](t, p.Server, "signals", p.running).Results, "desk.servers")
	p.Watch = []string{"gone.length", "desk.gave_up"}
	shot := p.at(1100)
	assert.Contains(t, shot.Plots[0].Error, `unknown component or port "gone"`)
	assert.Equal(t, shot.Gauges["desk"][4].Text, shot.Plots[1].Last, "the result, and not the port")
}
