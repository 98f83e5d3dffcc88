package dxex

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/core/optimistic"
	"github.com/dxex-sim/dxex/flatten"
	"github.com/dxex-sim/dxex/internal/engine"
	"github.com/dxex-sim/dxex/internal/engine/auto"
	"github.com/dxex-sim/dxex/internal/engine/partition"
	"github.com/dxex-sim/dxex/internal/format/suggest"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/assemble"
	"github.com/dxex-sim/dxex/internal/sim/graph"
	"github.com/dxex-sim/dxex/internal/sim/journal"
	"github.com/dxex-sim/dxex/internal/sim/memory"
	"github.com/dxex-sim/dxex/internal/sim/stats"
)

// prepare does all that can be found wrong before time 0.
func prepare(model *core.Coupled, o Options) (*Simulation, error) {
	began := time.Now()
	if o.world() != nil {
		return lead(model, o)
	} else if err := o.completeFor(model); err != nil {
		return nil, err
	}
	e, err := newEngine(model, &o)
	if err != nil {
		return nil, err
	}
	g := e.Graph
	s := &Simulation{options: o, protocol: engine.Protocol(max(slices.Index(fixed[:], o.Protocol), 0))}
	if g.Restructurer != nil {
		if o.Protocol == Sequential || o.Protocol == Hierarchical || g.Classic {
			return nil, fmt.Errorf("%s changes the model's structure, which %s cannot: use the dynamic protocol, or synchronous, conservative, optimistic or auto",
				g.Restructurer.Path(), o.method())
		}
		if o.Protocol == Auto {
			s.protocol = engine.Dynamic
		}
	}
	if s.engine, e.Place = e, o.Place; o.Protocol == Auto {
		s.chooser = &auto.Chooser{Engine: e, Pacing: auto.Usual, Migrate: o.Place == nil, Usable: func(p engine.Protocol) bool {
			return p != engine.Optimistic || optimistic.Certain(g)
		}}
	}
	if o.Protocol == Auto && s.protocol == engine.Dynamic {
		e.NeverTry() // auto takes no risk that the types do not rule out
		e.Board.Choose(stats.Choice{Protocol: int(s.protocol)})
	}
	if s.protocol.Meshed() && o.Place == nil && o.Nodes > 1 {
		s.chooser = &auto.Chooser{Engine: e, Pacing: auto.Usual, Only: s.protocol}
	}
	if e.Board.Chosen.Store(int64(s.protocol)); s.chooser != nil && !s.protocol.Meshed() && o.Place == nil {
		s.chooser.Partition = func() []uint16 { return partition.New(g, o.Nodes, partition.Usage{}).Solve() }
	} else if s.protocol.Meshed() || s.chooser != nil {
		if e.NodeOf, err = place(g, &o); err != nil {
			return nil, err
		}
	}
	if s.notes = e.Start(s.protocol); o.Protocol == Optimistic {
		err = optimistic.Check(g)
	}
	s.wall = time.Since(began)
	return s, err
}

func (o *Options) completeFor(model *core.Coupled) error {
	if model != nil {
		o.Resolution = cmp.Or(o.Resolution, (*kernel.Sealed[kernel.Coupled])(model).Open().Resolution)
	}
	return o.complete()
}

func newEngine(model *core.Coupled, o *Options) (*engine.Engine, error) {
	g, err := newGraph(model, o)
	if err != nil {
		return nil, err
	}
	return &engine.Engine{Graph: g, Journal: journal.New(g, o.Trace), Board: &stats.Board{Nodes: make([]stats.Gauge, o.Nodes)}}, nil
}

func (o *Options) method() string {
	if o.Formalism == Classic {
		return "Classic DEVS"
	}
	return "the " + string(o.Protocol) + " protocol"
}

func newGraph(model *core.Coupled, o *Options) (*graph.Graph, error) {
	settings := graph.Settings{
		Seed: o.Seed, Warmup: o.Warmup, Grid: kernel.NewGrid(o.Resolution), Classic: o.Formalism == Classic, RiskFree: o.RiskFree, Flat: o.Flatten,
		Lean: !o.Saveable && o.world() == nil, Traced: o.Trace != nil, Observed: o.Output != nil, NewScheduler: listMaker(o.NewScheduler),
	}
	if len(o.TraceOnly) > 0 {
		settings.Traces = graph.Below(o.TraceOnly...).MatchString
	}
	build := flatten.Model
	if o.Protocol == Hierarchical {
		build = assemble.Model
	}
	g, err := build(model, settings)
	if err != nil {
		return nil, err
	}
	g.MaxSteps = cmp.Or(uint32(o.MaxSteps), g.UsualMaxSteps())
	return g, checkPaths(g, o.TraceOnly)
}

// checkPaths refuses a pattern that no atomic can ever match.
func checkPaths(g *graph.Graph, patterns []string) error {
	if len(patterns) == 0 || g.Restructurer != nil {
		return nil
	}
	paths := make([]string, len(g.Components))
	for i, c := range g.Components {
		paths[i] = c.Path()
	}
	for _, pattern := range patterns {
		if !slices.ContainsFunc(paths, graph.Below(pattern).MatchString) {
			return suggest.Unknown("path", pattern, paths)
		}
	}
	return nil
}

func place(g *graph.Graph, o *Options) ([]uint16, error) {
	if o.Place == nil {
		return partition.New(g, o.Nodes, partition.Usage{}).Solve(), nil
	}
	nodeOf := make([]uint16, len(g.Atomics))
	for i := range nodeOf {
		path := g.Path(int32(i))
		node := o.Place(path)
		if node < 0 || node >= o.Nodes {
			return nil, fmt.Errorf("%s is placed on node %d, but the nodes are 0 to %d", path, node, o.Nodes-1)
		}
		nodeOf[i] = uint16(node)
	}
	return nodeOf, nil
}

// allot gives the engine its share of the memory, and shows it to the monitor.
func (s *Simulation) allot() error {
	e, o := s.engine, &s.options
	spare, used, err := memory.Spare(o.MemoryLimit)
	if err != nil {
		return err
	}
	// Buffers double as they grow, leave garbage behind, and are copied on their way.
	// And past a size in proportion to the model's, more gains nothing.
	e.Budget = min(spare/6, max(int64(len(e.Board.Nodes)+1)*(8<<20), 2*used))
	if o.Monitor != nil {
		o.Monitor.board.Store(e.Board)
		o.Monitor.lateness.Store(nil)
	}
	return nil
}

// start readies a prepared simulation for time 0, and commits what its atomics' Init did.
func (s *Simulation) start() error {
	e, o := s.engine, &s.options
	if err := s.allot(); err != nil {
		return err
	}
	s.attachFeed()
	e.Journal.Output = func(out *kernel.Output) error { return o.Output(Output{out.At.Time, out.Port.Name(), out.Message}) }
	defer func() { s.notes = nil }()
	return s.drive(func() error { return e.Journal.Commit(s.notes) })
}
