package reach

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/lang/build"
	"github.com/dxex-sim/dxex/internal/lang/spec"
)

// wait returns the time until the next step.
func (s *system) wait() core.Time {
	wait := core.Infinity
	for _, a := range s.atomics {
		wait = min(wait, a.left)
	}
	if len(s.pending) > 0 {
		wait = min(wait, s.pending[0].left)
	}
	return wait
}

// try returns the fault that would end a run.
func (s *system) try(move func()) (fault error) {
	defer func() {
		if value := recover(); value != nil {
			fault = fmt.Errorf("%s: %w", s.running.path, kernel.Recovered(value))
		}
	}()
	move()
	return nil
}

func (s *system) start() {
	s.pending = s.pending[:0]
	for _, s.running = range s.atomics {
		a := s.running
		for _, v := range a.Type().Machine.Vars {
			if v.Type.Elem() != expr.Invalid {
				a.Refill(v.Ref, "")
			}
		}
		a.Last = 0
		a.Init(s.context)
		a.left, a.since = s.clock.duration(a.TimeAdvance()), 0
	}
}

// step is the kernel's, for a state that has one to make.
func (s *system) step() {
	s.fired, s.glimpses, s.ties.swapped = nil, s.glimpses[:0], ""
	arriving := s.elapse(s.wait())
	if !s.classic {
		for _, a := range s.atomics {
			if a.left == 0 {
				arriving = s.output(a, arriving)
			}
		}
	} else if len(arriving) == 0 { // delayed messages arrive in a step of their own
		arriving = s.output(s.selected(build.Declared(s.Coupled)), nil)
	}
	slices.SortStableFunc(arriving, byInput)
	for _, a := range s.atomics {
		n := 0
		for n < len(arriving) && arriving[n].to == a {
			n++
		}
		if n > 0 || a.due != nil {
			s.transition(a, arriving[:n])
		}
		arriving = arriving[n:]
	}
	slices.SortStableFunc(s.pending, func(a, b message) int { return cmp.Or(cmp.Compare(a.left, b.left), byInput(a, b)) })
}

func byInput(a, b message) int { return cmp.Or(a.to.number-b.to.number, a.input-b.input) }

// elapse lets time pass, and returns the messages that then arrive.
func (s *system) elapse(d core.Time) (arriving []message) {
	for _, a := range s.atomics {
		a.left, a.since, a.due = s.clock.round(a.left-d), s.clock.round(a.since+d), nil
		a.Last = -a.since
	}
	for i := range s.pending {
		if s.pending[i].left = s.clock.round(s.pending[i].left - d); s.pending[i].left == 0 {
			arriving = append(arriving, s.pending[i])
		}
	}
	s.pending = slices.Delete(s.pending, 0, len(arriving))
	return arriving
}

// selected returns the atomic that Classic DEVS makes due within a coupled model, or nil.
func (s *system) selected(m *kernel.Coupled) *atomic {
	var names []string
	var due []*atomic
	for _, c := range m.Children {
		a := s.byName[c]
		if c.Coupled != nil {
			a = s.selected(c.Coupled)
		}
		if a != nil && a.left == 0 {
			names, due = append(names, c.Name), append(due, a)
		}
	}
	if len(due) == 0 {
		return nil
	} else if m.Select != nil {
		chosen, _ := m.Choose(names) // a file's select only ranks them, which cannot fail
		due[0], due[chosen] = due[chosen], due[0]
	}
	return due[s.tie(len(due), func(pick int) string { return due[pick].path + " is selected before " + due[0].path })]
}

func (s *system) output(a *atomic, arriving []message) []message {
	s.running = a
	a.due = a.Due(s.context)
	sent := make([]any, len(a.routes))
	a.Messages(s.context, a.due, func(p *spec.Port, value any) { sent[p.Number] = value })
	for port, original := range sent {
		for i := 0; original != nil && i < len(a.routes[port]); i++ {
			r, value := &a.routes[port][i], original
			for _, translate := range r.translate {
				value = translate(value)
			}
			if r.to != nil && r.delay == 0 {
				arriving = append(arriving, message{0, r.to, r.input, value})
			} else if r.to != nil {
				s.pending = append(s.pending, message{s.clock.duration(r.delay), r.to, r.input, value})
			}
		}
	}
	return arriving
}

func (s *system) transition(a *atomic, bags []message) {
	receive := func(c *core.Context) (entered bool) {
		for _, m := range bags {
			entered = a.Receive(c, m.input, m.value) || entered
		}
		return entered
	}
	s.running, a.since = a, 0
	s.order(bags)
	switch {
	case a.due == nil:
		if !receive(s.context) {
			return // it keeps its schedule
		}
	case len(bags) == 0 || a.Type().Machine.ExternalFirst ||
		s.tie(2, func(int) string { return fmt.Sprintf("%s takes %v just before its time is up", a.path, bags[0]) }) == 0:
		a.Finish(s.context, a.due, receive)
	case !receive(s.context):
		a.Finish(s.context, a.due, func(*core.Context) bool { return false })
	}
	a.left = s.clock.duration(a.TimeAdvance())
}
