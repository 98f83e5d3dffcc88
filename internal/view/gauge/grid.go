package gauge

import (
	"iter"
	"math"
	"slices"
	"strings"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/view/film"
	"github.com/dxex-sim/dxex/internal/view/watch"
)

const (
	mostGrids = 16
	// mostAcross is how many rows or columns are drawn. Of more, every second or third is, and so on.
	mostAcross = 512
	mostNames  = 40
)

// A Grid is the picture of one variable of all the cells of a component.
type Grid struct {
	film.Still
	Variable  string   `json:"variable"`
	Variables []string `json:"variables"`
	Rows      int      `json:"rows"`
	Columns   int      `json:"columns"`

	cells []cell
	kinds []part
}

// A part is the atomics that have one type and one path within their cells.
type part struct {
	within string // empty, or with a dot at its end
	*kind
}

type cell struct {
	part
	row, column int
	atomic      core.Atomic
}

// Grids draws those that are wanted, by their paths. Each shows the first that it has of the variables that are preferred.
func (b *Board) Grids(atomics iter.Seq2[string, core.Atomic], now core.Time, wanted func(path string) bool, preferred func(path string) []string) map[string]*Grid {
	grids := map[string]*Grid{}
	for path, atomic := range atomics {
		for end := 0; strings.Contains(path[end:], "]["); {
			end += strings.Index(path[end:], "][")
			end += len("][") + strings.IndexByte(path[end+len("]["):], ']') + 1
			stem, row, column, is := watch.Cell(path[:end])
			if is && grids[stem] == nil && len(grids) < mostGrids && wanted(stem) {
				grids[stem] = new(Grid)
			}
			if g := grids[stem]; g != nil && is && row >= 0 && column >= 0 {
				g.add(cell{part{strings.TrimPrefix(path[end:]+".", "."), b.kindOf(atomic)}, row, column, atomic})
			}
		}
	}
	for path, g := range grids {
		choices := append(preferred(path), g.Variables...)
		if i := slices.IndexFunc(choices, func(name string) bool { return slices.Contains(g.Variables, name) }); i < 0 {
			delete(grids, path)
		} else {
			g.draw(choices[i], now)
		}
	}
	return grids
}

func (g *Grid) add(c cell) {
	g.cells, g.Rows, g.Columns = append(g.cells, c), max(g.Rows, c.row+1), max(g.Columns, c.column+1)
	if len(g.kinds) == mostNames || slices.Contains(g.kinds, c.part) {
		return
	}
	g.kinds = append(g.kinds, c.part)
	for _, d := range c.dials {
		if !slices.Contains(g.Variables, c.within+d.name) {
			g.Variables = append(g.Variables, c.within+d.name)
		}
	}
}

func (g *Grid) draw(variable string, now core.Time) {
	every := (max(g.Rows, g.Columns)-1)/mostAcross + 1
	rows, columns := (g.Rows-1)/every+1, (g.Columns-1)/every+1
	values := slices.Repeat([]float64{math.NaN()}, rows*columns)
	var names []string
	for _, c := range g.cells {
		name, within := strings.CutPrefix(variable, c.within)
		i := slices.IndexFunc(c.dials, func(d *dial) bool { return d.name == name })
		if !within || i < 0 || c.row%every != 0 || c.column%every != 0 {
			continue
		}
		if name == "phase" && names == nil { // so that each keeps its colour while no cell is in another
			names = slices.Clone(c.phases[:min(len(c.phases), mostNames)])
		}
		values[c.row/every*columns+c.column/every] = shade(c.dials[i].read.At(c.atomic, now), &names)
	}
	g.Variable, g.Still, g.cells, g.kinds = variable, film.NewStill(values, columns, names), nil, nil
}

// shade returns a number as itself, a list as its length, and a text or a bool as its place among some names.
func shade(value any, names *[]string) float64 {
	switch v := value.(type) {
	case bool:
		if *names == nil {
			*names = []string{"false", "true"}
		}
		return shade(Brief(v), names)
	case string:
		if !slices.Contains(*names, v) && len(*names) >= mostNames {
			v = "(other)"
		}
		if !slices.Contains(*names, v) {
			*names = append(*names, v)
		}
		return float64(slices.Index(*names, v))
	case []int64:
		return float64(len(v))
	case []float64:
		return float64(len(v))
	}
	if x, is := number(value); is {
		return x
	}
	return math.NaN()
}
