package sweepcmd

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"github.com/dxex-sim/dxex/internal/command/exit"
	"github.com/dxex-sim/dxex/internal/command/outfile"
	"github.com/dxex-sim/dxex/internal/command/show"
	"github.com/dxex-sim/dxex/internal/format/jsonvalue"
	"github.com/dxex-sim/dxex/internal/view/estimates"
	"github.com/dxex-sim/dxex/sweep"
)

// A summary is what sweep --json prints. Scripts rely on its field names.
type summary struct {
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
	e := &summary{o.About["model"], o.Seed, o.Runs, o.Failed, o.Reused, o.Missing, o.MissingShards, baseJSON(o.Base), baseJSON(o.PrecisionBase), []pointEstimates{}, append([]string{}, o.Warnings...)}
	shown := estimates.Of{Outcome: o}
	defer debug.SetGCPercent(debug.SetGCPercent(25)) // with many points, garbage would treble the peak
	for i := 0; asJSON && i < len(o.Points); i++ {
		p := o.Points[i]
		point := pointEstimates{jsonvalue.Of(p.Params), p.Runs, p.Imprecise, map[string]estimate{}, differencesOf(p)}
		for name, value := range p.Estimates {
			point.Results[name] = estimateOf(value)
		}
		e.Points = append(e.Points, point)
	}
	if err := cmp.Or(show.Value(cmd, asJSON, e, func(w io.Writer) { describe(w, shown) }), page.Write(shown.Sections)); err != nil || o.Failed == 0 {
		return err
	}
	first := shown.Failures()[1]
	err := fmt.Errorf("%d of %s failed; the first, with %s: %s", o.Failed, show.Plural(int64(o.Runs), "run"), first[0], first[1])
	if rank {
		fmt.Fprintf(cmd.ErrOrStderr(), "%s: %v\n", cmd.Root().Name(), err)
		return nil
	}
	return exit.Failure(err)
}

func describe(w io.Writer, e estimates.Of) {
	fmt.Fprintf(w, "%s\n\n", e.Headline())
	rows, notes := e.Table()
	show.Rows(w, rows)
	for _, note := range notes {
		fmt.Fprintf(w, "\n%s\n", note)
	}
	if e.Base == nil {
		return
	}
	fmt.Fprintf(w, "\n%s:\n\n", e.DifferencesTitle())
	rows, notes = e.Differences()
	show.Rows(w, rows)
	fmt.Fprintf(w, "\n%s\n", strings.Join(notes, "\n"))
}
