// Package grid builds Cell-DEVS models: a grid of atomics of one type, each coupled to its neighbours.
//
// The cells are ordinary components, named as cell[3][4], so all that works on a model works on a grid.
package grid

import (
	"fmt"
	"iter"
	"math"
	"strconv"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// A Grid holds the cells that [New] has added to a model.
type Grid[A core.Atomic] struct {
	Rows, Columns int

	parent *core.Coupled
	name   string
	cells  []A
}

// Name returns that of a grid's cell, such as cell[3][4].
func Name(name string, row, column int) string {
	return name + "[" + strconv.Itoa(row) + "][" + strconv.Itoa(column) + "]"
}

// New makes a cell for each row and column, which count from 0, and adds them to parent row by row.
func New[A core.Atomic](parent *core.Coupled, name string, rows, columns int, cell func(row, column int) A) *Grid[A] {
	g := &Grid[A]{parent: parent, name: name}
	if rows < 1 || columns < 1 || rows > math.MaxInt32/columns {
		g.mistake("is %d by %d: it needs at least one row and one column, and at most %d cells", rows, columns, math.MaxInt32)
		return g
	}
	g.Rows, g.Columns, g.cells = rows, columns, make([]A, 0, rows*columns)
	for row := range rows {
		for column := range columns {
			g.cells = append(g.cells, core.Add(parent, Name(name, row, column), cell(row, column)))
		}
	}
	return g
}

// At returns a cell. It panics if the grid has none there.
func (g *Grid[A]) At(row, column int) A {
	if row < 0 || row >= g.Rows || column < 0 || column >= g.Columns {
		panic(fmt.Sprintf("there is no %s in a grid of %d by %d", Name(g.name, row, column), g.Rows, g.Columns))
	}
	return g.cells[row*g.Columns+column]
}

// All yields each cell with its place, row by row.
func (g *Grid[A]) All() iter.Seq2[Offset, A] {
	return func(yield func(Offset, A) bool) {
		for i, cell := range g.cells {
			if !yield(Offset{i / g.Columns, i % g.Columns}, cell) {
				return
			}
		}
	}
}

// Connect makes each cell, row by row, hear each of its neighbours: it couples from(neighbour) to to(cell).
//
// Two ports are coupled only once, and a cell to itself only with a delay. So a grid that wraps
// within the neighbourhood's reach is a mistake, which the run reports: see [Neighbourhood.Check].
func Connect[A core.Atomic, T any](g *Grid[A], n Neighbourhood, from func(A) *core.Out[T], to func(A) *core.In[T], options ...core.CouplingOption) {
	delayed := len(options) > 0 && options[len(options)-1] != core.Delay(0)
	if err := n.Check(g.Rows, g.Columns, delayed); err != nil {
		g.mistake("cannot be coupled: %w", err)
		return
	}
	for at, cell := range g.All() {
		in := to(cell)
		for _, neighbour := range n.Of(at.Row, at.Column, g.Rows, g.Columns) {
			core.Connect(from(g.At(neighbour.Row, neighbour.Column)), in, options...)
		}
	}
}

func (g *Grid[A]) mistake(format string, args ...any) {
	err := fmt.Errorf("grid %s %w", g.name, fmt.Errorf(format, args...))
	if p := (*kernel.Sealed[kernel.Coupled])(g.parent).Open(); p.Live != nil {
		p.Live.Refuse(err.Error())
	} else {
		p.Mistakes = append(p.Mistakes, err)
	}
}
