package fmu

import (
	"fmt"
	"slices"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/format/fmi"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// The unit is stepped once the simulated time has come to a step's end, and its outputs leave in the next
// step of that time. So it is never ahead of an input, and needs no saved state.

// It is initialised after so many steps with no input: few once each coupled input has had a message, so that
// units in a chain start in order, and always fewer than a qss.Sampler waits.
const (
	settling = 4
	patience = 24
)

func (u *Unit) Init(c *core.Context) {
	u.began, u.reached, u.point, u.due = c.Now(), c.Now(), c.Now(), c.Now()
	if u.awaits() {
		u.waits = patience
	}
}

func (u *Unit) awaits() bool {
	return slices.ContainsFunc(u.inputs, func(in input) bool { return in.awaited })
}

func (u *Unit) TimeAdvance() core.Time { return u.gap }

func (u *Unit) Output(c *core.Context) {
	if !u.sending {
		return
	}
	r := u.values.runner
	for _, t := range r.outputs {
		for i := range t.size {
			if u.news[t.first+i] {
				t.send(c, i, u.outputs[t.first+i])
			}
		}
	}
	if u.ended {
		r.ended.Send(c, true)
	}
}

func (u *Unit) Internal(c *core.Context) {
	r := u.values.runner
	switch {
	case u.sending:
		u.sending = false
		clear(u.news)
	case u.waits > 0:
		u.waits--
	case !u.started:
		made, err := r.start(u.held)
		u.arrive(c, made, err)
	case c.Now() >= u.due: // or else no advance would have led exactly there
		made, err := r.advance(u.goal(), true)
		u.arrive(c, made, err)
	}
	u.schedule(c)
}

func (u *Unit) External(c *core.Context, _ core.Time) {
	r, now, jumps := u.values.runner, c.Now(), false
	for _, t := range r.inputs {
		for i := range t.size {
			in, arrived := t.receive(i, now)
			if !arrived {
				continue
			} else if err := t.Type.Holds(in.value); err != nil {
				c.Fail(fmt.Errorf("input %s: %w", t.name(i), err))
			}
			u.inputs[t.first+i], jumps = in, jumps || !t.Continuous && in.value != u.held[t.first+i]
		}
	}
	switch slack := r.slack(now); {
	case u.ended:
	case !u.started:
		if u.waits = settling; u.awaits() {
			u.waits = patience
		}
		u.sample(now)
	case now-u.point <= slack:
		u.sample(now)
	case jumps && r.archive.VariableStep && u.due-now > slack:
		made, err := r.advance(now, false)
		u.arrive(c, made, err)
	}
	u.schedule(c)
}

// goal returns the end of the step that is under way.
func (u *Unit) goal() core.Time {
	r := u.values.runner
	return u.began + r.grid.Add(0, float64(u.steps+1)*r.step)
}

// sample takes the inputs for the step that begins.
func (u *Unit) sample(now core.Time) {
	for _, t := range u.values.runner.inputs {
		for i := t.first; i < t.first+t.size; i++ {
			if in := &u.inputs[i]; in.signal.Terms != [3]float64{} {
				u.held[i] = fmi.Float(in.signal.At(now - in.since))
			} else {
				u.held[i] = in.value
			}
		}
	}
}

// arrive makes the end of a leg a communication point.
func (u *Unit) arrive(c *core.Context, made *leg, err error) {
	r := u.values.runner
	if err != nil {
		c.Fail(r.named(err))
	}
	if u.started && made.reached == u.goal() {
		u.steps++
	}
	for _, t := range r.outputs {
		for i := t.first; i < t.first+t.size; i++ {
			u.news[i] = u.news[i] || t.Continuous || !u.started || made.outputs[i] != u.outputs[i]
		}
	}
	copy(u.outputs, made.outputs)
	copy(u.applied, u.held)
	u.values.at, u.reached, u.point = made.to, made.reached, c.Now()
	u.started, u.ended, u.sending = true, made.ended, made.ended || slices.Contains(u.news, true)
	u.sample(c.Now())
	warnings, lines := u.tell(made)
	for _, text := range warnings {
		kernel.Warn(c, "%s", text)
	}
	if lines != "" {
		c.Defer(func() { write(lines) })
	}
}

func (u *Unit) schedule(c *core.Context) {
	switch r := u.values.runner; {
	case u.sending || !u.started:
		u.gap = 0
	case u.ended:
		u.due, u.gap = core.Infinity, core.Infinity
	default:
		if c.Now()-u.point <= r.slack(c.Now()) { // only then can the inputs that it holds have changed
			u.due = r.foresee(u.goal())
			if resolution := (*kernel.Sealed[kernel.Context])(c).Open().Grid; resolution.Rounds() {
				u.due = resolution.From(u.due - r.slack(u.due))
			}
		}
		u.gap, _ = kernel.AdvanceTo(c.Now(), u.due)
	}
}
