package engine

import (
	"time"

	"github.com/dxex-sim/dxex/core/optimistic"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
)

const (
	// waking is about what it costs to start the nodes and stop them again, beside setting them up.
	waking = 100 * time.Microsecond
	// A stretch repays what it costs if it runs this many times as long, and is roomy at the second.
	repaid, roomy = 4, 16
	// crampedAtMost is how many fenced stretches in a row are not roomy before the run goes on trial.
	crampedAtMost = 4
	// longestCalm bounds the wait for changes to cease, in the cost of a stretch. The run gives up
	// waiting after longestWait of those.
	longestCalm, longestWait = 64, 32
	// leadTime is how long a node's first lead should take to cover.
	leadTime = 20 * time.Millisecond
)

// A pace decides how stretches end, and how long one clock runs between them. It affects
// speed and never results.
type pace struct {
	stretches uint64
	cramped   int
	credit    time.Duration // what stretches have lately run for, beyond repaying their cost
	cost      time.Duration // of the last
	lead      float64
	speed     float64 // of the last, in simulated time for a nanosecond

	alone          bool          // one clock is to go on
	calm           time.Duration // until the structure has stood for so long
	began, changed time.Time
	version        int64

	types     int // of atomic, when their states were last checked
	unsavable bool
	mayTry    bool
	fenced    bool // see Engine.NeverTry
}

// saves reports whether every state that the model has had could be saved.
func (p *pace) saves(g *graph.Graph) bool {
	if p.types != len(g.Shapes) && !p.unsavable {
		p.types, p.unsavable = len(g.Shapes), optimistic.Check(g) != nil
	}
	return !p.unsavable
}

// tries reports whether the next stretch is to be on trial, when a fence would leave it some span of time.
func (p *pace) tries(g *graph.Graph, protocol Protocol, span float64) bool {
	p.stretches++
	if p.fenced {
		return false
	} else if g.Eager {
		return kernel.Scramble(g.Seed+p.stretches)%4 > 0 && p.saves(g)
	}
	p.mayTry = !p.unsavable && (protocol == Optimistic || !g.HandsOver) // only that keeps track of who owns what
	far := span == kernel.Infinity || p.speed > 0 && span > p.speed*float64(roomy*p.cost)
	return p.mayTry && p.cramped >= crampedAtMost && !far && p.saves(g)
}

// covered is told how far a stretch has come.
func (p *pace) covered(span float64, running time.Duration) {
	if span < kernel.Infinity {
		p.speed = span / float64(max(running, 1))
		p.lead = min(span, p.speed*float64(leadTime))
	}
}

// judge follows a stretch that a restructurer has ended, or has left no room for.
func (p *pace) judge(g *graph.Graph, tried bool, running, spent time.Duration) {
	if spent += waking; p.cost > 0 {
		spent = min(spent, 2*p.cost) // more is likely a hiccup of the machine's
	}
	if p.cost = spent; !tried && running >= roomy*p.cost {
		p.cramped = 0
	} else if !tried {
		p.cramped++
	}
	p.credit = min(p.credit+running-repaid*p.cost, 8*repaid*p.cost)
	if p.credit >= 0 || g.Eager || !tried && p.mayTry {
		p.calm = 0
	} else {
		p.calm = min(2*max(p.calm, repaid*p.cost), longestCalm*p.cost)
	}
	p.credit, p.alone, p.began = max(p.credit, 0), true, time.Now()
	p.changed = p.began
}

// rested reports whether one clock has run for long enough, now that the structure has a version.
func (p *pace) rested(version int64) bool {
	now := time.Now()
	if version != p.version {
		p.version, p.changed = version, now
	}
	p.alone = p.alone && now.Sub(p.changed) < p.calm && now.Sub(p.began) < longestWait*p.calm
	return !p.alone
}
