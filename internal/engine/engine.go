// Package engine takes a graph from cut to cut, under any protocol.
package engine

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/dxex-sim/dxex/core/conservative"
	"github.com/dxex-sim/dxex/core/optimistic"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
	"github.com/dxex-sim/dxex/internal/sim/journal"
	"github.com/dxex-sim/dxex/internal/sim/mesh"
	"github.com/dxex-sim/dxex/internal/sim/stats"
	"github.com/dxex-sim/dxex/statesave"
)

// A Protocol is a way to get from one cut to the next.
type Protocol uint8

// The protocols.
const (
	Sequential Protocol = iota
	Conservative
	Optimistic
	Dynamic
	Synchronous
	Hierarchical

	// Interchangeable counts those, from the first, that can take over from each
	// other. Each of the rest has a run to itself. Where the structure can change,
	// Sequential stands for Dynamic.
	Interchangeable = Optimistic + 1
)

// Meshed reports whether the protocol gives each node a clock of its own.
func (p Protocol) Meshed() bool { return p == Conservative || p == Optimistic }

// An Engine holds a run between its cuts.
type Engine struct {
	Graph   *graph.Graph
	Journal *journal.Journal
	Board   *stats.Board
	NodeOf  []uint16 // by atomic, for the parallel protocols
	Lead    float64  // how far a node may at first run ahead, in simulated time
	Budget  int64    // bytes, for all that is not yet committed
	Stopped bool     // the last leg ended because a stop condition held

	Place func(path string) int // if set, gives the node of an atomic that is added
	Turns mesh.Turns            // for tests

	// In a run on several ranks, each has an Outside, and the first has Others.
	Outside mesh.Outside
	Others  Others
	moved   bool // a solo or a checkpoint has changed the atomics since the other ranks had them

	solo    *solo              // kept from leg to leg; while it is, it has the messages in flight
	owners  []statesave.Owners // by node, for as long as one optimistic leg follows another
	plan    *mesh.Plan         // of the graph's placement, once a mesh has needed it
	begun   bool               // the graph's Time has been simulated, in whole or in part
	inputs  []kernel.Input     // by stamp; not yet on their way
	serial  uint32             // of the last input
	checked float64            // the stop conditions have been checked up to and including it

	structure // of a model that changes it
}

