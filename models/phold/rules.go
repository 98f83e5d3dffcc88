package phold

import (
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/models/internal/workload"
)

type rules struct {
	Params
	size int // of a group
}

func (r *rules) urgent(value uint64) bool { return workload.High(value, 1000) < r.Priority }

// delay returns the time from one departure of a token to the next, and the part
// of it that is guaranteed.
func (r *rules) delay(value uint64) (whole, least int) {
	if r.urgent(value) {
		return 1, 1
	}
	return r.Lookahead + workload.Low(value, r.Spread), r.Lookahead
}

type token struct {
	leaves core.Time
	value  uint64
}

// A post is what every kind of station has: a place in the model, and its counts.
type post struct {
	rules        *rules `dxex:"shared"`
	number, base int32  `json:"-"` // its own, and the first of its group

	now            core.Time
	hops, checksum uint64
}

func (p *post) firstValue(c *core.Context, token int) uint64 {
	return workload.Start(c.Seed(), int(p.number)*p.rules.Tokens+token)
}

// count notes that a token leaves.
func (p *post) count(t token) {
	p.now = t.leaves
	p.hops++
	p.checksum += workload.Mix(t.value ^ (workload.Whole(t.leaves)*uint64(p.rules.Atomics) + uint64(p.number)))
}

// destination returns where a token that leaves with this value goes.
func (p *post) destination(value uint64) int {
	r, base, draw := p.rules, int(p.base), workload.Mix(^value)
	if r.Groups > 1 && workload.High(draw, 100) < r.Remote {
		return wrap(base+r.size+workload.Low(draw, r.Atomics-r.size), r.Atomics)
	}
	return base + wrap(int(p.number)-base+1+workload.Low(draw, r.size-1), r.size)
}

// wrap is i % n for i below 2n.
func wrap(i, n int) int { return int(min(uint(i), uint(i-n))) }
