package editor

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/dxex-sim/dxex/internal/format/suggest"
	"github.com/dxex-sim/dxex/internal/view/estimates"
	"github.com/dxex-sim/dxex/internal/view/report"
	"github.com/dxex-sim/dxex/sweep"
)

// findings are what the page is told of a sweep that has ended.
type findings struct {
	ID int `json:"id"`
	// File and Meaning say which model they are of.
	File     string    `json:"file"`
	Meaning  string    `json:"meaning"`
	Form     sweepForm `json:"form"`
	Command  string    `json:"command"`
	Runs     int       `json:"runs"`
	Failed   int       `json:"failed"`
	Missing  int       `json:"missing"`
	Warnings []string  `json:"warnings"`
	// Results can be drawn along any of the parameters that are Varied.
	Results     []string `json:"results"`
	Varied      []varied `json:"varied"`
	Means       sheet    `json:"means"`
	Differences *sheet   `json:"differences"`
	Failures    sheet    `json:"failures"`
}

type varied struct {
	Name     string   `json:"name"`
	Settings []string `json:"settings"`
}

// A sheet is a table that starts with its header.
type sheet struct {
	Title string     `json:"title"`
	Rows  [][]string `json:"rows"`
	Notes []string   `json:"notes"`
}

func sheetOf(rows [][]string, notes []string) sheet {
	rows, notes = estimates.Shorten(rows, notes)
	return sheet{Rows: rows, Notes: append([]string{}, notes...)}
}

// swept is all that is kept of a sweep.
type swept struct {
	findings
	shown estimates.Of
	csv   string
	read  *sources
}

func (s *Server) sumUp(id int, r sweeping, o *sweep.Outcome, csv string) *swept {
	for _, p := range o.Points {
		for i, row := range p.Rows {
			p.Rows[i].Error = s.folder.shorten(row.Error)
		}
	}
	for i, text := range o.Warnings {
		o.Warnings[i] = s.folder.shorten(text)
	}
	shown := estimates.Of{Outcome: o}
	found := findings{
		ID: id, File: r.File, Meaning: meaningOf(r.Text), Form: r.Form, Command: r.command(s.Program),
		Runs: o.Runs, Failed: o.Failed, Missing: o.Missing, Warnings: append([]string{}, o.Warnings...),
		Results: append([]string{}, o.Results...), Varied: []varied{}, Means: sheetOf(shown.Table()), Failures: sheetOf(shown.Failures(), nil),
	}
	if x := shown.Along(""); x.Name != "" {
		for _, name := range append([]string{x.Name}, x.Others...) {
			found.Varied = append(found.Varied, varied{name, shown.Settings(name)})
		}
	}
	if o.Base != nil {
		found.Differences = new(sheetOf(shown.Differences()))
		found.Differences.Title = shown.DifferencesTitle()
	}
	return &swept{findings: found, shown: shown, csv: s.folder.shorten(csv)}
}

type charting struct {
	sweepID
	Result      string `json:"result"`
	Along       string `json:"along"`
	Differences bool   `json:"differences"`
	// Held has the settings that the points must have.
	Held []string `json:"held"`
	// Width and Height are in pixels. Without them, the chart is that of a report.
	Width  int `json:"width"`
	Height int `json:"height"`
}

type drawing struct {
	SVG  string `json:"svg"`
	Note string `json:"note"`
}

func (s *Server) sweepChart(_ context.Context, r charting) (d drawing, err error) {
	made, err := s.sweeps.find(r.is)
	if err != nil {
		return d, err
	} else if !slices.Contains(made.Results, r.Result) {
		return d, suggest.Unknown("result", r.Result, made.Results)
	}
	c, omitted := made.shown.Holding(r.Held).Along(r.Along).Chart(r.Result, r.Differences)
	if omitted {
		d.Note = fmt.Sprintf("The chart shows the first %d lines. Hold a parameter at one value to see the others.", estimates.MostLines)
	}
	if r.Width > 0 && r.Height > 0 {
		const legendLine = 16
		c.Width, c.Height = min(max(r.Width, 400), 4000), min(max(r.Height, 130, legendLine*(len(c.Panels[0].Lines)+1)), 4000)
	} else {
		c.Title = strings.Join(r.Held, " ") // which the page shows beside it
	}
	var svg strings.Builder
	err = c.SVG(&svg)
	d.SVG = svg.String()
	return d, err
}

type downloading struct {
	sweepID
	Kind string `json:"kind"`
}

// sweepFile returns a text for the browser to save.
func (s *Server) sweepFile(_ context.Context, r downloading) (string, error) {
	made, err := s.sweeps.find(r.is)
	switch {
	case err != nil:
		return "", err
	case r.Kind == "csv":
		return made.csv, nil
	case r.Kind != "html":
		return "", suggest.Unknown("kind of file", r.Kind, []string{"csv", "html"})
	}
	var page strings.Builder
	err = report.Page{Title: made.File, Command: made.Command, Version: s.Version, Sections: made.shown.Sections()}.Write(&page)
	return page.String(), err
}
