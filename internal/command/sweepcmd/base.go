package sweepcmd

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/dxex-sim/dxex/internal/command/catalogue"
	"github.com/dxex-sim/dxex/internal/format/jsonvalue"
	"github.com/dxex-sim/dxex/sweep"
)

// This file has --base, and how the differences from it are shown.

func addBaseFlag(cmd *cobra.Command, settings *[]string) {
	cmd.Flags().StringArrayVar(settings, "base", nil, "compare each point, seed by seed, with the one that has `NAME=VALUE`; repeatable")
}

// readBase returns the values as they were typed.
func readBase(settings []string) (map[string]any, error) {
	base := map[string]any{}
	for _, setting := range settings {
		name, text, ok := strings.Cut(setting, "=")
		if !ok {
			return nil, fmt.Errorf("--base is %q: it must be a parameter and one of its values, as in nurses=3", setting)
		} else if base[name] != nil {
			return nil, fmt.Errorf("--base names %s twice: a base has one value for each parameter", name)
		}
		base[name] = text
	}
	return base, nil
}

// typedBase reads each value as -p would. The sweep looks for one that -p would refuse, such as 3.0 for an int, by its text.
func typedBase(m catalogue.Model, settings []string) (map[string]any, error) {
	base, err := readBase(settings)
	for name, text := range base {
		if params, err := m.Settle([]string{fmt.Sprint(name, "=", text)}); err == nil {
			base[name] = params.Given[name]
		}
	}
	return base, err
}

func baseJSON(base map[string]any) json.RawMessage {
	if base == nil {
		return nil
	}
	return jsonvalue.Of(base)
}

// A difference has null for ExcludesZero if it has no interval.
type difference struct {
	estimate
	ExcludesZero *bool `json:"excludes_zero"`
}

func differenceOf(e sweep.Estimate) difference {
	d := difference{estimate: estimateOf(e)}
	if d.Mean != nil && d.Margin != nil {
		d.ExcludesZero = new(math.Abs(e.Mean) > e.Margin)
	}
	return d
}

func differencesOf(p sweep.Point) map[string]difference {
	if p.Differences == nil {
		return nil
	}
	all := map[string]difference{}
	for name, e := range p.Differences {
		all[name] = differenceOf(e)
	}
	return all
}

// differenceText gives a difference its sign, and a word for whether its interval tells it from 0.
func differenceText(e sweep.Estimate, pairs int) string {
	text := interval(e, pairs)
	if e.Mean > 0 && text[0] != '+' {
		text = "+" + text
	}
	switch apart := differenceOf(e).ExcludesZero; {
	case apart == nil:
		return text
	case *apart && e.Mean > 0:
		return text + " HIGHER"
	case *apart:
		return text + " LOWER"
	case e.Margin == 0:
		return text + " same"
	}
	return text + " unclear"
}

func (e *estimates) baseName(base map[string]any) string {
	names := slices.DeleteFunc(slices.Clone(e.outcome.Params), func(name string) bool {
		_, named := base[name]
		return !named
	})
	return where(sweep.Point{Params: base}, names)
}

func (e *estimates) differencesTitle() string {
	return "Differences from " + e.baseName(e.outcome.Base)
}

// differences has a row for each point that is not a base.
func (e *estimates) differences() (rows [][]string, notes []string) {
	o := e.outcome
	rows = [][]string{slices.Concat(o.Params, []string{"pairs"}, o.Results)}
	var most int
	var unpaired bool
	for _, p := range o.Points {
		if p.Differences == nil {
			continue
		}
		var pairs int
		for _, d := range p.Differences {
			pairs = max(pairs, d.N)
		}
		row := append(paramCells(p, o.Params), strconv.Itoa(pairs))
		for _, name := range o.Results {
			row = append(row, differenceText(p.Differences[name], pairs))
		}
		rows, most, unpaired = append(rows, row), max(most, pairs), unpaired || pairs < p.Runs
	}
	switch {
	case len(rows) == 1:
		return rows, []string{"No point but the base has runs, so there is nothing to compare."}
	case most > 1:
		notes = []string{
			"Each is the point less its base, paired by seed, with its 95% confidence interval.",
			"HIGHER or LOWER: the interval leaves out 0. Unclear: it holds 0, so these runs do not tell the two apart.",
		}
	case most == 1:
		notes = []string{"Each is the point less its base. One pair of runs gives no interval: that takes --replications 2 or more."}
	}
	if unpaired {
		notes = append(notes, "A seed is left out if either of its runs has failed, has no value, is still to make or is in another shard.")
	}
	return rows, notes
}
