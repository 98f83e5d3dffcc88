package phold

import (
	"slices"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/models/internal/workload"
)

// A directStation is on instant couplings. It holds a token for the whole delay,
// and declares the least as its lookahead.
//
// It does a hop's work when the token arrives, since the conservative protocol may
// call Output and Internal more than once to send outputs ahead.
type directStation struct {
	In core.In[uint64]
	post
	held []readyToken // the first to leave is last
	Out  core.Out[uint64]
}

type readyToken struct {
	token
	next uint64
}

func (s *directStation) Init(c *core.Context) {
	for j := range s.rules.Tokens {
		s.hold(s.firstValue(c, j))
	}
}

// hold adds a token, and reports whether it is now the first to leave.
func (s *directStation) hold(value uint64) (first bool) {
	delay, _ := s.rules.delay(value)
	t := readyToken{token{s.now + core.Time(delay), value}, workload.Next(value, s.rules.Work)}
	i := 0
	for i < len(s.held) && s.held[i].leaves > t.leaves {
		i++
	}
	s.held = slices.Insert(s.held, i, t)
	return i == len(s.held)-1
}

func (s *directStation) Lookahead() core.Time {
	if s.rules.Priority > 0 {
		return 1
	}
	return core.Time(s.rules.Lookahead)
}

func (s *directStation) TimeAdvance() core.Time {
	if len(s.held) == 0 {
		return core.Infinity
	}
	return s.held[len(s.held)-1].leaves - s.now
}

func (s *directStation) Output(c *core.Context) {
	value := s.held[len(s.held)-1].next
	s.Out.SendTo(c, s.destination(value), value)
}

func (s *directStation) Internal(*core.Context) {
	last := len(s.held) - 1
	s.count(s.held[last].token)
	s.held = s.held[:last]
}

func (s *directStation) External(c *core.Context, _ core.Time) {
	s.now = c.Now()
	sooner := false
	for _, value := range s.In.Bag() {
		sooner = s.hold(value) || sooner
	}
	if !sooner {
		c.KeepSchedule()
	}
}
