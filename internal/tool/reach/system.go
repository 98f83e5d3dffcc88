package reach

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"

	"github.com/dxex-sim/dxex/blocks"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/lang/build"
	"github.com/dxex-sim/dxex/internal/lang/library"
	"github.com/dxex-sim/dxex/internal/lang/spec"
)

// A system is a model in one state. It has no clock: each time counts from the present.
type system struct {
	*build.Model
	atomics []*atomic
	byName  map[*kernel.Component]*atomic
	pending []message // in the order of their arrival, and then of their sending
	classic bool
	clock   clock
	choices choices
	ties    ties
	outside outside
	reads   *reads
	walker  walker
	decoder decoder

	// While it is glimpsing, a step keeps the states that it passes through.
	glimpsing bool
	glimpses  []glimpse
	fired     *atomic // last, in this step
	// quiet says that the last step has made no transition, so the kernel would not count it.
	quiet bool

	context *core.Context
	running string  // the path of what a fault would be of
	actor   *atomic // that has run last
	sent    []sending
}

type atomic struct {
	actor
	number int
	routes [][]route // by outlet
	// senders has those with a route to it that takes no time, and receivers those with one from it.
	senders, receivers []*atomic
	searched           int // the last of the ties' searches that has come here
	// left is the time until it is due. Since is that from its last transition, in a phase that is timeful.
	left, since core.Time
	timeful     []bool    // by phase
	now         core.Time // on a block's own clock; a machine's is always at 0
	header      kernel.Header
	reset       func() // puts a block back as it was built

	waits          bool   // in this step, although its time is up
	entered, fired []bool // by phase and by transition, in any state so far
	moved          bool   // to another phase
}

// A route leads to an input, or with no atomic out of the model.
type route struct {
	to        *atomic
	inlet     int
	delay     core.Time
	translate []func(any) any
}

func newSystem(file *spec.Model, o Options, k clock) (s *system, err error) {
	s = &system{byName: map[*kernel.Component]*atomic{}, classic: o.Classic, clock: k, context: new(core.Context), reads: newReads(file)}
	s.ties.free, s.walker.system = o.AnyOrder, s
	s.Model, err = build.New(file, build.Options{Params: o.Params, Allow: o.Allow, Choose: func(_ *expr.Frame, n uint64) uint64 {
		return s.choices.choose(s.actor, n)
	}})
	if err != nil {
		return nil, err
	}
	top := build.Declared(s.Coupled)
	for _, c := range leavesOf(top) {
		if err := s.add(c); err != nil {
			return nil, err
		}
	}
	ends := s.bind()
	for _, p := range top.Ports {
		if !p.Input {
			ends[p] = route{}
		}
	}
	for _, a := range s.atomics {
		for i, out := range a.outlets {
			a.routes = append(a.routes, routesFrom(out.Declared(), route{}, ends))
			out.Bind(int32(a.number), int32(i))
			out.Destinations = int32(len(a.routes[i]))
			for _, r := range a.routes[i] {
				if r.to != nil && r.delay == 0 {
					r.to.senders, a.receivers = append(r.to.senders, a), append(a.receivers, r.to)
				}
			}
		}
		if a.block != nil {
			// What a block has before Init is its settings and its ports, so a plain copy shares no state with it.
			block := reflect.ValueOf(a.block).Elem()
			built := reflect.ValueOf(block.Interface())
			a.reset = func() { block.Set(built) }
		}
	}
	return s, s.open(file, o, ends)
}

// leavesOf lists a model's atomics in the order of their numbers.
func leavesOf(m *kernel.Coupled) (all []*kernel.Component) {
	for _, c := range m.Children {
		if c.Coupled != nil {
			all = append(all, leavesOf(c.Coupled)...)
		} else {
			all = append(all, c)
		}
	}
	return all
}

// bind gives the atomics as much of a kernel as lets them send and have bags. It returns where the routes can end.
func (s *system) bind() map[*kernel.Port]route {
	ends, k := map[*kernel.Port]route{}, opened(s.context)
	k.Active, k.Streams, k.Grid = []int32{0}, make([]kernel.Stream, len(s.atomics)), s.clock.grid
	k.OnSend = func(o *kernel.Outlet, _ int, value any) bool {
		s.sent = append(s.sent, sending{int(o.Number), value})
		return true
	}
	for _, a := range s.atomics {
		for i, in := range a.inlets {
			p := in.Declared()
			ends[p], p.Number = route{to: a, inlet: i}, int32(len(k.Inlets))
			in.Bind(&a.header, in.kind)
			k.Inlets, k.Kinds = append(k.Inlets, in.Inlet), append(k.Kinds, in.kind)
		}
	}
	return ends
}

func (s *system) add(c *kernel.Component) error {
	declared := s.Declaration(c)
	if err := explorable(c, declared); err != nil {
		return err
	}
	a := &atomic{actor: newActor(c, declared), number: len(s.atomics)}
	if t := declared.Type.Machine; t != nil {
		if t.UsesElapsed() && !binaryFraction(s.clock.resolution) {
			return s.inexact(a.path + " reads elapsed")
		}
		a.timeful, a.entered, a.fired = timeful(t), make([]bool, len(t.Phases)), make([]bool, len(t.Transitions))
		a.entered[0] = true
		a.OnFire(s.fire)
	}
	s.atomics, s.byName[c] = append(s.atomics, a), a
	return nil
}

