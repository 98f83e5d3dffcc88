package modelfile

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/dxextest"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
)

func TestEquationsUnderEveryProtocol(t *testing.T) {
	build := load(t, "testdata/equations.yaml")
	assert.Contains(t, agree(t, build, dxex.Parallel), `"v":{"value":`)
	require.NoError(t, dxextest.Check(build, 2))
	parallel, classic := outcome(t, "testdata/equations.yaml", dxex.Options{Seed: 1}), outcome(t, "testdata/equations.yaml", dxex.Options{Seed: 1, Formalism: dxex.Classic})
	assert.InDelta(t, parallel.Results["x"], classic.Results["x"], 0.01)
}

// A problem is one equation type, whose equations and events are set apart by | and whose result is x.
type problem struct {
	until                      float64
	states, equations, further string
}

func (p problem) solve(t *testing.T, options dxex.Options) (*dxex.Result, error) {
	text := fmt.Sprintf("dxex: 1\ntop: S\nresults: {x: s.x}\ntypes:\n  S:\n    states: {%s}\n    equations:\n      %s\n    %s\n",
		p.states, strings.ReplaceAll(p.equations, " | ", "\n      "), strings.ReplaceAll(p.further, " | ", "\n    "))
	options.Until = p.until
	return dxex.Run(t.Context(), load(t, filetest.Write(t, "s.yaml", text))(), options)
}

func bouncing(until float64, when string) problem {
	return problem{until, "h: 10, v: 0", "h': v | v': -9.81", "vars: {x: 0} | events: [{when: " + when + ", do: v *= -0.8; x++}]"}
}

