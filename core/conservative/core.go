// Package conservative is the protocol that makes only steps which no later
// message can affect.
//
// Each node publishes the earliest stamp at which anything more from it can
// arrive (EOT). The least of those that a node reads is its earliest input time
// (EIT). Cycles with no lookahead make progress for two reasons: outputs at a
// stamp do not depend on inputs at it, so they are sent before those are waited
// for, and idle gaps are jumped by the GVT.
//
// Its names are hooks that take internal types. Programs run a model with dxex.Run.
package conservative

import (
	"slices"

	"github.com/dxex-sim/dxex/core/sequential"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
	"github.com/dxex-sim/dxex/internal/sim/mesh"
	"github.com/dxex-sim/dxex/internal/sim/stats"
)

// Core is one node of a conservative run.
type Core struct {
	sequential.Core
	g      *graph.Graph
	node   *mesh.Node
	number uint16
	remote []kernel.Envelope // of a node with exits, to be sent in this turn
	// halfway says that the outputs at Now are sent, and its transitions wait for the EIT.
	halfway bool
	exits   exits
	// handed is those outputs that give memory to another node at once. They wait for their
	// senders' transitions, which let go of it, unless that other node waits in the same way.
	handed   []kernel.Envelope
	handedIn uint64    // the last round of the GVT that fell short of Now
	_        [128]byte // the next may be another node's
}

// New returns the core for a node of g.
func New(g *graph.Graph, node *mesh.Node) *Core {
	c := &Core{g: g, node: node, number: uint16(node.Number())}
	c.Init(g, node.Number())
	c.findExits()
	return c
}

// Turn implements mesh.Core.
func (c *Core) Turn() mesh.Status {
	c.receive()
	used := c.advance()
	c.handOver()
	c.send(c.TakeRemote())
	c.send(c.remote)
	c.remote = c.remote[:0]

	pending, sends := c.Now(), c.Now().Succ()
	if !c.halfway {
		pending = c.next()
		sends = pending
	} else if len(c.handed) > 0 {
		sends = pending
	}
	// An input at the EIT can cause an output one step later at the soonest.
	ordinary := kernel.Earlier(sends, c.node.Safe.Succ())
	c.node.Promise(ordinary, kernel.Later(ordinary, c.exits.earliestOutput(sends, c.node.Safe)), used > 0)

	c.node.Report(c.TakeNotes())
	c.node.Agree(pending)
	return c.node.EndTurn(used, c.Now(), pending)
}

func (c *Core) send(mail []kernel.Envelope) {
	if c.halfway && c.g.HandsOver {
		mail = slices.DeleteFunc(mail, func(e kernel.Envelope) bool {
			held := e.At() == c.Now() && e.Sent() == c.Now() && c.g.Kinds[e.To].Mutable
			if held {
				c.handed = append(c.handed, e)
			}
			return held
		})
	}
	c.node.Send(mail)
}

// handOver sends what was held, once the step is made. Two whole rounds at its stamp show that it cannot be.
func (c *Core) handOver() {
	if len(c.handed) == 0 || c.node.GVT.Before(c.Now()) {
		c.handedIn = c.node.Rounds()
	}
	if !c.halfway || c.node.Rounds() > c.handedIn+2 {
		c.node.Send(c.handed)
		c.handed = c.handed[:0]
	}
}

func (c *Core) receive() {
	mail := c.node.Receive()
	for i := range mail {
		c.Hold(&mail[i])
	}
}

// next returns the stamp of the next step. Where an output was sent ahead there is
// one, to see that it comes true.
func (c *Core) next() kernel.Stamp {
	if len(c.exits.sentAhead) > 0 {
		return kernel.Earlier(c.Next(), c.exits.sentAhead[0].Sent())
	}
	return c.Next()
}

// advance makes the steps that are safe, and counts their transitions.
func (c *Core) advance() (used int) {
	safe, horizon, quantum := c.node.Safe, c.node.Horizon(), c.node.Quantum()
	if c.halfway {
		if !c.Now().Before(safe) {
			return 0
		}
		used = c.finishStep()
	}
	limit := kernel.Earlier(safe, horizon)
	if len(c.exits.all) == 0 {
		used += c.Run(limit, quantum, c.node.Stride())
	} else {
		for next := c.next(); next.Before(limit) && used < quantum && len(c.remote) < quantum; next = c.next() {
			c.beginStep(next)
			used += c.finishStep()
		}
	}
	// Only in a turn of its own, so that the EOT after the last whole step is out first.
	// It ends windows, so it is then left for where progress depends on it.
	if windowed, _ := c.InWindows(); used == 0 && c.next() == safe && safe.Before(horizon) && (!windowed || c.node.Awaited()) {
		c.beginStep(safe)
		used = 1
	}
	return used
}

func (c *Core) beginStep(now kernel.Stamp) {
	c.reviewExits(now)
	c.Begin(now)
	c.Outputs()
	c.verify()
	c.halfway = true
}

func (c *Core) finishStep() int {
	c.Deliver()
	c.Transitions()
	active, _ := c.Active()
	c.noteLookaheads(active)
	c.halfway = false
	return 1 + len(active)
}

// Counts implements mesh.Core.
func (c *Core) Counts() stats.Counts { return stats.Counts{Work: c.Progress().Work} }

// Cut implements mesh.Core.
func (c *Core) Cut(pending []kernel.Envelope) []kernel.Envelope {
	c.receive()
	return c.Core.Cut(pending)
}
