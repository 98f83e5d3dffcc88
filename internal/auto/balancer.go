package auto

import (
	"time"

	"github.com/dxex-sim/dxex/internal/engine"
	"github.com/dxex-sim/dxex/internal/partition"
)

// A balancer measures what each atomic does, and moves atomics between nodes.
type balancer struct {
	epochs []uint64 // by atomic, at the last cut
	usage  partition.Usage
	next   int // in usage.Traffic, once that is full
	due    time.Duration
	known  bool // usage has been measured
}

func (b *balancer) start(c *Chooser) {
	n := len(c.Engine.Graph.Atomics)
	b.epochs, b.usage = make([]uint64, n), partition.Usage{Load: make([]float64, n), Transitions: make([]float64, n)}
	b.due = time.Duration(c.Pacing.Thrift * float64(c.change))
}

// observe adds a leg to the usage. What went before counts for half.
func (b *balancer) observe(e *engine.Engine, protocol engine.Protocol, leg engine.Leg) {
	g := e.Graph
	if b.known = b.known || leg.Transitions > 0; leg.Transitions == 0 {
		return
	}
	usual := leg.Total().Cost()
	for i := range g.Atomics {
		// Transitions are counted for free, by the epoch. What one costs is known only
		// for a whole node, but as atomics move that tells them apart.
		epoch, node := g.Atomics[i].Epoch, leg.Nodes[g.NodeOf[i]]
		transitions := float64(epoch-b.epochs[i])/2 + 0.01 // no atomic is free
		cost := 1.0
		if protocol != engine.Sequential && node.Transitions() > 0 {
			cost = node.Cost() / usual
		}
		b.epochs[i] = epoch
		b.usage.Transitions[i] = b.usage.Transitions[i]/2 + transitions
		b.usage.Load[i] = b.usage.Load[i]/2 + transitions*cost
	}

	// The messages in flight at a cut are a free sample of who talks to whom.
	for i := range g.Pending {
		m := &g.Pending[i]
		if m.From < 0 || !partition.Wide(g.Outlets[m.From]) {
			continue
		}
		sample := partition.Message{From: g.Senders[m.From], To: g.Receivers[m.To]}
		if len(b.usage.Traffic) < min(8*len(g.Atomics), 1<<20) {
			b.usage.Traffic = append(b.usage.Traffic, sample)
		} else {
			b.usage.Traffic[b.next], b.next = sample, (b.next+1)%len(b.usage.Traffic)
		}
	}
}

// place gives the engine a better placement before a parallel leg, now and then.
func (b *balancer) place(c *Chooser) {
	e := c.Engine
	if !c.Migrate || !b.known || c.elapsed < b.due {
		return
	}
	began, nodes := time.Now(), len(e.Board.Nodes)
	problem := partition.New(e.Graph, nodes, b.usage)
	if nodeOf := problem.Solve(); problem.Improves(nodeOf, e.NodeOf) || c.Pacing.Thrift == 0 {
		e.Board.Migrated.Add(int64(partition.Align(nodeOf, e.NodeOf, nodes)))
		e.NodeOf = nodeOf
	}
	b.due = c.elapsed + time.Duration(c.Pacing.Thrift*float64(time.Since(began)))
}
