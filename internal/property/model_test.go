package property

import (
	"fmt"
	"math/rand/v2"

	"github.com/dxex-sim/dxex/core"
)

// An actor runs a behaviour on the kernel.
type actor struct {
	WordIn    core.In[int64]
	TextIn    core.In[text]
	ParcelIn  core.In[*parcel]
	WordOut   core.Out[int64]
	TextOut   core.Out[text]
	ParcelOut core.Out[*parcel]

	State behaviour
	twin  *component `dxex:"shared"` // the oracle's, for its routes
	model *model     `dxex:"shared"`
}

func (a *actor) TimeAdvance() core.Time                      { return a.State.advance() }
func (a *actor) Output(c *core.Context)                      { a.State.output(view{a, c}) }
func (a *actor) Internal(c *core.Context)                    { a.State.internal(view{a, c}) }
func (a *actor) External(c *core.Context, elapsed core.Time) { a.State.external(view{a, c}, elapsed) }

type externalFirst struct{ actor }

func (a *externalFirst) Confluent(c *core.Context) {
	a.External(c, 0)
	a.Internal(c)
}

type promising struct{ actor }

func (a *promising) Lookahead() core.Time { return a.twin.lookahead }

type view struct {
	*actor
	c *core.Context
}

func (v view) now() float64     { return v.c.Now() }
func (v view) rand() *rand.Rand { return v.c.Rand() }
func (v view) keep()            { v.c.KeepSchedule() }

func (v view) log(line string) {
	line, m := fmt.Sprint(v.twin.path, " ", v.now(), " ", line), v.model
	v.c.Defer(func() { m.log = append(m.log, line) })
}

func (v view) bag(port int) []any {
	return [][]any{anys(v.WordIn.Bag()), anys(v.TextIn.Bag()), anys(v.ParcelIn.Bag())}[port]
}

func anys[T any](bag []T) (all []any) {
	for _, message := range bag {
		all = append(all, message)
	}
	return all
}

func (v view) send(port, destination int, message any) {
	switch m := message.(type) {
	case int64:
		sendOn(v, &v.WordOut, port, destination, m)
	case text:
		sendOn(v, &v.TextOut, port, destination, m)
	case *parcel:
		sendOn(v, &v.ParcelOut, port, destination, m)
	}
}

func sendOn[T any](v view, out *core.Out[T], port, destination int, message T) {
	if destination < 0 {
		out.Send(v.c, message)
	} else if n := out.Destinations(); n > 0 && !v.twin.routes[port][destination%n].self {
		out.SendTo(v.c, destination%n, message)
	}
}

// A model is a generated model on the public API.
type model struct {
	top    *core.Coupled
	actors []*actor
	log    []string
}

// sockets holds a component's ports by type: Targets in in, and Sources in out.
type sockets struct{ in, out [portTypes]any }

func build(top *component) *model {
	m := &model{top: core.NewCoupled(top.name)}
	m.fill(m.top, top)
	return m
}

func (m *model) fill(coupled *core.Coupled, c *component) sockets {
	own := sockets{
		[...]any{core.Input[int64](coupled, "word"), core.Input[text](coupled, "text"), core.Input[*parcel](coupled, "parcel")},
		[...]any{core.Output[int64](coupled, "word"), core.Output[text](coupled, "text"), core.Output[*parcel](coupled, "parcel")},
	}
	ports := map[int]sockets{itself: {in: own.out, out: own.in}}
	for i, child := range c.children {
		if child.state == nil {
			ports[i] = m.fill(core.Nest(coupled, core.NewCoupled(child.name)), child)
		} else {
			ports[i] = m.addActor(coupled, child)
		}
	}
	for _, k := range c.couplings {
		var from, to []any
		for _, e := range k.from {
			from = append(from, ports[e.child].out[e.port])
		}
		for _, e := range k.to {
			to = append(to, ports[e.child].in[e.port])
		}
		[]func(coupling, []any, []any){coupleFrom[int64], coupleFrom[text], coupleFrom[*parcel]}[k.from[0].port](k, from, to)
	}
	return own
}

func (m *model) addActor(parent *core.Coupled, c *component) sockets {
	var a *actor
	switch {
	case c.lookahead > 0:
		a = &core.Add(parent, c.name, new(promising)).actor
	case c.externalFirst:
		a = &core.Add(parent, c.name, new(externalFirst)).actor
	default:
		a = core.Add(parent, c.name, new(actor))
	}
	a.State, a.twin, a.model = c.behaviour(), c, m
	m.actors = append(m.actors, a)
	return sockets{[...]any{&a.WordIn, &a.TextIn, &a.ParcelIn}, [...]any{&a.WordOut, &a.TextOut, &a.ParcelOut}}
}

func coupleFrom[S any](k coupling, from, to []any) {
	source := from[0].(core.Source[S])
	switch {
	case k.fan:
		core.ConnectAll[S](typed[core.Source[S]](from), typed[core.Target[S]](to), core.Delay(k.delay))
	case !k.translate:
		core.Connect(source, to[0].(core.Target[S]), core.Delay(k.delay))
	default:
		[]func(coupling, core.Source[S], any){translateTo[S, int64], translateTo[S, text], translateTo[S, *parcel]}[k.to[0].port](k, source, to[0])
	}
}

func translateTo[S, T any](k coupling, from core.Source[S], to any) {
	core.Translate(from, to.(core.Target[T]), func(s S) T { return translate(s, k.to[0].port).(T) }, core.Delay(k.delay))
}

func typed[T any](ports []any) (all []T) {
	for _, port := range ports {
		all = append(all, port.(T))
	}
	return all
}
