package watch

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr/poly"
	"github.com/dxex-sim/dxex/internal/format/calendar"
	"github.com/dxex-sim/dxex/internal/format/suggest"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/view/film"
	"github.com/dxex-sim/dxex/trace"
)

// mostAcross is how many rows or columns are drawn. Of more, every second or third is, and so on.
const mostAcross = 2048

// A grid is a variable or a port of all the components that are named as cell[3][4].
type grid struct {
	tap    // which has the name that was asked for, and is the same in each cell
	parent *kernel.Coupled
	stem   string   // cell
	inner  []string // leads from a coupled cell to its atomic
	// An atomic's path has these before the row's bracket and after the column's.
	before, after string

	rows, columns axis
	film          *film.Film
	kind          string
	texts         []string
}

// The kinds of value in a grid, which the first one settles. Checkpoints store them.
const numbers, texts = "numbers", "texts"

type axis struct{ first, last, every int }

func (a axis) size() int { return (a.last-a.first)/a.every + 1 }

// place returns where a row or a column is drawn, or -1.
func (a axis) place(number int) int {
	if number < a.first || number > a.last || (number-a.first)%a.every != 0 {
		return -1
	}
	return (number - a.first) / a.every
}

// indices reads the end of a cell's name, such as [3][4].
func indices(text string) (row, column int, ok bool) {
	first, second, _ := strings.Cut(text, "][")
	first, opens := strings.CutPrefix(first, "[")
	second, closes := strings.CutSuffix(second, "]")
	if !opens || !closes {
		return 0, 0, false
	}
	r, wrongRow := strconv.ParseInt(first, 10, 30)
	c, wrongColumn := strconv.ParseInt(second, 10, 30)
	return int(r), int(c), wrongRow == nil && wrongColumn == nil
}

// Cell takes apart a name such as cell[3][4]. Any other is its own stem.
func Cell(name string) (stem string, row, column int, ok bool) {
	if last := strings.LastIndex(name, "]["); last > 0 {
		if i := strings.LastIndexByte(name[:last], '['); i > 0 {
			if row, column, ok = indices(name[i:]); ok {
				return name[:i], row, column, true
			}
		}
	}
	return name, 0, 0, false
}

// cells calls a function for each of the grid's components.
func (g *grid) cells(visit func(c *kernel.Component, row, column int)) {
	for _, c := range g.parent.Children {
		if rest, named := strings.CutPrefix(c.Name, g.stem); named {
			if row, column, ok := indices(rest); ok {
				visit(c, row, column)
			}
		}
	}
}

// findGrid takes the cells of a coupled model whose stem starts a path.
func (w *Watcher) findGrid(m *kernel.Coupled, path []string, s *series) (err error) {
	if w.grid != nil {
		return fmt.Errorf("a picture shows one grid, and %s is watched too: draw each in a run of its own", w.grid.name)
	}
	g := &grid{parent: m, stem: path[0], rows: axis{math.MaxInt, math.MinInt, 1}, columns: axis{math.MaxInt, math.MinInt, 1}}
	var tried int
	g.cells(func(c *kernel.Component, row, column int) {
		g.rows.first, g.rows.last = min(g.rows.first, row), max(g.rows.last, row)
		g.columns.first, g.columns.last = min(g.columns.first, column), max(g.columns.last, column)
		// Cells of another type, such as walls, may lack the variable.
		if g.series == nil && (tried < 10_000 || tried%97 == 0) {
			if wrong := w.findInCell(g, c, path[1:], s); tried == 0 {
				err = wrong
			}
		}
		tried++
	})
	if g.series == nil {
		return err
	}
	for _, a := range []*axis{&g.rows, &g.columns} {
		a.every = (a.last-a.first)/mostAcross + 1
	}
	w.grid, g.film = g, film.New(g.rows.size(), g.columns.size())
	return nil
}

