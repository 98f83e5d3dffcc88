package runcmd

import (
	"fmt"

	"github.com/dustin/go-humanize"

	"github.com/dxex-sim/dxex/internal/view/chart"
	"github.com/dxex-sim/dxex/internal/view/report"
)

func (j *job) sections(s *summary, memory chart.Chart) []report.Section {
	results := report.Section{Title: "Results", Notes: []string{s.headline()}, Warnings: s.Warnings, Facts: s.resultRows()}
	if j.watched != nil {
		results.Charts = []chart.Chart{j.watched.chart}
		results.Charts[0].Title = ""
	}
	sections := append([]report.Section{results}, distributionsOf(j.simulation.Atomics())...)
	return append(sections, report.Section{Title: "Settings", Facts: s.setupRows()}, s.work("Work and memory", memory))
}

func (s *summary) work(title string, memory chart.Chart) report.Section {
	section := report.Section{Title: title, Facts: s.statRows(), Charts: []chart.Chart{memory}}
	if s.Why == nil {
		return section
	}
	for _, n := range s.Why.Nodes {
		section.Nodes = append(section.Nodes, report.Node{
			Transitions: humanize.Comma(n.Transitions), Rollbacks: humanize.Comma(n.Rollbacks), Useful: 100 * n.Useful, Waiting: 100 * n.Waiting, RolledBack: 100 * n.RolledBack,
		})
	}
	for _, c := range s.Why.limits() {
		section.Facts = append(section.Facts, []string{"least lookahead", fmt.Sprintf("%s → %s: %s", c.From, c.To, c.Lookahead)})
	}
	for _, c := range s.Why.CauseRollbacks {
		section.Facts = append(section.Facts, []string{"most rollbacks", fmt.Sprintf("%s → %s: %s", c.From, c.To, humanize.Comma(c.Rollbacks))})
	}
	return section
}

func (c *comparison) sections() []report.Section {
	sections := []report.Section{{Title: "Protocols", Notes: c.verdict(), Warnings: c.Warnings, Table: c.rows()}, {Title: "Results", Notes: []string{c.Runs[0].headline()}, Facts: c.Runs[0].resultRows()}}
	sections = append(sections, report.Section{Title: "Settings", Facts: c.Runs[0].setupRows()})
	for _, run := range c.Runs {
		if section := run.work(string(run.Protocol), run.memory); !c.Agree {
			section.Facts = append(run.resultRows(), section.Facts...)
			sections = append(sections, section)
		} else if run.Why != nil {
			sections = append(sections, section)
		}
	}
	return sections
}
