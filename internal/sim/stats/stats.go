// Package stats carries counts from the nodes of a run to whoever watches it.
package stats

import (
	"sync"
	"time"

	"go.uber.org/atomic"

	"github.com/dxex-sim/dxex/internal/kernel"
)

// Counts is what one node has done.
type Counts struct {
	kernel.Work // committed

	Rollbacks, RolledBack, AntiMessages int64
	Busy, Blocked                       time.Duration
	SavedBytes                          int64 // held now
}

// Cost returns the seconds that a transition kept the node busy, on average.
func (c Counts) Cost() float64 {
	return max(c.Busy.Seconds(), 1e-9) / float64(max(c.Transitions()+c.RolledBack, 1))
}

// Waiting returns the share of its time that the node waited.
func (c Counts) Waiting() float64 { return float64(c.Blocked) / float64(max(c.Blocked+c.Busy, 1)) }

// Since returns what has been done since c was earlier.
func (c Counts) Since(earlier Counts) Counts {
	c.Work, c.Rollbacks, c.RolledBack = c.Minus(earlier.Work), c.Rollbacks-earlier.Rollbacks, c.RolledBack-earlier.RolledBack
	c.AntiMessages, c.Busy, c.Blocked = c.AntiMessages-earlier.AntiMessages, c.Busy-earlier.Busy, c.Blocked-earlier.Blocked
	return c
}

// Add adds o to c.
func (c *Counts) Add(o Counts) {
	c.Work.Add(o.Work)
	c.Rollbacks += o.Rollbacks
	c.RolledBack += o.RolledBack
	c.AntiMessages += o.AntiMessages
	c.Busy += o.Busy
	c.Blocked += o.Blocked
	c.SavedBytes += o.SavedBytes
}

// A Watcher is shown a node's counts now and then, on that node's goroutine, with
// how long the node has run. It can end the run at a cut.
type Watcher func(node int, elapsed time.Duration, counts Counts) (stop bool)

// A Gauge shows one node's counts. The node keeps its own and copies them here
// now and then, so a reader never slows a step.
type Gauge struct {
	mu           sync.Mutex
	earlier, now Counts
}

// Show publishes the counts of the node's current core.
func (g *Gauge) Show(c Counts) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.now = c
}

// Close publishes a core's final counts. The next core counts from zero.
func (g *Gauge) Close(c Counts) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.earlier.Add(c)
	g.now = Counts{}
}

// Read returns the node's counts since the run began.
func (g *Gauge) Read() Counts {
	g.mu.Lock()
	defer g.mu.Unlock()
	total := g.earlier
	total.Add(g.now)
	return total
}

// A Board shows a whole run.
type Board struct {
	Nodes  []Gauge
	Time   atomic.Float64 // everything before it is committed
	Rounds atomic.Int64   // of the GVT algorithm

	elsewhere atomic.Pointer[[]Counts]

	// Under automatic choice:
	Chosen, Switches, Migrated atomic.Int64

	// Only for the goroutine that started the run:
	Choices    []Choice
	Stragglers map[Route]int64
}

// SetElsewhere shows the nodes of the other ranks, as they were at the last cut.
func (b *Board) SetElsewhere(nodes []Counts) { b.elsewhere.Store(&nodes) }

// Elsewhere returns those.
func (b *Board) Elsewhere() []Counts {
	if nodes := b.elsewhere.Load(); nodes != nil {
		return *nodes
	}
	return nil
}

// A Route leads from an outlet to an inlet.
type Route struct{ From, To int32 }

// maxRoutes bounds a table of routes. Those that matter come often, and so early.
const maxRoutes = 1 << 12

// Count adds to a route's entry in a table, which it makes if need be.
func Count(table *map[Route]int64, route Route, n int64) {
	if *table == nil {
		*table = map[Route]int64{}
	}
	if len(*table) < maxRoutes || (*table)[route] > 0 {
		(*table)[route] += n
	}
}

// A Choice is a change of protocol.
type Choice struct {
	Time     float64
	Protocol int
}

// Choose records a change of protocol.
func (b *Board) Choose(c Choice) {
	b.Choices = append(b.Choices, c)
	b.Chosen.Store(int64(c.Protocol))
	b.Switches.Inc()
}

// Advance moves the committed time forward to t, unless it is there already.
func (b *Board) Advance(t float64) {
	for old := b.Time.Load(); old < t && !b.Time.CompareAndSwap(old, t); {
		old = b.Time.Load()
	}
}
