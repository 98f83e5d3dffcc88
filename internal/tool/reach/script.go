package reach

import (
	"reflect"
	"slices"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/format/jsonvalue"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// This file has what makes a run on the kernel follow a replay.

// A script gives its answers in turn, and then those of its loop for ever.
type script struct{ rest, loop []uint64 }

func (s *script) answer(of uint64) (_ uint64, known bool) {
	if len(s.rest) == 0 {
		s.rest = s.loop
	}
	if len(s.rest) == 0 {
		return 0, false
	}
	answer := s.rest[0] % of
	s.rest = s.rest[1:]
	return answer, true
}

// pick is for an order, which beyond the script is the kernel's.
func (s *script) pick(of int) int {
	answer, _ := s.answer(uint64(of))
	return int(answer)
}

func (s *script) next(_ *actor, bag []message) int { return s.pick(len(bag)) }
func (s *script) swaps(*actor, string) bool        { return s.pick(2) == 1 }

// reselect has a coupled model's select follow the script.
func (s *script) reselect(m *kernel.Coupled) {
	rule := m.Select
	m.Select = func(due []string) string {
		if rule != nil {
			chosen := slices.Index(due, rule(due))
			due[0], due[chosen] = due[chosen], due[0]
		}
		return due[s.pick(len(due))]
	}
}

// A reordered stands in for an atomic, and has it take simultaneous events in the order of a script.
// Its trace shows each bag as the kernel has filled it.
type reordered struct {
	kernel.StandIn
	actor   actor
	script  *script
	classic bool
	advance core.Time
}

func reorder(a actor, s *script, classic bool) core.Atomic {
	return &reordered{StandIn: kernel.StandIn{For: a.inner()}, actor: a, script: s, classic: classic}
}

func (r *reordered) Ports(each func(name string, port any)) { r.actor.Ports(each) }
func (r *reordered) Init(c *core.Context)                   { r.advance = r.actor.start(c) }
func (r *reordered) TimeAdvance() core.Time                 { return r.advance }
func (r *reordered) Internal(c *core.Context)               { r.Confluent(c) }

func (r *reordered) AppendJSON(b jsonvalue.Text) jsonvalue.Text {
	return new(jsonvalue.Encoder).State(b, r.actor.inner())
}

func (r *reordered) Output(c *core.Context) {
	if r.classic || r.script.pick(2) == 0 {
		r.actor.send(c)
	}
}

func (r *reordered) Confluent(c *core.Context) {
	if r.transit(c) {
		r.advance = 0 // it has waited, and its time is still up
	}
}

func (r *reordered) External(c *core.Context, _ core.Time) { opened(c).Keep = r.transit(c) }

func (r *reordered) transit(c *core.Context) (kept bool) {
	var bag []message
	for i, in := range r.actor.inlets {
		for _, value := range reflect.ValueOf(in.Messages()).Seq2() {
			bag = append(bag, message{inlet: i, value: value.Interface()})
		}
	}
	if kept = true; len(bag) > 0 || r.actor.due {
		r.advance, kept = r.actor.transit(c, bag, r.script)
	}
	return kept
}
