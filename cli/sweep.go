package cli

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/format/suggest"
	"github.com/dxex-sim/dxex/internal/lang/document"
	"github.com/dxex-sim/dxex/sweep"
)

type sweeper struct {
	request
	experiment               sweep.Experiment
	output, shard, precision string
	most                     int
}

func sweepCommand(models catalogue) *cobra.Command {
	var s sweeper
	cmd := models.command("sweep MODEL", "Run a model over a grid of parameters and seeds, and estimate each result", s.sweep)
	cmd.Example = "  dxex sweep mm1.yaml -p load=0.1..0.9:0.1 --replications 20 --output waits.csv --report waits.html"
	s.addFlags(cmd)
	s.addProtocolFlags()
	f := cmd.Flags()
	f.Lookup("param").Usage = "a parameter's values, as `NAME=A,B,C`, where each may be FIRST..LAST, FIRST..LAST:STEP or FIRST..LAST:xFACTOR; repeatable"
	f.IntVar(&s.experiment.Replications, "replications", 0, "runs of each point, with seeds from --seed on (default: 1, or with --precision 10 to start from)")
	f.StringVar(&s.precision, "precision", "", "replicate until a result's 95% interval is this narrow on each side, as `RESULT=0.1` or RESULT=5%")
	f.IntVar(&s.most, "max-replications", 0, "where --precision gives up on a point (default: 1000)")
	f.IntVar(&s.experiment.Workers, "workers", 0, "runs that go at once (default: as many as fill the usable cores)")
	f.StringVar(&s.output, "output", "", "keep a row for each run in `FILE.csv`, and carry on from what is there")
	f.StringVar(&s.shard, "shard", "", "run only share `I/N`, from 0 (default: as Slurm, Kubernetes or mpirun says)")
	return cmd
}

func (s *sweeper) sweep(m Model) error {
	end, err := s.start()
	if err != nil {
		return err
	}
	defer end()
	part, err := findShard(s.shard)
	if err != nil {
		return err
	}
	e := &s.experiment
	e.Options, e.Shard, e.Shards, e.File = s.options, part.index, part.count, part.path(s.output)
	e.Build = func(point map[string]any) (*core.Coupled, error) {
		model, err := m.buildFrom(m.at(point))
		if problems, placed := errors.AsType[document.Problems](err); placed { // on one line, for a cell
			return nil, fmt.Errorf("%s:%d: %s", problems[0].File, problems[0].Line, problems[0].Message)
		} else if err != nil {
			return nil, err
		}
		return model, s.setEnd(model)
	}
	if e.Params, err = m.axes(s.params); err != nil {
		return err
	}
	if err := cmp.Or(s.checkFlags(), s.readPrecision()); err != nil {
		return err
	} else if err := s.try(); err != nil {
		return err
	}
	if e.About = s.about(m); s.cmd.Context().Err() != nil {
		return errInterrupted
	}
	page, err := openReport(s.cmd, part.path(s.report), m.name)
	if err != nil {
		return err
	}
	defer page.discard()
	if e.Shards > 1 {
		fmt.Fprintf(s.cmd.ErrOrStderr(), "shard %d/%d, to %s\n", e.Shard, e.Shards, e.File)
	}
	progress := runCounter{w: s.cmd.ErrOrStderr()}
	e.Progress = progress.show
	outcome, err := sweep.Run(s.cmd.Context(), *e)
	if progress.hide(); err != nil {
		return runError(err)
	}
	if err := finishSweep(s.cmd, s.json, outcome, page); outcome.Missing == 0 {
		return err
	} else if e.File != "" {
		fmt.Fprintln(s.cmd.ErrOrStderr(), "The same command carries on from here.")
	}
	return errInterrupted
}

func (s *sweeper) checkFlags() error {
	for name, value := range map[string]int{"replications": s.experiment.Replications, "workers": s.experiment.Workers, "max-replications": s.most} {
		if value < 1 && s.cmd.Flags().Changed(name) {
			return fmt.Errorf("--%s is %d: it must be 1 or more", name, value)
		}
	}
	switch {
	case s.output == "" && s.experiment.Shards > 1:
		return errors.New("a shard needs a file for its rows: give --output FILE.csv")
	case s.most > 0 && s.precision == "":
		return errors.New("--max-replications is for --precision: without that, give --replications")
	}
	return checkRowFile(s.output)
}

func checkRowFile(path string) error {
	if path != "" && !strings.EqualFold(filepath.Ext(path), ".csv") {
		return fmt.Errorf("output file %s: its extension must be .csv", path)
	}
	return nil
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
		model, err := buildWithin(s.cmd.Context(), e.Options.MemoryLimit, func() (*core.Coupled, error) { return e.Build(point) })
		if first = cmp.Or(first, err); errors.Is(err, errInterrupted) {
			return err
		} else if err != nil {
			continue
		}
		results := map[string]func() any{}
		if findResults(declared(model), "", results); e.Precision != nil && results[e.Precision.Result] == nil {
			return suggest.Unknown("result", e.Precision.Result, slices.Sorted(maps.Keys(results)))
		}
		return nil
	}
	return first
}
