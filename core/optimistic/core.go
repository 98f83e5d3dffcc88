// Package optimistic is Time Warp: a node goes on without waiting for the others,
// and rolls back the atomics that a late message proves wrong.
//
// An atomic's state is saved only now and then. A rollback restores the last saved
// state before the straggler, and coasts forward from there on the inputs since.
//
// A node speculates only where it would otherwise wait. While it has nothing to
// undo and its next step is before its earliest input time, it runs as the
// sequential core does and saves nothing. Where the structure may change, see trial.go.
//
// Its names are hooks that take internal types. Programs run a model with dxex.Run.
package optimistic

import (
	"github.com/dxex-sim/dxex/core/sequential"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
	"github.com/dxex-sim/dxex/internal/sim/mesh"
	"github.com/dxex-sim/dxex/internal/sim/stats"
	"github.com/dxex-sim/dxex/statesave"
)

// Core is one node of an optimistic run.
//
// Between steps, no atomic has made a transition at or after the stamp of a
// message that waits for it. Whatever adds a message first rolls the receiver back.
type Core struct {
	sequential.Core
	g      *graph.Graph
	node   *mesh.Node
	number uint16

	stepping bool         // also between turns, if the step at Now is halfway
	final    kernel.Stamp // no rollback goes back before it
	furthest kernel.Stamp // no speculative step has been later
	deepest  kernel.Stamp // of the committed transitions at a step other than 0
	reached  float64      // no step has been later
	certain  int          // speculative transitions in a row that could not be undone

	history
	outputs   outputs
	ledger    ledger
	allowance allowance
	tuner     tuner
	wakeups   wakeups
	rollback
	handover
	trial

	remote []kernel.Envelope // to be sent in this turn
	held   []kernel.Envelope // for other nodes, once their sending is certain
	notes  []kernel.Note     // not yet committed, in any order
	ready  []kernel.Note
	_      [128]byte // the next may be another node's
}

// beforeAll is earlier than any step.
var beforeAll = kernel.Stamp{Time: -1}

// New returns the core for a node of g. The atomics must have passed Check. Owners is
// what the node's last core left there, if no other protocol has run since.
func New(g *graph.Graph, node *mesh.Node, owners *statesave.Owners) *Core {
	c := &Core{g: g, node: node, number: uint16(node.Number()), furthest: beforeAll, history: newHistory(g), allowance: newAllowance()}
	if g.Eager && node.Number()%3 == 2 {
		c.allowance.size = 0
	}
	c.Init(g, node.Number())
	c.tuner, c.ledger.latest = newTuner(len(c.Members())), beforeAll
	node.Hasten(min(len(c.Members())/8, 96))
	c.fork, c.cancelled, c.sift = c.Fork(), map[identity]struct{}{}, c.admitted
	if g.Guarded && (node.Influenced() || g.Restructurer != nil) {
		c.saver.Owners, c.prunedAt = owners, beforeAll
		c.Filter(c.sift)
	}
	return c
}

// Turn implements mesh.Core.
func (c *Core) Turn() mesh.Status {
	c.receive()
	used := c.advance()

	next, sends := c.Now(), c.Now().Succ()
	if !c.stepping {
		next = c.next()
		sends = next
	}
	held := c.releaseHeld(kernel.Earlier(next, c.node.Safe))
	pending := kernel.Earlier(next, held)
	if c.trying {
		pending = c.pendingOnTrial(next)
	}
	c.send(c.TakeRemote())
	c.send(c.remote)
	c.remote = c.remote[:0]
	// A straggler leaves the outputs at its own stamp standing.
	sends = kernel.Earlier(kernel.Earlier(sends, held), c.node.Safe.Succ())
	c.node.Promise(sends, sends, used > 0)

	c.node.Agree(pending)
	if c.trying {
		return c.endTurnOnTrial(used, pending)
	}
	c.collect(kernel.Earlier(pending, c.node.Safe))
	if c.ledger.live > c.allowance.size/2 || c.passing() > c.node.Budget()/2 {
		c.node.RequestGVT()
	}
	return c.node.EndTurn(used, c.Now(), pending)
}

