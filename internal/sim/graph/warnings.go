package graph

import (
	"fmt"
	"iter"
	"maps"
	"slices"

	"github.com/dxex-sim/dxex/internal/kernel"
)

// maxWarnings keeps a doubt that arises in a loop from filling the screen.
const maxWarnings = 50

// Warnings collects those of a run. One that many atomics give is listed once.
type Warnings struct {
	all    []*warning
	byText map[string]*warning
}

type warning struct {
	text, first string
	paths       map[string]bool
}

// Add adds a warning of the atomic with a path, or of the whole model if that is empty.
func (w *Warnings) Add(path, text string) {
	if w.byText == nil {
		w.byText = map[string]*warning{}
	}
	if w.byText[text] == nil {
		if len(w.all) == maxWarnings {
			return
		}
		w.byText[text] = &warning{text, path, map[string]bool{}}
		w.all = append(w.all, w.byText[text])
	}
	w.byText[text].paths[path] = true
}

// All yields each text with the paths that gave it. Adding them in that order makes the same list.
func (w *Warnings) All() iter.Seq2[string, string] {
	return func(yield func(path, text string) bool) {
		for _, one := range w.all {
			for _, path := range append([]string{one.first}, slices.Sorted(maps.Keys(one.paths))...) {
				if !yield(path, one.text) {
					return
				}
			}
		}
	}
}

// List returns them in the order in which they first came.
func (w *Warnings) List() (list []string) {
	for _, one := range w.all {
		switch {
		case one.first == "":
			list = append(list, one.text)
		case len(one.paths) == 1:
			list = append(list, one.first+": "+one.text)
		default:
			list = append(list, fmt.Sprintf("%s and %d more: %s", one.first, len(one.paths)-1, one.text))
		}
	}
	return list
}

// WarningsAt lists those of the run so far, and those that hold if it ends at a time.
func (g *Graph) WarningsAt(end float64) []string {
	var last Warnings
	for _, f := range kernel.Signals.After(g.Top, end) {
		last.Add(f.Path(), f.Text)
	}
	for _, t := range g.Top.Ties() {
		for _, text := range t.Warnings {
			last.Add(t.Path(), text)
		}
	}
	if g.Warmup > 0 && end <= g.Warmup {
		last.Add("", fmt.Sprintf("the run ended at time %v and its warm-up lasts until %v, so the results cover no time: run it for longer, or shorten the warm-up", end, g.Warmup))
	}
	return append(g.Warnings.List(), last.List()...)
}

// Doubts lists those of the results, which mean something only once a run is over.
func (g *Graph) Doubts() []string {
	var doubts Warnings
	for _, result := range g.Results {
		if result.Doubts != nil && !result.Owner.Removed {
			for _, text := range result.Doubts() {
				doubts.Add("result "+result.Name, text)
			}
		}
	}
	return doubts.List()
}
