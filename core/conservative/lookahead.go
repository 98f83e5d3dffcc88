package conservative

import (
	"github.com/dxex-sim/dxex/core/sequential"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
	"github.com/dxex-sim/dxex/statesave"
)

// An exit is an atomic that promises a lookahead and sends to another node.
type exit struct {
	atomic  *graph.Atomic
	subject statesave.Subject
	// What it sends to other nodes before sentUntil has been sent ahead.
	sentUntil kernel.Stamp
}

// exits is what a node knows of its exits.
type exits struct {
	all    []exit
	bySlot []*exit

	// lookahead is at most that of any exit in its current state.
	lookahead float64

	// Reviews fall where the node's own steps put them, whatever the threads'
	// timing. So the same broken promise is found in every run.
	reviewAt    float64
	sinceReview int // transitions

	predictable bool              // every exit's outputs can be computed ahead
	sentUntil   kernel.Stamp      // the least of the exits'
	sentAhead   []kernel.Envelope // in kernel.Order, and not yet come true
	repeated    []kernel.Envelope
	fork        *sequential.Fork
	saver       statesave.Saver
	snapshot    statesave.Snapshot
}

func (c *Core) findExits() {
	g, x := c.g, &c.exits
	if !c.node.Influenced() {
		return // its EIT never holds it back
	}
	x.predictable, x.saver.Handles = true, g.Handles()
	leaves := graph.PerFan(g, c.leaves)
	for _, atomic := range c.Members() {
		a, remote := &g.Atomics[atomic], false
		if a.Flags&graph.Promising == 0 {
			continue
		}
		for _, o := range g.OutletsOf(atomic) {
			for leg := range o.Legs() {
				remote = leaves(leg) || remote
			}
		}
		if remote {
			e := exit{atomic: a, subject: x.saver.Subject(a.Model)}
			x.predictable = x.predictable && x.saver.Check(e.subject, nil) == nil
			x.all = append(x.all, e)
		}
	}
	if len(x.all) > 0 {
		x.bySlot, x.fork = make([]*exit, len(c.Members())), c.Fork()
	}
	for i := range x.all {
		x.bySlot[x.all[i].atomic.Slot] = &x.all[i]
	}
	x.readLookaheads()
	x.sinceReview = len(x.all)
}

// leaves reports whether a leg has a route to another node. A message that
// refers to the sender's memory cannot be sent from a state that is then undone,
// so finding one rules out computing ahead.
func (c *Core) leaves(leg *kernel.Leg) (remote bool) {
	for _, to := range leg.Targets() {
		if to >= 0 && c.g.InletNode[to] != c.number {
			remote, c.exits.predictable = true, c.exits.predictable && !c.g.Kinds[to].Mutable
		}
	}
	return remote
}

// earliestOutput bounds what the exits have yet to send, given the node's next
// output and its EIT. The sequential core refuses a message that would break the
// first bound, and verify one that would break the second.
func (x *exits) earliestOutput(next, eit kernel.Stamp) kernel.Stamp {
	unaffected := kernel.Earlier(next, kernel.Stamp{Time: kernel.Reach(eit.Time, x.lookahead)})
	return kernel.Later(unaffected, x.sentUntil)
}

func (x *exits) readLookaheads() {
	x.lookahead = kernel.Infinity
	for i := range x.all {
		x.lookahead = min(x.lookahead, x.all[i].atomic.Lookahead())
	}
}

// noteLookaheads keeps the lookahead true after a step's transitions.
func (c *Core) noteLookaheads(active []int32) {
	x := &c.exits
	if len(x.all) == 0 {
		return
	}
	if x.sinceReview += len(active); c.Now().Time < x.reviewAt {
		x.lookahead = 0 // until the review, what was sent ahead promises more than it would
		return
	}
	for _, atomic := range active {
		if e := x.bySlot[c.g.Atomics[atomic].Slot]; e != nil {
			x.lookahead = min(x.lookahead, e.atomic.Lookahead())
		}
	}
}

// reviewExits renews the lookahead and sends outputs ahead, before the step at
// now. It visits every exit, so it waits until enough has happened to pay for that.
func (c *Core) reviewExits(now kernel.Stamp) {
	x := &c.exits
	if len(x.all) == 0 || now.Time < x.reviewAt || x.sinceReview < len(x.all)/8 {
		return
	}
	x.readLookaheads()
	x.sinceReview = 0
	until := kernel.Earlier(kernel.Stamp{Time: kernel.Reach(now.Time, x.lookahead)}, c.node.Limit())
	if x.predictable && now.Before(until) {
		c.sendAhead(now, until)
		// Some of the window is left when the next is sent, so the neighbours need not wait for it.
		x.reviewAt = now.Time + (x.sentUntil.Time-now.Time)*0.8
	}
}
