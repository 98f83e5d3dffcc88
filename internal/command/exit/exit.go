// Package exit says with which status an error ends a command.
package exit

import (
	"errors"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/internal/format/table"
)

// Exit statuses.
const (
	Failed      = 1
	Usage       = 2
	Interrupted = 130
	ClosedPipe  = 141
)

type failure struct{ error }

// Failure marks an error that is not the fault of the command line or the model's structure. Nil stays nil.
func Failure(err error) error {
	if err == nil {
		return nil
	}
	return failure{err}
}

// ErrInterrupted ends a command without a message.
var ErrInterrupted = errors.New("interrupted")

// BadInput is a mistake in what a run reads as it goes.
type BadInput struct{ Err error }

func (e BadInput) Error() string { return e.Err.Error() }

// OfRun marks an error of dxex.Run as a failure, unless the run never started or an input file is wrong.
func OfRun(err error) error {
	if errors.As(err, new(*table.Error)) || errors.As(err, new(BadInput)) || errors.Is(err, dxex.ErrInvalid) {
		return err
	}
	return failure{err}
}

// Status returns that of a command which ended with err.
func Status(err error) int {
	switch _, failed := errors.AsType[failure](err); {
	case err == nil:
		return 0
	case errors.Is(err, ErrInterrupted):
		return Interrupted
	case failed:
		return Failed
	}
	return Usage
}
