package mesh

import (
	"errors"
	"fmt"
	"runtime"
	"time"

	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/stats"
)

const (
	// turnTime is long enough to hide the cache misses of talking to other nodes,
	// and short enough that they seldom wait for news.
	turnTime = 25 * time.Microsecond
	// timePerPeer lengthens the turns of a node that sends to many, so that its batches
	// do not shrink as the nodes grow in number.
	timePerPeer = time.Microsecond
	// spinTime is how long an idle node polls before it parks. It is a few times
	// what waking a thread costs.
	spinTime   = 200 * time.Microsecond
	yieldEvery = 20 * time.Microsecond
	showEvery  = 500 * time.Microsecond
)

// loop takes turns until the run is done or halted.
func (n *Node) loop(core Core) {
	c := n.mesh
	var activeAt, yieldedAt, shownAt time.Duration
	polls := c.outside != nil && n.number == 0
	for n.clock = c.clock(); !c.halted.Load(); {
		status := core.Turn()
		woken := c.outside != nil && c.outside.Relay()
		began := n.clock
		n.clock = c.clock()
		switch status {
		case Done:
			return
		case Worked:
			n.busy += n.clock - began
			n.quantum.Took(n.used, n.clock-began)
			yieldedAt = n.clock
		default:
			if !n.fresh && !c.crowded && !polls {
				n.awaitNews()
				n.clock = c.clock()
			}
			n.blocked += n.clock - began
		}
		if n.clock-shownAt > showEvery {
			shownAt = n.clock
			n.show(core)
		}

		switch {
		case polls:
			n.poll(status, &activeAt)
		case status != Idle:
			activeAt = n.clock
			n.setSleeping(false)
		case n.sleeping.Load():
			<-n.alarm
			n.setSleeping(false)
			n.skipTo(c.clock())
			activeAt = n.clock
		case c.crowded || n.clock-activeAt > spinTime:
			// One more turn follows. Whatever changes too late for it sees the flag.
			n.setSleeping(true)
		}
		if woken || c.crowded && !n.sleeping.Load() || n.clock-yieldedAt > yieldEvery {
			runtime.Gosched()
			n.skipTo(c.clock())
			yieldedAt = n.clock
		}
	}
}

func (n *Node) skipTo(clock time.Duration) {
	n.blocked += clock - n.clock
	n.clock = clock
}

// run is a node's goroutine. A model's panics never get here, but those of a
// user's scheduler do, and so does a model that ends its goroutine.
func (n *Node) run(core Core) {
	err := errors.New("a model ended the goroutine of its node")
	defer func() {
		if value := recover(); value != nil {
			err = fmt.Errorf("node %d: %w", n.number, kernel.Recovered(value))
		}
		if err != nil {
			n.mesh.abort(err)
		}
	}()
	n.loop(core)
	err = nil
}

// setSleeping counts the node among the sleepers before a waker can look for it.
func (n *Node) setSleeping(sleeping bool) {
	switch {
	case n.sleeping.Load() == sleeping:
	case sleeping:
		n.mesh.sleepers.Inc()
		n.sleeping.Store(true)
	default:
		n.sleeping.Store(false)
		n.mesh.sleepers.Dec()
	}
}

func (n *Node) wake() {
	if n.sleeping.Load() {
		signal(n.alarm)
	}
}

func signal(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

func (n *Node) counts(core Core) stats.Counts {
	counts := core.Counts()
	counts.Busy, counts.Blocked = n.busy, n.blocked
	return counts
}

func (n *Node) show(core Core) {
	c := n.mesh
	counts := n.counts(core)
	c.board.Nodes[n.number].Show(counts)
	if c.watcher != nil && c.watcher(n.number, n.clock, counts) {
		c.halt()
	}
	if n.GVT.Before(c.limit) {
		c.board.Advance(n.GVT.Time) // which writes only for the first to show a new one
	}
	if n.number == 0 {
		c.board.Rounds.Store(c.earlierRounds + int64(n.rounds))
	}
}

// TakeTurns runs all cores to the end on the caller's goroutine, a turn each in order. It
// commits nothing, and is for measuring the nodes' work with none of their waiting.
func (c *Mesh) TakeTurns(cores []Core) {
	for done, clock := false, c.clock(); !done; {
		done = true
		for i, n := range c.Nodes {
			n.clock = clock
			status := cores[i].Turn()
			if clock, done = c.clock(), done && status == Done; status == Worked {
				n.quantum.Took(n.used, clock-n.clock)
			}
		}
	}
}
