package dxextest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"reflect"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/core/optimistic"
	"github.com/dxex-sim/dxex/flatten"
	"github.com/dxex-sim/dxex/internal/engine"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/fel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
	"github.com/dxex-sim/dxex/internal/sim/journal"
	"github.com/dxex-sim/dxex/internal/sim/stats"
	"github.com/dxex-sim/dxex/trace"
)

// A Rule is one that a model must keep for all protocols to agree.
type Rule string

// The rules that Check looks for breaches of.
const (
	// ReadOnly: Output, TimeAdvance and Lookahead do not change the state.
	ReadOnly Rule = "a method that only reads has changed the state"
	// Private: nothing but an atomic's own transitions changes its state.
	Private Rule = "state is shared"
	// Immutable: once a message is sent, only its one receiver changes it, and its sender has let go.
	Immutable Rule = "a message has changed"
	// Deterministic: the same state and inputs always give the same result.
	Deterministic Rule = "the model is not deterministic"
	// TrueLookahead: an input changes no output sooner than Lookahead promises.
	TrueLookahead Rule = "the lookahead is false"
)

// A Mistake is a breach of a rule.
type Mistake struct {
	Rule Rule
	// Path is the atomic's, below the top model.
	Path string
	// Field is a path in the atomic's state, such as "line[2].Size", or starts with the name of a port.
	Field string
	Time  core.Time
	// Detail says what was seen, and what the usual cause is.
	Detail string
}

func (m *Mistake) Error() string {
	return fmt.Sprintf("%s: %s, field %s, at time %v: %s", m.Rule, m.Path, m.Field, m.Time, m.Detail)
}

// Check runs a model until a time, with seed 1, and watches every call to its atomics.
// It returns the first breach of a rule as a [*Mistake]. It also fails for what a
// run would, and for state that cannot be saved for rollback.
//
// Build is called several times, and must make the model anew each time. Methods
// are also called on saved states, and what they defer is then dropped. All this is
// hundreds of times slower than a run, and finds only what this run comes across.
func Check(build func() *core.Coupled, until core.Time) error {
	if !(until >= 0) {
		return fmt.Errorf("until is %v: it must be 0 or more", until)
	}
	if err := checkBuilding(build); err != nil {
		return err
	}
	if err := watch(build(), until); err != nil {
		return err
	}
	g, err := flatten.Model(build(), graph.Settings{})
	if err != nil || g.Restructurer != nil { // which goes on without speculation if it comes to that
		return err
	}
	if err := optimistic.Check(g); err != nil {
		return err
	}
	return checkRuns(build, until, g.HandsOver)
}

// watch runs a model with a probe in the place of each atomic.
func watch(model *core.Coupled, until core.Time) error {
	w := &watcher{addresses: map[uintptr]bool{}}
	err := simulate(model, until, graph.Settings{Wrap: w.wrap, Stepwise: true}, nil, func(g *graph.Graph) {
		if w.g = g; g.Restructurer != nil {
			w.saver.Handles = w.watches
		}
	})
	if w.mistake == nil && err == nil {
		w.finish()
	}
	if w.mistake != nil {
		return w.mistake
	}
	return err
}

// simulate runs a model with seed 1, once built has been shown its graph.
func simulate(model *core.Coupled, until core.Time, settings graph.Settings, tracer trace.Tracer, built func(*graph.Graph)) error {
	settings.Seed, settings.NewScheduler = 1, func(n int) fel.List { return fel.NewHeap(n) }
	g, err := flatten.Model(model, settings)
	if err != nil {
		return err
	}
	defer func() { g.Top.Ties().Release() }()
	g.MaxSteps = g.UsualMaxSteps()
	built(g)
	e := &engine.Engine{Graph: g, Journal: journal.New(g, tracer), Board: &stats.Board{Nodes: make([]stats.Gauge, 1)}}
	if err = e.Journal.Commit(e.Start(engine.Dynamic)); err == nil {
		_, err = e.Advance(context.Background(), engine.Dynamic, until)
	}
	if f, ok := errors.AsType[*journal.Fault](err); ok {
		return &dxex.Fault{Path: f.Path, Time: f.At.Time, Err: f.Err}
	}
	return err
}

// builds is how often a model is built to see that it comes out the same. The order
// of a map with two keys repeats seven times in eight.
const builds = 48

// checkBuilding compares the atomics and routes of several builds.
func checkBuilding(build func() *core.Coupled) error {
	var first []outline
	for n := 0; n < 2 || n < builds && n*len(first) < 20_000; n++ {
		g, err := flatten.Model(build(), graph.Settings{})
		if err != nil {
			return err
		}
		this := outlines(g)
		if n == 0 {
			first = this
		}
		for i := range max(len(first), len(this)) {
			a, b := first[min(i, len(first)-1)], this[min(i, len(this)-1)]
			field := cmp.Or(a.state.differs(b.state), a.routes.differs(b.routes))
			if a.path != b.path || len(first) != len(this) {
				field = "(its place in the model)"
			}
			if field != "" {
				return &Mistake{Deterministic, a.path, field, 0, "it differs from one build of the model to the next; " + usualCauses}
			}
		}
	}
	return nil
}

const usualCauses = "look for a range over a map, a global variable, the clock, or random numbers that are not from c.Rand()"

type outline struct {
	path          string
	state, routes fingerprint
}

func outlines(g *graph.Graph) []outline {
	all := make([]outline, len(g.Atomics), len(g.Atomics)+1)
	for i, c := range g.Components {
		all[i] = outline{path: c.Path(), state: stateOf(c.Atomic)}
	}
	sum := graph.PerFan(g, func(leg *kernel.Leg) uint64 {
		ends := make([][2]float64, leg.Count)
		for i := range ends {
			ends[i] = [2]float64{float64(leg.Route(i).To), leg.Route(i).Delay}
		}
		return fingerprintOf("", reflect.ValueOf(ends)).sum()
	})
	for _, o := range g.Outlets {
		for leg := range o.Legs() {
			all[o.Owner()].routes = append(all[o.Owner()].routes, leaf{o.Port.Name() + " (its couplings)", sum(leg)})
		}
	}
	return append(all, outline{path: g.Top.Name})
}
