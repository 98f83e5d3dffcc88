package cli

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"reflect"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/internal/memory"
)

type comparer struct {
	request
	digest bool
}

// comparison is what compare --json prints. Scripts rely on its field names.
type comparison struct {
	Model string        `json:"model"`
	Agree bool          `json:"agree"`
	Runs  []comparedRun `json:"runs"`
}

type comparedRun struct {
	*summary
	SpeedUp float64 `json:"speed_up"`
	Digest  string  `json:"trace_sha256,omitempty"`
}

func compareCommand(models catalogue) *cobra.Command {
	var c comparer
	cmd := &cobra.Command{
		Use:   "compare MODEL",
		Short: "Run a model under each protocol, and check that they agree",
		Long: "Run a model under each protocol, and check that they agree.\n\n" +
			"Each protocol runs twice: once to be timed, and once, more slowly, to digest its trace.",
		ValidArgs: models.names(),
		RunE: func(_ *cobra.Command, args []string) error {
			model, err := models.find(args)
			if err != nil {
				return err
			}
			return c.compare(model)
		},
	}
	c.addFlags(cmd)
	cmd.Flags().BoolVar(&c.digest, "digest", true, "compare the traces as well as the results")
	return cmd
}

func (c *comparer) compare(m Model) error {
	end, err := c.start()
	if err != nil {
		return err
	}
	defer end()
	report := comparison{Model: m.name, Agree: true, Runs: []comparedRun{}}
	var stopped error
	for _, protocol := range dxex.Protocols() {
		var run comparedRun
		if run, stopped = c.measure(m, protocol); stopped != nil {
			break
		}
		report.add(run)
	}
	if stopped != nil && len(report.Runs) == 0 {
		return stopped
	}

	if c.json {
		err = printJSON(c.cmd.OutOrStdout(), report)
	} else {
		err = table(c.cmd.OutOrStdout(), report.describe)
	}
	if !report.Agree {
		return failure{errors.New("the protocols disagree: the model may share state between atomics, change a message, or depend on the order of a map")}
	}
	return errors.Join(stopped, err)
}

func (c *comparer) measure(m Model, protocol dxex.Protocol) (run comparedRun, err error) {
	memory.ResetPeak()
	if run.summary, err = c.once(m, protocol, nil); err != nil || !c.digest {
		return run, err
	}
	hash := sha256.New()
	_, err = c.once(m, protocol, hash)
	run.Digest = hex.EncodeToString(hash.Sum(nil))
	return run, err
}

func (c *comparer) once(m Model, protocol dxex.Protocol, trace io.Writer) (*summary, error) {
	began := time.Now()
	model, until, err := c.build(m)
	if err != nil {
		return nil, err
	}
	options, label := c.options, string(protocol)
	options.Protocol, options.Trace, options.Monitor = protocol, trace, new(dxex.Monitor)
	if trace != nil {
		label += ", traced"
	}
	hide := showProgress(c.cmd.ErrOrStderr(), label, until, options.Monitor)
	result, err := dxex.Run(c.cmd.Context(), model, options)
	hide()
	switch {
	case err != nil:
		return nil, runError(fmt.Errorf("%s: %w", protocol, err))
	case result.StopReason == dxex.Interrupted:
		return nil, errInterrupted
	}
	return summarise(m.name, result, time.Since(began)), nil
}

func (c *comparison) add(run comparedRun) {
	c.Runs = append(c.Runs, run)
	first := c.Runs[0]
	c.Runs[len(c.Runs)-1].SpeedUp = first.Stats.WallSeconds / max(run.Stats.WallSeconds, 1e-9)
	a, b := first.Stats, run.Stats
	c.Agree = c.Agree && run.Digest == first.Digest && run.EndTime == first.EndTime && reflect.DeepEqual(run.Results, first.Results) &&
		a.Internal == b.Internal && a.External == b.External && a.Confluent == b.Confluent && a.Messages == b.Messages
}

func (c *comparison) describe(w io.Writer) {
	fmt.Fprintln(w, "protocol\tnodes\ttime\tspeed-up\trollbacks\tmemory\ttrace digest")
	compared := "results"
	for _, run := range c.Runs {
		digest := "-"
		if run.Digest != "" {
			digest, compared = run.Digest[:16], "results and traces"
		}
		fmt.Fprintf(w, "%s\t%d\t%.3f s\t%.2f\t%s\t%s\t%s\n", run.Protocol, run.Nodes, run.Stats.WallSeconds, run.SpeedUp,
			humanize.Comma(run.Stats.Rollbacks), humanize.IBytes(uint64(run.Stats.PeakMemory)), digest)
	}
	if c.Agree {
		fmt.Fprintf(w, "\nThe %s agree.\n", compared)
	} else {
		fmt.Fprintf(w, "\nThe %s do NOT agree.\n", compared)
	}
}
