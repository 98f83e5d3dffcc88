package phold

import (
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/models/internal/workload"
)

type rules struct {
	Params
	size   int // of a group
	direct bool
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

// A station holds each token that arrives for the part of its delay that the
// coupling has not carried.
type station struct {
	In core.In[uint64]

	rules        *rules `dxex:"shared"`
	number, base int32  `json:"-"` // its own, and the first of its group

	now            core.Time
	hops, checksum uint64
	held           []token // in order of leaving; it slides along room
	room           []token `json:"-"` // empty

	Out core.Out[uint64]
}

func (s *station) Init(c *core.Context) {
	for j := range s.rules.Tokens {
		value := workload.Start(c.Seed(), int(s.number)*s.rules.Tokens+j)
		delay, _ := s.rules.delay(value)
		s.hold(token{core.Time(delay), value})
	}
}

// hold adds a token, and reports whether it is now the first to leave.
func (s *station) hold(t token) (first bool) {
	if len(s.held) == cap(s.held) {
		if 8*len(s.held) >= 7*cap(s.room) {
			s.room = make([]token, 0, max(len(s.held), s.rules.Tokens)*3/2+1)
		}
		s.held = append(s.room, s.held...) //nolint:gocritic // slides held back to the start of room
	}
	i := len(s.held)
	s.held = s.held[:i+1]
	held := s.held
	for ; i > 0; i-- {
		before := held[i-1]
		if before.leaves <= t.leaves {
			break
		}
		held[i] = before
	}
	held[i] = t
	return i == 0
}

func (s *station) TimeAdvance() core.Time {
	if len(s.held) == 0 {
		return core.Infinity
	}
	return s.held[0].leaves - s.now
}

func (s *station) Output(c *core.Context) {
	value := workload.Next(s.held[0].value, s.rules.Work)
	s.Out.SendTo(c, s.destination(workload.Mix(^value)), value)
}

func (s *station) destination(draw uint64) int {
	r, base := s.rules, int(s.base)
	if r.Groups > 1 && workload.High(draw, 100) < r.Remote {
		return wrap(base+r.size+workload.Low(draw, r.Atomics-r.size), r.Atomics)
	}
	return base + wrap(int(s.number)-base+1+workload.Low(draw, r.size-1), r.size)
}

// wrap is i % n for i below 2n.
func wrap(i, n int) int {
	return int(min(uint(i), uint(i-n)))
}

func (s *station) Internal(*core.Context) {
	t := s.held[0]
	s.held, s.now = s.held[1:], t.leaves
	s.hops++
	s.checksum += workload.Mix(t.value ^ (workload.Whole(t.leaves)*uint64(s.rules.Atomics) + uint64(s.number)))
}

func (s *station) External(c *core.Context, _ core.Time) {
	s.now = c.Now()
	sooner := false
	for _, value := range s.In.Bag() {
		delay, carried := s.rules.delay(value)
		if !s.rules.direct {
			delay -= carried
		}
		sooner = s.hold(token{s.now + core.Time(delay), value}) || sooner
	}
	if !sooner {
		c.KeepSchedule()
	}
}

// A hurriedStation has a second port, with quicker couplings, for the hops that have priority.
type hurriedStation struct {
	station
	Urgent core.Out[uint64]
}

func (s *hurriedStation) Output(c *core.Context) {
	value, port := workload.Next(s.held[0].value, s.rules.Work), &s.Out
	if s.rules.urgent(value) {
		port = &s.Urgent
	}
	port.SendTo(c, s.destination(workload.Mix(^value)), value)
}

// A promisingStation is on instant couplings, and declares its lookahead.
type promisingStation struct{ station }

func (s *promisingStation) Lookahead() core.Time {
	if s.rules.Priority > 0 {
		return 1
	}
	return core.Time(s.rules.Lookahead)
}
