package phold

import (
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/models/internal/workload"
)

// A station holds each token that arrives for the part of its delay that the
// coupling has not carried.
type station struct {
	In core.In[uint64]
	post
	held []token // in order of leaving; it slides along room
	room []token `json:"-"` // empty
	Out  core.Out[uint64]
}

func (s *station) Init(c *core.Context) {
	for j := range s.rules.Tokens {
		value := s.firstValue(c, j)
		delay, _ := s.rules.delay(value)
		s.hold(token{core.Time(delay), value})
	}
}

// hold adds a token, and reports whether it is now the first to leave.
func (s *station) hold(t token) (first bool) {
	if len(s.held) == cap(s.held) {
		s.slide()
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

// slide moves held back to the start of room, which grows if it is nearly full.
func (s *station) slide() {
	if 8*len(s.held) >= 7*cap(s.room) {
		s.room = make([]token, 0, max(len(s.held), s.rules.Tokens)*3/2+1)
	}
	s.held = s.room[:copy(s.room[:len(s.held)], s.held)]
}

func (s *station) TimeAdvance() core.Time {
	if len(s.held) == 0 {
		return core.Infinity
	}
	return s.held[0].leaves - s.now
}

func (s *station) Output(c *core.Context) {
	value := workload.Next(s.held[0].value, s.rules.Work)
	s.Out.SendTo(c, s.destination(value), value)
}

func (s *station) Internal(*core.Context) {
	s.count(s.held[0])
	s.held = s.held[1:]
}

func (s *station) External(c *core.Context, _ core.Time) {
	s.now = c.Now()
	sooner := false
	for _, value := range s.In.Bag() {
		delay, carried := s.rules.delay(value)
		sooner = s.hold(token{s.now + core.Time(delay-carried), value}) || sooner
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
	port.SendTo(c, s.destination(value), value)
}
