package estimates

import (
	"fmt"
	"maps"
	"slices"

	"github.com/dxex-sim/dxex/internal/view/report"
)

// What a page has room for. The file of rows has the rest.
const (
	mostRows   = 2000
	mostCharts = 24
)

// Sections are those of a report.
func (e Of) Sections() []report.Section {
	rows, notes := e.Table()
	results := report.Section{Title: "Results", Notes: append([]string{e.Headline()}, notes...), Warnings: e.Warnings, Table: rows}
	e.addCharts(&results, false)
	sections := []report.Section{results}
	if e.Base != nil { // first, as it is the answer that was asked for
		rows, notes := e.Differences()
		differences := report.Section{Title: e.DifferencesTitle(), Notes: append([]string{e.Headline()}, notes...), Warnings: e.Warnings, Table: rows, TableFirst: true}
		results.Notes, results.Warnings = results.Notes[1:], nil
		e.addCharts(&differences, true)
		sections = []report.Section{differences, results}
	}
	if e.Failed > 0 {
		sections = append(sections, report.Section{Title: "Failed runs", Table: e.Failures()})
	}
	for i, s := range sections {
		sections[i].Table, sections[i].Notes = Shorten(s.Table, s.Notes)
	}
	about := report.Section{Title: "Settings", Facts: [][]string{{"first seed", fmt.Sprint(e.Seed)}}}
	for _, name := range slices.Sorted(maps.Keys(e.About)) {
		about.Facts = append(about.Facts, []string{name, e.About[name]})
	}
	return append(sections, about)
}

// Shorten cuts a table to what a page has room for, and says so.
func Shorten(rows [][]string, notes []string) ([][]string, []string) {
	if len(rows) <= mostRows+1 {
		return rows, notes
	}
	return rows[:mostRows+1], append(notes, fmt.Sprintf("The table shows the first %d rows.", mostRows))
}

func (e Of) addCharts(to *report.Section, differences bool) {
	if len(e.Points) == 0 {
		return
	}
	omitted, plotter := len(e.Results) > mostCharts, e.Along("")
	for _, result := range e.Results[:min(len(e.Results), mostCharts)] {
		c, cut := plotter.Chart(result, differences)
		to.Charts, omitted = append(to.Charts, c), omitted || cut
	}
	if omitted {
		to.Notes = append(to.Notes, fmt.Sprintf("The charts show at most %d results, with at most %d lines each.", mostCharts, MostLines))
	}
}
