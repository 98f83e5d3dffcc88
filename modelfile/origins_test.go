package modelfile

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func lamp(phases, transitions string) string {
	return `{dxex: 1, top: M, until: 60, types: {
  G: {out: {o: int}, phases: {p: "randint(1, 9)"}, transitions: [{from: p, send: {o: "randint(0, 2)"}}]},
  M: {components: {g: G, l: L}, couplings: [g.o -> l.i]},
  L: {in: {i: int}, vars: {n: 0}, phases: {` + phases + `}, transitions: [
` + transitions + `]}}}`
}

func TestATransitionFromSeveralPhasesIsOneFromEach(t *testing.T) {
	const phases = "dark: inf, dim: 2, bright: 3"
	each := func(rest string, from ...string) (all string) {
		for _, p := range from {
			all += fmt.Sprintf("{from: %s, %s},\n", p, rest)
		}
		return all
	}
	const wake, flicker, reset, fade = "receive: i, when: i == 1, to: bright", "when: bernoulli(0.5), do: n++, to: dim", "receive: i, do: n = 0, to: dim", "to: dark"
	short := lamp(phases, each(wake, "[dark, dim]")+each(flicker, `"*"`)+each(reset, `"*"`)+each(fade, "[dim, bright]"))
	long := lamp(phases, each(wake, "dark", "dim")+each(flicker, "dim", "bright")+each(reset, "dark", "dim", "bright")+each(fade, "dim", "bright"))
	assert.Empty(t, problems(t, "m.yaml", short))
	assert.Contains(t, traceOf(t, short), "bright")
	assert.Equal(t, traceOf(t, long), traceOf(t, short))

	own := lamp(`dark: inf, "*": inf`, `{from: dark, receive: i, to: "*"}, {from: "*", receive: i, do: n++, to: dark, priority: 1}`)
	assert.Equal(t, traceOf(t, strings.ReplaceAll(own, `"*"`, "star")), strings.ReplaceAll(traceOf(t, own), "*", "star"))
}

func TestProblemsOfTransitionsFromSeveralPhases(t *testing.T) {
	const sound = "{from: a, receive: i, to: b}, {from: b, to: a},\n"
	for transitions, want := range map[string]string{
		`{from: "*", receive: i, do: n++}`:                           "",
		`{from: [b, a], receive: i, do: n++}`:                        "6:12: warning: this transition can never fire: the one on line 5",
		`{from: b, receive: i}, {from: "*", receive: i, do: n++}`:    "warning: this transition can never fire",
		`{from: "*", receive: i, priority: 1, to: b}`:                "5:8: warning: this transition can never fire: the one on line 6",
		`{from: "*", receive: i, do: m++}`:                           `unknown name "m"`,
		`{from: [b, a], when: n > 0, priority: 1}`:                   "6:12: error: this transition is internal, but phase a is passive",
		`{from: [b, b], receive: i}`:                                 "6:12: error: phase b is listed twice",
		`{from: [b, c], receive: i}`:                                 `6:12: error: unknown phase "c"`,
		`{from: *, receive: i}`:                                      `put it in quotes, as in "*"`,
		`{from: [], receive: i}`:                                     "from lists no phase",
		`{from: [[a]], receive: i}`:                                  "from must be one value",
		`{from: "*", when: bernoulli(0.5) && m, to: a, priority: 1}`: `unknown name "m"`,
	} {
		found := problems(t, "m.yaml", lamp("a: inf, b: 1", sound+transitions))
		if want == "" {
			assert.Empty(t, found)
		} else if assert.Len(t, found, 1, transitions) {
			assert.Contains(t, found.Error(), want)
		}
	}
	assert.ErrorContains(t, problems(t, "m.yaml", lamp("a: inf", `{from: "*"}, {from: a, receive: i}`)), "every phase is passive")

	var phases strings.Builder
	for i := range 1500 {
		fmt.Fprintf(&phases, "p%d: 1, ", i)
	}
	found := problems(t, "m.yaml", lamp(phases.String(), strings.Repeat(`{from: "*", do: n = n + n + n + n},`, 1500)))
	require.Len(t, found, 1)
	assert.Contains(t, found.Error(), "more than 1000000 terms")
}
