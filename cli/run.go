package cli

import (
	"cmp"
	"errors"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/dxex-sim/dxex"
)

type runner struct {
	request
	trace, metricsAddr string
}

func runCommand(models catalogue) *cobra.Command {
	var r runner
	cmd := &cobra.Command{
		Use:       "run MODEL",
		Short:     "Simulate a model",
		ValidArgs: models.names(),
		RunE: func(_ *cobra.Command, args []string) error {
			model, err := models.find(args)
			if err != nil {
				return err
			}
			return r.run(model)
		},
	}
	r.addFlags(cmd)
	var protocols []string
	for _, p := range dxex.Protocols() {
		protocols = append(protocols, string(p))
	}
	f := cmd.Flags()
	f.StringVar((*string)(&r.options.Protocol), "protocol", string(dxex.Sequential), "how to simulate: "+strings.Join(protocols, ", "))
	f.StringVar(&r.trace, "trace", "", "write each committed transition to `FILE.jsonl`")
	f.StringVar(&r.metricsAddr, "metrics-addr", "", "serve Prometheus metrics at `HOST:PORT`/metrics while running")
	_ = cmd.RegisterFlagCompletionFunc("protocol", cobra.FixedCompletions(protocols, cobra.ShellCompDirectiveNoFileComp))
	return cmd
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
	var trace *traceFile
	if r.trace != "" {
		if trace, err = openTrace(r.trace); err != nil {
			return err
		}
		options.Trace = trace
	}

	hide := showProgress(r.cmd.ErrOrStderr(), m.name, until, options.Monitor)
	result, err := dxex.Run(r.cmd.Context(), model, options)
	hide()
	if trace != nil {
		err = cmp.Or(err, trace.close(!errors.Is(err, dxex.ErrInvalid)))
	}
	if err != nil {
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
