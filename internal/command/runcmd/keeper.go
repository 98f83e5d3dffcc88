package runcmd

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/command/checkpoint"
	"github.com/dxex-sim/dxex/internal/command/identity"
	"github.com/dxex-sim/dxex/internal/command/inputs"
)

// A keeper stops a run now and then to write a checkpoint.
type keeper struct {
	*checkpoint.File
	every  time.Duration
	record checkpoint.Record // the part that each checkpoint starts from
	began  time.Time         // as if all earlier commands had come just before this one
	source *inputs.Source    // if it is a file whose place the record has
}

// openCheckpoint returns nil if none is asked for.
func (r *runner) openCheckpoint(began time.Time) (*keeper, error) {
	switch given := r.Cmd.Flags().Changed; {
	case !given("checkpoint") && given("checkpoint-every"):
		return nil, errors.New("--checkpoint-every needs a file to write: give --checkpoint")
	case !given("checkpoint"):
		return nil, nil
	case r.checkpoint == "":
		return nil, errors.New("--checkpoint is empty: it must name a file")
	case r.checkpointEvery <= 0:
		return nil, fmt.Errorf("--checkpoint-every is %v: it must be above 0", r.checkpointEvery)
	}
	file, err := checkpoint.Open(r.checkpoint)
	if err != nil {
		return nil, err
	} else if file.Found != nil {
		began = began.Add(-time.Duration(file.Found.WallSeconds * float64(time.Second)))
	}
	only := slices.Compact(slices.Sorted(slices.Values(r.Options.TraceOnly)))
	return &keeper{file, r.checkpointEvery, checkpoint.Record{StopWhen: r.StopWhen, CheckEvery: r.CheckEvery, TraceOnly: only}, began, nil}, nil
}

// resumed reports whether the run carries on from a checkpoint. The keeper may be nil.
func (k *keeper) resumed() bool { return k != nil && k.Found != nil }

// accept refuses a checkpoint that is of another run, or beyond this one's end.
func (k *keeper) accept(run identity.Run, until core.Time) error {
	if k.record.Run = run; !k.resumed() {
		return nil
	} else if err := run.Continues(k.Found.Run); err != nil {
		return k.Refuse(err)
	} else if until < k.Found.Time {
		return k.Refuse(fmt.Errorf("it is at time %v, after this run's end at %v: give a later --until", k.Found.Time, until))
	}
	k.record.Run.Data = k.Found.Run.Data // a file that has appeared since is none that the model read
	return nil
}

// resume readies the files and the picture to go on from the checkpoint, and changes nothing on disk.
func (k *keeper) resume(written *files, watched *picture) error {
	switch err := k.checkInput(); {
	case err != nil:
		return err
	case len(written.tracers) > 0 && slices.ContainsFunc(k.Found.Files, isTrace) && !slices.Equal(k.Found.TraceOnly, k.record.TraceOnly):
		return fmt.Errorf("its trace has --trace-only %q, and not %q", k.Found.TraceOnly, k.record.TraceOnly)
	case watched == nil && k.Found.Watched != nil:
		return fmt.Errorf("it has watched %v, which would be lost: give --plot or --report again, with the same --watch", k.Found.Watched)
	case watched != nil && k.Found.Watched == nil:
		return fmt.Errorf("it has watched nothing, so a chart would lack all up to time %v: leave out --plot and --report", k.Found.Time)
	case watched != nil:
		if err := watched.Resume(k.Found.Watched); err != nil {
			return fmt.Errorf("%w: give the same --watch, --against and --log", err)
		}
	}
	return written.resume(k.Found)
}

// run is RunUntil with checkpoints, the last of them where it stops. If that one cannot be
// written, it returns both the reason and the error.
func (k *keeper) run(ctx context.Context, s *dxex.Simulation, j *job) (dxex.StopReason, error) {
	if was := k.Found; was != nil && was.StopReason == dxex.ConditionMet && slices.Equal(was.StopWhen, k.record.StopWhen) && was.CheckEvery == k.record.CheckEvery {
		return dxex.ConditionMet, nil
	}
	limited, cancel := ctx, func() {}
	if j.options.WallLimit > 0 { // the simulation's own starts anew with each call
		limited, cancel = context.WithTimeout(ctx, j.options.WallLimit)
	}
	defer cancel()
	for length := k.every; ; {
		from := s.Now()
		leg, cancel := context.WithTimeout(limited, length)
		reason, err := s.RunUntil(leg, j.until)
		switch cancel(); {
		case err != nil:
			return "", err
		case reason == dxex.Interrupted && limited.Err() != nil && ctx.Err() == nil:
			return dxex.ReachedWallLimit, k.save(s, dxex.ReachedWallLimit, j)
		case reason != dxex.Interrupted || ctx.Err() != nil:
			return reason, k.save(s, reason, j)
		case s.Now() == from: // it was too short to get going
			length *= 2
			continue
		}
		if err := k.save(s, reason, j); err != nil {
			return "", err
		}
		length = max(length/2, k.every)
	}
}

// save syncs the files first, so that no checkpoint on disk is ahead of them.
func (k *keeper) save(s *dxex.Simulation, reason dxex.StopReason, j *job) (err error) {
	k.record.Run.DropOutputs()
	record := k.record
	if record.Files, err = j.written.sync(); err != nil {
		return err
	} else if j.watched != nil {
		record.Watched = j.watched.Store()
	}
	if k.source != nil {
		record.Input.Line, record.Input.Done = k.source.Position()
	}
	record.StopReason, record.WallSeconds = reason, time.Since(k.began).Seconds()
	return k.Write(record, s)
}
