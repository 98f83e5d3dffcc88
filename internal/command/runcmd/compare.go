package runcmd

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/internal/command/catalogue"
	"github.com/dxex-sim/dxex/internal/command/exit"
	"github.com/dxex-sim/dxex/internal/command/inputs"
	"github.com/dxex-sim/dxex/internal/command/outfile"
	"github.com/dxex-sim/dxex/internal/command/request"
	"github.com/dxex-sim/dxex/internal/command/show"
	"github.com/dxex-sim/dxex/internal/format/suggest"
	"github.com/dxex-sim/dxex/internal/sim/memory"
	"github.com/dxex-sim/dxex/internal/view/chart"
	"github.com/dxex-sim/dxex/trace"
)

type comparer struct {
	request.Flags
	digest    bool
	input     string
	noted     bool // what there is to say of the input has been
	protocols []string
}

// comparison is what compare --json prints. Scripts rely on its field names.
type comparison struct {
	Model    string        `json:"model"`
	Agree    bool          `json:"agree"`
	Runs     []comparedRun `json:"runs"`
	Warnings []string      `json:"warnings"`
	Skipped  []skipped     `json:"skipped,omitempty"`
}

// skipped is a protocol that refuses the model.
type skipped struct {
	Protocol string `json:"protocol"`
	Reason   string `json:"reason"`
}

type comparedRun struct {
	*summary
	SpeedUp float64 `json:"speed_up"`
	// TooShort says that SpeedUp is mostly noise.
	TooShort bool   `json:"too_short_to_time,omitempty"`
	Digest   string `json:"trace_sha256,omitempty"`
	memory   chart.Chart
}

// Compare returns the compare command.
func Compare(models catalogue.List) *cobra.Command {
	var c comparer
	cmd := models.Command("compare MODEL", "Run a model under each protocol, and check that they agree", c.compare)
	cmd.Long = cmd.Short + ".\n\nEach protocol runs twice: once to be timed, and once, more slowly, to digest its trace."
	c.AddFlags(cmd)
	cmd.Flags().BoolVar(&c.digest, "digest", true, "compare the traces as well as the results")
	cmd.Flags().StringVar(&c.input, "input", "", "read the top model's inputs as JSON Lines from a `FILE`")
	cmd.Flags().StringSliceVar(&c.protocols, "protocols", nil, "the protocols to compare, as `A,B,...` (default: all that can run the model)")
	return cmd
}

func (c *comparer) compare(m catalogue.Model) error {
	c.Rivals = true
	end, err := c.Start()
	if err != nil {
		return err
	}
	defer end()
	if c.input == inputs.Standard || outfile.IsStream(c.input) {
		return fmt.Errorf("compare reads --input once for each run, so %s will not do: name a file", c.input)
	}
	guard := outfile.Guard{Inputs: func() []string { return append(m.Inputs(c.Params, nil), c.input) }}
	page, err := guard.OpenReport(c.Cmd, c.Report, m.Name)
	if err != nil {
		return err
	}
	defer page.Discard()
	report := comparison{Model: m.Name, Agree: true, Runs: []comparedRun{}}
	var stopped error
	protocols, chosen := c.protocols, len(c.protocols) > 0
	if !chosen {
		protocols = request.ProtocolNames()
	}
	for _, protocol := range protocols {
		if !slices.Contains(request.ProtocolNames(), protocol) {
			return suggest.Unknown("protocol", protocol, request.ProtocolNames())
		}
	}
	for _, protocol := range protocols {
		run, err := c.measure(m, dxex.Protocol(protocol), page)
		if errors.Is(err, dxex.ErrInvalid) && !chosen {
			report.Skipped = append(report.Skipped, skipped{protocol, errors.Unwrap(err).Error()})
		} else if stopped = err; err != nil {
			break
		} else {
			report.add(run)
		}
	}
	if len(report.Runs) == 0 && stopped != nil {
		return stopped
	} else if len(report.Runs) == 0 {
		return errors.New(report.Skipped[0].Reason)
	}

	report.Warnings = report.Runs[0].Warnings
	m.Warn(c.Cmd.ErrOrStderr(), report.Warnings)
	err = cmp.Or(show.Value(c.Cmd, c.JSON, report, report.describe), page.Write(report.sections))
	if !report.Agree {
		return exit.Failure(errors.New("the protocols disagree: the model may share state between atomics, change a message, or depend on the order of a map"))
	}
	return errors.Join(stopped, err)
}

