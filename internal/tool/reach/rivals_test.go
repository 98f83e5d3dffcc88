package reach

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// Both send at time 1, and the way of the second takes a step more.
const race = `{dxex: 1, top: M, types: {
First: {in: {i: int}, vars: {n: 0}, phases: {p: inf}, transitions: [{from: p, receive: i, when: n == 0, do: n = i}]},
M: {components: {a: {type: Source, params: {limit: 1, every: 1}}, b: {type: Source, params: {limit: 1}}, relay: Assign, first: First},
  couplings: [{from: a.id, to: first.i, delay: 0}, b.id -> relay.in, {from: relay.out, to: first.i, map: "2"}]}}}`

func TestTheLongerWayCanWinARace(t *testing.T) {
	o := Options{Always: []string{"first.n != 2"}}
	r := explore(t, race, o)
	require.Len(t, r.Assumes, 1)
	assert.Contains(t, r.Assumes[0], "then first.n != 2 is false")
	o.AnyOrder = true
	assert.True(t, replayed(t, race, explore(t, race, o), Violation).holds("first.n == 2"))
}

func TestADelayedMessageThatWinsARaceIsAPremise(t *testing.T) {
	for _, o := range []Options{{}, {AnyOrder: true}, {AnyOrder: true, Classic: true}} {
		o.Always = []string{"first.n != 2"}
		for delay, want := range map[string]bool{"1": true, "0.5": false} {
			r := explore(t, strings.NewReplacer("every: 1", "every: 0", "delay: 0", "delay: "+delay).Replace(race), o)
			said := strings.Contains(fmt.Sprint(r.Assumes), "come in the first step of their time: first gets one")
			assert.Equal(t, []bool{true, want}, []bool{r.Proved, said}, o)
		}
	}
}

func TestAConditionMakesRivalsOfWhatItReads(t *testing.T) {
	// The gate is down just as the train is there, and no message can pass between the two at that time.
	const safe = `train.phase != "crossing" || gate.phase == "down"`
	source := protocol(t, "crossing", "- train.approach -> controller.approach", "- {from: train.approach, to: controller.approach, delay: 1}",
		"- train.exit -> controller.exit", "- {from: train.exit, to: controller.exit, delay: 1}")
	assert.False(t, replayed(t, source, explore(t, source, Options{Always: []string{safe}, AnyOrder: true}), Violation).holds(safe))

	// Clocks that nothing reads keep one order, or they would have 2^30 states.
	clocks := shop("s: {type: Source, count: 30}, own: Source", "")
	assert.Equal(t, 4, explore(t, clocks, Options{Eventually: []string{"own.count == 2"}, AnyOrder: true}).States)
}

// Classic DEVS tries every interleaving, with no thought of rivals.
func TestWaitingForRivalsShowsAllThatInterleavingDoes(t *testing.T) {
	compared := 0
	for seed := range uint64(*models) {
		d := dice{rand.New(rand.NewPCG(seed, 2))}
		source, o := []func() (string, Options){d.machines, d.blocks}[seed%2]()
		o.AnyOrder, o.MaxStates, o.mostSteps = true, 1000, 5000
		shown := func(classic bool) map[string]bool {
			o.Classic = classic
			r, all := explore(t, source, o), map[string]bool{}
			if !r.Complete {
				return nil
			}
			e := r.explorer
			watched := slices.DeleteFunc(slices.Clone(e.atomics), func(a *atomic) bool { return !e.reads.watched[a.declared] })
			for _, state := range e.states {
				e.restore([]byte(state))
				all[own(e, watched)] = true
			}
			return all
		}
		if parallel := shown(false); parallel != nil {
			compared++
			for state := range shown(true) {
				require.True(t, parallel[state], "seed %d, %+v\n%s", seed, o, source)
			}
		}
	}
	assert.Greater(t, compared, *models/8)
}