func (s *system) inexact(what string) error {
	return fmt.Errorf("nothing can be proved: %s, whose rounding error at a resolution of %v depends on the absolute time; choose a unit in which all times are whole", what, s.clock.resolution)
}

// explorable refuses an atomic that has more states than can be listed, whatever it is coupled to.
func explorable(c *kernel.Component, declared *spec.Component) (err error) {
	path, t := c.Path(), declared.Type
	switch {
	case t.Machine != nil:
		t.Machine.Uses(func(e *expr.Expr) bool {
			if err = drawable(path, e, t.At.Site()); e.Op == expr.Now {
				err = fmt.Errorf("the model is not finite: %s uses now, which never repeats (%s)", path, cmp.Or(e.Site, t.At.Site()))
			}
			return err != nil
		})
		return err
	case kernel.IsSolved(c.Atomic):
		return fmt.Errorf("%s has equations, whose states cannot be explored: put a state machine in its place", path)
	case t.Go == nil || !library.IsStandard(t.Go):
		return fmt.Errorf("%s is a block written in Go, whose states cannot be explored: put a state machine in its place", path)
	case t.Go.Prototype.Type().PkgPath() != reflect.TypeFor[blocks.Source]().PkgPath():
		return fmt.Errorf("%s is the block %s, for signals, whose states cannot be explored: put a state machine in its place", path, t.Name)
	case t.Name == "Stream":
		return fmt.Errorf("%s is a Stream, whose states cannot be explored: put a Source or a state machine in its place", path)
	}
	for _, arg := range declared.Args {
		if t.Go.Params[arg.Number].Name == "rates" && reflect.ValueOf(c.Atomic).Elem().FieldByName("Rates").Len() > 0 {
			return fmt.Errorf("the model is not finite: %s has rates, whose arrivals come at any time (%s); use every, with randint or discrete", path, arg.At.Site())
		} else if arg.Family != "" {
			return drawable(path, &expr.Expr{Op: arg.Family}, arg.At.Site())
		}
		for _, value := range settings(declared, &arg) {
			for e := range value.All() {
				if err := drawable(path, e, arg.At.Site()); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func drawable(path string, e *expr.Expr, site string) error {
	switch site = cmp.Or(e.Site, site); {
	case e.Op == "stream":
		return fmt.Errorf("nothing can be proved: %s uses stream, whose draws the seed fixes (%s); write the draw without it", path, site)
	case e.Random() && !expr.Chosen(e.Op):
		kind := map[bool]string{true: "a distribution with no end", false: "a continuous distribution"}[e.Op == "poisson"]
		return fmt.Errorf("the model is not finite: %s uses %s, %s (%s); randint and discrete have a finite choice", path, e.Op, kind, site)
	}
	return nil
}

// settings returns an argument's expressions as the user wrote them. The stream that each field
// of a set is given differs for each job, so its draws are as free as any.
func settings(c *spec.Component, arg *spec.Arg) []*expr.Expr {
	all := slices.Clone(arg.Values)
	for i, e := range all {
		if e.Op == expr.Gives && e.Args[0].Op == "stream" && !slices.Contains(c.Type.Go.Params[arg.Number].Sees, "part") {
			all[i] = expr.Giving(e.Field(), e.Args[0].Args[2])
		}
	}
	return all
}

// timeful finds the phases in which elapsed can be read before it restarts. In any other
// it is no part of the state, so waiting there for ever makes no new states.
func timeful(m *spec.Machine) []bool {
	reads := func(e *expr.Expr) bool { return e.Has(func(e *expr.Expr) bool { return e.Op == expr.Elapsed }) }
	found, onInput := make([]bool, len(m.Phases)), make([]bool, len(m.Phases))
	for changed := true; changed; {
		changed = false
		for _, t := range m.Transitions {
			// The messages of one step all see the same elapsed, whatever phases they lead through.
			from, to, external := t.From.Number, t.Enters(), t.Receive != nil
			if slices.ContainsFunc(t.Expressions(), reads) || to != nil && (reads(to.Advance) || external && onInput[to.Number]) {
				changed = changed || external && !onInput[from]
				found[from], onInput[from] = true, onInput[from] || external
			}
		}
	}
	return found
}

func routesFrom(p *kernel.Port, soFar route, ends map[*kernel.Port]route) (all []route) {
	if end, ok := ends[p]; ok {
		soFar.to, soFar.inlet = end.to, end.inlet
		return []route{soFar}
	}
	for _, c := range p.Couplings() {
		r := soFar
		if c.Spec != nil {
			if r.delay += c.Spec.Delay; c.Spec.Apply != nil {
				r.translate = append(slices.Clip(r.translate), c.Spec.Apply)
			}
		}
		all = append(all, routesFrom(c.To, r, ends)...)
	}
	return all
}
