package request

import (
	"context"
	"fmt"
	"math"
	"os"
	"runtime/debug"

	"github.com/dustin/go-humanize"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/command/exit"
	"github.com/dxex-sim/dxex/internal/sim/memory"
)

// MemoryLimit reads --memory-limit. Without it, a fifth of what there is is left to others.
func MemoryLimit(flag string) (int64, error) {
	if flag == "" {
		return memory.Available() / 5 * 4, nil
	}
	limit, err := humanize.ParseBytes(flag)
	if err != nil || limit < 1<<20 || limit > math.MaxInt64 {
		return 0, fmt.Errorf("--memory-limit is %q: it must be a size of 1MiB or more, such as 256MiB", flag)
	}
	return int64(limit), nil
}

// tuneCollector has the garbage collector keep the process within a limit. Unless
// memory is tight it also has it run seldom: building a large model makes little
// garbage, and marking it again and again takes a third of the time.
func tuneCollector(limit int64, tight, rivals bool) (restore func()) {
	percent, soft := debug.SetGCPercent(300), debug.SetMemoryLimit(-1)
	if tight || os.Getenv("GOGC") != "" {
		debug.SetGCPercent(percent)
	}
	if limit > 0 {
		debug.SetMemoryLimit(min(soft, max(limit-memory.Program(), limit/4)))
	}
	stop := func() {}
	if !tight && !rivals { // or the first of them alone would gain, and be charged for, huge pages
		stop = memory.MapAhead(limit)
	}
	return func() {
		stop()
		debug.SetGCPercent(percent)
		debug.SetMemoryLimit(soft)
	}
}

// BuildWithin gives up on a model as soon as it outgrows a limit, or on an
// interrupt. The building cannot be stopped, but the process is about to end.
func BuildWithin(ctx context.Context, limit int64, build func() (*core.Coupled, error)) (*core.Coupled, error) {
	ctx, stop := memory.Watch(ctx, limit)
	defer stop()
	var model *core.Coupled
	done := make(chan error, 1)
	go func() {
		var err error
		model, err = build()
		done <- err
	}()
	select {
	case err := <-done:
		return model, err
	case <-ctx.Done():
	}
	if err := memory.Cause(ctx); err != nil {
		return nil, exit.Failure(err)
	}
	return nil, exit.ErrInterrupted
}
