// Package stepper runs a model a step at a time, for a person to watch.
package stepper

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/format/suggest"
	"github.com/dxex-sim/dxex/internal/lang/probe"
	"github.com/dxex-sim/dxex/trace"
)

// A Stepper is a simulation with breakpoints.
type Stepper struct {
	*dxex.Simulation
	// Until is the model's own end.
	Until core.Time
	// Events are those of the last step, and Steps counts all that were made.
	Events []*trace.Event
	Steps  int64
	Breaks []Break
	// Watch, if set, is shown each transition.
	Watch func(*trace.Event)
}

// A Break stops a run after a step.
type Break struct {
	Text string
	hit  func() (bool, error)
}

// New sets up a model before time 0.
func New(model *core.Coupled, until core.Time, options dxex.Options) (s *Stepper, err error) {
	s = &Stepper{Until: until}
	options.Trace = trace.Func(func(e *trace.Event) error {
		if s.Events = append(s.Events, e); s.Watch != nil {
			s.Watch(e)
		}
		return nil
	})
	if options.Protocol = dxex.Dynamic; options.Formalism == dxex.Classic {
		options.Protocol = dxex.Sequential
	}
	if options.Output == nil {
		options.Output = func(dxex.Output) error { return nil } // the events show them
	}
	s.Simulation, err = dxex.New(model, options)
	return s, err
}

// Below reports whether a path is another, or is inside it. A counted component is named without its index.
func Below(path, above string) bool {
	rest, ok := strings.CutPrefix(path, above)
	return ok && (rest == "" || above == "" || rest[0] == '.' || rest[0] == '[')
}

// Paths lists the atomics at or below a path.
func (s *Stepper) Paths(above string) ([]string, error) {
	var all []string
	for path := range s.Atomics() {
		all = append(all, path)
	}
	found := slices.DeleteFunc(slices.Clone(all), func(path string) bool { return !Below(path, above) })
	if len(found) == 0 {
		return nil, suggest.Unknown("path", above, all)
	}
	return found, nil
}

// Compile returns what evaluates an expression over the atomics' variables.
func (s *Stepper) Compile(text string, want expr.Type) (func() (any, error), error) {
	return probe.Compile(text, want, s.Atomics(), s.Now)
}

// AddBreak stops at each transition at or below a path, or else where a condition comes to hold.
func (s *Stepper) AddBreak(text string) error {
	_, notPath := s.Paths(text)
	hit := func() (bool, error) {
		return slices.ContainsFunc(s.Events, func(e *trace.Event) bool { return Below(e.Model, text) }), nil
	}
	if notPath != nil {
		holds, err := s.Compile(text, expr.Bool)
		if err != nil && !strings.ContainsAny(text, ".<>=!") {
			return notPath
		} else if err != nil {
			return err
		}
		held, _ := holds()
		hit = func() (bool, error) {
			before := held
			held, err = holds()
			return held == true && before != true, err
		}
	}
	s.Breaks = append(s.Breaks, Break{text, hit})
	return nil
}

// BreakAfter stops once some steps have been made in all.
func (s *Stepper) BreakAfter(steps int64, text string) {
	s.Breaks = append(s.Breaks, Break{text, func() (bool, error) { return s.Steps == steps, nil }})
}

// Advance makes at most some steps, up to and including a time. It shows each to made, and
// says why it stopped sooner, if it did.
func (s *Stepper) Advance(ctx context.Context, steps int64, until core.Time, made func()) (why string, err error) {
	for ; steps > 0 && why == ""; steps-- {
		switch next := s.Next(); {
		case ctx.Err() != nil:
			return "interrupted", nil
		case next == core.Infinity && until == core.Infinity:
			_, err := s.Step() // which has any earlier failure
			return "no event is left", err
		case next > until:
			_, err := s.RunUntil(context.WithoutCancel(ctx), max(until, s.Now()))
			return fmt.Sprintf("no more events up to time %v", until), err
		}
		s.Events = nil
		if _, err := s.Step(); err != nil {
			return "", err
		}
		s.Steps++
		made()
		for i, b := range s.Breaks {
			if hit, err := b.hit(); err != nil {
				why = fmt.Sprintf("breakpoint %d has no value: %v", i+1, err)
			} else if hit && why == "" {
				why = fmt.Sprintf("breakpoint %d: %s", i+1, b.Text)
			}
		}
	}
	return why, nil
}
