// Package engine takes a graph from cut to cut, under any protocol.
package engine

import (
	"context"
	"time"

	"github.com/dxex-sim/dxex/core/conservative"
	"github.com/dxex-sim/dxex/core/optimistic"
	"github.com/dxex-sim/dxex/core/sequential"
	"github.com/dxex-sim/dxex/internal/cluster"
	"github.com/dxex-sim/dxex/internal/graph"
	"github.com/dxex-sim/dxex/internal/journal"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/pace"
	"github.com/dxex-sim/dxex/internal/stats"
)

// A Protocol is a way to get from one cut to the next.
type Protocol uint8

// The protocols.
const (
	Sequential Protocol = iota
	Conservative
	Optimistic
)

// An Engine holds a run between its cuts.
type Engine struct {
	Graph   *graph.Graph
	Journal *journal.Journal
	Board   *stats.Board
	NodeOf  []uint16 // by atomic, for the parallel protocols
	Lead    float64  // how far a node may at first run ahead, in simulated time
	Budget  int64    // bytes, for all that is not yet committed
}

// Advance simulates up to and including until, or to a cut soon after ctx is done.
// It reports whether it stopped early.
func (e *Engine) Advance(ctx context.Context, protocol Protocol, until float64) (early bool, err error) {
	if protocol == Sequential {
		e.Graph.Time, early, err = e.sequential(ctx, until)
	} else {
		nodes, cores := e.Cluster(protocol, until)
		e.Graph.Time, early, err = nodes.Run(ctx, cores, until)
	}
	return early, err
}

// Cluster sets up the nodes of a parallel protocol.
func (e *Engine) Cluster(protocol Protocol, until float64) (*cluster.Cluster, []cluster.Core) {
	e.Graph.Place(e.NodeOf, len(e.Board.Nodes))
	nodes := cluster.New(cluster.Config{Graph: e.Graph, Journal: e.Journal, Board: e.Board, Until: until, Lead: e.Lead, Budget: e.Budget})
	var cores []cluster.Core
	for _, node := range nodes.Nodes {
		if protocol == Conservative {
			cores = append(cores, conservative.New(e.Graph, node))
		} else {
			cores = append(cores, optimistic.New(e.Graph, node))
		}
	}
	return nodes, cores
}

func (e *Engine) sequential(ctx context.Context, until float64) (cut float64, early bool, err error) {
	g := e.Graph
	g.Place(make([]uint16, len(g.Atomics)), 1)
	c := new(sequential.Core)
	c.Init(g, 0)
	g.Pending = nil

	gauge, began := &e.Board.Nodes[0], time.Now()
	defer func() { gauge.Close(stats.Counts{Work: c.Work, Busy: time.Since(began)}) }()
	quantum := pace.Quantum{Target: time.Millisecond}
	for last := began; c.Next().Before(kernel.After(until)); {
		if ctx.Err() != nil && c.Now.Time < until {
			until, early = c.Now.Time, true
		}
		used := c.Run(kernel.After(until), quantum.Size(), quantum.Stride(e.Budget, g.Traced))
		if err := e.Journal.Commit(c.Notes); err != nil {
			return 0, false, err
		}
		clear(c.Notes)
		c.Notes = c.Notes[:0]

		now := time.Now()
		quantum.Took(used, now.Sub(last))
		last = now
		gauge.Show(stats.Counts{Work: c.Work, Busy: now.Sub(began)})
		e.Board.Advance(c.Now.Time)
	}
	g.Pending = c.Cut(nil)
	return until, early, nil
}
