package property

import (
	"fmt"
	"math/rand/v2"
	"slices"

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
	book  *book      `dxex:"shared"`
}

// blind is for the methods that are to see no input.
func (a *actor) blind() *actor {
	if len(a.WordIn.Bag())+len(a.TextIn.Bag())+len(a.ParcelIn.Bag()) > 0 {
		panic("a bag is seen outside a transition")
	}
	return a
}

func (a *actor) TimeAdvance() core.Time                      { return a.blind().State.advance() }
func (a *actor) Output(c *core.Context)                      { a.blind().State.output(view{a, c}) }
func (a *actor) Internal(c *core.Context)                    { a.State.internal(view{a, c}) }
func (a *actor) External(c *core.Context, elapsed core.Time) { a.State.external(view{a, c}, elapsed) }

type externalFirst struct{ actor }

func (a *externalFirst) Confluent(c *core.Context) {
	a.External(c, 0)
	a.Internal(c)
}

type promising struct{ actor }

func (a *promising) Lookahead() core.Time { return a.blind().twin.lookahead }

// A cloning conveyor lists its ports, saves its own state, and leaves the ports out of that.
type cloning struct {
	promising
	listed []any `json:"-"`
}

func (a *cloning) Ports(each func(string, any)) {
	if a.listed == nil {
		a.listed = []any{&a.WordIn, &a.TextIn, &a.ParcelIn, &a.WordOut, &a.TextOut, &a.ParcelOut}
	}
	for i, port := range a.listed {
		each(portNames[i%portTypes], port)
	}
}

func (a *cloning) Internal(c *core.Context) {
	_ = a.listed[portTypes].(*core.Out[int64])
	a.promising.Internal(c)
}

func (a *cloning) Clone() core.Atomic {
	state := *a.State.(*conveyor)
	state.held = slices.Clone(state.held)
	return &cloning{promising: promising{actor{State: &state, twin: a.twin, model: a.model, book: a.book}}}
}

type view struct {
	*actor
	c *core.Context
}

func (v view) now() float64     { return v.c.Now() }
func (v view) rand() *rand.Rand { return v.c.Rand() }
func (v view) keep()            { v.c.KeepSchedule() }

func (v view) careless() bool { return v.model.careless }

func (v view) log(line string) {
	if !v.twin.logs(line) {
		return
	}
	line, m := fmt.Sprint(v.twin.path, " ", v.now(), " ", line), v.model
	v.c.Defer(func() { m.write(line) })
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
	} else if n := out.Destinations(); n > 0 && !v.twin.routes[v.model.edits][port][destination%n].self {
		out.SendTo(v.c, destination%n, message)
	}
}

// A model is a generated model on the public API.
type model struct {
	oracle *oracle
	top    *core.Coupled
	*book
	careless bool
	log      []string
	write    func(line string) // to the log
	outputs  []string
}

// A book is what changes of structure write. It has no name of its own, because a checkpoint
// takes a shared value of any of dxex's internal types to be constant.
type book = struct {
	parts  map[*component]sockets
	actors []*actor
	edits  int // up to the last that has changed anything
}

// sockets holds a component, and its ports by type.
type sockets struct {
	value   any
	in, out [portTypes]any
}

var portNames = [portTypes]string{"word", "text", "parcel"}

func build(o *oracle) *model {
	m := &model{oracle: o, top: core.NewCoupled("top"), book: &book{parts: map[*component]sockets{}}}
	m.write = func(line string) { m.log = append(m.log, line) }
	m.fill(m.top, o.top)
	if o.stopEvery > 0 {
		m.top.StopWhen(o.stopEvery, func() bool { return stops(m.digests()) })
	}
	return m
}

func (m *model) digests() (digests []uint64) {
	for _, a := range m.actors {
		digests = append(digests, a.State.digest())
	}
	return digests
}

