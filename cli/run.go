package cli

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/calendar"
	"github.com/dxex-sim/dxex/internal/kernel"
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
	protocols := protocolNames()
	f := cmd.Flags()
	f.StringVar((*string)(&r.options.Protocol), "protocol", string(dxex.Sequential), "how to simulate: "+strings.Join(protocols, ", "))
	f.BoolVar(&r.options.RiskFree, "risk-free", false, "optimistic: send other nodes only what is certain")
	f.BoolVar(&r.options.Flatten, "flatten", false, "hierarchical: put every atomic under one coordinator")
	f.DurationVar(&r.options.WallLimit, "wall-limit", 0, "stop after simulating for this long, such as 90s or 2h")
	f.StringArrayVar(&r.traces, "trace", nil, "write each committed transition to a `FILE`: .jsonl, .txt, .csv or .vcd; repeatable")
	f.StringArrayVar(&r.options.TraceOnly, "trace-only", nil, "trace only the atomics at or below a `PATH`, where * is any text; repeatable")
	f.StringVar(&r.output, "output", "", "write what leaves the top model's ports to `FILE.csv`")
	f.StringArrayVar(&r.watches, "watch", nil, "plot a port or variable, as `PATH.NAME`; commas put several in one panel; repeatable (default: the top model's outputs)")
	f.StringVar(&r.plot, "plot", "", "draw what is watched in a `FILE`: .svg or .png")
	f.StringVar(&r.metricsAddr, "metrics-addr", "", "serve Prometheus metrics at `HOST:PORT`/metrics while running")
	_ = cmd.RegisterFlagCompletionFunc("protocol", cobra.FixedCompletions(protocols, cobra.ShellCompDirectiveNoFileComp))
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

	hide := showProgress(r.cmd.ErrOrStderr(), m.name, until, options.Monitor)
	var result *dxex.Result
	if watched == nil {
		result, err = dxex.Run(r.cmd.Context(), model, options)
	} else {
		result, err = watched.run(r.cmd.Context(), m.name, model, options, r.cmd.ErrOrStderr())
	}
	hide()
	if err = cmp.Or(err, written.close(!errors.Is(err, dxex.ErrInvalid))); err != nil {
		return runError(err)
	}

	s := summarise(m.name, result, time.Since(began))
	if r.json {
		err = printJSON(r.cmd.OutOrStdout(), s)
	} else {
		err = table(r.cmd.OutOrStdout(), s.describe)
	}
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
	if err := written.attach(options, r.traces, r.output, dates); err != nil || r.plot == "" && r.watches == nil {
		return nil, err
	} else if r.plot == "" {
		return nil, errors.New("--watch needs somewhere to draw: give --plot FILE.svg")
	}
	if watched, err = newPicture(model, r.watches); err != nil {
		return nil, err
	}
	return watched, watched.attach(written, r.plot)
}