// The long values are those of the Bari Test Set and of Hairer and Wanner, and the rest are closed forms.
func TestHardProblemsAreSolvedInFewSteps(t *testing.T) {
	robertson := "a': -0.04*a + 1e4*x*c | x': 0.04*a - 1e4*x*c - 3e7*x*x | c': 3e7*x*x | drift: a + x + c - 1"
	for name, c := range map[string]struct {
		problem
		want  float64
		steps int
	}{
		"Arenstorf's orbit": {problem{17.06521656015796, "x: 0.994, y: 0, u: 0, v: -2.0015851063790825", "x': u | y': v | m: 0.012277471 | " +
			"u': x + 2*v - (1-m)*(x+m)/near - m*(x-1+m)/far | v': y - 2*u - (1-m)*y/near - m*y/far | near: pow(hypot(x+m, y), 3) | far: pow(hypot(x-1+m, y), 3)", ""}, 0.994, 1000},
		"the Oregonator":       {problem{360, "a: 1, b: 2, x: 3", "a': 77.27*(b + a*(1 - 8.375e-6*a - b)) | b': (x - (1+a)*b)/77.27 | x': 0.161*(a - x)", ""}, 132.0554942846706, 3000},
		"Robertson for long":   {problem{1e11, "a: 1, x: 0, c: 0", robertson, ""}, 8.333360770334713e-14, 1000},
		"a fast follower":      {problem{10, "x: 0", "x': -1e6*(x - cos(now)) - sin(now)", ""}, math.Cos(10), 300},
		"a stiff coupling":     {problem{100, "x: 1, y: 0", "x': 1e8*(y - x) - 0.02*x | y': 1e8*(x - y)", ""}, 0.5 / math.E, 300},
		"a long decay":         {problem{20, "x: 1", "x': -x", ""}, math.Exp(-20), 400},
		"tiny beside great":    {problem{1e-9, "x: 0, y: 1000", "x': 1e-3 - x/1e-9 | y': -y", ""}, 1e-12 * (1 - 1/math.E), 100},
		"a rate that is noise": {problem{100, "x: 1, v: 0, e: 0", "x': v | v': -x | e': sin(x)*sin(x) + cos(x)*cos(x) - 1", ""}, math.Cos(100), 2500},
		"tiny beside plain":    {problem{50, "x: 1e-18, v: 0, y: 300", "x': v | v': -x | y': 0", ""}, 1e-18 * math.Cos(50), 1000},
		"growing back":         {problem{80, "x: 1", "x': cond(now < 40, -x, x)", ""}, 1, 1500},
		"a late transient":     {problem{1e9 + 1, "x: 0", "x': 1e12 * (cond(now > 1e9, 1, 0) - x)", ""}, 1, 100},
		"a quantity's jumps":   {problem{20, "y: 1, v: 0", "y': v | v': -y | x: atan2(v, y)", ""}, 6*math.Pi - 20, 1000},
		"no states":            {problem{10, "", "x: sin(now)", ""}, math.Sin(10), 50},

		"a smooth pulse":       {problem{1000, "x: 0", "x': exp(-pow((now - 700) / 0.1, 2))", ""}, math.Sqrt(math.Pi) / 10, 800},
		"a short pulse":        {problem{1000, "x: 0", "x': cond(now > 700 && now < 700.001, 1, 0)", ""}, 0.001, 50},
		"a wave that starts":   {problem{10 * 86400, "x: 0", "x': cond(now > 5*86400, max(sin(2*pi*now/86400), 0), 0)", ""}, 5 * 86400 / math.Pi, 300},
		"a round frequency":    {problem{4e-6, "x: 0", "x': cond(sin(2*pi*2.5e6*now) > 0.5, 1, 0)", ""}, 4e-6 / 3, 300},
		"a remainder":          {problem{1e-3, "x: 0", "x': cond(now % 1e-5 < 3e-6, 1, 0)", ""}, 3e-4, 500},
		"one slide on another": {problem{10, "v: 1, w: 1, x: 1", "v': 0.5 - sign(v) | w': 0.3 - sign(w)*(2 + sign(v)) | x': cond(now > 3, w, 0)", ""}, 1, 100},
		"a square wave":        {problem{100, "x: 0", "x': cond(int(now) % 2 == 0, 1, 0)", ""}, 50, 300},
		"a rectified wave":     {problem{20, "x: 0", "x': max(sin(pi * now), 0)", ""}, 20 / math.Pi, 300},
		"a guarded log":        {problem{2, "x: 0, y: 1", "y': -1 | x': cond(y > 0, log(y), 0)", ""}, -1, 200},
		"tanks that level":     {problem{100, "x: 4, y: 0", "flow: sign(x - y) * sqrt(abs(x - y)) | x': -flow | y': flow", ""}, 2, 200},
		"a relay's mean":       {problem{100, "y: 10", "y': x - 0.1*(y - 5) | x: cond(y < 20, 3, 0)", ""}, 1.5, 100},
		"breaking away":        {problem{2, "x: 0", "x': now - cond(x > 0, 1, cond(0 > x, -1, 0))", ""}, 0.5, 50},
		"static friction":      {problem{20, "x: 1.05, v: 0", "x': v | v': cond(v == 0 && abs(x) < 0.3, 0, -x - 0.1*sign(v))", ""}, 0.25, 300},
		"caught on a stair":    {problem{10, "x: 0", "x': 2.5 - floor(x)", ""}, 3, 50},
		"two that stick":       {problem{9, "a: 1, b: 2, x: 0", "a': 0.5*sin(now) - sign(a) | b': a - sign(b) | x': cond(a == 0 && b == 0 && now > 8, 1, 0)", ""}, 1, 300},

		"a timer":               {problem{100.5, "y: 0", "y': 0", "vars: {x: 0, next: 1.0} | events: [{when: now >= next, do: x++; next += 1}]"}, 100, 200},
		"an exact time":         {problem{20, "y: 1", "y': -y", "vars: {x: 0} | events: [{when: now > 0.3, do: 'x = cond(now == 0.3, 1, 0)'}]"}, 1, 400},
		"events together":       {problem{9, "y: 0", "y': 1", "vars: {x: 0} | events: [{when: y > 2, do: y = 0}, {when: y > 2, do: x++}]"}, 4, 50},
		"two names for a level": {problem{3.5, "y: 0", "y': 1", "vars: {x: 0, top: 3.0} | events: [{when: 3*y >= top, do: y = 0}, {when: y >= 1, do: x++}]"}, 3, 50},
		"the last of the fuel":  {problem{99, "m: 100", "m': cond(m > 50, -1, 0) | fuel: m - 50", "vars: {x: 0} | events: [{when: fuel <= 0, do: x++}]"}, 1, 50},
		"full for good":         {problem{200, "y: 0", "y': cond(y < cap, 0.3, -0.1)", "vars: {x: 0, cap: 1.0} | events: [{when: y >= 1, do: x++}]"}, 1, 50},
		"a ripple on a ramp":    {problem{100, "y: 0", "y': 1", "vars: {x: 0} | events: [{when: y + 0.1*sin(2*pi*47*now) > 50, do: x++}]"}, 9, 6000},
		"a spike":               {problem{10.5, "v: 0", "v': exp(v)", "vars: {x: 0} | events: [{when: v > 45, do: v = 0; x++}]"}, 10, 5000},
		"grazing":               {problem{200, "y: 0", "y': 0", "vars: {x: 0} | events: [{when: sin(now) > 0.9999, do: x++}]"}, 32, 400},
		"below":                 {bouncing(10, "h < 0"), 7, 50},
		"at or below":           {bouncing(10, "h <= 0"), 7, 50},
		"at":                    {bouncing(10, "h == 0"), 7, 50},
		"falling":               {bouncing(10, "h <= 0 && v < 0"), 7, 50},
	} {
		result, err := c.solve(t, dxex.Options{})
		require.NoError(t, err, name)
		assert.InEpsilon(t, c.want, result.Results["x"], 1e-5, name)
		assert.Less(t, int(result.Stats.Transitions()), c.steps, name)
		assert.Empty(t, result.Warnings, name)
	}
}