func (w *Watcher) findInCell(g *grid, cell *kernel.Component, path []string, s *series) error {
	c, depth := cell, 0
	for ; c.Coupled != nil && depth < len(path); depth++ {
		inner := child(c, path[depth])
		if inner == nil {
			var known []string
			for _, other := range c.Coupled.Children {
				known = append(known, other.Name)
			}
			return fmt.Errorf("each %s is a coupled model, so name an atomic in it and then a variable: %w", g.stem, suggest.Unknown("component", path[depth], known))
		}
		c = inner
	}
	if depth == len(path) {
		return errors.New("it is a grid of components: add a dot and one of their ports or variables")
	}
	found, err := w.tapIn(c, path[depth:], s)
	if err == nil {
		g.tap, g.inner = found, path[:depth]
		g.before, g.after = strings.TrimSuffix(cell.Path(), cell.Name)+g.stem, strings.TrimPrefix(c.Path(), cell.Path())
	}
	return err
}

func child(c *kernel.Component, name string) *kernel.Component {
	if c != nil && c.Coupled != nil {
		if i := slices.IndexFunc(c.Coupled.Children, func(c *kernel.Component) bool { return c.Name == name }); i >= 0 {
			return c.Coupled.Children[i]
		}
	}
	return nil
}

// atomics is cells for the atomic in each that is watched.
func (g *grid) atomics(visit func(c *kernel.Component, row, column int)) {
	g.cells(func(c *kernel.Component, row, column int) {
		for _, name := range g.inner {
			c = child(c, name)
		}
		if c != nil && c.Coupled == nil {
			visit(c, row, column)
		}
	})
}

func (w *Watcher) startGrid() {
	var state []byte
	w.grid.atomics(func(c *kernel.Component, row, column int) {
		if w.grid.port == "" && w.grid.result == nil {
			state = w.values.State(state[:0], c.Atomic.(core.Atomic))
			w.grid.set(0, row, column, state)
		}
	})
}

func (g *grid) trace(e *trace.Event) {
	rest, starts := strings.CutPrefix(e.Model, g.before)
	rest, ends := strings.CutSuffix(rest, g.after)
	if row, column, ok := indices(rest); starts && ends && ok && g.result == nil {
		g.each(e, func(value []byte) { g.set(e.Time, row, column, value) })
	}
}

func (g *grid) set(t float64, row, column int, value []byte) {
	if row, column = g.rows.place(row), g.columns.place(column); row >= 0 && column >= 0 {
		g.film.Set(t, row*g.columns.size()+column, g.read(g.within(value)))
	}
}

// read is piece, but a bool is a text, and what cannot go on the grid's one scale is NaN.
func (g *grid) read(value []byte) poly.Poly {
	kind := numbers
	switch text := string(value); {
	case text == "true" || text == "false":
		if g.kind == "" {
			g.kind, g.texts = texts, []string{"false", "true"}
		}
		if i := slices.Index(g.texts, text); i >= 0 {
			return poly.Poly{float64(i)}
		}
		kind, value = texts, []byte(`"`+text+`"`)
	case strings.HasPrefix(text, `"`):
		kind = texts
	}
	if g.kind == "" || g.kind == kind {
		if p, ok := piece(value, &g.texts); ok {
			g.kind = kind
			return p
		}
	}
	return poly.Poly{math.NaN()}
}

// Grid returns the name of the grid's variable that is watched, or "".
func (w *Watcher) Grid() string {
	if w.grid == nil {
		return ""
	}
	return w.grid.name
}

// Picture returns the grid up to a time.
func (w *Watcher) Picture(title string, end core.Time) film.Picture {
	g := w.grid
	p := film.Picture{
		Film: g.film, Title: title + ": " + g.name, Variable: g.name, End: end, Calendar: calendar.Of(w.top), Names: g.texts,
		Rows: [2]int{g.rows.first, g.rows.last}, Columns: [2]int{g.columns.first, g.columns.last},
	}
	if g.rows.every > 1 || g.columns.every > 1 {
		p.Title += fmt.Sprintf(" (1 row in %d, 1 column in %d)", g.rows.every, g.columns.every)
	}
	return p
}
