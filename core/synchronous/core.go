// Package synchronous is the protocol that keeps one clock, and shares out the
// simultaneous outputs and transitions of each step among a pool of workers.
// Changes of structure come between steps, as under the dynamic protocol.
//
// Its names are hooks that take internal types. Programs run a model with dxex.Run.
package synchronous

import (
	"time"

	"github.com/dxex-sim/dxex/core/dynamic"
	"github.com/dxex-sim/dxex/core/sequential"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
)

// Core simulates a whole model.
type Core struct {
	dynamic.Core
	team
	outputs, transitions phase
}

// New returns the core for g, which is placed on one node. The editor is nil unless its structure can change.
func New(g *graph.Graph, editor *dynamic.Editor, workers int) *Core {
	c := &Core{
		outputs:     phase{run: (*sequential.Core).Outputs, cost: firstGuess},
		transitions: phase{run: (*sequential.Core).Transitions, cost: firstGuess},
	}
	c.Init(g, editor)
	c.hire(&c.Core.Core, editor, workers)
	return c
}

// Run makes the steps before limit, or as many as take about budget transitions.
func (c *Core) Run(limit kernel.Stamp, budget, _ int) (used int) {
	c.Tidy()
	for next := c.Next(); next.Before(limit) && used < budget; next = c.Next() {
		c.Begin(next)
		_, due := c.Active()
		c.perform(&c.outputs, due, due)
		c.Deliver()
		active, _ := c.Active()
		c.perform(&c.transitions, due, len(active))
		if used += 1 + len(active); !c.Restructure() {
			break
		}
	}
	return used
}

// Progress returns what the run's own goroutine has done.
func (c *Core) Progress() kernel.Progress {
	p := c.Core.Progress()
	p.Work.Add(c.workers[0].work)
	return p
}

const (
	// worthWaking is the least work for which waking the pool pays.
	worthWaking = 40 * time.Microsecond
	// worthMoving is the least that one atomic must cost. Below it, moving its memory
	// to another core and gathering what it did take longer than doing it here.
	worthMoving = 60 * time.Nanosecond
	firstGuess  = 200 * time.Nanosecond
	// timeEvery is how many atomics run here between two that are timed.
	timeEvery = 128
)

// A phase is the outputs or the transitions of steps, and what they have cost lately.
// That affects where they run, and never what they do.
type phase struct {
	run     func(*sequential.Core)
	cost    time.Duration // for one atomic
	untimed int
}

// perform runs a phase for the first n active atomics, of which some are due.
func (c *Core) perform(p *phase, due, n int) {
	switch own := &c.Core.Core; {
	case n < 2 || len(c.workers) < 2:
		p.run(own)
	case p.cost > worthMoving && p.cost*time.Duration(n) > worthWaking || c.Graph().Eager:
		if !c.Graph().HandsOver { // otherwise a sender lets go before its receiver begins
			due = n
		}
		p.cost = (p.cost + (c.share(own, p.run, 0, due)+c.share(own, p.run, due, n))/time.Duration(n)) / 2
	case p.untimed >= n:
		p.untimed -= n
		p.run(own)
	default:
		began := time.Now()
		p.run(own)
		p.cost = (p.cost + time.Since(began)/time.Duration(n)) / 2
		p.untimed = timeEvery
	}
}
