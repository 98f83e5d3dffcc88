package property

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/sim/assemble"
	"github.com/dxex-sim/dxex/internal/sim/graph"
	"github.com/dxex-sim/dxex/internal/testkit/script"
)

// The oracle makes up changes of structure as it runs, and the model then repeats them.

const editsEach = 4 // in a call of Restructure that makes any

// An edit does one of four things in a coupled model, or nothing.
type edit struct {
	scope               *component
	add, remove         *component
	connect, disconnect *coupling
}

// A mutable behaviour can be changed by Restructure.
type mutable interface{ mutate(call int) }

func (c *churner) mutate(call int) {
	if c.absorb(int64(call)); c.poison != 0 && c.hash%c.poison == 2 {
		panic("poisoned change")
	}
}

func (c *courier) mutate(call int) { c.hash = mix(c.hash, int64(call)) }

// restructure follows a step in which a surgeon has made a transition.
func (o *oracle) restructure(a *component) {
	a.state.(mutable).mutate(len(a.calls))
	first := len(o.edits)
	for i := 0; i < editsEach && a.state.digest()>>32%o.editEvery == 0; i++ {
		o.edit()
	}
	a.calls = append(a.calls, [2]int{first, len(o.edits)})
}

func (o *oracle) edit() {
	g := o.kind
	g.Rand, g.churners, g.atomics = rand.New(rand.NewPCG(o.seed, uint64(len(o.edits)))), true, 8
	if g.IntN(2) == 0 {
		g.delays = []float64{0, 0, 0.5, 1}
	}
	e := edit{scope: o.top}
	child := o.top.children[g.IntN(len(o.top.children))]
	for child.state == nil && !child.removed && g.IntN(3) > 0 {
		e.scope, child = child, child.children[g.IntN(len(child.children))]
	}
	o.edits = append(o.edits, e)
	switch scope, e, kind := e.scope, &o.edits[len(o.edits)-1], g.IntN(12); {
	case len(o.edits) > 120:
	case kind < 2 && len(o.atomics) < 16:
		name := fmt.Sprint("c", len(scope.children))
		added := &part{name: name, seed: g.Uint64(), courier: g.couriers, quiet: g.quiet, surgeon: g.IntN(4) < g.surgeons}
		if g.IntN(3) == 0 {
			added = g.coupled(name, 1)
		}
		e.add = o.place(added, scope, len(scope.children), strings.TrimPrefix(scope.path+"."+name, "."))
		scope.children = append(scope.children, e.add)
	case kind == 2 && child != o.atomics[0] && !child.removed:
		e.remove = child
		o.remove(child)
	case kind == 3 && len(scope.wiring) > 0:
		if i := g.IntN(len(scope.wiring)); !scope.wiring[i].fan {
			e.disconnect, scope.wiring = new(scope.wiring[i]), slices.Delete(scope.wiring, i, i+1)
		}
	default:
		taken := map[[2]end]bool{}
		for _, c := range scope.wiring {
			c.claim(taken)
		}
		if c, left := scope.without(g.coupling(len(scope.children))); left && c.claim(taken) {
			e.connect, scope.wiring = &c, append(scope.wiring, c)
		}
	}
	o.findRoutes()
}

// without returns a coupling less the ends that have been removed, and whether any pair is left.
func (c *component) without(k coupling) (coupling, bool) {
	removed := func(e end) bool { return e.child != itself && c.children[e.child].removed }
	k.from, k.to = slices.DeleteFunc(slices.Clone(k.from), removed), slices.DeleteFunc(slices.Clone(k.to), removed)
	return k, len(k.from) > 0 && len(k.to) > 0
}

func (o *oracle) remove(c *component) {
	c.removed = true
	var kept []coupling
	for _, k := range c.parent.wiring {
		if k, left := c.parent.without(k); left {
			kept = append(kept, k)
		}
	}
	c.parent.wiring = kept
	o.atomics = slices.DeleteFunc(o.atomics, c.contains)
	o.letters = slices.DeleteFunc(o.letters, func(l letter) bool { return c.contains(l.route.to) })
}

// A surgeon changes the structure. It writes to the model that all share only once it has made a
// change, which speculation never gets past.
type surgeon struct {
	actor
	calls int
	added any `json:"-"` // a handle on the latest part
}

func (a *surgeon) Restructure(s *core.Structure) {
	a.blind().State.(mutable).mutate(a.calls)
	if a.calls >= len(a.twin.calls) {
		panic("the oracle makes no such call")
	}
	m, edits := a.model, a.twin.calls[a.calls]
	a.calls++
	for i, e := range m.oracle.edits[edits[0]:edits[1]] {
		switch {
		case e.add != nil:
			if e.add.state == nil && !e.add.selects { // it is filled before it is nested
				s.Remove(core.Input[int](m.top, "scratch"))
			}
			m.add(e.add)
			a.added = m.parts[e.add].value
		case e.remove != nil:
			s.Remove(m.parts[e.remove].value)
			m.actors = slices.DeleteFunc(m.actors, func(a *actor) bool { return e.remove.contains(a.twin) })
		case e.connect != nil:
			m.couple(e.scope, *e.connect)
		case e.disconnect != nil:
			from, to := m.ends(e.scope, *e.disconnect)
			[]func(*core.Structure, any, any){disconnect[int64], disconnect[text], disconnect[*parcel]}[e.disconnect.from[0].port](s, from[0], to[0])
		default:
			continue
		}
		m.edits = edits[0] + i + 1
	}
}

func disconnect[S any](s *core.Structure, from, to any) {
	switch to := to.(type) {
	case core.Target[int64]:
		core.Disconnect(s, from.(core.Source[S]), to)
	case core.Target[text]:
		core.Disconnect(s, from.(core.Source[S]), to)
	case core.Target[*parcel]:
		core.Disconnect(s, from.(core.Source[S]), to)
	default:
		panic("the port is yet to be added") // which only speculation can come to
	}
}

// streamOf returns the random stream of an atomic that is alone at a path.
func streamOf(seed uint64, path string) rand.PCG {
	top := core.NewCoupled("top")
	parent, names := top, strings.Split(path, ".")
	for _, name := range names[:len(names)-1] {
		parent = core.Nest(parent, core.NewCoupled(name))
	}
	core.Add(parent, names[len(names)-1], script.Passive())
	g, err := assemble.Model(top, graph.Settings{Seed: seed})
	if err != nil {
		panic(err)
	}
	return g.Streams[0].Start()
}
