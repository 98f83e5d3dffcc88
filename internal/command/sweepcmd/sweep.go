// Package sweepcmd is dxex sweep and dxex merge.
package sweepcmd

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/command/catalogue"
	"github.com/dxex-sim/dxex/internal/command/exit"
	"github.com/dxex-sim/dxex/internal/command/outfile"
	"github.com/dxex-sim/dxex/internal/command/request"
	"github.com/dxex-sim/dxex/internal/command/show"
	"github.com/dxex-sim/dxex/internal/format/suggest"
	"github.com/dxex-sim/dxex/internal/lang/build"
	"github.com/dxex-sim/dxex/internal/lang/document"
	"github.com/dxex-sim/dxex/sweep"
)

type sweeper struct {
	request.Flags
	experiment               sweep.Experiment
	output, shard, precision string
	most                     int
	base                     []string
	sample                   *core.Coupled // of the first point that can be built
}

// Sweep returns the sweep command.
func Sweep(models catalogue.List) *cobra.Command {
	var s sweeper
	cmd := models.Command("sweep MODEL", "Run a model over a grid of parameters and seeds, and estimate each result", s.sweep)
	cmd.Example = "  dxex sweep mm1.yaml -p load=0.1..0.9:0.1 --replications 20 --output waits.csv --report waits.html\n" +
		"  dxex sweep clinic.yaml -p nurses=3,4,5 --replications 30 --base nurses=3"
	s.AddFlags(cmd)
	s.AddProtocolFlags()
	f := cmd.Flags()
	f.Lookup("param").Usage = "a parameter's values, as `NAME=A,B,C`, where each may be FIRST..LAST, FIRST..LAST:STEP or FIRST..LAST:xFACTOR; repeatable"
	f.IntVar(&s.experiment.Replications, "replications", 0, "runs of each point, with seeds from --seed on (default: 1, or with --precision 10 to start from)")
	addBaseFlag(cmd, &s.base)
	f.StringVar(&s.precision, "precision", "", "replicate until the 95% interval of a result, or with --base of its difference, is this narrow on each side, as `RESULT=0.1` or RESULT=5%")
	f.IntVar(&s.most, "max-replications", 0, "where --precision gives up on a point (default: 1000)")
	f.IntVar(&s.experiment.Workers, "workers", 0, "runs that go at once (default: as many as fill the usable cores)")
	f.StringVar(&s.output, "output", "", "keep a row for each run in `FILE.csv`, and carry on from what is there")
	addCodeFlag(cmd, &s.experiment.AllowCodeChange)
	f.StringVar(&s.shard, "shard", "", "run only share `I/N`, from 0 (default: as Slurm, Kubernetes or an MPI launcher says)")
	return cmd
}

func (s *sweeper) sweep(m catalogue.Model) error {
	end, err := s.Start()
	if err != nil {
		return err
	}
	defer end()
	part, err := findShard(s.shard)
	if err != nil {
		return err
	}
	if err := part.checkResubmitted(s.output); err != nil {
		return err
	}
	e := &s.experiment
	if e.Brief = true; s.output != "" && (part.scheduled || part.count == 1) {
		e.Beside = append(shardsOf(s.output), s.output)
	}
	e.Options, e.Shard, e.Shards, e.File = s.Options, part.index, part.count, part.path(s.output)
	e.Build = func(point map[string]any) (*core.Coupled, error) {
		model, err := m.BuildFrom(m.At(point))
		if err != nil {
			return nil, document.First(err) // on one line, for a cell
		}
		return model, s.SetEnd(model)
	}
	if e.Params, err = axes(m, s.Params); err != nil {
		return err
	} else if e.Base, err = typedBase(m, s.base); err != nil {
		return err
	}
	if err := cmp.Or(s.checkFlags(), s.readPrecision()); err != nil {
		return err
	} else if err := s.try(); err != nil {
		return err
	}
	if err := s.identify(m); err != nil {
		return err
	} else if s.Cmd.Context().Err() != nil {
		return exit.ErrInterrupted
	}
	guard := &outfile.Guard{Inputs: func() []string { return append(m.Inputs(nil, s.sample), s.inputs(m, e.Params)...) }}
	page, err := openReport(s.Cmd, guard, part.path(s.Report), m.Name, e.File)
	if err != nil {
		return err
	}
	defer page.Discard()
	s.sample = nil // it may be large
	if e.Shards > 1 {
		fmt.Fprintf(s.Cmd.ErrOrStderr(), "shard %d/%d, to %s\n", e.Shard, e.Shards, e.File)
	}
	progress := show.RunCounter{W: s.Cmd.ErrOrStderr()}
	e.Progress = progress.Show
	outcome, err := sweep.Run(s.Cmd.Context(), *e)
	if progress.Hide(); err != nil {
		return explain(err)
	}
	m.Warn(s.Cmd.ErrOrStderr(), outcome.Warnings)
	if err := finishSweep(s.Cmd, s.JSON, part.ranks > 1, outcome, page); outcome.Missing == 0 {
		return err
	} else if e.File != "" {
		fmt.Fprintln(s.Cmd.ErrOrStderr(), "The same command carries on from here.")
	}
	return exit.ErrInterrupted
}

func (s *sweeper) checkFlags() error {
	if err := s.CheckCounts(map[string]int{"replications": s.experiment.Replications, "workers": s.experiment.Workers, "max-replications": s.most}); err != nil {
		return err
	}
	switch {
	case s.output == "" && s.experiment.Shards > 1:
		return errors.New("a shard needs a file for its rows: give --output FILE.csv")
	case s.most > 0 && s.precision == "":
		return errors.New("--max-replications is for --precision: without that, give --replications")
	}
	return outfile.CheckCSV(s.output)
}

func (s *sweeper) readPrecision() error {
	if s.precision == "" {
		return nil
	}
	result, text, _ := strings.Cut(s.precision, "=")
	text, relative := strings.CutSuffix(text, "%")
	margin, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return fmt.Errorf("--precision is %q: it must be a result and a margin, as in wait=0.1 or wait=5%%", s.precision)
	} else if relative {
		margin /= 100
	}
	s.experiment.Precision = &sweep.Precision{Result: result, Margin: margin, Relative: relative, MaxReplications: s.most}
	return nil
}

// try looks for a point that can be built, so that a mistake which all share stops the sweep before it has written anything.
func (s *sweeper) try() (first error) {
	e, tried := &s.experiment, 0
	for point := range grid(e.Params) {
		if tried++; tried > 10_000 { // the rest may be sound
			return nil
		}
		model, err := request.BuildWithin(s.Cmd.Context(), e.Options.MemoryLimit, func() (*core.Coupled, error) { return e.Build(point) })
		if first = cmp.Or(first, err); errors.Is(err, exit.ErrInterrupted) {
			return err
		} else if err != nil {
			continue
		}
		s.sample = model
		results := map[string]func() any{}
		if request.FindResults(build.Declared(model), "", results); e.Precision != nil && results[e.Precision.Result] == nil {
			return suggest.Unknown("result", e.Precision.Result, slices.Sorted(maps.Keys(results)))
		}
		return nil
	}
	return first
}

// openReport opens the page of a command that also writes rows, unless their path is "".
func openReport(cmd *cobra.Command, guard *outfile.Guard, path, title, rows string) (*outfile.Report, error) {
	page, err := guard.OpenReport(cmd, path, title)
	if err == nil && rows != "" {
		if err = cmp.Or(guard.Check("rows", rows), guard.Check("plan", rows+".json")); err != nil {
			page.Discard()
		}
	}
	return page, err
}
