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
	"github.com/dxex-sim/dxex/internal/kernel"
)

type runner struct {
	request
	traces              []string
	output, metricsAddr string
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
	if err := written.attach(&options, r.traces, r.output); err != nil {
		return cmp.Or(err, written.close(false))
	}

	hide := showProgress(r.cmd.ErrOrStderr(), m.name, until, options.Monitor)
	result, err := dxex.Run(r.cmd.Context(), model, options)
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