func (c *Core) receive() {
	mail := c.node.Receive()
	c.Warm(mail)
	for i := range mail {
		if e := &mail[i]; e.Rank == kernel.Cancels {
			c.cancel(e)
		} else if c.Hold(e); c.suspect(e) {
			c.node.Blame(e)
		}
	}
	c.rollBack()
}

func (c *Core) send(mail []kernel.Envelope) {
	if c.saver.Owners != nil {
		c.giveAway(mail)
	}
	c.node.Send(mail)
}

// next returns the stamp of the next step.
func (c *Core) next() kernel.Stamp {
	if len(c.wakeups.list) == 0 {
		return c.Next()
	}
	return kernel.Earlier(c.Next(), c.wakeups.next())
}

// advance makes a quantum of steps, and counts their transitions.
func (c *Core) advance() (used int) {
	safe, horizon, quantum := c.node.Safe, c.node.Horizon(), c.node.Quantum()
	if c.stepping || c.trying {
		return c.speculate(horizon, quantum)
	}
	next := c.next()
	// Running safely outdates the saved states. So it waits until it would have saved what they cost.
	if next.Before(safe) && c.furthest.Before(next) && c.certain*speculationCost >= c.baseCost {
		return c.runSafely(next, kernel.Earlier(safe, horizon), quantum)
	}
	if windowed, cost := c.InWindows(); windowed {
		// Giving up windows costs about as much as an idle turn for each atomic and
		// message. Waiting that long first, the worse choice costs at most double.
		if !next.Before(horizon) || c.node.IdleTurns() < cost && c.node.GVT != next {
			return 0
		}
		c.StopWindows()
	}
	return c.speculate(horizon, quantum)
}

// runSafely makes steps that cannot be rolled back, with no saving. Every speculative
// step is before next, which is safe.
func (c *Core) runSafely(next, limit kernel.Stamp, quantum int) int {
	c.releaseHeld(next)
	if c.collect(next); !next.Before(limit) {
		return 0
	}
	c.dropBases()
	c.wake(next)
	used := c.Run(limit, quantum, c.node.Stride())
	c.node.Report(c.TakeNotes())
	c.reached = max(c.reached, c.Core.Reached())
	return used
}

// collect commits what is before a stamp that no rollback can reach: fossil collection.
func (c *Core) collect(final kernel.Stamp) {
	if c.final.Before(final) {
		c.final = final
		c.ledger.commit(final)
		c.recycle()
		c.outputs.commit(final)
		c.commitNotes()
	}
	if c.saver.Owners != nil {
		c.prune()
	}
}

func (c *Core) commitNotes() {
	if len(c.notes) == 0 {
		return
	}
	c.dropNotes(func(n *kernel.Note) bool {
		if n.At.Before(c.final) {
			c.ready = append(c.ready, *n)
		}
		return n.At.Before(c.final)
	})
	kernel.SortNotes(c.ready)
	c.node.Report(c.ready)
	clear(c.ready)
	c.ready = c.ready[:0]
}

// Counts implements mesh.Core.
func (c *Core) Counts() stats.Counts {
	counts := c.ledger.counts
	counts.Work.Add(c.Core.Progress().Work)
	counts.SavedBytes = c.bytes
	return counts
}

// Progress implements mesh.Core.
func (c *Core) Progress() kernel.Progress {
	p := c.Core.Progress()
	p.Deepest = kernel.Later(p.Deepest, c.deepest)
	return p
}

// Reached implements mesh.Core.
func (c *Core) Reached() float64 { return c.reached }

// Cut implements mesh.Core.
func (c *Core) Cut(pending []kernel.Envelope) []kernel.Envelope {
	c.receive()
	c.collect(kernel.Never)
	c.dropBases()
	if c.trying {
		c.Filter(c.sentBeforeTheCut)
	}
	return c.Core.Cut(pending)
}
