package watch

import (
	"fmt"
	"slices"
	"strings"

	"github.com/dxex-sim/dxex/internal/view/film"
)

// A Stored is all that a Watcher has seen, panel by panel. Checkpoints hold it, so its field names stay.
type Stored []StoredPanel

// A StoredPanel has a curve for each of its names.
type StoredPanel struct {
	Names  []string `json:"names"`
	Curves [][]byte `json:"curves"`
	Texts  []string `json:"texts"` // on its axis
	// Grid is set for a panel that is one, and Kind then says what its values are.
	Grid *film.Stored `json:"grid,omitempty"`
	Kind string       `json:"kind,omitempty"`
	// Layout says what kind its curves are. XTexts are on the horizontal axis.
	Layout Layout   `json:"layout,omitzero"`
	XTexts []string `json:"x_texts,omitempty"`
}

// String lists the names, with commas within a panel and spaces between them.
func (s Stored) String() string {
	var groups []string
	for _, p := range s {
		groups = append(groups, strings.Join(p.Names, ","))
	}
	return strings.Join(groups, " ")
}

// Size is about how many bytes it takes.
func (s Stored) Size() (size int) {
	for _, p := range s {
		for _, c := range p.Curves {
			size += len(c)
		}
	}
	return size
}

// Store returns a copy of what has been seen.
func (w *Watcher) Store() (stored Stored) {
	for _, p := range w.panels {
		panel := StoredPanel{Texts: slices.Clone(p.names), Layout: w.layout.kept()}
		if w.across != nil {
			panel.XTexts = slices.Clone(*w.across.names)
		}
		for _, s := range p.series {
			panel.Names, panel.Curves = append(panel.Names, s.name), append(panel.Curves, s.track.Bytes())
		}
		stored = append(stored, panel)
	}
	if g := w.grid; g != nil {
		stored[0].Grid, stored[0].Kind, stored[0].Texts = g.film.Store(), g.kind, slices.Clone(g.texts)
	}
	return stored
}

// Resume stands in for Start, where a run carries on.
func (w *Watcher) Resume(stored Stored) error {
	sameNames := func(a, b StoredPanel) bool {
		return slices.Equal(a.Names, b.Names) && len(a.Curves) == len(b.Curves) && (a.Grid == nil) == (b.Grid == nil)
	}
	if len(stored) > 0 && stored[0].Layout != w.layout.kept() {
		return fmt.Errorf("it has kept its lines for %v, and not for %v", stored[0].Layout, w.layout.kept())
	} else if own := w.Store(); !slices.EqualFunc(own, stored, sameNames) {
		return fmt.Errorf("it has watched %v, and not %v", stored, own)
	} else if g := w.grid; g != nil {
		g.kind, g.texts = stored[0].Kind, slices.Clone(stored[0].Texts[:min(len(stored[0].Texts), maxNames+1)])
		return g.film.Resume(stored[0].Grid)
	}
	for i, p := range w.panels {
		if p.names = slices.Clone(stored[i].Texts); w.across != nil {
			*w.across.names = slices.Clone(stored[i].XTexts)
		}
		for j, s := range p.series {
			if err := s.track.Load(stored[i].Curves[j]); err != nil {
				return err
			}
		}
	}
	return nil
}
