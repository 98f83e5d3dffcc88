// Package mesh joins the cores of a parallel run. It has what the conservative
// and the optimistic protocol share: mailboxes, published bounds, the GVT, a limit
// on running ahead, and a goroutine for each node.
//
// Nodes touch each other only through this package.
package mesh

import (
	"context"
	"runtime"
	"slices"
	"sync"
	"time"

	"go.uber.org/atomic"

	"github.com/dxex-sim/dxex/gvt"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
	"github.com/dxex-sim/dxex/internal/sim/journal"
	"github.com/dxex-sim/dxex/internal/sim/memory"
	"github.com/dxex-sim/dxex/internal/sim/stats"
)

// A Core is a protocol's state machine for one node.
type Core interface {
	// Turn does a bounded amount of work, and never blocks.
	Turn() Status
	// Counts returns what the core has done.
	Counts() stats.Counts
	// Progress returns how far the core has come.
	Progress() kernel.Progress
	// Reached returns the earliest time at which the core can still be cut.
	Reached() float64
	// Cut appends the messages in flight to pending, once every node is Done.
	Cut(pending []kernel.Envelope) []kernel.Envelope
}

// Config says what a mesh is to do.
type Config struct {
	Graph   *graph.Graph // placed, and at a cut
	Plan    *Plan        // of that placement
	Journal *journal.Journal
	Board   *stats.Board
	Until   float64
	Lead    float64 // how far a node may run ahead until the GVT's speed is known
	Budget  int64   // bytes, for all that is not yet committed
	Turns   Turns   // for tests
	Outside Outside // or nil, if the run has one rank
}

// Turns stands in for the nodes' goroutines. It takes turns until all are Done, and commits.
type Turns func(*Mesh, []Core) error

// A Mesh takes a graph from one cut to the next.
type Mesh struct {
	Nodes []*Node

	all     []*Node // with the gateway, if there is one
	trays   []*tray // of the nodes, and then of the ranks that report to this one
	outside Outside
	graph   *graph.Graph
	journal *journal.Journal
	board   *stats.Board
	limit   kernel.Stamp // changes only while no node runs
	budget  int64        // of each node
	crowded bool         // there are more nodes than cores
	began   time.Time
	turns   Turns
	watcher stats.Watcher // changes only while no node runs

	earlierRounds int64
	asked         atomic.Float64 // the time before which a node has cut the run short, or Infinity
	halted        atomic.Bool
	eager         atomic.Bool // see CommitEachRound
	failure       atomic.Error
	notesReady    chan struct{}
	_             [64]byte
	backlog       atomic.Int64 // bytes of notes that are handed over and not yet committed
	_             [64]byte
	sleepers      atomic.Int32 // at least the nodes whose sleeping is set
	_             [64]byte
	waiting       [][]kernel.Note // by tray: taken, but not yet complete
	ready         []kernel.Note
}

// New returns a mesh with a node for each of the graph's.
func New(config Config) *Mesh {
	g := config.Graph
	count, reporting, peers := len(g.Members), 0, 0
	if config.Outside != nil {
		reporting, peers = config.Outside.Ranks()
		count--
	}
	c := &Mesh{
		graph: g, journal: config.Journal, board: config.Board, outside: config.Outside,
		limit: kernel.After(config.Until), budget: config.Budget / int64(count+1),
		crowded: count > runtime.GOMAXPROCS(0), began: time.Now(), turns: config.Turns,
		earlierRounds: config.Board.Rounds.Load(), waiting: make([][]kernel.Note, count+reporting), notesReady: make(chan struct{}, 1),
	}
	c.asked.Store(kernel.Infinity)
	for i := range g.Members {
		n := &Node{mesh: c, number: i, batchTo: make([]uint16, len(g.Members)), alarm: make(chan struct{}, 1), credit: idlePromises}
		n.throttle = throttle{gvt: g.Time, older: config.Lead / 2, limit: kernel.After(g.Time + config.Lead)}
		c.all = append(c.all, n)
	}
	c.Nodes = c.all[:count]
	for _, n := range c.Nodes {
		c.trays = append(c.trays, &n.tray)
	}
	for range reporting {
		c.trays = append(c.trays, new(tray))
	}
	c.connect(config.Plan, peers)
	if c.outside != nil {
		for i, party := range c.outside.Attach(c) {
			c.all[i].member = party
		}
		return c
	}
	for i, member := range gvt.New(count) {
		c.all[i].member = member
	}
	return c
}

