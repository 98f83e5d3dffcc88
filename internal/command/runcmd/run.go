// Package runcmd is dxex run and dxex compare.
package runcmd

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/command/catalogue"
	"github.com/dxex-sim/dxex/internal/command/exit"
	"github.com/dxex-sim/dxex/internal/command/identity"
	"github.com/dxex-sim/dxex/internal/command/inputs"
	"github.com/dxex-sim/dxex/internal/command/outfile"
	"github.com/dxex-sim/dxex/internal/command/request"
	"github.com/dxex-sim/dxex/internal/command/show"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/lang/build"
	"github.com/dxex-sim/dxex/internal/view/report"
)

type runner struct {
	request.Flags
	traces              []string
	plot                plotFlags
	output, metricsAddr string
	outputFormat        string
	input, record       string
	checkpoint          string
	checkpointEvery     time.Duration
	mpi                 bool
	job                 *Job
}

// Run returns the run command, which may join a job.
func Run(models catalogue.List, job *Job) *cobra.Command {
	r := runner{job: job}
	cmd := models.Command("run MODEL", "Simulate a model", r.run)
	cmd.PreRunE = func(*cobra.Command, []string) error { return r.join() }
	r.AddFlags(cmd)
	r.AddProtocolFlags()
	f := cmd.Flags()
	f.StringArrayVar(&r.traces, "trace", nil, "write each committed transition to a `FILE`: .jsonl, .txt, .csv or .vcd; repeatable")
	f.StringArrayVar(&r.Options.TraceOnly, "trace-only", nil, "trace only the atomics at or below a `PATH`, where * is any text; repeatable")
	f.StringVar(&r.output, "output", "", "write what leaves the top model's ports to a `FILE`: .csv or .jsonl; or for - to stdout, and the summary to stderr")
	f.StringVar(&r.outputFormat, "output-format", "", "how --output writes to stdout, a pipe or a device: `csv` or jsonl, which --input reads (default csv)")
	r.addLiveFlags(f)
	r.plot.addFlags(f)
	f.StringVar(&r.metricsAddr, "metrics-addr", "", "serve Prometheus metrics at `HOST:PORT`/metrics while running")
	f.StringVar(&r.checkpoint, "checkpoint", "", "keep the run's state in a `FILE`, and carry on from it if it is there")
	f.DurationVar(&r.checkpointEvery, "checkpoint-every", 10*time.Minute, "how long to simulate between checkpoints, such as 30s or 1h")
	f.BoolVar(&r.mpi, "mpi", false, "share the run among the ranks that mpirun or srun has started (default protocol: auto)")
	return cmd
}

func (r *runner) run(m catalogue.Model) error {
	began := time.Now()
	end, err := r.Start()
	if err != nil {
		return err
	}
	defer end()
	if err := r.checkLive(); err != nil {
		return err
	} else if r.job.Follows() {
		return r.follow(m)
	}
	j := &job{name: m.Name, options: r.Options, notes: r.Cmd.ErrOrStderr(), reported: r.Report != "", source: r.newSource()}
	if j.source != nil {
		if j.options.Feed, err = j.source.Open(); err != nil {
			return err
		}
		defer j.source.Close()
	}
	if j.kept, err = r.openCheckpoint(began); err != nil {
		return err
	} else if j.kept != nil {
		defer j.kept.Close()
		began = j.kept.began
	}
	if j.options.Monitor = new(dxex.Monitor); r.metricsAddr != "" {
		stop, err := serveMetrics(r.metricsAddress(), j.options.Monitor, j.collectors()...)
		if err != nil {
			return err
		}
		defer stop()
	}
	if j.model, j.until, err = r.Build(m); err != nil {
		return err
	} else if err := r.describeInputs(m, j.model); err != nil {
		return err
	}
	page, err := r.prepare(j, m)
	defer page.Discard()
	if err != nil {
		return cmp.Or(err, j.written.close(false))
	}

	sampled := page.SampleMemory(j.options.Monitor)
	result, err := j.run(r.Cmd.Context())
	memory, unwritten := sampled(), j.written.close(j.started)
	if result == nil || unwritten != nil {
		return exit.OfRun(cmp.Or(err, unwritten))
	}

	m.Warn(j.notes, result.Warnings)
	s := summarise(m.Name, setupOf(&r.Flags, m, j.until), result, time.Since(began))
	if s.addLive(j.options.RealTime, result.Lateness, j.source); r.mpi {
		s.Ranks = r.job.ranks.Size()
	}
	if j.kept.resumed() {
		s.ResumedFrom = &j.kept.Found.Time
	}
	if r.output == inputs.Standard {
		r.Cmd.SetOut(j.notes)
	}
	err = cmp.Or(exit.Failure(err), show.Value(r.Cmd, r.JSON, s, s.describe), page.Write(func() []report.Section { return j.sections(s, memory) }))
	if err == nil && result.StopReason == dxex.Interrupted {
		return exit.ErrInterrupted
	}
	return err
}

// prepare opens all that a job writes, and leaves what the files hold. Close them whether or not it fails.
func (r *runner) prepare(j *job, m catalogue.Model) (page *outfile.Report, err error) {
	if j.kept != nil {
		if run, err := identity.OfRun(&r.Flags, m, j.model, "--checkpoint"); err != nil {
			return nil, err
		} else if err := j.kept.accept(run, j.until); err != nil {
			return nil, err
		}
	}
	if r.output != "" && !slices.ContainsFunc(build.Declared(j.model).Ports, func(p *kernel.Port) bool { return !p.Input }) {
		fmt.Fprintf(j.notes, "note: %s declares no output ports, so %s may get no rows\n", m.Name, r.output)
	}
	j.written = files{kept: j.kept, live: j.options.RealTime > 0, stdout: r.Cmd.OutOrStdout(), guard: outfile.Guard{Inputs: func() []string { return j.reads(m, r.Params) }}}
	if j.watched, err = r.attach(&j.written, &j.options, j.model); err == nil && j.source != nil {
		err = r.connect(j, m)
	}
	if j.quiet = r.output == inputs.Standard || r.input == inputs.Standard || j.options.RealTime > 0; err != nil {
		return nil, err
	} else if page, err = j.written.guard.OpenReport(r.Cmd, r.Report, m.Name); err != nil || j.kept == nil {
		return page, err
	} else if err = j.written.guard.Check("checkpoint", r.checkpoint); err != nil || !j.kept.resumed() {
		return page, err
	} else if err = j.kept.resume(&j.written, j.watched); err != nil {
		return page, j.kept.Refuse(err)
	}
	return page, nil
}

// attach opens the files that the run writes, and returns its picture if it needs one.
func (r *runner) attach(written *files, options *dxex.Options, model *core.Coupled) (*picture, error) {
	if err := written.attach(options, r.traces, r.output, r.outputFormat, build.Declared(model)); err != nil {
		return nil, err
	}
	p, err := r.plot.open(written, model, r.Report != "")
	if err == nil && p != nil && r.mpi && p.Result() != "" {
		return nil, fmt.Errorf("cannot watch %s with --mpi: it is a block's result, which its rank does not send; watch a port, or run in one process", p.Result())
	}
	return p, err
}
