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

const editsEach = 4 // for each transition of the first atomic

// An edit does one of four things in a coupled model, or nothing.
type edit struct {
	scope               *component
	add, remove         *component
	connect, disconnect *coupling
}

func (o *oracle) edit() {
	g := generator{Rand: rand.New(rand.NewPCG(o.seed, uint64(len(o.edits)))), delays: []float64{0, 0, 0.5, 1}, churners: true, ports: portTypes, atomics: 8}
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
		added := &part{name: name, seed: g.Uint64()}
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

// A surgeon is the first atomic of a dynamic model.
type surgeon struct{ actor }

func (a *surgeon) Restructure(s *core.Structure) {
	m := a.model
	for _, e := range m.oracle.edits[m.edits:][:editsEach] {
		switch m.edits++; {
		case e.add != nil:
			m.add(e.add)
		case e.remove != nil:
			s.Remove(m.parts[e.remove].value)
			m.actors = slices.DeleteFunc(m.actors, func(a *actor) bool { return e.remove.contains(a.twin) })
		case e.connect != nil:
			m.couple(e.scope, *e.connect)
		case e.disconnect != nil:
			from, to := m.ends(e.scope, *e.disconnect)
			[]func(*core.Structure, any, any){disconnect[int64], disconnect[text], disconnect[*parcel]}[e.disconnect.from[0].port](s, from[0], to[0])
		}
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
