// Package dxex runs Parallel DEVS models. Write one with package core, and pick
// for each run how it is simulated: every protocol gives the same result.
package dxex

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/core/optimistic"
	"github.com/dxex-sim/dxex/core/sequential"
	"github.com/dxex-sim/dxex/flatten"
	"github.com/dxex-sim/dxex/internal/auto"
	"github.com/dxex-sim/dxex/internal/engine"
	"github.com/dxex-sim/dxex/internal/graph"
	"github.com/dxex-sim/dxex/internal/journal"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/memory"
	"github.com/dxex-sim/dxex/internal/partition"
	"github.com/dxex-sim/dxex/internal/stats"
)

// Run simulates a model, and changes its atomics as it does. When ctx is done it
// stops soon, with all events up to some time made and none after, and reports
// that as Interrupted and not as an error.
//
// An error matches [ErrInvalid] if the run never started, and is a [*Fault] if an
// atomic failed. Runs of different models may share a process.
func Run(ctx context.Context, model *core.Coupled, options Options) (*Result, error) {
	began := time.Now()
	e, notes, err := prepare(model, &options)
	if err != nil {
		return nil, invalid{err}
	}
	if e.Budget, err = budget(options); err != nil {
		return nil, err
	}
	if options.Monitor != nil {
		options.Monitor.board.Store(e.Board)
	}
	ctx, stop := memory.Watch(ctx, options.MemoryLimit)
	defer stop()
	early, err := simulate(ctx, e, notes, options)
	if exceeded := memory.Cause(ctx); exceeded != nil && (early || errors.Is(err, exceeded)) {
		err = fmt.Errorf("at time %v: %w", e.Board.Time.Load(), exceeded)
	}
	if err != nil {
		return nil, public(err)
	}
	result, err := conclude(e, options.Protocol, early)
	if err != nil {
		return nil, err
	}
	result.Wall = time.Since(began)
	return result, nil
}

// budget returns how many bytes the nodes may hold for what is not committed.
func budget(o Options) (int64, error) {
	spare, used, err := memory.Spare(o.MemoryLimit)
	// Buffers double as they grow, leave garbage behind, and are copied on their way.
	// And past a size in proportion to the model's, more gains nothing.
	return min(spare/6, max(int64(o.Nodes+1)*(8<<20), 2*used)), err
}

func simulate(ctx context.Context, e *engine.Engine, notes []kernel.Note, o Options) (early bool, err error) {
	defer func() {
		if value := recover(); value != nil { // of a user's scheduler or trace writer
			err = kernel.Recovered(value)
		}
	}()
	if err := e.Journal.Commit(notes); err != nil {
		return false, err
	}
	if o.Protocol != Auto {
		protocol := slices.Index(fixed[:], o.Protocol)
		e.Board.Chosen.Store(int64(protocol))
		return e.Advance(ctx, engine.Protocol(protocol), o.Until)
	}
	chooser := auto.Chooser{Engine: e, Pacing: auto.Usual, Migrate: o.Place == nil, Usable: func(p engine.Protocol) bool {
		return p != engine.Optimistic || optimistic.Certain(e.Graph)
	}}
	return chooser.Run(ctx, o.Until)
}

func conclude(e *engine.Engine, protocol Protocol, early bool) (result *Result, err error) {
	g := e.Graph
	result = &Result{Protocol: protocol, StopReason: ReachedUntil, EndTime: g.Time}
	if g.Exhausted() {
		result.StopReason, result.EndTime = Exhausted, g.LastTransition()
	} else if early {
		result.StopReason = Interrupted
	}
	e.Board.Advance(result.EndTime)
	progress := progressOf(e.Board)
	result.Stats, result.Nodes, result.GVTRounds, result.Migrated = progress.Stats, progress.Nodes, progress.GVTRounds, progress.Migrated
	for _, choice := range e.Board.Choices {
		result.Switches = append(result.Switches, Switch{choice.Time, fixed[choice.Protocol]})
	}
	if e.NodeOf != nil {
		result.LimitLookahead, result.CauseRollbacks = tightest(e), latest(e)
	}
	result.Results, err = readResults(g)
	return result, err
}

// prepare does all that can be found wrong before time 0. It returns the notes of
// the atomics' initialisation.
func prepare(model *core.Coupled, o *Options) (*engine.Engine, []kernel.Note, error) {
	if err := o.complete(); err != nil {
		return nil, nil, err
	}
	g, err := flatten.Model(model, graph.Settings{Seed: o.Seed, Traced: o.Trace != nil, NewScheduler: listMaker(o.NewScheduler)})
	if err != nil {
		return nil, nil, err
	}
	if o.Until = cmp.Or(o.Until, g.Until); !(o.Until >= 0) {
		return nil, nil, fmt.Errorf("until is %v: it must be 0 or more", o.Until)
	}
	g.MaxSteps = uint32(cmp.Or(o.MaxSteps, min(max(100_000, 10*len(g.Atomics)), math.MaxInt32)))

	e := &engine.Engine{
		Graph: g, Journal: journal.New(g, o.Trace),
		Board: &stats.Board{Nodes: make([]stats.Gauge, o.Nodes)},
	}
	if o.Protocol != Sequential {
		if e.NodeOf, err = place(g, o); err != nil {
			return nil, nil, err
		}
	}
	notes := sequential.Start(g)
	if o.Protocol == Optimistic {
		err = optimistic.Check(g)
	}
	return e, notes, err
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

func readResults(g *graph.Graph) (results map[string]any, err error) {
	var name string
	defer func() {
		if value := recover(); value != nil {
			err = fmt.Errorf("result %s: %w", name, kernel.Recovered(value))
		}
	}()
	results = make(map[string]any, len(g.Results))
	for _, result := range g.Results {
		name = result.Name
		results[name] = result.Read()
	}
	return results, nil
}
