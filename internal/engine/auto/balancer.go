package auto

import (
	"slices"
	"time"

	"github.com/dxex-sim/dxex/internal/engine"
	"github.com/dxex-sim/dxex/internal/engine/partition"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// A balancer measures what each atomic does, and moves atomics between nodes.
type balancer struct {
	epochs []uint64 // by atomic, at the last cut
	usage  partition.Usage
	next   int // in usage.Traffic, once that is full
	due    time.Duration
	known  bool // usage has been measured

	version    int64               // of the structure that all this is of
	components []*kernel.Component // its atomics, if it can change

	before   []uint16 // the placement, while a new one is on trial
	moved    int64
	placedAt int64 // the version of the structure that it fits
	retreat  int   // how many in a row have lost their trial
}

// observe adds a leg to the usage. What went before counts for half.
func (b *balancer) observe(c *Chooser, protocol engine.Protocol, leg engine.Leg) {
	g := c.Engine.Graph
	if leg.Transitions == 0 || !c.Migrate || c.Engine.NodeOf == nil || !c.Engine.Flat() {
		return
	}
	if !b.known || b.version != c.Engine.Version() {
		b.follow(c.Engine)
	}
	usual := leg.Total().Cost()
	for i := range g.Atomics {
		// Transitions are counted for free, by the epoch. What one costs is known only
		// for a whole node, but as atomics move that tells them apart.
		epoch, node := g.Atomics[i].Epoch, leg.Nodes[c.Engine.NodeOf[i]]
		transitions := float64(epoch-b.epochs[i])/2 + 0.01 // no atomic is free
		cost := 1.0
		if protocol != engine.Sequential && node.Transitions() > 0 {
			cost = node.Cost() / usual
		}
		b.epochs[i] = epoch
		b.usage.Transitions[i] = b.usage.Transitions[i]/2 + transitions
		b.usage.Load[i] = b.usage.Load[i]/2 + transitions*cost
	}

	// The messages in flight at a cut are a free sample of who talks to whom. One that was
	// sent before a change of structure may name the wrong sender.
	for i := range g.Pending {
		m := &g.Pending[i]
		if m.From < 0 || int(m.From) >= len(g.Outlets) || !partition.Wide(g.Outlets[m.From]) {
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

// follow keeps what is known of the atomics that the model still has, and makes room for the rest.
func (b *balancer) follow(e *engine.Engine) {
	g, old := e.Graph, *b
	n, kept := len(g.Atomics), 0
	b.known, b.epochs, b.usage, b.next = true, make([]uint64, n), partition.Usage{Load: make([]float64, n), Transitions: make([]float64, n)}, 0
	for i, c := range old.components {
		if !c.Removed {
			b.epochs[kept], b.usage.Load[kept], b.usage.Transitions[kept] = old.epochs[i], old.usage.Load[i], old.usage.Transitions[i]
			kept++
		}
	}
	if b.version = e.Version(); g.Restructurer != nil {
		b.components = slices.Clone(g.Components)
	}
}

// place gives the engine a better placement before a parallel leg, now and then. It reports
// whether that leg is to be the placement's trial, which needs a speed to compare with.
func (b *balancer) place(c *Chooser, protocol engine.Protocol) (trial bool) {
	e := c.Engine
	if !c.Migrate || !b.known || c.elapsed < b.due || b.version != e.Version() {
		return false
	}
	began, nodes := time.Now(), len(e.Board.Nodes)
	problem := partition.New(e.Graph, nodes, b.usage)
	if nodeOf := problem.Solve(); problem.Improves(nodeOf, e.NodeOf) || c.Pacing.Thrift == 0 {
		moved := int64(partition.Align(nodeOf, e.NodeOf, nodes))
		if trial = protocol == c.chosen && c.contenders[protocol].rate > 0 && c.Pacing.Thrift > 0; trial {
			b.before, b.moved, b.placedAt = e.NodeOf, moved, e.Version()
		} else {
			e.Board.Migrated.Add(moved)
		}
		e.NodeOf = nodeOf
	}
	b.due = c.elapsed + time.Duration(c.Pacing.Thrift*float64(time.Since(began)))
	return trial
}

// undo takes back a placement on trial that has run slower. One that is better on the graph
// can be worse in memory, where two nodes' atomics then share cache lines.
func (b *balancer) undo(c *Chooser, rate float64) (undone bool) {
	if undone = b.before != nil && b.placedAt == c.Engine.Version() && rate < c.contenders[c.chosen].rate; undone {
		b.retreat = min(b.retreat+1, maxBackOff)
		c.Engine.NodeOf, b.due = b.before, c.elapsed+time.Duration(c.Pacing.Thrift*float64(c.trial))<<b.retreat
	} else if b.before != nil {
		b.retreat = 0
		c.Engine.Board.Migrated.Add(b.moved)
	}
	b.before = nil
	return undone
}
