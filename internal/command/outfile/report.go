package outfile

import (
	"bytes"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/internal/command/exit"
	"github.com/dxex-sim/dxex/internal/command/show"
	"github.com/dxex-sim/dxex/internal/sim/memory"
	"github.com/dxex-sim/dxex/internal/view/chart"
	"github.com/dxex-sim/dxex/internal/view/curve"
	"github.com/dxex-sim/dxex/internal/view/report"
)

// CommandLine is the root command's annotation that has what was typed.
const CommandLine = "command line"

// A Report is the page of --report. Without that flag it is nil, and its methods do nothing.
type Report struct {
	out  *File
	page report.Page
}

// AddReportFlag adds --report.
func AddReportFlag(cmd *cobra.Command, path *string) {
	cmd.Flags().StringVar(path, "report", "", "write a page with the results and charts to `FILE.html`")
}

// OpenReport opens the page at a path, which may be empty.
func (g *Guard) OpenReport(cmd *cobra.Command, path, title string) (*Report, error) {
	if path == "" {
		return nil, nil
	} else if !slices.Contains([]string{".html", ".htm"}, strings.ToLower(filepath.Ext(path))) {
		return nil, fmt.Errorf("report file %s: its extension must be .html", path)
	}
	out, err := g.Open("report", path)
	if err != nil {
		return nil, err
	}
	return &Report{out, report.Page{Title: title, Command: cmd.Root().Annotations[CommandLine], Version: show.Version()}}, nil
}

// Discard leaves the disk as it was, unless the page has been written.
func (f *Report) Discard() {
	if f != nil {
		f.out.Discard()
	}
}

// Write fills the page and closes its file.
func (f *Report) Write(sections func() []report.Section) error {
	if f == nil {
		return nil
	}
	var text bytes.Buffer
	f.page.Sections = sections()
	if err := f.page.Write(&text); err != nil {
		return exit.Failure(fmt.Errorf("writing the report: %w", err))
	}
	return f.out.Fill(text.Bytes())
}

// SampleMemory follows a run until stop is called, which returns the chart.
func (f *Report) SampleMemory(monitor *dxex.Monitor) (stop func() chart.Chart) {
	if f == nil {
		return func() chart.Chart { return chart.Chart{} }
	}
	// The goroutine owns the curves until it has ended.
	var resident, saved curve.Curve
	began, done := time.Now(), make(chan struct{})
	sample := func() {
		resident.Add(time.Since(began).Seconds(), float64(memory.Resident())/(1<<20))
		saved.Add(time.Since(began).Seconds(), float64(monitor.Progress().Stats.SavedBytes)/(1<<20))
	}
	var sampling sync.WaitGroup
	sampling.Go(func() {
		for {
			sample()
			select {
			case <-done:
				return
			case <-time.After(max(10*time.Millisecond, time.Since(began)/200)):
			}
		}
	})
	return func() chart.Chart {
		close(done)
		sampling.Wait()
		sample()
		lines := []chart.Line{{Name: "whole process", Points: resident.Points()}, {Name: "kept for rollback", Points: saved.Points()}}
		return chart.Chart{XLabel: "seconds", Panels: []chart.Panel{{Label: "memory, MiB", Lines: lines}}}
	}
}
