package dxex

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"time"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/engine"
	"github.com/dxex-sim/dxex/internal/engine/auto"
	"github.com/dxex-sim/dxex/internal/engine/checkpoint"
	"github.com/dxex-sim/dxex/internal/engine/feed"
	"github.com/dxex-sim/dxex/internal/format/invalid"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/memory"
)

// A Simulation is a run that a program drives. However it is cut into calls, it has
// the trace that [Run] would give.
//
// Between calls no goroutine of it runs, all that has happened is committed, and the
// program may read the atomics. It needs no closing. One goroutine uses it at a time,
// and after a run has failed every call returns that error.
type Simulation struct {
	options  Options
	engine   *engine.Engine
	protocol engine.Protocol
	chooser  *auto.Chooser      // nil unless it picks the protocol
	keeper   *checkpoint.Keeper // nil unless it is Saveable
	driver   *feed.Driver       // nil unless it has a Feed or runs in RealTime

	notes   []kernel.Note // of the atomics' Init, until they are committed
	outputs []Output
	reason  StopReason
	wall    time.Duration
	running bool
	failure error
}

// An Output is a message that has left the top model.
type Output struct {
	// Time is when it reached the port, after any delay on its way.
	Time core.Time
	// Port names the top model's output.
	Port    string
	Message any
}

// New sets up a model and initialises its atomics, before time 0. It does not use
// Options.Until. Its errors are those of [Run].
func New(model *core.Coupled, options Options) (*Simulation, error) {
	return newSimulation(model, options, nil)
}

// newSimulation calls load, unless that is nil, on a simulation that is prepared and has not started.
func newSimulation(model *core.Coupled, options Options, load func(*Simulation) error) (_ *Simulation, err error) {
	if options.follows() {
		return nil, invalid.Errorf("only rank 0 can drive a run, and this is rank %d: call Run here", options.Ranks.Rank())
	}
	defer func() { options.fail(err) }()
	var s *Simulation
	if options.Output == nil {
		options.Output = func(o Output) error {
			s.outputs = append(s.outputs, o)
			return nil
		}
	}
	s, err = prepare(model, options)
	if err == nil && options.Saveable {
		err = s.keep(load)
	}
	if err != nil {
		return nil, invalid.Mark(err)
	}
	if err = s.start(); err == nil && s.engine.Others != nil && load == nil {
		err = s.drive(s.engine.Others.Look) // since the program may read the atomics
	}
	if err != nil {
		return nil, err
	}
	return s, nil
}

var (
	errWallLimit = errors.New("the wall-clock limit is reached")
	errRunning   = errors.New("the simulation cannot be driven from within its own run")
	errTampered  = errors.New("the model was changed after its run began, and not by an atomic's Restructure")
)

// RunUntil makes all events up to and including a time, under the chosen protocol.
// It stops sooner where a stop condition holds, at the wall-clock limit, or when ctx
// is done. In each case it can be called again to go on.
func (s *Simulation) RunUntil(ctx context.Context, until core.Time) (StopReason, error) {
	if !(until >= s.Now()) {
		return "", invalid.Errorf("until is %v, but the simulation is at time %v", until, s.Now())
	}
	if s.options.WallLimit > 0 {
		var cancel func()
		ctx, cancel = context.WithTimeoutCause(ctx, s.options.WallLimit, errWallLimit)
		defer cancel()
	}
	if w := s.options.world(); w != nil {
		var stop func()
		ctx, stop = w.Watch(ctx)
		defer stop()
	}
	ctx, stop := memory.Watch(ctx, s.options.MemoryLimit)
	defer stop()
	err := s.drive(func() (err error) {
		e, early := s.engine, false
		if s.driver != nil {
			early, err = s.driver.Run(ctx, until)
		} else {
			early, err = s.advance(ctx, until, false)
		}
		if exceeded := memory.Cause(ctx); exceeded != nil && (early || errors.Is(err, exceeded)) {
			return fmt.Errorf("at time %v: %w", e.Board.Time.Load(), exceeded)
		}
		if err == nil {
			s.reason = s.reasonFor(ctx, early)
		}
		return err
	})
	if err != nil {
		return "", err
	}
	return s.reason, nil
}

