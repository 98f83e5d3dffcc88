package engine

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/dxex-sim/dxex/core/optimistic"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/mesh"
	"github.com/dxex-sim/dxex/internal/sim/stats"
)

// A model that changes its structure runs on a mesh in stretches in which it does not. One
// clock makes the times between them, and so every change. A stretch ends in one of two ways:
//
//   - Fenced, it ends before any restructurer can make a transition.
//   - On trial, it ends before the first time at which one comes to a change. See optimistic.Core.Try.
type changing struct {
	*Engine
	ctx      context.Context
	protocol Protocol
	until    float64
	watcher  stats.Watcher

	// Of the stretch, if one is under way:
	nodes   *mesh.Mesh
	cores   []mesh.Core
	from    float64
	fence   float64 // the first time that is not in it
	trying  bool
	running time.Duration

	tried []mesh.Core   // of the latest stretch on trial
	spent time.Duration // on going from one core to another, since the last stretch
}

func (e *Engine) changingLeg(ctx context.Context, protocol Protocol, until float64, watcher stats.Watcher) (Leg, error) {
	e.Editor()
	c := &changing{Engine: e, ctx: ctx, protocol: protocol, until: until, watcher: watcher}
	defer func() {
		if e.Graph.Top.Live.Trying = false; e.solo != nil {
			e.solo.rest()
		}
	}()
	if err := e.Settle(); err != nil {
		return Leg{}, err
	}
	if !slices.Equal(e.owned, e.NodeOf) { // atomics have migrated
		e.owners, e.owned = nil, e.NodeOf
	}
	leg, err := e.checking(ctx, until, c.run)
	if c.nodes != nil {
		c.endStretch(err == nil)
	}
	if err != nil {
		return leg, err
	}
	return leg, e.Settle()
}

// run is a runner.
func (c *changing) run(until float64) (cut, next float64, early bool, err error) {
	for {
		if c.nodes == nil && !c.pace.alone {
			if err := c.beginStretch(); err != nil {
				return 0, 0, false, err
			}
		}
		if c.nodes != nil {
			began := time.Now()
			cut, early, err = c.nodes.Run(c.ctx, c.cores, min(until, justBefore(c.fence)), c.watcher)
			c.running += time.Since(began)
			if _, asked := c.nodes.Asked(); err != nil || !asked && (early || cut == until) {
				return cut, min(c.nodes.Next(), c.fence), early, err
			}
			c.endStretch(true)
			c.pace.judge(c.Graph, c.trying, c.running, take(&c.spent))
		}
		if cut, next, early, err = c.interlude(until); err != nil || early || cut == until {
			return cut, next, early, err
		}
		c.Graph.Time, c.begun = cut, true
	}
}

// justBefore returns the time of the cut that precedes one.
func justBefore(t float64) float64 {
	if t == kernel.Infinity {
		return t
	}
	return math.Nextafter(t, -1)
}

func take[T any](v *T) (taken T) {
	taken, *v = *v, taken
	return taken
}

func (c *changing) spend(since time.Time) { c.spent += time.Since(since) }

// beginStretch sets up the nodes, unless there is no room for a stretch.
func (c *changing) beginStretch() error {
	g, began := c.Graph, time.Now()
	if err := c.Settle(); err != nil {
		return err
	}
	next, span := c.Next(), kernel.Infinity
	if c.fence, c.from, c.running = g.NextRestructuring(c.nextInput().Time), g.Time, 0; c.fence != kernel.Infinity {
		span = c.fence - next
	}
	if c.trying = c.pace.tries(g, c.protocol, span); c.trying {
		c.fence = kernel.Infinity
	}
	// A cut before a time drops all that was sent at it, so no stretch may go on with a time that has begun.
	if c.begun && c.nextInput().Time <= g.Time || !c.trying && span <= 0 {
		c.spend(began)
		c.pace.judge(g, c.trying, 0, take(&c.spent))
		return nil
	}
	c.fence = min(c.fence, c.enterSome(c.until))
	cores := c.protocol
	if c.trying {
		cores = Optimistic
	} else if cores == Conservative || !c.pace.saves(g) {
		cores, c.owners = Conservative, nil
	}
	c.nodes, c.cores = c.mesh(cores, c.until, max(c.Lead, c.pace.lead))
	g.Top.Live.Trying = c.trying
	for i := 0; c.trying && i < len(c.cores); i++ {
		core := c.cores[i].(*optimistic.Core)
		if core.Try(c.protocol == Conservative); c.tried != nil {
			core.Inherit(c.tried[i].(*optimistic.Core))
		}
	}
	if c.trying {
		c.tried = c.cores
	}
	c.spend(began)
	return nil
}

func (c *changing) endStretch(cut bool) {
	defer c.spend(time.Now())
	g, end := c.Graph, c.nodes.Nodes[0].Limit()
	if c.nodes.Finish(c.cores, cut); cut {
		c.dropInputs(end)
		g.Time = max(g.Time, justBefore(end.Time))
		c.pace.covered(g.Time-c.from, c.running)
	}
	c.nodes, c.cores, g.Top.Live.Trying = nil, nil, false
}

// interlude makes at least the next time on one clock, unless the leg is to stop. It is early only then.
func (c *changing) interlude(until float64) (cut, next float64, early bool, err error) {
	began := time.Now()
	s := c.alone(c.protocol)
	c.spend(began)
	var stop bool
	cut, next, early, err = s.runner(c.ctx, func(node int, elapsed time.Duration, counts stats.Counts) bool {
		stop = stop || c.watcher != nil && c.watcher(node, elapsed, counts)
		return c.pace.rested(c.editor.Version()) || stop
	})(until)
	return cut, next, early && (stop || c.ctx.Err() != nil), err
}
