// Package sweep runs a model for each combination of some parameters' values, with several
// seeds, and estimates the mean of each result, and its difference from that of a base.
//
// What a sweep gives does not depend on how many runs go at once, on the protocol, or on how
// often it was stopped and taken up again.
package sweep

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"sync"
	"time"

	"github.com/panjf2000/ants/v2"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/format/cell"
	"github.com/dxex-sim/dxex/internal/format/invalid"
	"github.com/dxex-sim/dxex/internal/format/jsonvalue"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// An Experiment says what to run.
type Experiment struct {
	// Build makes the model for one value of each parameter. It is called for each run, from
	// several goroutines at once.
	Build func(params map[string]any) (*core.Coupled, error)
	// Params span the points. The last one varies fastest.
	Params []Param
	// Replications is the number of runs of each point, with the seeds Options.Seed, Options.Seed+1, ...
	// It defaults to 1. With a Precision it is the least number, and defaults to 10.
	Replications int
	// Precision, if set, replicates each point until it is reached.
	Precision *Precision
	// Base, if set, has one of the values of some Params. Each point is then compared with the one that has these
	// values, and its own for the other Params. A text such as "3.0" also stands for the number or bool that it spells.
	// A Base is no part of what makes two experiments the same.
	Base map[string]any
	// Options are those of each run. They can have no Trace, Output or Monitor.
	Options dxex.Options
	// Workers is how many runs go at once. The default fills the usable cores.
	Workers int
	// Shard, from 0, is the share of the runs to make, if there are several Shards.
	Shard, Shards int

	// File, if set, is a CSV file that gets each run as it ends. If it has runs of the same
	// experiment, only the missing and the failed ones are made. So it is too if the experiment
	// has since got more values or replications, or another Precision. One of another is refused.
	File string
	// CSV, if set, is given at the end what a File would hold. With no File, the rows wait for that
	// in memory, and nothing is written to disk.
	CSV io.Writer
	// Beside lists files that may have runs of this share, such as those of the other shards before
	// the experiment grew. Such runs are copied to File. Set it for all the shards, or for none.
	Beside []string
	// About has all else that the results depend on, such as a version of the model. It is
	// part of what makes two experiments the same.
	About map[string]string
	// AboutPart, if set, returns what About would be with only some of the Params and their values.
	// An experiment whose About depends on them needs it to grow.
	AboutPart func([]Param) map[string]string
	// Defaults has the values that Build takes for parameters that it is not given. With one, the
	// experiment can grow by that parameter.
	Defaults map[string]any
	// Code, if set, identifies the model's code, as a checksum of the program does. A File with other
	// code is refused with [ErrCodeChanged], unless AllowCodeChange is set.
	Code            string
	AllowCodeChange bool

	// Brief keeps in the outcome's Rows only the first 10,000 runs that failed, so that memory does not grow with the runs.
	Brief bool

	// Progress, if set, is told at the start and after each run how many have ended, and how
	// many are planned by now. No two calls overlap.
	Progress func(done, planned int)
}

// A Param is a parameter and its values: numbers, bools or strings.
type Param struct {
	Name   string
	Values []any
}

// A Precision is a wanted half-width of a result's 95% confidence interval.
// With a Base, that is the interval of the result's difference from the base.
type Precision struct {
	Result string  `json:"result"`
	Margin float64 `json:"margin"`
	// Relative makes Margin a share of the mean, or of the difference.
	Relative bool `json:"relative"`
	// MaxReplications is where a point is given up. It defaults to 1000.
	MaxReplications int `json:"max_replications"`
}

// Run makes an experiment's runs. One that fails is recorded with its error, and the others go on.
// When ctx is done it returns what it has, with the rest counted as Missing.
//
// An error matches [dxex.ErrInvalid] if the experiment is wrong, or is not that of its File.
func Run(ctx context.Context, e Experiment) (*Outcome, error) {
	p, err := e.plan()
	if err != nil {
		return nil, invalid.Mark(err)
	}
	workers, err := e.workers()
	if err != nil {
		return nil, invalid.Mark(err)
	}
	r := &runner{Experiment: e, ledger: newLedger(p, e.File)}
	r.rows.inMemory = e.CSV != nil && e.File == ""
	defer r.rows.close()
	if r.retry = true; e.File != "" {
		f, err := lock(e.File)
		if err != nil {
			return nil, err
		}
		defer f.unlock()
		if err := r.resume(); err != nil {
			return nil, err
		} else if err := r.checkPrecision(); err != nil {
			return nil, err
		} else if err := r.keepIn(f); err != nil {
			return nil, err
		}
	}
	if err := cmp.Or(r.runAll(ctx, workers), r.finish()); err != nil {
		return nil, err
	}
	if e.CSV != nil {
		if err := r.writeRows(e.CSV); err != nil {
			return nil, err
		}
	}
	o := r.outcome(e.Brief)
	return o, r.rows.err
}

