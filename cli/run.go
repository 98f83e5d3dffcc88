package cli

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/format/calendar"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/view/report"
)

type runner struct {
	request
	traces, watches           []string
	output, plot, metricsAddr string
}

func runCommand(models catalogue) *cobra.Command {
	var r runner
	cmd := models.command("run MODEL", "Simulate a model", r.run)
	r.addFlags(cmd)
	r.addProtocolFlags()
	f := cmd.Flags()
	f.StringArrayVar(&r.traces, "trace", nil, "write each committed transition to a `FILE`: .jsonl, .txt, .csv or .vcd; repeatable")
	f.StringArrayVar(&r.options.TraceOnly, "trace-only", nil, "trace only the atomics at or below a `PATH`, where * is any text; repeatable")
	f.StringVar(&r.output, "output", "", "write what leaves the top model's ports to `FILE.csv`")
	f.StringArrayVar(&r.watches, "watch", nil, "plot a port or variable, as `PATH.NAME`; commas put several in one panel; repeatable (default: the top model's outputs)")
	f.StringVar(&r.plot, "plot", "", "draw what is watched in a `FILE`: .svg or .png")
	f.StringVar(&r.metricsAddr, "metrics-addr", "", "serve Prometheus metrics at `HOST:PORT`/metrics while running")
	return cmd
}

func protocolNames() (names []string) {
	for _, p := range dxex.Protocols() {
		names = append(names, string(p))
	}
	return names
}

func (r *runner) run(m Model) error {
	began := time.Now()
	end, err := r.start()
	if err != nil {
		return err
	}
	defer end()
	options := r.options
	options.Monitor = new(dxex.Monitor)
	if r.metricsAddr != "" {
		stop, err := serveMetrics(r.metricsAddr, options.Monitor)
		if err != nil {
			return err
		}
		defer stop()
	}
	model, until, err := r.build(m)
	if err != nil {
		return err
	}
	if r.output != "" && !slices.ContainsFunc(declared(model).Ports, func(p *kernel.Port) bool { return !p.Input }) {
		fmt.Fprintf(r.cmd.ErrOrStderr(), "note: %s declares no output ports, so %s may get no rows\n", m.name, r.output)
	}
	var written files
	watched, err := r.attach(&written, &options, model)
	if err != nil {
		return cmp.Or(err, written.close(false))
	}
	page, err := openReport(r.cmd, r.report, m.name)
	if err != nil {
		return cmp.Or(err, written.close(false))
	}
	defer page.discard()

	hide, sampled := showProgress(r.cmd.ErrOrStderr(), m.name, until, options.Monitor), page.sampleMemory(options.Monitor)
	var result *dxex.Result
	if watched == nil {
		result, err = dxex.Run(r.cmd.Context(), model, options)
	} else {
		result, err = watched.run(r.cmd.Context(), m.name, model, options, r.cmd.ErrOrStderr())
	}
	hide()
	memory := sampled()
	if err = cmp.Or(err, written.close(!errors.Is(err, dxex.ErrInvalid))); err != nil {
		return runError(err)
	}

	s := summarise(m.name, result, time.Since(began))
	err = cmp.Or(show(r.cmd, r.json, s, s.describe), page.write(func() []report.Section { return runSections(s, watched, memory) }))
	if err == nil && result.StopReason == dxex.Interrupted {
		return errInterrupted
	}
	return err
}

// attach opens the files that the run writes, and returns its picture if it needs one.
func (r *runner) attach(written *files, options *dxex.Options, model *core.Coupled) (watched *picture, err error) {
	var dates calendar.Calendar
	if r.output != "" {
		dates = calendar.Of(declared(model))
	}
	nowhere := r.plot == "" && r.report == ""
	if err := written.attach(options, r.traces, r.output, dates); err != nil || nowhere && r.watches == nil {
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