func TestEachMethodComesNearerWithItsQuantum(t *testing.T) {
	for method, quanta := range map[string][2]float64{
		"explicit": {1e-3, 1e-7}, "implicit": {1e-3, 1e-7}, "qss1": {1e-2, 1e-3}, "liqss1": {1e-2, 1e-3}, "qss2": {1e-3, 1e-5}, "liqss2": {1e-3, 1e-5}, "qss3": {1e-3, 1e-6},
	} {
		for _, quantum := range quanta {
			result, err := problem{2, "x: 1, y: 2", "x': x * (3 - y) | y': x * (3 - y)", fmt.Sprintf("method: %s | quantum: %v", method, quantum)}.solve(t, dxex.Options{})
			require.NoError(t, err)
			assert.InEpsilon(t, 2/(1+math.Exp(-4)), result.Results["x"], 3*quantum, method)
		}
	}
}

func TestAResolutionMovesNoValue(t *testing.T) {
	result, err := problem{3, "x: 0, y: 1", "x': 1e4 * (y - x) | y': -y", ""}.solve(t, dxex.Options{Resolution: 0.25})
	require.NoError(t, err)
	assert.InEpsilon(t, math.Exp(-3)/(1-1e-4), result.Results["x"], 1e-5)
}

const fed = `dxex: 1
top: M
until: 10
results: {sum: p.sum, rises: p.rises}
types:
  P:
    in: {u: signal}
    states: {x: 1, v: 0, sum: 0}
    vars: {rises: 0}
    equations: {x': v, v': -x, sum': u}
    events: [{when: u > 0.5, do: rises++}]
  M:
    components: {p: P, s: {type: Step, params: {time: 5}}}
    couplings: [s.out -> p.u]
`