func (c *comparer) measure(m catalogue.Model, protocol dxex.Protocol, page *outfile.Report) (run comparedRun, err error) {
	memory.ResetPeak()
	monitor := new(dxex.Monitor)
	sampled := page.SampleMemory(monitor)
	run.summary, err = c.once(m, protocol, nil, monitor)
	if run.memory = sampled(); err != nil || !c.digest {
		return run, err
	}
	hash := sha256.New()
	_, err = c.once(m, protocol, trace.NewWriter(hash, trace.JSONLines), new(dxex.Monitor))
	run.Digest = hex.EncodeToString(hash.Sum(nil))
	return run, err
}

func (c *comparer) once(m catalogue.Model, protocol dxex.Protocol, tracer trace.Tracer, monitor *dxex.Monitor) (*summary, error) {
	began := time.Now()
	model, until, err := c.Build(m)
	if err != nil {
		return nil, err
	}
	options, label := c.Options, string(protocol)
	options.Protocol, options.Trace, options.Monitor = protocol, tracer, monitor
	if tracer != nil {
		label += ", traced"
	}
	var source *inputs.Source
	if c.input != "" {
		source = &inputs.Source{Path: c.input, Notes: io.Discard, Run: recordedRun(&c.Flags, m, model)}
		if options.Feed, err = source.Open(); err != nil {
			return nil, err
		} else if !c.noted {
			source.Notes, c.noted = c.Cmd.ErrOrStderr(), true
		}
		defer source.Close()
		source.Start(c.Cmd.Context())
	}
	hide := show.Progress(c.Cmd.ErrOrStderr(), label, until, options.Monitor)
	result, err := dxex.Run(c.Cmd.Context(), model, options)
	hide()
	switch {
	case err != nil:
		return nil, exit.OfRun(fmt.Errorf("%s: %w", protocol, err))
	case result.StopReason == dxex.Interrupted:
		return nil, exit.ErrInterrupted
	}
	s := summarise(m.Name, setupOf(&c.Flags, m, until), result, time.Since(began))
	s.addLive(0, result.Lateness, source)
	return s, nil
}

// shortestTimed is the least time that says more of a protocol than of starting up.
const shortestTimed = 50 * time.Millisecond

func (c *comparison) add(run comparedRun) {
	c.Runs = append(c.Runs, run)
	first := c.Runs[0]
	last := &c.Runs[len(c.Runs)-1]
	last.SpeedUp = first.Stats.WallSeconds / max(run.Stats.WallSeconds, 1e-9)
	last.TooShort = min(first.Stats.WallSeconds, run.Stats.WallSeconds) < shortestTimed.Seconds()
	a, b := first.Stats, run.Stats
	c.Agree = c.Agree && run.Digest == first.Digest && run.EndTime == first.EndTime && reflect.DeepEqual(run.Results, first.Results) &&
		a.Internal == b.Internal && a.External == b.External && a.Confluent == b.Confluent && a.Messages == b.Messages
}

func (c *comparison) rows() [][]string {
	rows := [][]string{{"protocol", "nodes", "time", "speed-up", "rollbacks", "memory", "kernel messages", "trace digest"}}
	for _, run := range c.Runs {
		speedUp := fmt.Sprintf("%.2f", run.SpeedUp)
		if run.TooShort {
			speedUp = "-"
		}
		rows = append(rows, []string{
			string(run.Protocol), fmt.Sprint(run.Nodes), fmt.Sprintf("%.3f s", run.Stats.WallSeconds), speedUp, humanize.Comma(run.Stats.Rollbacks),
			humanize.IBytes(uint64(run.Stats.PeakMemory)), humanize.Comma(run.Stats.KernelMessages), fmt.Sprintf("%.16s", cmp.Or(run.Digest, "-")),
		})
	}
	return rows
}

func (c *comparison) verdict() (lines []string) {
	for _, s := range c.Skipped {
		lines = append(lines, fmt.Sprintf("%s: not run: %s", s.Protocol, s.Reason))
	}
	if slices.ContainsFunc(c.Runs, func(run comparedRun) bool { return run.TooShort }) {
		lines = append(lines, fmt.Sprintf("A run of under %v is too short to time: for a speed-up, give a later --until.", shortestTimed))
	}
	compared, agree := "results", "agree"
	if c.Runs[0].Digest != "" {
		compared = "results and traces"
	}
	if !c.Agree {
		agree = "do NOT agree"
	}
	return append(lines, fmt.Sprintf("\nThe %s %s.", compared, agree))
}

func (c *comparison) describe(w io.Writer) {
	show.Rows(w, c.Runs[0].setupRows())
	fmt.Fprintln(w)
	show.Rows(w, c.rows())
	fmt.Fprintln(w, strings.Join(c.verdict(), "\n"))
}
