package stepper

import (
	"context"

	"github.com/dxex-sim/dxex/core"
)

// Place returns what Seek comes back here by. A step that has failed counts.
func (s *Stepper) Place() (steps int64, now core.Time) {
	if s.failure != nil {
		return s.Steps + 1, s.failedAt
	}
	return s.Steps, s.Now()
}

// Seek goes back or forth, past any breakpoint, to where Advance would take a new run. The clock then goes on
// to until, if that is finite and no step lies between. If it is interrupted on its way, another call carries on.
func (s *Stepper) Seek(ctx context.Context, steps int64, until core.Time) (arrived bool, err error) {
	breaks, from, made := s.Breaks, s.run, s.Steps
	s.Breaks = nil
	defer func() {
		if s.Breaks = breaks; s.run != from || s.Steps != made {
			s.rebind()
		}
	}()
	if s.beyond(steps, until) || s.source.Past.spares(s, steps, until) {
		nearer, err := s.source.Before(steps, until)
		if err != nil {
			return false, err
		}
		s.Close()
		// A saved state has no events to show, so it is left whatever the time.
		s.run = nearer.run
		if _, err := s.Advance(context.WithoutCancel(ctx), min(steps-s.Steps, 1), until, func() {}); err != nil {
			return false, err
		}
	}
	if _, err := s.Advance(ctx, steps-s.Steps, until, func() {}); err != nil {
		return false, err
	}
	if s.feed != nil { // or nothing may seem to follow
		if err := s.feed(s.Simulation); err != nil {
			return false, err
		}
	}
	next := s.Next()
	if next > until && s.Now() < until {
		_, err = s.RunUntil(context.WithoutCancel(ctx), until)
	}
	return err == nil && (s.Steps == steps || next > until || next == core.Infinity), err
}

// beyond reports whether a place can be reached only by going back.
func (s *Stepper) beyond(steps int64, until core.Time) bool {
	made, now := s.Place()
	var last core.Time
	if len(s.Events) > 0 {
		last = s.Events[0].Time
	}
	idle := s.failure == nil && until == core.Infinity && now > last && made == steps
	return made > steps || now > until || idle
}
