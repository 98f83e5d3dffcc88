package sweepcmd

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"runtime/debug"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/dxex-sim/dxex/internal/command/exit"
	"github.com/dxex-sim/dxex/internal/command/outfile"
	"github.com/dxex-sim/dxex/internal/command/show"
	"github.com/dxex-sim/dxex/internal/format/jsonvalue"
	"github.com/dxex-sim/dxex/sweep"
)

// estimates is what sweep --json prints. Scripts rely on its field names.
type estimates struct {
	Model         string           `json:"model"`
	Seed          uint64           `json:"seed"`
	Runs          int              `json:"runs"`
	Failed        int              `json:"failed"`
	Reused        int              `json:"reused"`
	Missing       int              `json:"missing"`
	MissingShards []int            `json:"missing_shards,omitempty"`
	Base          json.RawMessage  `json:"base,omitempty"`
	PrecisionBase json.RawMessage  `json:"precision_base,omitempty"`
	Points        []pointEstimates `json:"points"`
	Warnings      []string         `json:"warnings"`
	outcome       *sweep.Outcome
}

type pointEstimates struct {
	Params      json.RawMessage       `json:"params"`
	Runs        int                   `json:"runs"`
	Imprecise   bool                  `json:"imprecise,omitempty"`
	Results     map[string]estimate   `json:"results"`
	Differences map[string]difference `json:"differences,omitempty"`
}

// An estimate has null for what is not finite.
type estimate struct {
	N      int      `json:"n"`
	Mean   *float64 `json:"mean"`
	Margin *float64 `json:"margin"`
}

func estimateOf(e sweep.Estimate) estimate {
	return estimate{e.N, ifFinite(e.Mean), ifFinite(e.Margin)}
}

func ifFinite(f float64) *float64 {
	if math.IsNaN(f) || math.IsInf(f, 0) {
		return nil
	}
	return &f
}

// finishSweep shows an outcome, and returns an error if any run has failed. A rank only
// says so, since its launcher would end the others.
func finishSweep(cmd *cobra.Command, asJSON, rank bool, o *sweep.Outcome, page *outfile.Report) error {
	e := &estimates{o.About["model"], o.Seed, o.Runs, o.Failed, o.Reused, o.Missing, o.MissingShards, baseJSON(o.Base), baseJSON(o.PrecisionBase), []pointEstimates{}, append([]string{}, o.Warnings...), o}
	defer debug.SetGCPercent(debug.SetGCPercent(25)) // with many points, garbage would treble the peak
	for i := 0; asJSON && i < len(o.Points); i++ {
		p := o.Points[i]
		point := pointEstimates{jsonvalue.Of(p.Params), p.Runs, p.Imprecise, map[string]estimate{}, differencesOf(p)}
		for name, value := range p.Estimates {
			point.Results[name] = estimateOf(value)
		}
		e.Points = append(e.Points, point)
	}
	if err := cmp.Or(show.Value(cmd, asJSON, e, e.describe), page.Write(e.sections)); err != nil || o.Failed == 0 {
		return err
	}
	first := e.failures()[1]
	err := fmt.Errorf("%d of %s failed; the first, with %s: %s", o.Failed, show.Plural(int64(o.Runs), "run"), first[0], first[1])
	if rank {
		fmt.Fprintf(cmd.ErrOrStderr(), "%s: %v\n", cmd.Root().Name(), err)
		return nil
	}
	return exit.Failure(err)
}

func (e *estimates) headline() string {
	text := fmt.Sprintf("%s: %s at %s", cmp.Or(e.Model, "sweep"), show.Plural(int64(e.Runs), "run"), show.Plural(int64(len(e.outcome.Points)), "point"))
	for i, n := range []int{e.Reused, e.Failed, e.Missing} {
		if n > 0 {
			text += fmt.Sprintf(", %d %s", n, []string{"of them from the file", "failed", "still to make"}[i])
		}
	}
	return text
}

func (e *estimates) describe(w io.Writer) {
	fmt.Fprintf(w, "%s\n\n", e.headline())
	rows, notes := e.table()
	show.Rows(w, rows)
	for _, note := range notes {
		fmt.Fprintf(w, "\n%s\n", note)
	}
	if e.outcome.Base == nil {
		return
	}
	fmt.Fprintf(w, "\n%s:\n\n", e.differencesTitle())
	rows, notes = e.differences()
	show.Rows(w, rows)
	fmt.Fprintf(w, "\n%s\n", strings.Join(notes, "\n"))
}

func (e *estimates) table() (rows [][]string, notes []string) {
	o := e.outcome
	rows = [][]string{append(append(append([]string{}, o.Params...), "runs"), o.Results...)}
	var intervals, imprecise bool
	for _, p := range o.Points {
		row := append(paramCells(p, o.Params), strconv.Itoa(p.Runs)+map[bool]string{true: "*"}[p.Imprecise])
		for _, name := range o.Results {
			value := p.Estimates[name]
			row, intervals = append(row, interval(value, p.Runs)), intervals || value.N > 1
		}
		rows, imprecise = append(rows, row), imprecise || p.Imprecise
	}
	if intervals {
		notes = append(notes, "Each result is a mean, with its 95% confidence interval.")
	}
	if o.PrecisionBase != nil {
		notes = append(notes, fmt.Sprintf("The precision is that of the difference from %s, and not of the mean.", e.baseName(o.PrecisionBase)))
	}
	if imprecise {
		notes = append(notes, "* has not reached the precision.")
	}
	return rows, notes
}

func paramCells(p sweep.Point, names []string) (cells []string) {
	for _, name := range names {
		cells = append(cells, show.OneLine(p.Params[name]))
	}
	return cells
}

// interval writes as many digits as its margin lets one trust.
func interval(e sweep.Estimate, runs int) string {
	text := strconv.FormatFloat(e.Mean, 'g', 10, 64)
	switch decimals := 1 - int(math.Floor(math.Log10(e.Margin))); {
	case e.N == 0:
		return "-"
	case ifFinite(e.Margin) == nil:
	case e.Margin == 0 || decimals > 9 || decimals < -12:
		text += fmt.Sprintf(" ± %.2g", e.Margin)
	default:
		text = fmt.Sprintf("%.*f ± %.[1]*[3]f", max(decimals, 0), e.Mean, e.Margin)
	}
	if e.N < runs {
		text += fmt.Sprintf(" (of %d)", e.N)
	}
	return text
}

// where names a point by some of its parameters.
func where(p sweep.Point, names []string) string {
	var settings []string
	for _, name := range names {
		settings = append(settings, name+"="+show.OneLine(p.Params[name]))
	}
	return strings.Join(settings, " ")
}

func (e *estimates) failures() [][]string {
	rows := [][]string{{"run", "error"}}
	for _, p := range e.outcome.Points {
		for _, row := range p.Rows {
			if row.Error != "" {
				rows = append(rows, []string{strings.TrimSpace(fmt.Sprintf("%s seed=%d", where(p, e.outcome.Params), row.Seed)), row.Error})
			}
		}
	}
	return rows
}
