package runcmd

import (
	"cmp"
	"fmt"
	"iter"
	"math"
	"slices"
	"strconv"

	"github.com/dustin/go-humanize"

	"github.com/dxex-sim/dxex/blocks"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/command/show"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/view/chart"
	"github.com/dxex-sim/dxex/internal/view/report"
)

// What a page has room for.
const (
	mostBins    = 50
	mostAtomics = 12
	mostClasses = 6 // of each
)

type histogrammer interface {
	Histogram(bins int) (edges []float64, counts []int64)
}

type classifier interface {
	Classes() []string
	Class(key string) *blocks.Summary
}

type summariser interface {
	Mean() float64
	Median() float64
	P90() float64
	Max() float64
}

// distributions is the section of a report that has the histograms.
type distributions struct {
	report.Section
	empty, moreAtomics, moreClasses int64
}

// distributionsOf returns no section if no atomic has a histogram.
func distributionsOf(atomics iter.Seq2[string, core.Atomic]) []report.Section {
	d := distributions{Section: report.Section{Title: "Distributions", TableFirst: true}}
	for path, atomic := range atomics {
		if h, ok := atomic.(histogrammer); ok && len(d.Charts) == mostAtomics {
			d.moreAtomics++
		} else if ok {
			d.add(path, h)
		}
	}
	if d.empty > 0 {
		d.Notes = append(d.Notes, fmt.Sprintf("Left out for having counted nothing: %s.", show.Plural(d.empty, "atomic")))
	}
	if d.moreAtomics > 0 {
		d.Notes = append(d.Notes, fmt.Sprintf("Only the first %d atomics are drawn. That leaves out %s.", mostAtomics, humanize.Comma(d.moreAtomics)))
	}
	if d.moreClasses > 0 {
		d.Notes = append(d.Notes, fmt.Sprintf("Only the %d largest classes of an atomic are drawn. That leaves out %s.", mostClasses, humanize.Comma(d.moreClasses)))
	}
	if d.Table != nil {
		d.Table = slices.Insert(d.Table, 0, []string{"atomic", "class", "count", "mean", "median", "90th percentile", "greatest"})
	} else if d.Notes == nil && d.Warnings == nil {
		return nil
	}
	return []report.Section{d.Section}
}

// add calls a model's own code, whose mistakes must not cost the rest of the report.
func (d *distributions) add(path string, h histogrammer) {
	defer func() {
		if value := recover(); value != nil && len(d.Warnings) < mostAtomics {
			d.Warnings = append(d.Warnings, fmt.Sprintf("%s has no histogram: %v", path, kernel.Recovered(value)))
		}
	}()
	whole, counted := d.panel(path, "", h)
	if !counted {
		d.empty++
		return
	}
	c := chart.Chart{Title: path, Panels: []chart.Panel{whole}}
	if all, ok := h.(classifier); ok {
		for _, key := range d.largest(all) {
			if panel, counted := d.panel(path, show.OneLine(key), all.Class(key)); counted {
				c.Panels = append(c.Panels, panel)
			}
		}
	}
	d.Charts = append(d.Charts, c)
}

// largest returns the classes that there is room for, in their order.
func (d *distributions) largest(all classifier) []string {
	keys := all.Classes()
	bySize := slices.Clone(keys)
	slices.SortStableFunc(bySize, func(a, b string) int { return cmp.Compare(all.Class(b).Count(), all.Class(a).Count()) })
	bySize = bySize[:min(len(keys), mostClasses)]
	d.moreClasses += int64(len(keys) - len(bySize))
	return slices.DeleteFunc(slices.Clone(keys), func(key string) bool { return !slices.Contains(bySize, key) })
}

// panel also adds a row to the table, unless nothing was counted. The class is "" for all of an atomic's numbers.
func (d *distributions) panel(path, class string, h histogrammer) (_ chart.Panel, counted bool) {
	edges, counts := h.Histogram(mostBins)
	if len(counts) > 0 && len(edges) != len(counts)+1 {
		panic(fmt.Sprintf("Histogram gave %d edges for %d counts, and must give one more edge than counts", len(edges), len(counts)))
	}
	var total int64
	for _, n := range counts {
		total += n
	}
	if total == 0 {
		return chart.Panel{}, false
	}
	row, label := []string{path, class, humanize.Comma(total), "", "", "", ""}, "count"
	if s, ok := h.(summariser); ok {
		copy(row[3:], []string{rounded(s.Mean()), rounded(s.Median()), rounded(s.P90()), rounded(s.Max())})
	}
	if d.Table = append(d.Table, row); class != "" {
		label = "count of class " + class
	}
	return chart.Panel{Label: label, Bars: &chart.Bars{Edges: edges, Counts: counts}}, true
}

// rounded keeps four digits, or all those before the point.
func rounded(x float64) string {
	if size := math.Abs(x); size >= 1000 && size < 1e15 {
		return strconv.FormatFloat(x, 'f', 0, 64)
	}
	return strconv.FormatFloat(x, 'g', 4, 64)
}
