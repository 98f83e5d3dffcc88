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
}

// Advance moves the committed time forward to t, unless it is there already.
func (b *Board) Advance(t float64) {
	for old := b.Time.Load(); old < t && !b.Time.CompareAndSwap(old, t); {
		old = b.Time.Load()
	}
}
