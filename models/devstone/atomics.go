package devstone

import (
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/models/internal/workload"
)

type signal struct{}

// A relay is passive until a bag of inputs makes it send one message at once.
type relay struct {
	In  core.In[signal]
	Out core.Out[signal]

	work   int32
	active bool
	load   uint64

	internals, externals, received uint64
}

func (r *relay) TimeAdvance() core.Time {
	if r.active {
		return 0
	}
	return core.Infinity
}

func (r *relay) Output(c *core.Context) { r.Out.Send(c, signal{}) }

func (r *relay) Internal(*core.Context) {
	r.active = false
	r.internals++
	r.compute()
}

func (r *relay) External(*core.Context, core.Time) {
	r.active = true
	r.externals++
	r.received += uint64(len(r.In.Bag()))
	r.compute()
}

func (r *relay) compute() {
	for range r.work {
		r.load = workload.Mix(r.load)
	}
}

// A source sends a batch at each of the times 0, 1, ... until none are left.
type source struct {
	Out         core.Out[signal]
	left, batch int
	wait        core.Time
}

func (s *source) TimeAdvance() core.Time {
	if s.left == 0 {
		return core.Infinity
	}
	return s.wait
}

func (s *source) Output(c *core.Context) {
	for range min(s.batch, s.left) {
		s.Out.Send(c, signal{})
	}
}

func (s *source) Internal(*core.Context)            { s.left, s.wait = max(s.left-s.batch, 0), 1 }
func (s *source) External(*core.Context, core.Time) {}
