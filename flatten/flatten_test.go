package flatten

import (
	"math"
	"runtime"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/sim/graph"
	"github.com/dxex-sim/dxex/internal/testkit/script"
)

// A fixture is a model with atomics a and b, and a coupled model that holds deep.
type fixture struct {
	top, inner *core.Coupled
	a, b, deep *script.Atomic
	in, out    *core.Port[int]
}

func newFixture() fixture {
	f := fixture{top: core.NewCoupled("top")}
	f.a, f.b = core.Add(f.top, "a", script.Passive()), core.Add(f.top, "b", script.Passive())
	f.inner = core.Nest(f.top, core.NewCoupled("inner"))
	f.in, f.out = core.Input[int](f.inner, "in"), core.Output[int](f.inner, "out")
	f.deep = core.Add(f.inner, "deep", script.Passive())
	return f
}

type byValue struct{ *script.Atomic }

type twoNames struct {
	script.Atomic
	Other core.In[int] `dxex:"name=In"`
}

func TestBadWiring(t *testing.T) {
	outs := func(ports ...core.Source[int]) []core.Source[int] { return ports }
	ins := func(ports ...core.Target[int]) []core.Target[int] { return ports }
	for _, c := range []struct {
		message string
		spoil   func(f fixture)
	}{
		{"a.Out -> a.In joins a component to itself, which needs a delay", func(f fixture) { core.Connect(&f.a.Out, &f.a.In) }},
		{"inner.out -> inner.in joins a component to itself", func(f fixture) { core.Connect(f.out, f.in) }},
		{"inner.in -> inner.out leads from a coupled model's input straight to its output", func(f fixture) { core.Connect(f.in, f.out, core.Delay(1)) }},
		{"inner.in -> inner.out leads from a coupled model's input", func(f fixture) { core.ConnectAll[int](outs(&f.deep.Out, f.in), ins(&f.deep.In, f.out)) }},
		{"a.Out -> inner.deep.In does not lie within one coupled model", func(f fixture) { core.Connect(&f.a.Out, &f.deep.In) }},
		{"a.Out -> inner.out does not lie within", func(f fixture) { core.Connect(&f.a.Out, f.out) }},
		{"inner.deep.Out -> b.In does not lie within", func(f fixture) { core.ConnectAll[int](outs(&f.a.Out, &f.deep.Out), ins(&f.b.In)) }},
		{"a.Out -> b.In has delay -1", func(f fixture) { core.Connect(&f.a.Out, &f.b.In, core.Delay(-1)) }},
		{"a.Out -> b.In has delay NaN", func(f fixture) { core.Connect(&f.a.Out, &f.b.In, core.Delay(math.NaN())) }},
		{"a.Out -> b.In has delay +Inf", func(f fixture) { core.Connect(&f.a.Out, &f.b.In, core.Delay(core.Infinity)) }},
		{"a.Out -> b.In is declared twice", func(f fixture) { core.Connect(&f.a.Out, &f.b.In); core.Connect(&f.a.Out, &f.b.In, core.Delay(1)) }},
		{"a.Out -> b.In is declared twice", func(f fixture) { core.Connect(&f.a.Out, &f.b.In); core.ConnectAll[int](outs(&f.a.Out), ins(&f.b.In)) }},
		{"a.Out -> b.In is declared twice", func(f fixture) { core.ConnectAll[int](outs(&f.a.Out), ins(&f.b.In, &f.b.In)) }},
		{"a.Out -> b.In is declared twice", func(f fixture) { core.ConnectAll[int](outs(&f.a.Out, &f.a.Out), ins(&f.b.In)) }},
		{"a.Out is coupled to a port that is in no atomic", func(f fixture) { core.Connect(&f.a.Out, &script.Passive().In) }},
		{"a.Out is coupled to a port that is in no atomic", func(f fixture) { core.Connect(&f.a.Out, (*core.In[int])(nil)) }},
		{"a.In is coupled from a port that is in no atomic", func(f fixture) { core.Connect(&script.Passive().Out, &f.a.In) }},
		{"b.In is coupled from a port that is in no atomic", func(f fixture) { core.ConnectAll[int](outs(&f.a.Out, &script.Passive().Out), ins(&f.b.In)) }},
		{"a.Out -> b.In has a nil translation", func(f fixture) { core.Translate[int, int](&f.a.Out, &f.b.In, nil) }},
		{"top has two components named a", func(f fixture) { core.Add(f.top, "a", script.Passive()) }},
		{`"x.y" cannot name a component`, func(f fixture) { core.Add(f.top, "x.y", script.Passive()) }},
		{"inner has two ports named in", func(f fixture) { core.Input[string](f.inner, "in") }},
		{"c has two ports named In", func(f fixture) { core.Add(f.top, "c", &twoNames{}) }},
		{"port again.In is also a.In", func(f fixture) { core.Add(f.top, "again", f.a) }},
		{"c is a flatten.byValue: an atomic is a pointer to a struct", func(f fixture) { core.Add(f.top, "c", byValue{}) }},
		{"c is a *script.Atomic: an atomic is a pointer to a struct, and not nil", func(f fixture) { core.Add(f.top, "c", (*script.Atomic)(nil)) }},
		{"c is a <nil>", func(f fixture) { core.Add[core.Atomic](f.top, "c", nil) }},
		{"inner is already a component of top", func(f fixture) { core.Nest(f.top, f.inner) }},
		{"top cannot contain itself", func(f fixture) { core.Nest(f.inner, f.top) }},
		{"c is in group -2", func(f fixture) { core.Add(f.top, "c", script.Passive(), core.Group(-2)) }},
		{"two results named inner.r", func(f fixture) { f.top.Result("inner.r", nil); f.inner.Result("r", nil) }},
		{"has been run already", func(f fixture) { _, _ = Model(f.top, graph.Settings{}) }},
	} {
		f := newFixture()
		c.spoil(f)
		_, err := Model(f.top, graph.Settings{})
		assert.ErrorContains(t, err, c.message)
	}
}

func TestAtomicsAreNumberedDepthFirst(t *testing.T) {
	f := newFixture()
	core.Add(f.top, "z", script.Passive())
	g, err := Model(f.top, graph.Settings{})
	require.NoError(t, err)
	assert.Equal(t, []string{"a", "b", "inner.deep", "z"}, []string{g.Path(0), g.Path(1), g.Path(2), g.Path(3)})
}

func TestAllToAllTakesLinearMemory(t *testing.T) {
	allocated := func(n int) float64 {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		m := core.NewCoupled("m")
		hub := core.Add(m, "hub", script.Passive())
		var from []*core.Out[int]
		var to []*core.In[int]
		for i := range n {
			a := core.Add(m, strconv.Itoa(i), script.Passive())
			from, to = append(from, &a.Out), append(to, &a.In)
			core.Connect(&a.Out, &hub.In)
		}
		core.ConnectAll(from, to)
		_, err := Model(m, graph.Settings{})
		require.NoError(t, err)
		require.Equal(t, n+1, from[n/2].Destinations())
		runtime.ReadMemStats(&after)
		return float64(after.TotalAlloc - before.TotalAlloc)
	}
	assert.Less(t, allocated(16_000)/allocated(2_000), 12.0)
}
