package stepper

import (
	"bytes"
	"context"
	"errors"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/view/watch"
)

// A Setup is a fresh build of a model, and how to run it.
type Setup struct {
	Model   *core.Coupled
	Until   core.Time
	Options dxex.Options
	// Watcher, if set, follows that build.
	Watcher *watch.Watcher
	// Feed, if set, is called before each step, to inject the inputs that are coming. Such a run can have no Past.
	Feed func(*dxex.Simulation) error
}

// A Source makes one run again and again.
type Source struct {
	Build func() (Setup, error)
	// Past, if set, spares going back to time 0. Leave it out where a run has state outside its atomics.
	Past *Past
}

// Open returns a stepper before time 0.
func (from Source) Open() (*Stepper, error) { return from.Before(0, 0) }

// Before returns a stepper as far on as the past allows, for one who wants to advance to some steps in all, or to a time.
func (from Source) Before(steps int64, until core.Time) (*Stepper, error) {
	setup, err := from.Build()
	if err != nil {
		return nil, err
	}
	s, past := &Stepper{run: new(run), source: from}, from.Past
	var m *mark
	if past != nil {
		m, setup.Options.Saveable = past.before(steps, until), !past.barred
	}
	if m != nil {
		err = s.restore(setup, m)
	} else {
		err = s.start(setup)
	}
	if err != nil {
		s.Close()
	}
	if (m != nil || setup.Options.Saveable) && errors.Is(err, dxex.ErrInvalid) {
		*past = Past{barred: true}
		return from.Before(steps, until) // which has the error again, if saving was not its cause
	} else if err != nil {
		return nil, err
	}
	for range s.Atomics() {
		s.atomics++
	}
	return s, nil
}

func (r *run) restore(setup Setup, m *mark) (err error) {
	r.Steps, r.transitions = m.steps, m.transitions
	if r.Simulation, err = dxex.Restore(setup.Model, r.follow(setup), bytes.NewReader(m.state)); err != nil || r.Watcher == nil {
		return err
	}
	return r.Watcher.Resume(m.watched)
}

// Back undoes some steps, of which one that has failed is the first. If it is interrupted, the stepper stays where it is.
func (s *Stepper) Back(ctx context.Context, steps int64) error {
	if s.failure != nil {
		steps--
	}
	goal := max(s.Steps-steps, 0)
	earlier, err := s.source.Before(goal, core.Infinity)
	if err != nil {
		return err
	}
	if _, err = earlier.Advance(ctx, goal-earlier.Steps, core.Infinity, func() {}); err == nil && earlier.Steps != goal {
		err = errors.New("interrupted, and still at the same step")
	}
	if err != nil {
		earlier.Close()
		return err
	}
	s.Close()
	s.run = earlier.run
	s.rebind()
	return nil
}

func (s *Stepper) rebind() {
	for i := range s.Breaks {
		s.Breaks[i].hit = s.Breaks[i].bind()
	}
}

// Close gives back what the run holds outside Go, such as its FMUs.
func (s *Stepper) Close() { s.top.Ties().Release() }
