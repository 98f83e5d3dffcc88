package estimates

import (
	"math"
	"slices"
	"strconv"

	"github.com/dxex-sim/dxex/sweep"
)

// ExcludesZero reports whether a difference's interval leaves out 0. It is nil if there is no interval.
func ExcludesZero(e sweep.Estimate) *bool {
	if !finite(e.Mean) || !finite(e.Margin) {
		return nil
	}
	return new(math.Abs(e.Mean) > e.Margin)
}

// differenceText gives a difference its sign, and a word for whether its interval tells it from 0.
func differenceText(e sweep.Estimate, pairs int) string {
	text := interval(e, pairs)
	if e.Mean > 0 && text[0] != '+' {
		text = "+" + text
	}
	switch apart := ExcludesZero(e); {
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

func (e Of) baseName(base map[string]any) string {
	names := slices.DeleteFunc(slices.Clone(e.Params), func(name string) bool {
		_, named := base[name]
		return !named
	})
	return where(sweep.Point{Params: base}, names)
}

// DifferencesTitle names the base.
func (e Of) DifferencesTitle() string {
	return "Differences from " + e.baseName(e.Base)
}

// Differences has a row for each point that is not a base.
func (e Of) Differences() (rows [][]string, notes []string) {
	rows = [][]string{slices.Concat(e.Params, []string{"pairs"}, e.Results)}
	var most int
	var unpaired bool
	for _, p := range e.Points {
		if p.Differences == nil {
			continue
		}
		var pairs int
		for _, d := range p.Differences {
			pairs = max(pairs, d.N)
		}
		row := append(paramCells(p, e.Params), strconv.Itoa(pairs))
		for _, name := range e.Results {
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
