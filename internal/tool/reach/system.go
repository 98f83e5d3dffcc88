package reach

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/lang/build"
	"github.com/dxex-sim/dxex/internal/lang/machine"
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

	// While it is glimpsing, a step keeps the states that it passes through.
	glimpsing bool
	glimpses  []glimpse
	fired     *atomic // last, in this step

	// context is always at time 0.
	context *core.Context
	running *atomic
}

type atomic struct {
	*machine.Machine
	path   string
	number int
	routes [][]route // by output
	// left is the time until it is due. Since is that from its last transition, in a phase that is timeful.
	left, since core.Time
	timeful     []bool // by phase

	due            *machine.Transition // in this step
	entered, fired []bool              // by phase and by transition, in any state so far
	moved          bool                // to another phase
}

// A route leads to an input, or with no atomic out of the model.
type route struct {
	to        *atomic
	input     int
	delay     core.Time
	translate []func(any) any
}

type message struct {
	left  core.Time
	to    *atomic
	input int
	value any
}

func newSystem(file *spec.Model, o Options, k clock) (s *system, err error) {
	s = &system{byName: map[*kernel.Component]*atomic{}, classic: o.Classic, clock: k, context: new(core.Context)}
	s.Model, err = build.New(file, build.Options{Params: o.Params, Allow: o.Allow, Choose: func(_ *expr.Frame, n uint64) uint64 {
		return s.choices.choose(s.running, n)
	}})
	if err != nil {
		return nil, err
	} else if err := s.collect(build.Declared(s.Coupled)); err != nil {
		return nil, err
	}
	inputs := map[*kernel.Port]route{}
	for _, p := range build.Declared(s.Coupled).Ports {
		inputs[p] = route{}
	}
	for _, a := range s.atomics {
		for _, p := range a.Type().In {
			inputs[kernel.PortOf(a.Port(p))] = route{to: a, input: p.Number}
		}
	}
	for _, a := range s.atomics {
		for _, p := range a.Type().Out {
			a.routes = append(a.routes, routesFrom(kernel.PortOf(a.Port(p)), route{}, inputs))
		}
	}
	return s, nil
}

func (s *system) collect(m *kernel.Coupled) error {
	for _, c := range m.Children {
		if c.Coupled != nil {
			if err := s.collect(c.Coupled); err != nil {
				return err
			}
			continue
		}
		scripted, ok := c.Atomic.(*machine.Scripted)
		if kernel.IsSolved(c.Atomic) {
			return fmt.Errorf("%s has equations, whose states cannot be explored: put a state machine in its place", c.Path())
		} else if !ok {
			return fmt.Errorf("%s is a block written in Go, whose states cannot be explored: put a state machine in its place", c.Path())
		}
		t := scripted.Type().Machine
		if err := finite(c.Path(), scripted.Type()); err != nil {
			return err
		} else if t.UsesElapsed() && !binaryFraction(s.clock.resolution) {
			return fmt.Errorf("nothing can be proved: %s reads elapsed, whose rounding error at a resolution of %v depends on the absolute time; choose a unit in which all times are whole", c.Path(), s.clock.resolution)
		}
		a := &atomic{
			Machine: scripted.Machine, path: c.Path(), number: len(s.atomics), timeful: timeful(t),
			entered: make([]bool, len(t.Phases)), fired: make([]bool, len(t.Transitions)),
		}
		a.entered[0] = true
		a.OnFire(s.fire)
		s.atomics, s.byName[c] = append(s.atomics, a), a
	}
	return nil
}

// finite refuses a type that has more states than can be listed, whatever it is coupled to.
func finite(path string, t *spec.Type) (err error) {
	t.Machine.Uses(func(e *expr.Expr) bool {
		switch {
		case e.Op == expr.Now:
			err = fmt.Errorf("the model is not finite: %s uses now, which never repeats (%s)", path, cmp.Or(e.Site, t.At.Site()))
		case e.Op == "stream":
			err = fmt.Errorf("nothing can be proved: %s uses stream, whose draws the seed fixes (%s); write the draw without it", path, cmp.Or(e.Site, t.At.Site()))
		case e.Random() && !expr.Chosen(e.Op):
			kind := map[bool]string{true: "a distribution with no end", false: "a continuous distribution"}[e.Op == "poisson"]
			err = fmt.Errorf("the model is not finite: %s uses %s, %s (%s); randint and discrete have a finite choice", path, e.Op, kind, cmp.Or(e.Site, t.At.Site()))
		}
		return err != nil
	})
	return err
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

func routesFrom(p *kernel.Port, soFar route, inputs map[*kernel.Port]route) (all []route) {
	if end, ok := inputs[p]; ok {
		soFar.to, soFar.input = end.to, end.input
		return []route{soFar}
	}
	for _, c := range p.Couplings() {
		r := soFar
		if c.Spec != nil {
			if r.delay += c.Spec.Delay; c.Spec.Apply != nil {
				r.translate = append(slices.Clip(r.translate), c.Spec.Apply)
			}
		}
		all = append(all, routesFrom(c.To, r, inputs)...)
	}
	return all
}
