// Package dxex runs Parallel DEVS models. Write one with package core, and pick
// for each run how it is simulated: every protocol gives the same result.
package dxex

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"time"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/core/optimistic"
	"github.com/dxex-sim/dxex/core/sequential"
	"github.com/dxex-sim/dxex/flatten"
	"github.com/dxex-sim/dxex/internal/engine"
	"github.com/dxex-sim/dxex/internal/fel"
	"github.com/dxex-sim/dxex/internal/graph"
	"github.com/dxex-sim/dxex/internal/journal"
	"github.com/dxex-sim/dxex/internal/kernel"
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
	if options.Monitor != nil {
		options.Monitor.board.Store(e.Board)
	}
	if err := e.Journal.Commit(notes); err != nil {
		return nil, public(err)
	}
	early, err := e.Advance(ctx, engineProtocol(options.Protocol), options.Until)
	if err != nil {
		return nil, public(err)
	}

	result := &Result{Protocol: options.Protocol, StopReason: ReachedUntil, EndTime: e.Graph.Time}
	if e.Graph.Exhausted() {
		result.StopReason, result.EndTime = Exhausted, e.Graph.LastTransition()
	} else if early {
		result.StopReason = Interrupted
	}
	if result.Results, err = readResults(e.Graph); err != nil {
		return nil, err
	}
	e.Board.Advance(result.EndTime)
	progress := progressOf(e.Board)
	result.Stats, result.Nodes, result.GVTRounds = progress.Stats, progress.Nodes, progress.GVTRounds
	result.Wall = time.Since(began)
	return result, nil
}

// prepare does all that can be found wrong before time 0. It returns the notes of
// the atomics' initialisation.
func prepare(model *core.Coupled, o *Options) (*engine.Engine, []kernel.Note, error) {
	if err := o.complete(); err != nil {
		return nil, nil, err
	}
	g, err := flatten.Model(model, graph.Settings{
		Seed: o.Seed, Traced: o.Trace != nil,
		NewScheduler: func(n int) fel.List { return fel.NewCalendar(n) },
	})
	if err != nil {
		return nil, nil, err
	}
	if o.Until = cmp.Or(o.Until, g.Until); !(o.Until >= 0) {
		return nil, nil, fmt.Errorf("until is %v: it must be 0 or more", o.Until)
	}
	g.MaxSteps = uint32(cmp.Or(o.MaxSteps, min(max(100_000, 10*len(g.Atomics)), math.MaxInt32)))

	e := &engine.Engine{
		Graph: g, Journal: journal.New(g, o.Trace), Budget: 64 << 20,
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
		return partition.Default(g, o.Nodes), nil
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

func engineProtocol(p Protocol) engine.Protocol {
	switch p {
	case Conservative:
		return engine.Conservative
	case Optimistic:
		return engine.Optimistic
	default:
		return engine.Sequential
	}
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
