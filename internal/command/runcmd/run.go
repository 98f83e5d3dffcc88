// Package runcmd is dxex run and dxex compare.
package runcmd

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/command/catalogue"
	"github.com/dxex-sim/dxex/internal/command/exit"
	"github.com/dxex-sim/dxex/internal/command/outfile"
	"github.com/dxex-sim/dxex/internal/command/request"
	"github.com/dxex-sim/dxex/internal/command/show"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/lang/build"
	"github.com/dxex-sim/dxex/internal/view/report"
)

type runner struct {
	request.Flags
	traces, watches           []string
	output, plot, metricsAddr string
}

// Run returns the run command.
func Run(models catalogue.List) *cobra.Command {
	var r runner
	cmd := models.Command("run MODEL", "Simulate a model", r.run)
	r.AddFlags(cmd)
	r.AddProtocolFlags()
	f := cmd.Flags()
	f.StringArrayVar(&r.traces, "trace", nil, "write each committed transition to a `FILE`: .jsonl, .txt, .csv or .vcd; repeatable")
	f.StringArrayVar(&r.Options.TraceOnly, "trace-only", nil, "trace only the atomics at or below a `PATH`, where * is any text; repeatable")
	f.StringVar(&r.output, "output", "", "write what leaves the top model's ports to `FILE.csv`")
	f.StringArrayVar(&r.watches, "watch", nil, "plot a port or variable, as `PATH.NAME`; commas put several in one panel; repeatable (default: the top model's outputs)")
	f.StringVar(&r.plot, "plot", "", "draw what is watched in a `FILE`: .svg or .png")
	f.StringVar(&r.metricsAddr, "metrics-addr", "", "serve Prometheus metrics at `HOST:PORT`/metrics while running")
	return cmd
}

func (r *runner) run(m catalogue.Model) error {
	began := time.Now()
	end, err := r.Start()
	if err != nil {
		return err
	}
	defer end()
	options := r.Options
	options.Monitor = new(dxex.Monitor)
	if r.metricsAddr != "" {
		stop, err := serveMetrics(r.metricsAddr, options.Monitor)
		if err != nil {
			return err
		}
		defer stop()
	}
	model, until, err := r.Build(m)
	if err != nil {
		return err
	}
	if r.output != "" && !slices.ContainsFunc(build.Declared(model).Ports, func(p *kernel.Port) bool { return !p.Input }) {
		fmt.Fprintf(r.Cmd.ErrOrStderr(), "note: %s declares no output ports, so %s may get no rows\n", m.Name, r.output)
	}
	written := files{guard: outfile.Guard{Inputs: func() []string { return m.Inputs(r.Params, model) }}}
	watched, err := r.attach(&written, &options, model)
	if err != nil {
		return cmp.Or(err, written.close(false))
	}
	page, err := written.guard.OpenReport(r.Cmd, r.Report, m.Name)
	if err != nil {
		return cmp.Or(err, written.close(false))
	}
	defer page.Discard()

	hide, sampled := show.Progress(r.Cmd.ErrOrStderr(), m.Name, until, options.Monitor), page.SampleMemory(options.Monitor)
	var result *dxex.Result
	if watched == nil {
		result, err = dxex.Run(r.Cmd.Context(), model, options)
	} else {
		result, err = watched.run(r.Cmd.Context(), m.Name, model, options, r.Cmd.ErrOrStderr())
	}
	hide()
	memory := sampled()
	if err = cmp.Or(err, written.close(!errors.Is(err, dxex.ErrInvalid))); err != nil {
		return exit.OfRun(err)
	}

	m.Warn(r.Cmd.ErrOrStderr(), result.Warnings)
	s := summarise(m.Name, setupOf(&r.Flags, m, until), result, time.Since(began))
	err = cmp.Or(show.Value(r.Cmd, r.JSON, s, s.describe), page.Write(func() []report.Section { return runSections(s, watched, memory) }))
	if err == nil && result.StopReason == dxex.Interrupted {
		return exit.ErrInterrupted
	}
	return err
}

// attach opens the files that the run writes, and returns its picture if it needs one.
func (r *runner) attach(written *files, options *dxex.Options, model *core.Coupled) (watched *picture, err error) {
	nowhere := r.plot == "" && r.Report == ""
	if err := written.attach(options, r.traces, r.output, build.Declared(model)); err != nil || nowhere && r.watches == nil {
		return nil, err
	} else if nowhere {
		return nil, errors.New("--watch needs somewhere to draw: give --plot FILE.svg or --report FILE.html")
	}
	if watched, err = newPicture(model, r.watches); err != nil || r.plot == "" && watched.Empty() {
		return nil, err
	} else if r.plot == "" {
		return watched, nil
	}
	return watched, watched.attach(written, r.plot)
}
