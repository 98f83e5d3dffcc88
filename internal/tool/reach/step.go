package reach

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/lang/build"
)

// nextEvent returns the time until the model's own next event.
func (s *system) nextEvent() core.Time {
	wait := core.Infinity
	for _, a := range s.atomics {
		wait = min(wait, a.left)
	}
	if len(s.pending) > 0 {
		wait = min(wait, s.pending[0].left)
	}
	return wait
}

// wait returns the time until the next step.
func (s *system) wait() core.Time { return min(s.nextEvent(), s.outside.left) }

// try returns the fault that would end a run.
func (s *system) try(move func()) (fault error) {
	defer func() {
		if value := recover(); value != nil {
			fault, s.quiet = fmt.Errorf("%s: %w", s.running, kernel.Recovered(value)), false
		}
	}()
	s.fired, s.glimpses, s.outside.given, s.ties.picks, s.ties.swapped = nil, s.glimpses[:0], s.outside.given[:0], s.ties.picks[:0], s.ties.swapped[:0]
	s.quiet = true
	move()
	return nil
}

// enter returns the context in which an atomic is to run.
func (s *system) enter(a *atomic) *core.Context {
	k := opened(s.context)
	s.running, s.actor = a.path, a
	k.Active[0], k.Now.Time, k.Notes = int32(a.number), a.now, k.Notes[:0]
	k.Watch(int32(a.number), "")
	return s.context
}

func (s *system) start() {
	if s.pending = s.pending[:0]; s.outside.ports != nil {
		s.outside.left = 0
	}
	for _, a := range s.atomics {
		if a.now, a.since = 0, 0; a.block != nil {
			a.reset()
		} else {
			for _, v := range a.Type().Machine.Vars {
				if v.Type.Elem() != expr.Invalid {
					a.Refill(v.Ref, "")
				}
			}
			a.Last = 0
		}
		s.schedule(a, a.start(s.enter(a)))
	}
}

func (s *system) schedule(a *atomic, advance core.Time) {
	if !(advance >= 0) {
		panic(kernel.BadAdvance(advance))
	}
	if a.block == nil || a.inlets == nil {
		a.left = s.clock.duration(advance)
	} else { // it is the difference of two times, which the walker checks
		a.left = s.clock.round(advance)
	}
}

// step is the kernel's, for a state that has one to make.
func (s *system) step() {
	arriving := s.admit(s.elapse(s.wait()))
	if s.noteEarly(arriving); !s.classic {
		s.settleWaits(arriving)
		for _, a := range s.atomics {
			if a.left == 0 && !a.waits {
				arriving = s.output(a, arriving)
			}
		}
	} else if top := build.Declared(s.Coupled); len(arriving) == 0 && s.anyDue(&top.Component) { // messages from outside and delayed ones arrive in a step of their own
		arriving = s.output(s.selected(top), nil)
	}
	slices.SortStableFunc(arriving, byInput)
	for _, a := range s.atomics {
		n := 0
		for n < len(arriving) && arriving[n].to == a {
			n++
		}
		if n > 0 || a.due {
			if advance, kept := a.transit(s.enter(a), arriving[:n], s); !kept {
				s.schedule(a, advance)
			}
			a.since, s.quiet = 0, false
		}
		arriving = arriving[n:]
	}
	slices.SortStableFunc(s.pending, func(a, b message) int { return cmp.Or(cmp.Compare(a.left, b.left), byInput(a, b)) })
}

func byInput(a, b message) int { return cmp.Or(a.to.number-b.to.number, a.inlet-b.inlet) }

// elapse lets time pass, and returns the messages that then arrive.
func (s *system) elapse(d core.Time) (arriving []message) {
	for _, a := range s.atomics {
		if a.left, a.due, a.waits = s.clock.round(a.left-d), false, false; a.block != nil {
			a.now = s.clock.round(a.now + d)
		} else {
			a.since = s.clock.round(a.since + d)
			a.Last = -a.since
		}
	}
	s.outside.left = s.clock.round(s.outside.left - d)
	for i := range s.pending {
		if s.pending[i].left = s.clock.round(s.pending[i].left - d); s.pending[i].left == 0 {
			arriving = append(arriving, s.pending[i])
		}
	}
	s.pending = slices.Delete(s.pending, 0, len(arriving))
	return arriving
}

func (s *system) anyDue(c *kernel.Component) bool {
	if c.Coupled == nil {
		return s.byName[c].left == 0
	}
	return slices.ContainsFunc(c.Coupled.Children, s.anyDue)
}

// selected returns the atomic that Classic DEVS makes due within a coupled model.
func (s *system) selected(m *kernel.Coupled) *atomic {
	var names []string
	var due []*kernel.Component
	for _, c := range m.Children {
		if s.anyDue(c) {
			names, due = append(names, c.Name), append(due, c)
		}
	}
	if m.Select != nil {
		chosen, _ := m.Choose(names) // a file's select only ranks them, which cannot fail
		due[0], due[chosen] = due[chosen], due[0]
	}
	c := due[0]
	if len(due) > 1 {
		pick := s.tie(len(due), func(pick int) string { return due[pick].Path() + " is selected before " + due[0].Path() })
		c = due[s.note(pathOf(m), pick)]
	}
	if c.Coupled != nil {
		return s.selected(c.Coupled)
	}
	return s.byName[c]
}

// pathOf is "" for the top model, whose name may be a component's too.
func pathOf(m *kernel.Coupled) string {
	if m.Parent == nil {
		return ""
	}
	return m.Path()
}

type sending struct {
	outlet int
	value  any
}

func (s *system) output(a *atomic, arriving []message) []message {
	s.sent = s.sent[:0]
	a.send(s.enter(a))
	// Each bag has them by outlet, then by route, and then as they were sent.
	slices.SortStableFunc(s.sent, func(x, y sending) int { return x.outlet - y.outlet })
	for rest, n := s.sent, 0; len(rest) > 0; rest = rest[n:] {
		for n = 1; n < len(rest) && rest[n].outlet == rest[0].outlet; {
			n++
		}
		for i := range a.routes[rest[0].outlet] {
			for _, m := range rest[:n] {
				arriving = s.post(&a.routes[m.outlet][i], m.value, arriving)
			}
		}
	}
	return arriving
}

// post sends a message along a route.
func (s *system) post(r *route, value any, arriving []message) []message {
	for _, translate := range r.translate {
		value = translate(value)
	}
	if r.to != nil && r.delay == 0 {
		arriving = append(arriving, message{0, r.to, r.inlet, value})
	} else if r.to != nil {
		s.pending = append(s.pending, message{s.clock.duration(r.delay), r.to, r.inlet, value})
	}
	return arriving
}
