package runcmd

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/command/catalogue"
	"github.com/dxex-sim/dxex/internal/command/inputs"
	"github.com/dxex-sim/dxex/internal/command/show"
	"github.com/dxex-sim/dxex/internal/lang/build"
)

// A job is one run, and all that follows it.
type job struct {
	name    string
	model   *core.Coupled
	options dxex.Options
	until   core.Time
	notes   io.Writer

	quiet      bool // a progress bar would get in the way of lines that are typed or printed
	written    files
	source     *inputs.Source   // or nil
	ended      *core.Time       // where a replay is to end, if that is known
	watched    *picture         // or nil
	kept       *keeper          // or nil
	reported   bool             // so the atomics are read afterwards
	simulation *dxex.Simulation // unless nothing needs one
	started    bool             // so the files are no longer as they were
}

// run simulates. A result comes with an error if only the last checkpoint has failed.
func (j *job) run(ctx context.Context) (result *dxex.Result, err error) {
	if j.watched == nil && j.kept == nil && !j.reported && j.source == nil {
		defer j.showProgress()()
		result, err = dxex.Run(ctx, j.model, j.options)
		j.started = !errors.Is(err, dxex.ErrInvalid)
		return result, err
	}
	s, err := j.start()
	// A run that has failed to resume has written nothing, whatever the cause.
	if j.started = err == nil || !errors.Is(err, dxex.ErrInvalid) && !j.kept.resumed(); err != nil {
		if j.watched != nil {
			j.watched.chart, _ = j.watched.Chart(j.name, 0)
		}
		return nil, err
	}
	j.simulation = s
	hide := j.showProgress()
	result, err = j.finish(ctx, s)
	if hide(); j.watched != nil { // a run that fails leaves a picture of what went before
		end := s.Now()
		if fault, ok := errors.AsType[*dxex.Fault](err); ok {
			end = fault.Time
		}
		j.watched.draw(j.name, end, j.notes)
	}
	return result, err
}

func (j *job) showProgress() (hide func()) {
	if j.quiet {
		return func() {}
	}
	return show.Progress(j.notes, j.name, j.until, j.options.Monitor)
}

// reads lists the files that the run does.
func (j *job) reads(m catalogue.Model, params []string) []string {
	paths := m.Inputs(params, j.model)
	if j.source != nil {
		paths = append(paths, j.source.File())
	}
	return paths
}

func (j *job) start() (s *dxex.Simulation, err error) {
	if j.watched != nil {
		j.watched.tap(&j.options)
	} else if j.options.Output == nil { // or the simulation would keep them all
		j.options.Output = func(dxex.Output) error { return nil }
	}
	if j.kept == nil {
		s, err = dxex.New(j.model, j.options)
	} else {
		s, err = j.kept.Start(j.model, j.options)
	}
	if err == nil && j.kept.resumed() {
		fmt.Fprintf(j.notes, "note: carrying on from %s, at time %s\n", j.kept.Path, timeText(s.Now()))
	} else if err == nil && j.watched != nil {
		j.watched.Start()
	}
	return s, err
}

func (j *job) finish(ctx context.Context, s *dxex.Simulation) (*dxex.Result, error) {
	var reason dxex.StopReason
	var stopped error
	if j.source != nil {
		j.source.Start(ctx)
	}
	if j.kept == nil {
		reason, stopped = s.RunUntil(ctx, j.until)
	} else {
		reason, stopped = j.kept.run(ctx, s, j)
	}
	ties := build.Declared(j.model).Ties()
	defer ties.Release()
	if j.noteEnd(s, reason, stopped); reason == "" {
		return nil, stopped
	} else if err := ties.Finish(s.Now()); err != nil {
		return nil, err
	}
	result, err := s.Result()
	if err == nil {
		result.StopReason = reason
	}
	return result, cmp.Or(stopped, err)
}
