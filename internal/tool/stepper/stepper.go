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
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/lang/build"
	"github.com/dxex-sim/dxex/internal/lang/probe"
	"github.com/dxex-sim/dxex/internal/view/watch"
	"github.com/dxex-sim/dxex/trace"
)

// A Stepper is a simulation with breakpoints and a way back. A [Source] makes one.
type Stepper struct {
	*run
	Breaks []Break
	// Hit is the number, from 1, of the breakpoint that has ended the last Advance, or 0.
	Hit    int
	source Source
}

// A run is what going back replaces.
type run struct {
	*dxex.Simulation
	// Until is the model's own end.
	Until core.Time
	// Events are those of the last step, and Steps counts all that were made.
	Events []*trace.Event
	Steps  int64
	// Watch, if set, is shown each transition.
	Watch func(*trace.Event)

	// Watcher is that of the setup.
	Watcher *watch.Watcher

	top                  *kernel.Coupled
	feed                 func(*dxex.Simulation) error // or nil
	atomics, transitions int64
	// failure is that of the step after Steps, which was at failedAt.
	failure  error
	failedAt core.Time
}

// A Break stops a run after a step.
type Break struct {
	Text string
	hit  test
	bind func() test // to the atomics of the present run
}

type test func() (bool, error)

func (r *run) start(setup Setup) (err error) {
	if r.Simulation, err = dxex.New(setup.Model, r.follow(setup)); err == nil && r.Watcher != nil {
		r.Watcher.Start()
	}
	return err
}

// follow returns the options with which it sees all that happens.
func (r *run) follow(setup Setup) dxex.Options {
	options := setup.Options
	r.Until, r.Watcher, r.feed, r.top = setup.Until, setup.Watcher, setup.Feed, build.Declared(setup.Model)
	options.Trace = trace.Func(func(e *trace.Event) error {
		if r.Events = append(r.Events, e); r.Watch != nil {
			r.Watch(e)
		}
		if r.transitions++; r.Watcher != nil {
			return r.Watcher.Trace(e)
		}
		return nil
	})
	options.Output = func(o dxex.Output) error { // the events show them too
		if r.Watcher != nil {
			r.Watcher.Output(o)
		}
		return nil
	}
	if options.Protocol = dxex.Dynamic; options.Formalism == dxex.Classic {
		options.Protocol = dxex.Sequential
	}
	return options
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
	if notPath == nil {
		s.addBreak(text, func() test {
			return func() (bool, error) {
				return slices.ContainsFunc(s.Events, func(e *trace.Event) bool { return Below(e.Model, text) }), nil
			}
		})
		return nil
	}
	if _, err := s.Compile(text, expr.Bool); err != nil && !strings.ContainsAny(text, ".<>=!") {
		return notPath
	} else if err != nil {
		return err
	}
	s.addBreak(text, func() test { return s.comesToHold(text) })
	return nil
}

func (s *Stepper) comesToHold(condition string) test {
	var holds func() (any, error)
	var held any
	hit := func() (hit bool, err error) {
		if holds == nil {
			if holds, err = s.Compile(condition, expr.Bool); err != nil {
				return false, nil // a step back has undone an atomic that it reads, which is to come again
			}
		}
		before := held
		held, err = holds()
		return held == true && before != true, err
	}
	_, _ = hit() // to know whether it holds already
	return hit
}

func (s *Stepper) addBreak(text string, bind func() test) {
	s.Breaks = append(s.Breaks, Break{text, bind(), bind})
}

// BreakAfter stops once some steps have been made in all.
func (s *Stepper) BreakAfter(steps int64, text string) {
	s.addBreak(text, func() test { return func() (bool, error) { return s.Steps == steps, nil } })
}

// Advance makes at most some steps, up to and including a time. It shows each to made, and
// says why it stopped sooner, if it did.
func (s *Stepper) Advance(ctx context.Context, steps int64, until core.Time, made func()) (why string, err error) {
	if s.Hit = 0; s.failure != nil {
		return "", s.failure
	}
	for ; steps > 0 && why == ""; steps-- {
		if s.feed != nil {
			if err := s.feed(s.Simulation); err != nil {
				return "", err
			}
		}
		next := s.Next()
		switch {
		case ctx.Err() != nil:
			return "interrupted", nil
		case next == core.Infinity && until == core.Infinity:
			_, err := s.Step() // which has any other failure
			return "no event is left", err
		case next > until:
			_, err := s.RunUntil(context.WithoutCancel(ctx), max(until, s.Now()))
			return fmt.Sprintf("no more events up to time %v", until), err
		}
		s.Events = nil
		if _, err := s.Step(); err != nil {
			s.failure, s.failedAt = err, next
			return "", err
		}
		if s.Steps++; s.source.Past != nil {
			s.source.Past.keep(s)
		}
		made()
		for i, b := range s.Breaks {
			if hit, err := b.hit(); err != nil {
				why, s.Hit = fmt.Sprintf("breakpoint %d has no value: %v", i+1, err), i+1
			} else if hit && why == "" {
				why, s.Hit = fmt.Sprintf("breakpoint %d: %s", i+1, b.Text), i+1
			}
		}
	}
	return why, nil
}