// Run drives a core on each node, and commits their notes on the caller's
// goroutine. It ends at a cut: at until, or soon after ctx is done or a watcher says
// so. It returns the cut's time and whether that is short of until. If it is not,
// and the atomics are only read meanwhile, Run may go on to a later time.
// If a node has Asked for a cut, that is where it has ended, whatever it returns.
func (c *Mesh) Run(ctx context.Context, cores []Core, until float64, watcher stats.Watcher) (cut float64, early bool, err error) {
	c.limit, c.watcher = kernel.After(until), watcher
	if err = c.drive(ctx, cores); err == nil && c.halted.Load() {
		// Nodes stopped at different times. Those behind catch up with the furthest.
		if cut = c.reached(cores); c.outside != nil {
			cut = max(cut, c.outside.Reached())
		}
		if early = cut < until; early {
			until, c.limit = cut, kernel.After(cut)
		}
		c.halted.Store(false)
		c.watcher = nil
		err = c.drive(context.WithoutCancel(ctx), cores)
	}
	return until, early, err
}

func (c *Mesh) reached(cores []Core) float64 {
	cut := c.graph.Time
	for _, core := range cores {
		cut = max(cut, core.Reached())
	}
	return cut
}

// Asked reports whether a node has cut the run short, and before which time.
func (c *Mesh) Asked() (time float64, asked bool) {
	time = c.asked.Load()
	return time, time != kernel.Infinity
}

// Next returns, after Run, a time before which nothing more happens.
func (c *Mesh) Next() float64 { return c.Nodes[0].GVT.Time }

// Finish publishes the final counts and, at a cut, returns the messages in flight to the graph.
func (c *Mesh) Finish(cores []Core, cut bool) {
	c.graph.Pending = nil
	for i, core := range cores {
		if cut {
			c.graph.Pending, c.graph.Deepest = core.Cut(c.graph.Pending), kernel.Later(c.graph.Deepest, core.Progress().Deepest)
		}
		for route, count := range c.Nodes[i].stragglers {
			stats.Count(&c.board.Stragglers, route, count)
		}
		c.board.Nodes[i].Close(c.Nodes[i].counts(core))
	}
	// What was sent ahead for after the cut has not been sent yet, as far as the next
	// core knows. Inputs from outside are sent again only if their routes can change.
	limit, again := c.end(), c.graph.Restructurer != nil
	c.graph.Pending = slices.DeleteFunc(c.graph.Pending, func(e kernel.Envelope) bool { return (e.From >= 0 || again) && !e.Sent().Before(limit) })
	c.board.Rounds.Store(c.earlierRounds + int64(c.Nodes[0].rounds))
}

func (c *Mesh) drive(ctx context.Context, cores []Core) error {
	if c.outside == nil {
		return c.driveHere(ctx, cores)
	}
	return c.outside.Drive(ctx, c.limit, func(ctx context.Context) error { return c.driveHere(ctx, cores) })
}

// driveHere returns once every node's goroutine has ended.
func (c *Mesh) driveHere(ctx context.Context, cores []Core) error {
	if c.turns != nil {
		return c.turns(c, cores)
	}
	var nodes sync.WaitGroup
	defer nodes.Wait()
	running, ended := atomic.NewInt32(int32(len(cores))), make(chan struct{})
	for i, core := range cores {
		nodes.Go(func() {
			defer func() {
				if running.Dec() == 0 {
					close(ended)
				}
			}()
			c.Nodes[i].run(core)
		})
	}
	defer func() {
		if running.Load() > 0 { // after an error, or a deferred action that ends the goroutine
			c.halt()
		}
	}()
	for stop := ctx.Done(); ; {
		select {
		case <-stop:
			if err := memory.Cause(ctx); err != nil {
				return err // getting to a cut would take more
			}
			stop = nil
			c.halt()
		case <-c.notesReady:
			if err := c.Commit(); err != nil {
				return err
			}
		case <-ended:
			if err := c.Commit(); err != nil {
				return err
			}
			return c.failure.Load()
		}
	}
}

// end returns the stamp at which the run is cut.
func (c *Mesh) end() kernel.Stamp { return kernel.Earlier(c.limit, kernel.Stamp{Time: c.asked.Load()}) }

// behind reports whether the nodes must wait for the journal. They still take part
// in the round that ends it, so it always catches up.
func (c *Mesh) behind() bool { return c.backlog.Load() > c.budget }

func (c *Mesh) clock() time.Duration { return time.Since(c.began) }

func (c *Mesh) halt() {
	c.halted.Store(true)
	for _, n := range c.Nodes {
		signal(n.alarm)
	}
}

func (c *Mesh) abort(err error) {
	c.failure.CompareAndSwap(nil, err)
	c.halt()
}

func (c *Mesh) wakeAll() {
	if c.sleepers.Load() == 0 {
		return
	}
	for _, n := range c.Nodes {
		n.wake()
	}
}
