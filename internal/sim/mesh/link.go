package mesh

import (
	"sync"
	"time"

	"go.uber.org/atomic"

	"github.com/dxex-sim/dxex/internal/kernel"
)

// A bound is a rising stamp with one writer.
//
// The writer stores the step first, and a reader loads the time first. So a
// reader never pairs a new time with an old step. It may pair an old time with a
// new step, but that is no later than the stamp which the step belongs to, and so
// is still a true lower bound. This costs one store where a lock costs three.
type bound struct {
	time atomic.Float64
	step atomic.Uint32
}

func (b *bound) raise(from, to kernel.Stamp) {
	if to.Step != from.Step {
		b.step.Store(to.Step)
	}
	if to.Time != from.Time {
		b.time.Store(to.Time)
	}
}

func (b *bound) load() kernel.Stamp {
	time := b.time.Load()
	return kernel.Stamp{Time: time, Step: b.step.Load()}
}

// A link shows one node's EOT to another, or to the floor.
type link struct {
	_   [64]byte
	eot bound
	_   [64]byte
}

// outLink is the sender's end of a link.
type outLink struct {
	*link
	to     *Node // or else
	above  *tier
	delays delays
	shown  kernel.Stamp // eot
}

// inLink is the receiver's end of a link.
type inLink struct {
	*link
	limit kernel.Stamp // the highest eot seen
}

// A tier shows the least EOT of a few links, so that no node reads or writes more than a few
// for the floor. Whoever raises one of them then raises the tier, and the lock makes
// the last to do so see all the others.
type tier struct {
	link
	mu    sync.Mutex
	shown kernel.Stamp
	below []*link
	above *tier // nil for the floor
}

// raise reports whether the floor has risen.
func (t *tier) raise() (risen bool) {
	for risen = true; t != nil && risen; t = t.above {
		t.mu.Lock()
		least := kernel.Never
		for _, l := range t.below {
			least = kernel.Earlier(least, l.eot.load())
		}
		if risen = t.shown.Before(least); risen {
			t.eot.raise(t.shown, least)
			t.shown = least
		}
		t.mu.Unlock()
	}
	return risen
}

// connect makes the links of a plan, on a rank that sends to so many others.
func (c *Mesh) connect(plan *Plan, ranks int) {
	var tiers []*tier
	join := func(l *link) *tier {
		if len(tiers) == 0 || len(tiers[len(tiers)-1].below) == plan.links {
			tiers = append(tiers, new(tier))
		}
		last := tiers[len(tiers)-1]
		last.below = append(last.below, l)
		return last
	}
	for i, n := range c.all {
		p := &plan.nodes[i]
		for _, s := range p.senders {
			l, from := new(link), c.all[s.node]
			from.out, n.in = append(from.out, outLink{link: l, to: n, delays: s.delays}), append(n.in, inLink{link: l})
		}
		if p.feeds {
			l := new(link)
			n.out = append(n.out, outLink{link: l, above: join(l), delays: p.toWide})
		}
		n.awaited, n.instant = p.awaited, p.instant && p.peers > 0
		n.quantum.Target = turnTime + time.Duration(min(p.peers+max(ranks-1, 0), 64))*timePerPeer
	}
	if c.outside != nil {
		for i := range c.Gateway().out {
			c.Gateway().out[i].delays = delays{} // the other ranks have added them
		}
	}
	for len(tiers) > 1 {
		below := tiers
		tiers = nil
		for _, t := range below {
			t.above = join(&t.link)
		}
	}
	for i, n := range c.Nodes {
		if plan.nodes[i].wide {
			n.in = append(n.in, inLink{link: &tiers[0].link})
		}
	}
}

// Promise publishes the node's earliest output times (EOT). From now on it sends
// or cancels nothing at a stamp before ordinary, or before promising for the
// atomics that have a lookahead. Worked says whether this turn made a step.
func (n *Node) Promise(ordinary, promising kernel.Stamp, worked bool) {
	if worked {
		n.credit = idlePromises
	} else if n.credit == 0 {
		return
	}
	raised, grid := false, n.mesh.graph.Grid
	for i := range n.out {
		l := &n.out[i]
		eot := kernel.Earlier(grid.Arrival(ordinary, l.delays.ordinary), grid.Arrival(promising, l.delays.promising))
		if !l.shown.Before(eot) {
			continue
		}
		l.eot.raise(l.shown, eot)
		if l.shown, raised = eot, true; l.to != nil {
			l.to.wake()
		} else if l.above.raise() {
			n.stirred = true // it may read the floor itself
			n.mesh.wakeAll()
		}
	}
	if raised && !worked {
		n.credit--
	}
}
