package dxex_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/testkit/script"
	"github.com/dxex-sim/dxex/trace"
)

type tagged struct {
	Jobs  core.In[int] `dxex:"name=job"`
	Lanes []core.Out[string]
	busy  bool
	Rate  float64 `json:"rate"`
	Table []int   `dxex:"shared"`
}

func (a *tagged) TimeAdvance() core.Time {
	return map[bool]float64{true: 0, false: core.Infinity}[a.busy]
}
func (a *tagged) Internal(*core.Context) { a.busy, a.Rate = false, core.Infinity }
func (a *tagged) Output(c *core.Context) {
	a.Lanes[1].Send(c, `say "b"`)
	a.Lanes[0].Send(c, "a")
	a.Lanes[1].Send(c, "c")
}
func (a *tagged) External(*core.Context, core.Time) { a.busy, a.Rate = true, 0.1 }

// Stored traces depend on this format.
func TestTraceFormat(t *testing.T) {
	const want = `{"time":1.5,"step":0,"model":"source","kind":"internal","out":{"Out":[0]},"state":{"Sigma":1.5,"Count":1,"Got":[]},"next":3}
{"time":1.5,"step":0,"model":"shop.server","kind":"external","in":{"job":[0]},"state":{"busy":true,"rate":0.1},"next":1.5}
{"time":1.5,"step":1,"model":"shop.server","kind":"internal","out":{"Lanes[0]":["a"],"Lanes[1]":["say \"b\"","c"]},"state":{"busy":false,"rate":"+Inf"},"next":null}
`
	everyWay(t, func(t *testing.T, options dxex.Options) {
		m := core.NewCoupled("top")
		source := core.Add(m, "source", script.Every(1.5))
		shop := core.Nest(m, core.NewCoupled("shop"))
		in := core.Input[int](shop, "in")
		server := core.Add(shop, "server", &tagged{Lanes: make([]core.Out[string], 2)})
		core.Connect(&source.Out, in)
		core.Connect(in, &server.Jobs)
		var lines strings.Builder
		options.Trace, options.Until = trace.NewWriter(&lines, trace.JSONLines), 2
		run(t, m, options)
		assert.Equal(t, want, lines.String())
	})
}

func TestTraceOnlyPicksPaths(t *testing.T) {
	everyWay(t, func(t *testing.T, options dxex.Options) {
		m := core.NewCoupled("m")
		for _, name := range []string{"shop", "shops", "bank"} {
			inner := core.Nest(m, core.NewCoupled(name))
			core.Add(inner, "till[0]", &script.Atomic{})
			core.Add(inner, "door", &script.Atomic{})
		}
		var got []string
		options.Trace, options.TraceOnly = transitions(&got), []string{"shop", "b*.till[0]"}
		run(t, m, options)
		assert.Equal(t, []string{"0#0 shop.till[0] I", "0#0 shop.door I", "0#0 bank.till[0] I"}, got)
	})
}
