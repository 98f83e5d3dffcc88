package dxex

import (
	"fmt"
	"io"
	"slices"
	"sync"
	"time"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/engine/checkpoint"
	"github.com/dxex-sim/dxex/internal/format/invalid"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// Save writes a checkpoint, from which [Restore] goes on. It needs Options.Saveable.
// The simulation can go on too, even if Save fails.
//
// It holds all that is yet to happen, injected messages included. What has been
// committed is the program's to keep: the trace, and what Outputs would return.
func (s *Simulation) Save(w io.Writer) error {
	if err := s.usable(); err != nil {
		return err
	} else if s.keeper == nil {
		return invalid.Errorf("the simulation cannot be saved, since Options.Saveable was not set")
	}
	if err := s.keeper.Save(w, string(s.reason)); err != nil {
		return fmt.Errorf("saving at time %v: %w", s.Now(), err)
	}
	return nil
}

// Restore is [New], but the simulation goes on from a checkpoint that it reads from r. The model
// is a new build of the one that was saved, with the same parameters, data and seed. The protocol
// and the nodes may differ. Init is called again, but its deferred actions are not.
//
// The simulation is Saveable. If the checkpoint is damaged or does not fit, the error
// matches [ErrInvalid] and says why, and the model is of no further use.
func Restore(model *core.Coupled, options Options, r io.Reader) (*Simulation, error) {
	options.Saveable = true
	read := sync.OnceValues(func() ([]byte, error) { return checkpoint.Read(r) })
	var reading sync.WaitGroup
	defer reading.Wait()
	reading.Go(func() { // while the model is set up
		defer func() { _ = recover() }() // a panic of the reader's comes again below
		_, _ = read()
	})
	return newSimulation(model, options, func(s *Simulation) error {
		body, err := read()
		if err != nil {
			return unusable(err)
		}
		reason, err := s.keeper.Restore(body, s.protocol)
		s.reason, s.notes = StopReason(reason), nil
		return unusable(err)
	})
}

func unusable(err error) error {
	if err != nil {
		return checkpoint.Unusable{Cause: err}
	}
	return nil
}

// keep makes a prepared simulation Saveable, and then calls load unless that is nil.
func (s *Simulation) keep(load func(*Simulation) error) (err error) {
	if slices.ContainsFunc(s.notes, func(n kernel.Note) bool { return n.IsFault() }) {
		return nil // start reports it
	}
	defer func(began time.Time) { s.wall += time.Since(began) }(time.Now())
	if s.keeper, err = checkpoint.New(s.engine, s.options.Resolution); err != nil || load == nil {
		return err
	}
	return load(s)
}