func TestASignalCountsFromItsTimeAndTheFirstIsNoEvent(t *testing.T) {
	results := outcome(t, filetest.Write(t, "m.yaml", fed), dxex.Options{Resolution: 1}).Results
	assert.InDeltaMapValues(t, map[string]any{"sum": 5, "rises": 1}, results, 1e-9)
	results = outcome(t, filetest.Write(t, "m.yaml", strings.Replace(fed, "time: 5", "time: 0", 1)), dxex.Options{}).Results
	assert.InDeltaMapValues(t, map[string]any{"sum": 10, "rises": 0}, results, 1e-9)
}

func TestWhatCannotBeSolvedIsSaid(t *testing.T) {
	for want, all := range map[string][]problem{
		"Zeno":                  {bouncing(15, "h < 0"), bouncing(15, "h <= 0"), bouncing(15, "h == 0"), bouncing(15, "h <= 0 && v < 0")},
		"on its way to infinit": {{2, "x: 1", "x': x * x", ""}},
		"sqrt(max(x, 0))":       {{9, "x: 0, y: 4", "y': -1 | x': sqrt(y)", ""}, {9, "x: 0, y: 4", "y': -1 | x': pow(y, 1.5)", ""}},
		"or at a pole":          {{2, "x: 0, y: 1", "y': -1 | x': log(y)", ""}},
		"division by zero":      {{1, "x: 0", "x': 1 / x", ""}},
		"set until":             {{0, "x: 1", "x': 1e-9", ""}},
		"for ever, in no time":  {{2, "x: 0", "x': 1", "events: [{when: x > 1, do: x = -1}, {when: x < 0, do: x = 2}]"}},
	} {
		for _, p := range all {
			_, err := p.solve(t, dxex.Options{})
			assert.ErrorContains(t, err, want, p)
		}
	}
	for want, p := range map[string]problem{
		"its logarithm":       {200, "x: 1", "x': cond(now < 100, -x, x)", ""},
		"hysteresis":          {50, "x: 1, v: 0", "x': v | v': -sign(x) - v", ""},
		"held from the start": {5, "x: 15", "x': heat - x", "vars: {heat: 0.0} | events: [{when: x < 18, do: heat = 30}]"},
	} {
		result, err := p.solve(t, dxex.Options{})
		require.NoError(t, err)
		assert.Contains(t, strings.Join(result.Warnings, "\n"), want)
	}
}

const rod = `dxex: 1
top: Rod
until: 0.2
quantum: quantum
results: {middle: "cell[9].heat", ratio: "cell[9].ratio"}
types:
  Cell:
    params: {start: 0.0, inner: true}
    in: {left: signal, right: signal}
    states: {heat: start}
    equations:
      heat': 400 * (left - 2 * heat + right)
      ratio: cond(inner, left / right, 1)
  Rod:
    params: {quantum: 1e-6}
    components:
      cell: {type: Cell, count: 19, params: {start: sin(pi * (i + 1) / 20), inner: i == 9}}
    couplings:
      - for: i in 0..17
        couplings: ["cell[i].heat -> cell[i+1].left", "cell[i+1].heat -> cell[i].right"]
`

// The coupling multiplies any steady error of the signals by 160, and one cell has no value until its inputs have come.
func TestStiffCouplingsBetweenAtomicsDoNotDrift(t *testing.T) {
	for _, quantum := range []float64{1e-4, 1e-7} {
		result := outcome(t, filetest.Write(t, "rod.yaml", strings.Replace(rod, "1e-6", fmt.Sprint(quantum), 1)), dxex.Options{})
		assert.InEpsilon(t, math.Exp(-160*(1-math.Cos(math.Pi/20))), result.Results["middle"], 3*quantum)
		assert.InEpsilon(t, 1, result.Results["ratio"], 3*quantum)
	}
}