func (m *model) output(time float64, port string, message any) error {
	m.outputs = append(m.outputs, fmt.Sprint(time, " ", port, " ", toInt(message)))
	return nil
}

func (m *model) fill(coupled *core.Coupled, c *component) {
	m.parts[c] = sockets{
		coupled,
		[...]any{core.Input[int64](coupled, "word"), core.Input[text](coupled, "text"), core.Input[*parcel](coupled, "parcel")},
		[...]any{core.Output[int64](coupled, "word"), core.Output[text](coupled, "text"), core.Output[*parcel](coupled, "parcel")},
	}
	if c.selects {
		coupled.Select(choose)
	}
	for _, child := range c.children[:len(c.part.children)] {
		m.add(child)
	}
	for _, k := range c.couplings {
		m.couple(c, k)
	}
}

func (m *model) add(c *component) {
	parent := m.parts[c.parent].value.(*core.Coupled)
	switch {
	case c.state != nil:
		m.addActor(parent, c)
	case c.selects: // either way round must work in a running model
		m.fill(core.Nest(parent, core.NewCoupled(c.name)), c)
	default:
		coupled := core.NewCoupled(c.name)
		m.fill(coupled, c)
		core.Nest(parent, coupled)
	}
}

func (m *model) addActor(parent *core.Coupled, c *component) {
	var atomic interface {
		core.Atomic
		base() *actor
	}
	switch {
	case c.surgeon:
		atomic = new(surgeon)
	case c.lookahead > 0 && c.seed%3 == 0:
		atomic = new(cloning)
	case c.lookahead > 0:
		atomic = new(promising)
	case c.externalFirst:
		atomic = new(externalFirst)
	default:
		atomic = new(actor)
	}
	a := core.Add(parent, c.name, atomic).base()
	a.State, a.twin, a.model, a.book = c.behaviour(), c, m, m.book
	m.actors = append(m.actors, a)
	m.parts[c] = sockets{atomic, [...]any{&a.WordIn, &a.TextIn, &a.ParcelIn}, [...]any{&a.WordOut, &a.TextOut, &a.ParcelOut}}
}

func (a *actor) base() *actor { return a }

func (m *model) ends(scope *component, k coupling) (from, to []any) {
	ports := func(e end) sockets {
		if own := m.parts[scope]; e.child == itself {
			return sockets{in: own.out, out: own.in}
		}
		return m.parts[scope.children[e.child]]
	}
	for _, e := range k.from {
		from = append(from, ports(e).out[e.port])
	}
	for _, e := range k.to {
		to = append(to, ports(e).in[e.port])
	}
	return from, to
}

func (m *model) couple(scope *component, k coupling) {
	from, to := m.ends(scope, k)
	[]func(coupling, []any, []any){coupleFrom[int64], coupleFrom[text], coupleFrom[*parcel]}[k.from[0].port](k, from, to)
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
	core.Translate(from, to.(core.Target[T]), translations[k.from[0].port][k.to[0].port].(func(S) T), core.Delay(k.delay))
}

// They capture nothing, so that a checkpoint can hold those that a change adds.
var translations = [portTypes][portTypes]any{
	{func(n int64) int64 { return toWord(n) }, func(n int64) text { return toText(n) }, func(n int64) *parcel { return toParcel(n) }},
	{func(t text) int64 { return toWord(t) }, func(t text) text { return toText(t) }, func(t text) *parcel { return toParcel(t) }},
	{func(p *parcel) int64 { return toWord(p) }, func(p *parcel) text { return toText(p) }, func(p *parcel) *parcel { return toParcel(p) }},
}

func toWord(message any) int64     { return translate(message, wordPort).(int64) }
func toText(message any) text      { return translate(message, textPort).(text) }
func toParcel(message any) *parcel { return translate(message, parcelPort).(*parcel) }

func typed[T any](ports []any) (all []T) {
	for _, port := range ports {
		all = append(all, port.(T))
	}
	return all
}
