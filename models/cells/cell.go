package cells

import (
	"math/bits"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/models/internal/workload"
)

const (
	channels   = 1000
	neighbours = 4
	stay       = 256 * workload.Unit // the mean time for which a call holds a channel
)

type rules struct {
	Params
	gap uint64 // the mean time between the new calls of a cell
}

// A cell gives its channels to calls, each of which ends there or is handed to a neighbour.
type cell struct {
	In       core.In[uint32]
	Out      core.Out[uint32]
	rules    *rules `dxex:"shared"`
	number   int
	now      core.Time
	nextCall core.Time
	random   workload.Stream
	releases workload.Agenda // of channels
	blocked  uint64
	tally    workload.Tally
	busy     [(channels + 63) / 64]uint64 // a bit for each channel
	calls    [channels]uint32
}

// admit gives a call the lowest free channel, or blocks it.
func (s *cell) admit(call uint32) {
	if len(s.releases) == channels {
		s.blocked++
		return
	}
	word := 0
	for ^s.busy[word] == 0 {
		word++
	}
	bit := bits.TrailingZeros64(^s.busy[word])
	s.busy[word] |= 1 << bit
	s.calls[64*word+bit] = call
	s.releases.Push(workload.Entry{Due: s.after(stay), Value: uint64(64*word + bit)})
}

func (s *cell) after(mean uint64) core.Time {
	return s.now + workload.Exponential(s.random.Draw(), mean)
}

func (s *cell) releasing() bool { return len(s.releases) > 0 && s.releases[0].Due < s.nextCall }

func (s *cell) Init(c *core.Context) {
	s.random, s.releases = workload.Stream(workload.Start(c.Seed(), s.number)), make(workload.Agenda, 0, channels)
	for range s.rules.Load {
		s.admit(uint32(s.random.Draw()))
	}
	s.nextCall = s.after(s.rules.gap)
}

func (s *cell) TimeAdvance() core.Time {
	if s.releasing() {
		return s.releases[0].Due - s.now
	}
	return s.nextCall - s.now
}

func (s *cell) Output(c *core.Context) {
	if draw := uint64(s.random); s.releasing() && workload.High(draw, 100) < s.rules.Handoff {
		s.Out.SendTo(c, workload.Low(draw, neighbours), s.calls[s.releases[0].Value])
	}
}

func (s *cell) Internal(c *core.Context) {
	s.now = c.Now()
	if draw := s.random.Draw(); s.releasing() { // Output has used that draw
		channel := s.releases.Pop()
		s.busy[channel/64] &^= 1 << (channel % 64)
		s.tally.Note(s.now, uint64(s.calls[channel]), s.rules.Work)
	} else {
		s.receive(uint32(draw))
		s.nextCall = s.after(s.rules.gap)
	}
}

func (s *cell) External(c *core.Context, _ core.Time) {
	s.now = c.Now()
	for _, call := range s.In.Bag() {
		s.receive(call)
	}
}

func (s *cell) receive(call uint32) {
	s.tally.Note(s.now, uint64(call), s.rules.Work)
	s.admit(call)
}