// advance runs to a cut. If that is briefly, it starts no nodes that have clocks of their own.
func (s *Simulation) advance(ctx context.Context, until core.Time, brief bool) (early bool, err error) {
	switch {
	case brief && s.protocol.Meshed():
		return s.engine.Advance(ctx, engine.Sequential, until)
	case s.chooser != nil && !brief:
		return s.chooser.Run(ctx, until)
	}
	return s.engine.Advance(ctx, s.protocol, until)
}

func (s *Simulation) reasonFor(ctx context.Context, early bool) StopReason {
	switch e := s.engine; {
	case e.Stopped:
		return ConditionMet
	case !early && e.Exhausted() && (s.driver == nil || s.driver.Exhausted()):
		return Exhausted
	case !early:
		return ReachedUntil
	case errors.Is(context.Cause(ctx), errWallLimit):
		return ReachedWallLimit
	}
	return Interrupted
}

// Step makes the next step, and reports whether there was one. It checks no stop
// condition, heeds neither RealTime nor the Feed, and needs only one core under any protocol.
func (s *Simulation) Step() (made bool, err error) {
	err = s.drive(func() (err error) {
		if made, err = s.engine.Step(s.protocol); made {
			s.reason = Stepped
		} else {
			s.reason = Exhausted
		}
		return err
	})
	return made, err
}

// drive runs the engine, and keeps any failure.
func (s *Simulation) drive(run func() error) (err error) {
	if err := s.usable(); err != nil {
		return err
	}
	began := time.Now()
	s.running = true
	defer func() {
		if value := recover(); value != nil { // of a user's scheduler, tracer or translation of an input
			err = kernel.Recovered(value)
		}
		s.running, s.failure, s.wall = false, public(err), s.wall+time.Since(began)
		err = s.usable()
		s.options.fail(err)
	}()
	return run()
}

func (s *Simulation) usable() error {
	switch {
	case s.running:
		return errRunning
	case s.failure == nil && s.engine.Graph.Top.Live.Tampered.Load():
		return errTampered
	}
	return s.failure
}

// Now returns the time that the simulation has been taken to. After running until
// Infinity, that is the time of the last transition.
func (s *Simulation) Now() core.Time { return s.engine.Graph.Time }

// Next returns the time of the next step, or Infinity if there is none to make.
func (s *Simulation) Next() core.Time {
	if s.usable() != nil {
		return core.Infinity
	}
	return s.engine.Next()
}

// Inject sends a message from an input of the top model, at a time from Now on. If
// that time has been simulated already, it is sent in a step after the last one made.
// In a bag, it precedes the messages that atomics sent at the same stamp.
func Inject[T any](s *Simulation, port *core.Port[T], at core.Time, message T) error {
	if err := s.usable(); err != nil {
		return err
	}
	if port == nil {
		return invalid.Mark(errors.New("the port to inject at is nil"))
	}
	g, p := s.engine.Graph, (*kernel.Sealed[kernel.Port])(port).Open()
	switch {
	case p.Owner != &g.Top.Component || !p.Input:
		return invalid.Errorf("that port is not an input of the top model, %s", g.Top.Name)
	case !(at >= s.Now() && at < core.Infinity):
		return invalid.Errorf("cannot inject at %s at time %v: the simulation is at time %v", p.Name(), at, s.Now())
	}
	if at = g.Grid.Add(0, at); at < s.Now() { // rounded down to a time that has passed
		at = g.Grid.From(s.Now())
	}
	s.engine.Inject(p, at, message)
	return nil
}

// Outputs returns the messages that have left the top model since it was last called.
// They are kept for it only if Options.Output is not set.
func (s *Simulation) Outputs() []Output {
	defer func() { s.outputs = nil }()
	return s.outputs
}

// Atomics yields the path and the value of each atomic that the model has now, in order.
func (s *Simulation) Atomics() iter.Seq2[string, core.Atomic] {
	return func(yield func(string, core.Atomic) bool) {
		for _, c := range s.engine.Graph.Components {
			if !c.Removed && !yield(c.Path(), kernel.Behind(c.Atomic).(core.Atomic)) {
				return
			}
		}
	}
}
