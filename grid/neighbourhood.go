package grid

import (
	"errors"
	"fmt"
	"iter"
)

// An Offset is the way from a cell to a neighbour. From the first cell, it is a place on the grid.
type Offset struct{ Row, Column int }

// Moore returns the offsets within a square, row by row and without the centre: 8 for a radius of 1.
func Moore(radius int) []Offset {
	return within(radius, func(int) int { return radius })
}

// VonNeumann returns the offsets within a diamond, row by row and without the centre: 4 for a radius of 1.
func VonNeumann(radius int) []Offset {
	return within(radius, func(row int) int { return radius - max(row, -row) })
}

func within(radius int, reach func(row int) int) (offsets []Offset) {
	for row := -radius; row <= radius; row++ {
		for column := -reach(row); column <= reach(row); column++ {
			if row != 0 || column != 0 {
				offsets = append(offsets, Offset{row, column})
			}
		}
	}
	return offsets
}

// A Neighbourhood says which cells a cell hears. With WrapRows the first row follows the
// last, and with WrapColumns the first column does. Both make a torus.
type Neighbourhood struct {
	Offsets               []Offset
	WrapRows, WrapColumns bool
}

// Of yields each neighbour of a cell in a grid of some size: its index in Offsets, and its own
// row and column. Those beyond an edge that does not wrap are left out. On a grid that wraps
// within the neighbourhood's reach, a cell may come twice, or be its own neighbour.
func (n Neighbourhood) Of(row, column, rows, columns int) iter.Seq2[int, Offset] {
	return func(yield func(int, Offset) bool) {
		for i, o := range n.Offsets {
			r, inRows := step(row, o.Row, rows, n.WrapRows)
			c, inColumns := step(column, o.Column, columns, n.WrapColumns)
			if inRows && inColumns && !yield(i, Offset{r, c}) {
				return
			}
		}
	}
}

func step(from, by, size int, wrap bool) (to int, inside bool) {
	if to = from + by; to >= 0 && to < size {
		return to, true
	} else if !wrap || size < 1 {
		return 0, false
	}
	return (from%size + by%size + 2*size) % size, true
}

// Check returns why the cells of a grid cannot each be coupled to their neighbours, or nil: one would
// hear another twice, or itself with no delay. A torus of 3 by 3 is the least for a radius of 1.
func (n Neighbourhood) Check(rows, columns int, delayed bool) error {
	if rows < 1 || columns < 1 {
		return nil
	}
	const remedy = "make the grid larger, or do not wrap it"
	seen := map[Offset]Offset{}
	for _, o := range n.Offsets {
		// Offsets that are the same after wrapping lead to one cell, from wherever they lead to any.
		same := o
		if n.WrapRows {
			same.Row, _ = step(0, o.Row, rows, true)
		}
		if n.WrapColumns {
			same.Column, _ = step(0, o.Column, columns, true)
		}
		switch other, twice := seen[same]; {
		case same.Row <= -rows || same.Row >= rows || same.Column <= -columns || same.Column >= columns:
		case twice && other == o:
			return fmt.Errorf("the offset (%d, %d) is given twice: leave one out", o.Row, o.Column)
		case twice:
			return fmt.Errorf("on %d by %d cells the offsets (%d, %d) and (%d, %d) wrap round to the same neighbour, which a cell cannot hear twice: %s",
				rows, columns, other.Row, other.Column, o.Row, o.Column, remedy)
		case o == Offset{} && !delayed:
			return errors.New("the offset (0, 0) is the cell itself, which it can hear only with a delay: give one, or leave that offset out")
		case same == Offset{} && !delayed:
			return fmt.Errorf("on %d by %d cells the offset (%d, %d) wraps round to the cell itself, which it can hear only with a delay: %s",
				rows, columns, o.Row, o.Column, remedy)
		default:
			seen[same] = o
		}
	}
	return nil
}