// workers also tries the options, so that a mistake in them is not recorded as a failure of every run.
func (e *Experiment) workers() (int, error) {
	switch {
	case e.Build == nil:
		return 0, errors.New("the experiment has no Build")
	case e.Workers < 0:
		return 0, fmt.Errorf("workers is %d: it must be 1 or more", e.Workers)
	case e.Options.Trace != nil || e.Options.Output != nil || e.Options.Monitor != nil:
		return 0, errors.New("the runs of a sweep cannot share a Trace, an Output or a Monitor")
	}
	options := e.Options
	options.MemoryLimit = min(options.MemoryLimit, 0)
	trial, err := dxex.Run(context.Background(), core.NewCoupled("trial"), options)
	if err != nil {
		return 0, err
	}
	return cmp.Or(e.Workers, max(runtime.GOMAXPROCS(0)/len(trial.Nodes), 1)), nil
}

type runner struct {
	Experiment
	// mu guards the ledger and the counts, and keeps the calls of Progress apart.
	mu sync.Mutex
	*ledger
	done, planned int
	failure       error // of the file
}

// runAll goes in rounds. What a round holds depends only on the rounds before it, and never
// on the order in which runs end.
func (r *runner) runAll(ctx context.Context, workers int) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	pool, err := ants.NewPool(workers, ants.WithDisablePurge(true))
	if err != nil {
		return err
	}
	defer func() { _ = pool.ReleaseTimeout(time.Minute) }() // its workers are idle
	for r.done = r.reused; ; {
		if err := r.checkPrecision(); err != nil {
			return err
		}
		round := r.countMissing()
		r.planned = r.done + round
		if r.report(); round == 0 || ctx.Err() != nil {
			return r.failure
		}
		// A worker takes its next run itself. Waiting to be handed one would idle its core.
		next := make(chan key, 1024)
		var running sync.WaitGroup
		for range min(workers, round) {
			running.Add(1)
			_ = pool.Submit(func() { // the pool is open, and blocks
				defer running.Done()
				for k := range next {
					if row, warnings, whole := r.run(ctx, k); !whole || !r.keep(k, row, warnings) {
						cancel()
						return
					}
				}
			})
		}
		r.feed(ctx, next)
		running.Wait()
	}
}

// feed lists a round. It looks at each point before any of the round's runs of that point begin.
func (r *runner) feed(ctx context.Context, next chan<- key) {
	defer close(next)
	r.mu.Lock()
	defer r.mu.Unlock()
	for k := range r.missing() {
		r.mu.Unlock()
		select {
		case next <- k:
		case <-ctx.Done():
		}
		if r.mu.Lock(); ctx.Err() != nil {
			return
		}
	}
}

func (r *runner) report() {
	if r.Progress != nil {
		r.Progress(r.done, r.planned)
	}
}

func (r *runner) keep(k key, row row, warnings []string) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.failure == nil {
		r.failure, r.done = r.add(k, row, warnings), r.done+1
		r.report()
	}
	return r.failure == nil
}

// run returns a run's row, unless it was interrupted.
func (r *runner) run(ctx context.Context, k key) (made row, warnings []string, whole bool) {
	if ctx.Err() != nil {
		return row{}, nil, false
	}
	result, err := r.simulate(ctx, k)
	switch {
	case err != nil:
		return row{failure: storable(cell.Text(cmp.Or(err.Error(), "failed")))}, nil, ctx.Err() == nil
	case result.StopReason == dxex.Interrupted:
		return row{}, nil, false
	case result.StopReason == dxex.ReachedWallLimit: // its results depend on the machine
		return row{failure: fmt.Sprintf("it reached the wall-clock limit of %v", r.Options.WallLimit)}, nil, true
	}
	for _, text := range result.Warnings {
		warnings = append(warnings, storable(text))
	}
	made.results = make(map[string]string, len(result.Results))
	for name, value := range result.Results {
		made.results[storable(name)] = cellOf(value)
	}
	return made, warnings, true
}

func cellOf(value any) string { return storable(cell.JSON(jsonvalue.Of(value))) }

func (r *runner) simulate(ctx context.Context, k key) (result *dxex.Result, err error) {
	defer func() {
		if value := recover(); value != nil {
			err = kernel.Recovered(value)
		}
	}()
	params := make(map[string]any, len(r.Params))
	for i, value := range r.ledger.plan.choices(k.point) {
		params[r.Params[i].Name] = r.Params[i].Values[value]
	}
	model, err := r.Build(params)
	if err != nil {
		return nil, err
	}
	options := r.Options
	options.Seed += uint64(k.replication)
	return dxex.Run(ctx, model, options)
}