func TestAModelsQuantumHoldsForItsBlocks(t *testing.T) {
	off := func(top, own string) float64 {
		text := "dxex: 1\ntop: M\nuntil: 3\n" + top + "\nresults: {x: x.value}\ntypes: {M: {components: {x: {type: Integrator, params: {initial: 1, feedback: -1" + own + "}}}}}"
		return math.Abs(outcome(t, filetest.Write(t, "m.yaml", text), dxex.Options{}).Results["x"].(float64) - math.Exp(-3))
	}
	assert.Greater(t, off("", ""), 1e-6)
	assert.Less(t, off("quantum: 1e-9", ""), 1e-9)
	assert.Less(t, off("absolute: 1e-9", ""), 1e-9)
	assert.Equal(t, off("", ""), off("quantum: 1e-9", ", quantum: 1e-3"))
}

func TestAModelsQuantumIsThatOfEachBlockThatHasOne(t *testing.T) {
	for block, port := range map[string]string{
		"{type: Lookup, params: {at: [-2, 0, 0.5, 2], values: [0, 1, 4, 5], interpolation: smooth%s}}": "in",
		"{type: Function, params: {expression: exp(x)%s}}":                                             "x",
		"{type: TransferFunction, params: {numerator: [2]%s}}":                                         "in",
	} {
		transitions := func(top, own string) int {
			text := fmt.Sprintf("dxex: 1\ntop: M\nuntil: 3\n%s\ntypes: {M: {out: {y: signal}, components: {u: {type: Sine, params: {quantum: 1e-2}}, b: %s}, couplings: [u.out -> b.%s, b.out -> y]}}",
				top, fmt.Sprintf(block, own), port)
			return int(outcome(t, filetest.Write(t, "m.yaml", text), dxex.Options{}).Stats.Transitions())
		}
		assert.Equal(t, transitions("", ", quantum: 1e-8"), transitions("quantum: 1e-8", ""), block)
		assert.Greater(t, transitions("quantum: 1e-8", ""), transitions("", ""), block)
	}
}

func TestTransferFunctionsAndPIDsGiveTheirClosedForms(t *testing.T) {
	response := func(source, block, port string) any {
		text := fmt.Sprintf("dxex: 1\ntop: M\nuntil: 2\nresults: {y: b.value}\ntypes: {M: {components: {u: %s, b: %s}, couplings: [u.out -> b.%s]}}", source, block, port)
		return outcome(t, filetest.Write(t, "m.yaml", text), dxex.Options{}).Results["y"]
	}
	for settings, want := range map[string]float64{
		"numerator: [3], denominator: [2, 1]":           3 * (1 - 1/math.E),
		"numerator: [0, 1, 0], denominator: [0, 1, 1]":  math.Exp(-2),
		"numerator: [1, 3], denominator: [1, 2, 2]":     1.5 - math.Exp(-2)*(1.5*math.Cos(2)+0.5*math.Sin(2)),
		"numerator: [4], denominator: [2]":              2,
		"numerator: [1], denominator: [1e-9, 1, 0, 0]":  2,
		"numerator: [1e12], denominator: [1, 1e6, 1e6]": 1e6 * (1 - math.Exp(-2)),
	} {
		assert.InEpsilon(t, want, response("Constant", "{type: TransferFunction, params: {"+settings+"}}", "in"), 1e-5, settings)
	}
	assert.InEpsilon(t, 2+3*2, response("Constant", "{type: PID, params: {kp: 2, ki: 3, kd: 5}}", "setpoint"), 1e-9)
	assert.InEpsilon(t, -2, response("Constant", "{type: PID, params: {kp: 2, kd: 50}}", "measured"), 1e-9, "the first measurement gives no kick")
	assert.InEpsilon(t, -2*2-3*2-5*(1-math.Exp(-8)), response("Ramp", "{type: PID, params: {kp: 2, ki: 3, kd: 5}}", "measured"), 1e-6)
	assert.InEpsilon(t, 4, response("Constant", "{type: PID, params: {kp: 2, ki: 3, high: 4}}", "setpoint"), 1e-9)
}

