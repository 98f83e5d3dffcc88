// Package dxex runs DEVS models. Write one with package core, and pick for each run
// how it is simulated: every protocol gives the same result.
package dxex

import (
	"cmp"
	"context"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/format/invalid"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// Run simulates a model, and changes its atomics as it does. When ctx is done it
// stops soon, with all events up to some time made and none after, and reports
// that as Interrupted and not as an error.
//
// An error matches [ErrInvalid] if the run never started, and is a [*Fault] if an
// atomic failed. Runs of different models may share a process.
func Run(ctx context.Context, model *core.Coupled, options Options) (_ *Result, err error) {
	if model != nil {
		defer func() { (*kernel.Sealed[kernel.Coupled])(model).Open().Ties().Release() }()
	}
	if options.follows() {
		return follow(ctx, model, options)
	} else if w := options.world(); w != nil {
		defer func() { w.End(err) }()
	}
	s, err := prepare(model, options)
	if err != nil {
		return nil, invalid.Mark(err)
	}
	until := cmp.Or(options.Until, s.engine.Graph.Top.Until)
	if !(until >= 0) {
		return nil, invalid.Errorf("until is %v: it must be 0 or more", until)
	}
	if err := s.start(); err != nil {
		return nil, err
	}
	if _, err := s.RunUntil(ctx, until); err != nil {
		return nil, err
	}
	if err := s.engine.Graph.Top.Ties().Finish(s.Now()); err != nil {
		return nil, public(err)
	}
	return s.Result()
}