// Others are the ranks that an engine leads. Between legs its graph has copies of their atomics and their mail.
type Others interface {
	// Begin has them make their meshes. They are given their atomics if those have moved, and otherwise the inputs that have entered.
	Begin(moved bool, entered []kernel.Envelope) error
	// Look renews the copies of the atomics, at a cut.
	Look() error
	// End ends all meshes at a cut, this rank's by finishHere, and renews the copies.
	End(finishHere func()) error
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

// A runner goes to a cut at until, or early if it is told to. It also returns a time
// before which nothing more happens.
type runner func(until float64) (cut, next float64, early bool, err error)

// Advance simulates up to and including until, or to a cut soon after ctx is done,
// or to where a stop condition holds. It reports whether it stopped early for ctx.
func (e *Engine) Advance(ctx context.Context, protocol Protocol, until float64) (early bool, err error) {
	leg, err := e.Leg(ctx, protocol, until, nil)
	return leg.Early, err
}

// Leg is Advance that also stops early when a watcher, if there is one, says so.
func (e *Engine) Leg(ctx context.Context, protocol Protocol, until float64, watcher stats.Watcher) (leg Leg, err error) {
	g := e.Graph
	from, before := g.Time, e.counts()
	switch {
	case protocol.Meshed() && g.Restructurer == nil:
		leg, err = e.meshedLeg(ctx, protocol, until, watcher)
	case protocol.Meshed() && len(e.Board.Nodes) > 1:
		leg, err = e.changingLeg(ctx, protocol, until, watcher)
	default:
		s := e.alone(protocol)
		defer s.rest()
		leg, err = e.checking(ctx, until, s.runner(ctx, watcher))
	}
	if err == nil {
		err = e.Journal.Release(kernel.After(g.Time))
	}
	if g.Time == kernel.Infinity {
		e.Rewind(from)
	}
	leg.Span, leg.Nodes = g.Time-from, e.counts()
	for i := range leg.Nodes {
		leg.Nodes[i] = leg.Nodes[i].Since(before[i])
		leg.Transitions += leg.Nodes[i].Transitions()
	}
	return leg, err
}

// Rewind ends a run from some time until Infinity at its last transition, since an input
// may yet bring the model back to life.
func (e *Engine) Rewind(from float64) {
	e.Graph.Time = max(from, e.Graph.LastTransition())
	e.checked = e.Graph.Time
}

func (e *Engine) meshedLeg(ctx context.Context, protocol Protocol, until float64, watcher stats.Watcher) (Leg, error) {
	if err := e.Settle(); err != nil {
		return Leg{}, err
	}
	earlier := len(e.Graph.Pending)
	fault := e.enterAll()
	if e.Others != nil {
		if err := e.Others.Begin(take(&e.moved), e.Graph.Pending[earlier:]); err != nil {
			return Leg{}, err
		}
	}
	nodes, cores := e.Mesh(protocol, until)
	leg, err := e.checking(ctx, until, func(until float64) (cut, next float64, early bool, err error) {
		failing := e.nextInput().Time
		if fault == nil || until < failing {
			if cut, early, err = nodes.Run(ctx, cores, until, watcher); err == nil && e.Others != nil && len(e.Graph.Stops) > 0 {
				err = e.Others.Look()
			}
			return cut, min(nodes.Next(), failing), early, err
		}
		if failing > e.Graph.Time {
			if cut, _, err = nodes.Run(ctx, cores, math.Nextafter(failing, -1), watcher); err != nil || cut < math.Nextafter(failing, -1) {
				return cut, cut, true, err
			}
		}
		return 0, 0, false, e.failAtInput(fault)
	})
	if err == nil && e.Others != nil {
		return leg, e.Others.End(func() { nodes.Finish(cores, true) })
	}
	nodes.Finish(cores, err == nil)
	return leg, err
}

// Step makes the next step, on one clock. It reports whether there was one.
func (e *Engine) Step(protocol Protocol) (made bool, err error) {
	s := e.alone(protocol)
	defer s.rest()
	// A step whose messages have all been dropped is none.
	for before := e.Total().Transitions(); e.Total().Transitions() == before; {
		next := s.exactNext()
		if next == kernel.Never {
			return false, e.Journal.Release(next)
		}
		if _, _, err := s.run(context.Background(), next.Succ(), nil); err != nil {
			return false, err
		}
		e.Graph.Time, e.begun, e.checked = next.Time, true, max(e.checked, math.Nextafter(next.Time, -1))
		if err := e.Journal.Release(next.Succ()); err != nil {
			return false, err
		}
	}
	return true, nil
}

// Next returns the time of the next event, between legs.
func (e *Engine) Next() float64 {
	if e.solo != nil {
		return e.solo.exactNext().Time
	}
	return min(e.Graph.NextTime(), e.nextInput().Time)
}

// Exhausted reports whether, between legs, nothing is left to happen.
func (e *Engine) Exhausted() bool {
	if e.solo != nil {
		return len(e.inputs) == 0 && e.solo.core.Exhausted()
	}
	return len(e.inputs) == 0 && e.Graph.Exhausted()
}

func (e *Engine) counts() []stats.Counts {
	counts := make([]stats.Counts, len(e.Board.Nodes))
	for i := range counts {
		counts[i] = e.Board.Nodes[i].Read()
	}
	return counts
}

// Total adds up what the nodes have shown. Any goroutine may call it.
func (e *Engine) Total() stats.Counts {
	return Leg{Nodes: append(e.counts(), e.Board.Elsewhere()...)}.Total()
}

// Disown forgets which atomic owns what memory, once they have been replaced.
func (e *Engine) Disown() { e.owners = nil }

// place puts the atomics on nodes, which may be going to speculate.
func (e *Engine) place(nodeOf []uint16, nodes int, speculative bool) {
	g := e.Graph
	guarded := speculative && nodes > 1 && g.HandsOver
	if len(g.Members) != nodes || !slices.Equal(g.NodeOf, nodeOf) || g.Guarded != guarded {
		if g.Guarded, e.plan = guarded, nil; g.Restructurer == nil { // otherwise see owners.go
			e.owners = nil
		}
		g.Place(slices.Clone(nodeOf), nodes)
	}
}

// Mesh sets up the nodes of a parallel protocol.
func (e *Engine) Mesh(protocol Protocol, until float64) (*mesh.Mesh, []mesh.Core) {
	return e.mesh(protocol, until, e.Lead)
}

func (e *Engine) mesh(protocol Protocol, until, lead float64) (*mesh.Mesh, []mesh.Core) {
	count := len(e.Board.Nodes)
	if e.Outside != nil {
		count++ // the gateway
	}
	if e.place(e.NodeOf, count, protocol == Optimistic); e.owners == nil {
		e.owners = make([]statesave.Owners, len(e.Board.Nodes))
	}
	if e.Graph.GroupPending(); e.plan == nil {
		e.plan = mesh.NewPlan(e.Graph)
	}
	nodes := mesh.New(mesh.Config{
		Graph: e.Graph, Plan: e.plan, Journal: e.Journal, Board: e.Board, Until: until, Lead: lead, Budget: e.Budget, Turns: e.Turns, Outside: e.Outside,
	})
	var cores []mesh.Core
	for _, node := range nodes.Nodes {
		if protocol == Conservative {
			cores = append(cores, conservative.New(e.Graph, node))
		} else {
			cores = append(cores, optimistic.New(e.Graph, node, &e.owners[node.Number()]))
		}
	}
	return nodes, cores
}
