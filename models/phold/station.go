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
	leaves      core.Time
	value, next uint64 // what it arrived with, and what it leaves with
}

// A station holds each token that arrives for the part of its delay that the
// coupling has not carried.
type station struct {
	In          core.In[uint64]
	Out, Urgent core.Out[uint64]

	rules        *rules `dxex:"shared"`
	number, base int    `dxex:"shared"` // its own, and the first of its group

	now            core.Time
	hops, checksum uint64
	held           []token // the first to leave is last
}

func (s *station) Init(c *core.Context) {
	s.held = make([]token, 0, s.rules.Tokens+s.rules.Tokens/2)
	for j := range s.rules.Tokens {
		value := workload.Start(c.Seed(), s.number*s.rules.Tokens+j)
		delay, _ := s.rules.delay(value)
		s.hold(value, core.Time(delay))
	}
}

func (s *station) hold(value uint64, leaves core.Time) {
	t := token{leaves, value, workload.Next(value, s.rules.Work)}
	held := append(s.held, t) //nolint:gocritic // assigned to s.held below
	i := len(held) - 1
	for ; i > 0 && held[i-1].leaves <= leaves; i-- {
		held[i] = held[i-1]
	}
	held[i], s.held = t, held
}

func (s *station) TimeAdvance() core.Time {
	if len(s.held) == 0 {
		return core.Infinity
	}
	return s.held[len(s.held)-1].leaves - s.now
}

func (s *station) Output(c *core.Context) {
	r, value := s.rules, s.held[len(s.held)-1].next
	port := &s.Out
	if !r.direct && r.urgent(value) {
		port = &s.Urgent
	}
	port.SendTo(c, s.destination(workload.Mix(^value)), value)
}

func (s *station) destination(draw uint64) int {
	r := s.rules
	if r.Groups > 1 && workload.High(draw, 100) < r.Remote {
		return wrap(s.base+r.size+workload.Low(draw, r.Atomics-r.size), r.Atomics)
	}
	return s.base + wrap(s.number-s.base+1+workload.Low(draw, r.size-1), r.size)
}

// wrap is i % n for i below 2n.
func wrap(i, n int) int {
	if i >= n {
		i -= n
	}
	return i
}

func (s *station) Internal(*core.Context) {
	last := len(s.held) - 1
	t := s.held[last]
	s.held, s.now = s.held[:last], t.leaves
	s.hops++
	s.checksum += workload.Mix(t.value ^ (workload.Whole(t.leaves)*uint64(s.rules.Atomics) + uint64(s.number)))
}

func (s *station) External(c *core.Context, _ core.Time) {
	s.now = c.Now()
	for _, value := range s.In.Bag() {
		delay, carried := s.rules.delay(value)
		if !s.rules.direct {
			delay -= carried
		}
		s.hold(value, s.now+core.Time(delay))
	}
}

// A promisingStation is a station on instant couplings, which declares its lookahead.
type promisingStation station

func (s *promisingStation) Lookahead() core.Time {
	if s.rules.Priority > 0 {
		return 1
	}
	return core.Time(s.rules.Lookahead)
}

func (s *promisingStation) Init(c *core.Context)     { (*station)(s).Init(c) }
func (s *promisingStation) TimeAdvance() core.Time   { return (*station)(s).TimeAdvance() }
func (s *promisingStation) Output(c *core.Context)   { (*station)(s).Output(c) }
func (s *promisingStation) Internal(c *core.Context) { (*station)(s).Internal(c) }
func (s *promisingStation) External(c *core.Context, elapsed core.Time) {
	(*station)(s).External(c, elapsed)
}
