package fmu

import (
	"errors"
	"fmt"

	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/libfmi"
)

// A moment stands for one state of an instance. It gets a copy of that only once something may come back to it.
type moment struct {
	// data suits any instance, and the collector knows its size. So state is only for a unit that gives none.
	data  []byte
	state *libfmi.State
}

// A link ties a Unit to its instance. A checkpoint holds it as the unit's own bytes, after one that says if it has started.
type link struct {
	runner *runner `dxex:"shared,native"`
	at     *moment `dxex:"shared,native"`
}

func (l *link) MarshalBinary() ([]byte, error) {
	if l.at == nil {
		return []byte{0}, nil
	} else if r := l.runner; r != nil {
		if err := errors.Join(r.CannotSave(true), r.save(l.at)); err != nil {
			return nil, err
		}
	}
	return append([]byte{1}, l.at.data...), nil
}

func (l *link) UnmarshalBinary(data []byte) error {
	if len(data) == 0 || data[0] > 1 {
		return errors.New("that is no state of an FMU")
	} else if l.at = nil; data[0] == 1 {
		l.at = &moment{data: data[1:]}
	}
	if l.runner != nil { // the checkpoint has just given it the path of its own time, and the run may have moved
		l.runner.unit.File = l.runner.file
	}
	return nil
}

// CannotSave implements kernel.Body.
func (r *runner) CannotSave(stored bool) error {
	cause, remedy := "cannot save its state (canGetAndSetFMUState)", "so it cannot be rolled back: use another protocol, or auto"
	if stored {
		remedy = "so it cannot be written down: run it in one process with no checkpoint, or export it with that ability"
	}
	switch {
	case r.err != nil:
		return nil // the run is refused for that
	case r.unit.NoSaving:
		cause = "has no_saving set"
	case !r.saves:
	case stored && !r.archive.Serializes:
		cause = "cannot serialize its state (canSerializeFMUState)"
	case stored && kernel.TieOf(r.unit).Late:
		cause, remedy = "was added during the run", "so it cannot be written down: make it part of the model from the start"
	default:
		return nil
	}
	return fmt.Errorf("the FMU %s %s, %s", r.file, cause, remedy)
}

// save gives a moment its copy, if the instance is there. One that it has left with none is never returned to.
func (r *runner) save(m *moment) (err error) {
	switch {
	case m == nil || m != r.at || m.data != nil || m.state != nil:
	case r.archive.Serializes:
		var data []byte
		if data, err = r.instance.Serialize(); err == nil {
			m.data = data
		}
	default:
		m.state, err = r.instance.Save()
	}
	return cannotGive(err)
}

func cannotGive(err error) error {
	if err != nil {
		return fmt.Errorf("the unit failed to save its state, which no_saving: true does without: %w", err)
	}
	return nil
}

// goTo takes the instance to a moment. After a checkpoint or a move between ranks there may be no instance yet.
func (r *runner) goTo(m *moment) (err error) {
	switch {
	case r.at == m:
		return nil
	case r.released || m.data == nil && m.state == nil:
		return errors.New("the unit's state is lost, as its run has failed")
	case r.instance == nil:
		if _, err := r.start(r.unit.applied); err != nil {
			return err
		}
	}
	if r.at = nil; m.state != nil {
		err = r.instance.Restore(m.state)
	} else {
		err = r.instance.Deserialize(m.data)
	}
	if r.instance.Messages(); err == nil { // an unbroken run would not have logged those
		r.at = m
	}
	return err
}
