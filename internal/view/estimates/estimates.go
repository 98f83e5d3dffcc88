// Package estimates turns what a sweep has found into tables, charts and the sections of a report.
package estimates

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/dxex-sim/dxex/internal/format/text"
	"github.com/dxex-sim/dxex/sweep"
)

// Of shows an outcome.
type Of struct{ *sweep.Outcome }

// Headline counts the runs.
func (e Of) Headline() string {
	line := fmt.Sprintf("%s: %s at %s", cmp.Or(e.About["model"], "sweep"), text.Plural(int64(e.Runs), "run"), text.Plural(int64(len(e.Points)), "point"))
	for i, n := range []int{e.Reused, e.Failed, e.Missing} {
		if n > 0 {
			line += fmt.Sprintf(", %d %s", n, []string{"of them from the file", "failed", "still to make"}[i])
		}
	}
	return line
}

// Table has a header, and a row for each point.
func (e Of) Table() (rows [][]string, notes []string) {
	rows = [][]string{append(append(append([]string{}, e.Params...), "runs"), e.Results...)}
	var intervals, imprecise bool
	for _, p := range e.Points {
		row := append(paramCells(p, e.Params), strconv.Itoa(p.Runs)+map[bool]string{true: "*"}[p.Imprecise])
		for _, name := range e.Results {
			value := p.Estimates[name]
			row, intervals = append(row, interval(value, p.Runs)), intervals || value.N > 1
		}
		rows, imprecise = append(rows, row), imprecise || p.Imprecise
	}
	if intervals {
		notes = append(notes, "Each result is a mean, with its 95% confidence interval.")
	}
	if e.PrecisionBase != nil {
		notes = append(notes, fmt.Sprintf("The precision is that of the difference from %s, and not of the mean.", e.baseName(e.PrecisionBase)))
	}
	if imprecise {
		notes = append(notes, "* has not reached the precision.")
	}
	return rows, notes
}

func paramCells(p sweep.Point, names []string) (cells []string) {
	for _, name := range names {
		cells = append(cells, text.OneLine(p.Params[name]))
	}
	return cells
}

// interval writes as many digits as its margin lets one trust.
func interval(e sweep.Estimate, runs int) string {
	text := strconv.FormatFloat(e.Mean, 'g', 10, 64)
	switch decimals := 1 - int(math.Floor(math.Log10(e.Margin))); {
	case e.N == 0:
		return "-"
	case !finite(e.Margin):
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
		settings = append(settings, name+"="+text.OneLine(p.Params[name]))
	}
	return strings.Join(settings, " ")
}

// Failures has a header, and a row for each run that has failed.
func (e Of) Failures() [][]string {
	rows := [][]string{{"run", "error"}}
	for _, p := range e.Points {
		for _, row := range p.Rows {
			if row.Error != "" {
				rows = append(rows, []string{strings.TrimSpace(fmt.Sprintf("%s seed=%d", where(p, e.Params), row.Seed)), row.Error})
			}
		}
	}
	return rows
}

func finite(f float64) bool { return !math.IsNaN(f) && !math.IsInf(f, 0) }
