package sweepcmd

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/dxex-sim/dxex/internal/command/show"
	"github.com/dxex-sim/dxex/internal/view/chart"
	"github.com/dxex-sim/dxex/internal/view/curve"
	"github.com/dxex-sim/dxex/internal/view/report"
	"github.com/dxex-sim/dxex/sweep"
)

// What a page has room for. The file of rows has the rest.
const (
	mostRows   = 2000
	mostCharts = 24
	mostLines  = 14
)

func (e *estimates) sections() []report.Section {
	rows, notes := e.table()
	results := report.Section{Title: "Results", Notes: append([]string{e.headline()}, notes...), Warnings: e.Warnings, Table: rows}
	e.addCharts(&results, false)
	sections := []report.Section{results}
	if e.outcome.Base != nil { // first, as it is the answer that was asked for
		rows, notes := e.differences()
		differences := report.Section{Title: e.differencesTitle(), Notes: append([]string{e.headline()}, notes...), Warnings: e.Warnings, Table: rows, TableFirst: true}
		results.Notes, results.Warnings = results.Notes[1:], nil
		e.addCharts(&differences, true)
		sections = []report.Section{differences, results}
	}
	if e.Failed > 0 {
		sections = append(sections, report.Section{Title: "Failed runs", Table: e.failures()})
	}
	for i, s := range sections {
		if len(s.Table) > mostRows+1 {
			s.Table, s.Notes = s.Table[:mostRows+1], append(s.Notes, fmt.Sprintf("The table shows the first %d rows.", mostRows))
			sections[i] = s
		}
	}
	about := report.Section{Title: "Settings", Facts: [][]string{{"first seed", fmt.Sprint(e.Seed)}}}
	for _, name := range slices.Sorted(maps.Keys(e.outcome.About)) {
		about.Facts = append(about.Facts, []string{name, e.outcome.About[name]})
	}
	return append(sections, about)
}

func (e *estimates) addCharts(to *report.Section, differences bool) {
	if len(e.outcome.Points) == 0 {
		return
	}
	var omitted bool
	if to.Charts, omitted = sweepCharts(e.outcome, differences); omitted {
		to.Notes = append(to.Notes, fmt.Sprintf("The charts show at most %d results, with at most %d lines each.", mostCharts, mostLines))
	}
}

// An abscissa is the parameter that runs along a sweep's charts: the one with the most values.
type abscissa struct {
	name   string
	places map[any]float64
	names  []string // nil if all its values are numbers
	whole  bool     // all its values are whole numbers
	others []string // the other parameters that vary, which make the lines
}

func abscissaOf(o *sweep.Outcome) (x abscissa) {
	x.places, x.names = map[any]float64{nil: 0}, []string{"all runs"}
	for _, name := range o.Params {
		along := abscissa{name: name, places: map[any]float64{}}
		for _, p := range o.Points {
			if _, seen := along.places[p.Params[name]]; !seen {
				along.places[p.Params[name]], along.names = float64(len(along.names)), append(along.names, show.OneLine(p.Params[name]))
			}
		}
		if len(along.names) > 1 {
			x.others = append(x.others, name)
		}
		if len(along.names) > len(x.names) {
			x.name, x.places, x.names = name, along.places, along.names
		}
	}
	x.others = slices.DeleteFunc(x.others, func(name string) bool { return name == x.name })
	numbers, whole := map[any]float64{}, true
	for value := range x.places {
		switch v := value.(type) {
		case int64:
			numbers[value] = float64(v)
		case float64:
			numbers[value], whole = v, false
		default:
			return x
		}
	}
	x.places, x.names, x.whole = numbers, nil, whole
	return x
}

// sweepCharts draws the means of the results, or else their differences from the base.
func sweepCharts(o *sweep.Outcome, differences bool) (charts []chart.Chart, omitted bool) {
	x := abscissaOf(o)
	points := slices.Clone(o.Points)
	slices.SortStableFunc(points, func(a, b sweep.Point) int { return cmp.Compare(x.places[a.Params[x.name]], x.places[b.Params[x.name]]) })
	for _, result := range o.Results[:min(len(o.Results), mostCharts)] {
		panel := chart.Panel{Label: result, Differences: differences}
		if differences {
			panel.Label = "difference in " + result
		}
		for _, p := range points {
			name, e := "mean", p.Estimates[result]
			if differences {
				name, e = "difference", p.Differences[result] // 0 for a base
			}
			name = cmp.Or(where(p, x.others), name)
			i := slices.IndexFunc(panel.Lines, func(l chart.Line) bool { return l.Name == name })
			if i < 0 && len(panel.Lines) == mostLines {
				omitted = true
				continue
			} else if i < 0 {
				i, panel.Lines = len(panel.Lines), append(panel.Lines, chart.Line{Name: name})
			}
			line := &panel.Lines[i]
			line.Points, line.Margins = append(line.Points, curve.Point{X: x.places[p.Params[x.name]], Y: e.Mean}), append(line.Margins, e.Margin)
		}
		charts = append(charts, chart.Chart{XLabel: x.name, XNames: x.names, XWhole: x.whole, Panels: []chart.Panel{panel}})
	}
	return charts, omitted || len(o.Results) > mostCharts
}
