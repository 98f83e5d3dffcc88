package sequential

import "github.com/dxex-sim/dxex/internal/sim/graph"

const (
	// A window looks at every atomic and every message. That costs about as much as
	// it saves if it makes one transition for this many of them.
	idlePerTransition = 16
	// fewestWindowed is the size below which a node is as quick a step at a time.
	fewestWindowed = 64
	// longSpell is how many windows in a row repay starting and stopping.
	longSpell = 16
)

// A policy decides when windows pay. It affects speed and never results.
type policy struct {
	delay float64 // the least between the node's atomics; 0 rules windows out
	size  int
	eager bool
	rate  float64 // transitions in a unit of time

	// While stepping:
	since      float64
	sinceCount int64
	failures   int // short spells in a row; each doubles the wait for the next

	// In windows:
	spell  int
	credit int // what it has saved lately
}

func newPolicy(g *graph.Graph, node int) policy {
	p := policy{size: len(g.Members[node]), eager: g.Eager, since: g.Time}
	if (p.size >= fewestWindowed || p.eager) && !g.Grid.Rounds() { // which can shorten a delay
		p.delay = g.LocalDelays[node]
	}
	return p
}

func (p *policy) restart(now float64, transitions int64) {
	if p.failures = min(p.failures+1, 20); p.spell >= longSpell {
		p.failures = 0
	}
	p.since, p.sinceCount, p.spell = now, transitions, 0
}

// width returns the length of the next window, which may be up to room and should
// make at most a number of transitions.
func (p *policy) width(room float64, most int) float64 {
	return min(p.delay, room, float64(most)/p.rate)
}

// worthStarting reports whether a window would have enough to do.
func (p *policy) worthStarting(now, room float64, transitions int64, most int) bool {
	made := transitions - p.sinceCount
	if made <= int64(p.size/16)<<p.failures || now <= p.since {
		return false
	}
	p.rate = float64(made) / (now - p.since)
	p.since, p.sinceCount, p.credit = now, transitions, p.size
	return p.eager || p.rate*p.width(room, most)*idlePerTransition >= 2*float64(p.size)
}

// paid accounts for a window that made some transitions and passed over some
// messages, and reports whether to go on.
func (p *policy) paid(width float64, made, passed int) bool {
	looked := p.size + passed + idlePerTransition
	p.rate = max(float64(made)/width, p.rate/2)
	p.credit = min(p.credit+made*idlePerTransition-looked, 8*looked)
	p.spell++
	return p.credit >= 0
}