const swing = `dxex: 1
top: Room
results: {angle: p.angle}
types:
  Pendulum:
    params: {g: 9.81}
    in: {torque: signal, push: float}
    out: {hit: float}
    states: {angle: 3.0, speed: 0.0}
    equations:
      angle': speed
      speed': torque - g * sin(angle)
      height: 1 - cos(angle)
    events:
      - {when: angle < 0, send: {hit: speed}, do: speed = -speed}
  Room:
    components: {p: Pendulum, motor: Sine}
    couplings: [motor.out -> p.torque]
`

func TestEachMistakeInEquationsHasItsPlaceAndARemedy(t *testing.T) {
	for _, e := range []struct{ old, new, place, message string }{
		{"angle': speed", "angle: speed", "11:7", "write angle'"},
		{"angle': speed", "angel': speed", "11:7", `did you mean "angle"`},
		{"angle': speed", "der(angle): speed", "11:7", "with a prime, as angle'"},
		{"angle': speed", "dangle/dt: speed", "11:7", "with a prime, as angle'"},
		{"angle': speed", "angle'': speed", "11:7", "add a state"},
		{"angle': speed", "angle': sped", "11:15", `did you mean "speed"`},
		{"angle': speed", "angle': speed'", "11:20", "give it a name"},
		{"angle': speed", "angle': speed^2", "11:15", "pow(x, y)"},
		{"angle': speed", "angle': normal(0, 1)", "11:15", "draw into a variable"},
		{"angle': speed", "angle': elapsed", "11:15", "keep the time"},
		{"speed: 0.0}", "speed: 0.0, n: 0}", "9:38", "put it under vars"},
		{"speed: 0.0}", "speed: torque}", "9:33", "has no value yet"},
		{"height: 1 - cos(angle)", "height: depth\n      depth: -height", "13:7", "height needs depth needs height"},
		{"height:", "g:", "13:7", "a name of their own"},
		{"height: 1 - cos(angle)", `height: '"tall"'`, "13:16", "a number or a bool"},
		{"speed = -speed", "height = 0", "15:51", "cannot be changed"},
		{"when: angle < 0", "receive: torque", "15:19", "when: torque > 1"},
		{"when: angle < 0, ", "", "15:9", "needs when"},
		{"hit: speed", "height: speed", "15:34", "sends itself"},
		{"{hit: float}", "{hit: float, angle: float}", "8:23", "write angle: signal"},
		{"{hit: float}", "{hit: float, y: signal}", "8:23", "an equation of that name"},
		{"push: float", "push: {type: signal, count: 2}", "7:26", "give each a name"},
		{"    events:", "    method: rk4\n    events:", "14:13", "explicit"},
		{"    events:", "    quantum: 2\n    events:", "14:14", "below 1"},
		{"    events:", "    rtol: 1e-3\n    events:", "14:5", `did you mean "quantum"`},
		{"top: Room", "top: Room\nabsolute: -1", "3:11", "0 or more"},
		{"p.angle", "p.torque", "3:20", "unknown variable"},
		{"motor: Sine", "motor: {type: TransferFunction, params: {numerator: [1, 0, 0]}}", "17:31", "a fast lag"},
		{"motor: Sine", "motor: {type: PID, params: {low: 1, high: 0}}", "17:31", "low must not be the greater"},
	} {
		require.Contains(t, swing, e.old)
		var found []string
		for _, p := range problems(t, "m.yaml", strings.Replace(swing, e.old, e.new, 1)) {
			if !p.Warning {
				found = append(found, fmt.Sprintf("%d:%d %s", p.Line, p.Column, p.Message))
			}
		}
		assert.True(t, len(found) > 0 && strings.HasPrefix(found[0], e.place+" ") && strings.Contains(found[0], e.message), "%s: %q", e.new, found)
	}
	twice := strings.NewReplacer("motor: Sine", "motor: Sine, wind: Sine", "p.torque]", "p.torque, wind.out -> p.torque]").Replace(swing)
	assert.Contains(t, fmt.Sprint(outcome(t, filetest.Write(t, "m.yaml", twice), dxex.Options{Until: 0.1}).Warnings), "add them with a Sum")
}
