// Package engine takes a graph from cut to cut, under any protocol.
package engine

import (
	"context"
	"slices"
	"time"

	"github.com/dxex-sim/dxex/core/conservative"
	"github.com/dxex-sim/dxex/core/optimistic"
	"github.com/dxex-sim/dxex/core/sequential"
	"github.com/dxex-sim/dxex/internal/cluster"
	"github.com/dxex-sim/dxex/internal/graph"
	"github.com/dxex-sim/dxex/internal/journal"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/memory"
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
	Protocols // how many there are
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

// A Leg is what happened between two cuts.
type Leg struct {
	Early       bool    // it ended before its time
	Span        float64 // of simulated time
	Transitions int64
	Running     time.Duration
	Nodes       []stats.Counts
}

// Total adds up the nodes' counts.
func (l Leg) Total() (total stats.Counts) {
	for _, node := range l.Nodes {
		total.Add(node)
	}
	return total
}

// Advance simulates up to and including until, or to a cut soon after ctx is done.
// It reports whether it stopped early.
func (e *Engine) Advance(ctx context.Context, protocol Protocol, until float64) (early bool, err error) {
	leg, err := e.Leg(ctx, protocol, until, nil)
	return leg.Early, err
}

// Leg is Advance that also stops early when a watcher, if there is one, says so.
func (e *Engine) Leg(ctx context.Context, protocol Protocol, until float64, watcher stats.Watcher) (leg Leg, err error) {
	g := e.Graph
	var began time.Time
	from, before := g.Time, e.counts()
	if protocol == Sequential {
		c := e.sequentialCore()
		began = time.Now()
		g.Time, leg.Early, err = e.runSequentially(ctx, c, until, watcher)
	} else {
		nodes, cores := e.Cluster(protocol, until)
		began = time.Now()
		g.Time, leg.Early, err = nodes.Run(ctx, cores, until, watcher)
	}
	leg.Span, leg.Running, leg.Nodes = g.Time-from, time.Since(began), e.counts()
	for i := range leg.Nodes {
		leg.Nodes[i] = leg.Nodes[i].Since(before[i])
		leg.Transitions += leg.Nodes[i].Transitions()
	}
	return leg, err
}

func (e *Engine) counts() []stats.Counts {
	counts := make([]stats.Counts, len(e.Board.Nodes))
	for i := range counts {
		counts[i] = e.Board.Nodes[i].Read()
	}
	return counts
}

func (e *Engine) place(nodeOf []uint16, nodes int) {
	if g := e.Graph; len(g.Members) != nodes || !slices.Equal(g.NodeOf, nodeOf) {
		g.Place(slices.Clone(nodeOf), nodes)
	}
}

// Cluster sets up the nodes of a parallel protocol.
func (e *Engine) Cluster(protocol Protocol, until float64) (*cluster.Cluster, []cluster.Core) {
	e.place(e.NodeOf, len(e.Board.Nodes))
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

func (e *Engine) sequentialCore() *sequential.Core {
	e.place(make([]uint16, len(e.Graph.Atomics)), 1)
	c := new(sequential.Core)
	c.Init(e.Graph, 0)
	e.Graph.Pending = nil
	return c
}

func (e *Engine) runSequentially(ctx context.Context, c *sequential.Core, until float64, watcher stats.Watcher) (cut float64, early bool, err error) {
	g := e.Graph
	gauge, began := &e.Board.Nodes[0], time.Now()
	defer func() { gauge.Close(stats.Counts{Work: c.Work, Busy: time.Since(began)}) }()
	quantum := pace.Quantum{Target: time.Millisecond / 2}
	for last, stop := began, false; c.Next().Before(kernel.After(until)); {
		if (ctx.Err() != nil || stop) && c.Reached() < until {
			until, early = c.Reached(), true
		}
		if err := memory.Cause(ctx); err != nil {
			return 0, false, err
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
		counts := stats.Counts{Work: c.Work, Busy: now.Sub(began)}
		gauge.Show(counts)
		e.Board.Advance(c.Now.Time)
		stop = watcher != nil && watcher(0, counts.Busy, counts)
	}
	g.Pending = c.Cut(nil)
	return until, early, nil
}
