package dxex

import (
	"errors"
	"fmt"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/format/invalid"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/journal"
)

// ErrInvalid matches, with errors.Is, the errors in a model or in the options that
// are found before the run starts.
var ErrInvalid = invalid.Err

// A Fault is the failure of an atomic during a run: a panic, a bad time advance, a
// false lookahead or an endless loop at one time. The trace and the deferred
// actions cover exactly the steps before it.
type Fault struct {
	Path string // of the atomic, below the top model
	Time core.Time
	Err  error
}

func (f *Fault) Error() string { return fmt.Sprintf("%s at time %v: %v", f.Path, f.Time, f.Err) }

// Unwrap returns the cause, which leads to the value of a panic if that is an error.
func (f *Fault) Unwrap() error { return f.Err }

func public(err error) error {
	if f, ok := errors.AsType[*journal.Fault](err); ok {
		return &Fault{Path: f.Path, Time: f.At.Time, Err: f.Err}
	}
	if u, ok := errors.AsType[*kernel.Unfinished](err); ok {
		return (*Fault)(u)
	}
	return err
}
