package watch

import (
	"fmt"
	"slices"
	"strings"

	"github.com/dxex-sim/dxex/internal/view/curve"
)

// A Stored is all that a Watcher has seen, panel by panel. Checkpoints hold it, so its field names stay.
type Stored []StoredPanel

// A StoredPanel has a curve for each of its names.
type StoredPanel struct {
	Names  []string `json:"names"`
	Curves [][]byte `json:"curves"`
	Texts  []string `json:"texts"` // on its axis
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
		panel := StoredPanel{Texts: slices.Clone(p.names)}
		for _, s := range p.series {
			panel.Names, panel.Curves = append(panel.Names, s.name), append(panel.Curves, s.curve.Bytes())
		}
		stored = append(stored, panel)
	}
	return stored
}

// Resume stands in for Start, where a run carries on.
func (w *Watcher) Resume(stored Stored) (err error) {
	sameNames := func(a, b StoredPanel) bool { return slices.Equal(a.Names, b.Names) && len(a.Curves) == len(b.Curves) }
	if own := w.Store(); !slices.EqualFunc(own, stored, sameNames) {
		return fmt.Errorf("it has watched %v, and not %v", stored, own)
	}
	for i, p := range w.panels {
		p.names = slices.Clone(stored[i].Texts)
		for j, s := range p.series {
			if s.curve, err = curve.FromBytes(stored[i].Curves[j]); err != nil {
				return err
			}
		}
	}
	return nil
}
