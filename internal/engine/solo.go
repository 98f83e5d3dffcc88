package engine

import (
	"context"
	"time"

	"github.com/dxex-sim/dxex/core/classic"
	"github.com/dxex-sim/dxex/core/dynamic"
	"github.com/dxex-sim/dxex/core/hierarchical"
	"github.com/dxex-sim/dxex/core/sequential"
	"github.com/dxex-sim/dxex/core/synchronous"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/memory"
	"github.com/dxex-sim/dxex/internal/sim/mesh"
	"github.com/dxex-sim/dxex/internal/sim/stats"
)

// A soloCore simulates a whole model on one clock. See sequential.Core for the methods.
type soloCore interface {
	Progress() kernel.Progress
	TakeNotes() []kernel.Note
	Next() kernel.Stamp
	Run(limit kernel.Stamp, budget, stride int) int
	Reached() float64
	Inject(in *kernel.Input)
	Exhausted() bool
	InFlight() []kernel.Envelope
}

// A cutter is a soloCore that embeds the sequential one.
type cutter interface {
	Cut(pending []kernel.Envelope) []kernel.Envelope
}

// A solo drives a soloCore on the caller's goroutine.
type solo struct {
	*Engine
	core    soloCore
	quantum mesh.Quantum
	busy    time.Duration
}

// Start initialises the atomics of a new graph, and returns their notes. The
// hierarchical protocol needs a graph with no routes, and the others a flattened one.
func (e *Engine) Start(protocol Protocol) []kernel.Note {
	if protocol != Hierarchical {
		return sequential.Start(e.Graph)
	}
	return e.alone(protocol).core.TakeNotes()
}

// alone returns the solo, which it makes if there is none.
func (e *Engine) alone(protocol Protocol) *solo {
	if e.moved = true; e.solo == nil {
		e.solo = &solo{Engine: e, core: e.newCore(protocol), quantum: mesh.Quantum{Target: time.Millisecond / 2}}
		if e.Graph.Pending = nil; protocol == Optimistic && e.editor != nil && len(e.Board.Nodes) > 1 {
			e.editor.Show(e.newRegistrar())
		} else {
			e.owners = nil
		}
	}
	return e.solo
}

func (e *Engine) newCore(protocol Protocol) soloCore {
	g := e.Graph
	if protocol == Hierarchical {
		return hierarchical.New(g)
	}
	switch e.place(make([]uint16, len(g.Atomics)), 1, false); {
	case g.Classic:
		return classic.New(g)
	case protocol == Synchronous || protocol.Meshed() && g.Restructurer != nil:
		return synchronous.New(g, e.Editor(), len(e.Board.Nodes))
	case protocol == Dynamic || g.Restructurer != nil:
		c := new(dynamic.Core)
		c.Init(g, e.Editor())
		return c
	}
	c := new(sequential.Core)
	c.Init(g, 0)
	return c
}

// Settle has the core of one clock, if there is one, finish the time that it is at and give
// the graph the messages in flight. The graph is then flat, and NodeOf fits it.
func (e *Engine) Settle() error {
	s, g := e.solo, e.Graph
	if s == nil {
		return nil
	}
	if e.begun {
		if _, _, err := s.run(context.Background(), kernel.After(g.Time), nil); err != nil {
			return err
		}
	}
	s.rest()
	g.Pending, g.Deepest, e.solo = s.core.(cutter).Cut(nil), s.core.Progress().Deepest, nil
	s.publish((*stats.Gauge).Close)
	return e.flatten()
}

// Passed counts the kernel's own messages. Where routes are direct, there is one
// for each transition and one for each arrival.
func (e *Engine) Passed() int64 {
	if e.solo != nil {
		if c, ok := e.solo.core.(*hierarchical.Core); ok {
			return c.Passed()
		}
	}
	total := e.Total()
	return total.Transitions() + total.Messages
}

func (s *solo) runner(ctx context.Context, watcher stats.Watcher) runner {
	return func(until float64) (cut, next float64, early bool, err error) {
		if cut, early, err = s.run(ctx, kernel.After(until), watcher); !early {
			cut = until
		}
		return cut, s.next().Time, early, err
	}
}

// next returns a stamp that no step precedes.
func (s *solo) next() kernel.Stamp { return kernel.Earlier(s.core.Next(), s.nextInput()) }

func (s *solo) exactNext() kernel.Stamp {
	if c, ok := s.core.(interface{ StopWindows() }); ok {
		c.StopWindows()
	}
	return s.next()
}

// run makes the steps before limit, unless it is told to stop at an earlier cut.
func (s *solo) run(ctx context.Context, limit kernel.Stamp, watcher stats.Watcher) (cut float64, early bool, err error) {
	c := s.core
	for last, stop := time.Now(), false; s.next().Before(limit); {
		if reached := max(c.Reached(), s.Graph.Time); (ctx.Err() != nil || stop) && kernel.After(reached).Before(limit) {
			cut, limit, early = reached, kernel.After(reached), true
			continue
		}
		if err := memory.Cause(ctx); err != nil {
			return 0, false, err
		}
		if !c.Next().Before(s.nextInput()) {
			if err := s.enter(c.Inject); err != nil {
				return 0, false, s.failAtInput(err)
			}
			continue
		}
		used := c.Run(kernel.Earlier(limit, s.nextInput()), s.quantum.Size(), s.quantum.Stride(s.Budget, s.Graph.Traced))
		notes := c.TakeNotes()
		err := s.Journal.Commit(notes)
		clear(notes)

		now := time.Now()
		s.quantum.Took(used, now.Sub(last))
		last, s.busy = now, s.busy+now.Sub(last)
		counts := s.publish((*stats.Gauge).Show)
		if err != nil {
			return 0, false, err
		}
		s.Board.Advance(c.Progress().Now.Time)
		stop = watcher != nil && watcher(0, counts.Busy, counts)
	}
	return cut, early, nil
}

// publish gives each node's gauge its counts, and returns the first node's.
func (s *solo) publish(give func(*stats.Gauge, stats.Counts)) stats.Counts {
	if team, ok := s.core.(*synchronous.Core); ok {
		for i, counts := range team.Helpers() {
			counts.Blocked = max(s.busy-counts.Busy, 0)
			give(&s.Board.Nodes[1+i], counts)
		}
	}
	counts := stats.Counts{Work: s.core.Progress().Work, Busy: s.busy}
	give(&s.Board.Nodes[0], counts)
	return counts
}

// rest leaves no goroutine running between legs.
func (s *solo) rest() {
	if team, ok := s.core.(*synchronous.Core); ok {
		team.Rest()
	}
}
