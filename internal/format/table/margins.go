package table

import (
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/dxex-sim/dxex/internal/format/text"
)

// unitPattern matches what a row of units may have in a cell.
var unitPattern = text.Pattern(`^(?i)(?:-*|[(\[].*[)\]]|` + unitNames + `|[%°]\pL?|(?:k?g|k?w|j|m|km|mol|ft3?)[/ ]\pL[\pL\d²³/ -]{0,6}|[ymdhs]{2,4}(?:[-/.: ][ymdhs]{2,4})+)$`)

// areUnits reports whether the cells are a row of units, or a rule.
func areUnits(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return !unitPattern().MatchString(cell) })
}

// takeUnits adds a row of units that follows the header to the columns' names.
func (t *Table) takeUnits() {
	header, read := t.Row, t.next
	err := t.Next()
	if err != nil || !areUnits(t.cells) {
		row := t.Row
		t.Row, t.next = header, func() error { // the row is still to come
			t.Row, t.next = row, read
			return err
		}
		return
	}
	for i := range t.columns {
		if unit := strings.Trim(t.Cell(i), "()[]-"); unit != "" && t.Unit(i) == "" {
			t.columns[i] += " (" + unit + ")"
		}
	}
}

// isTotal reports whether a row starts as one does that sums up those above it.
func isTotal(cells []string) bool {
	i := slices.IndexFunc(cells, func(cell string) bool { return cell != "" })
	return i >= 0 && slices.Contains([]string{"total", "totals", "grandtotal", "sum", "mean", "average", "summe", "gesamt"}, strings.TrimSuffix(plain(cells[i], true), ":"))
}

// skipMargins passes over what lies round the rows of a table with no times: a rule or units below the header, and totals.
func (t *Table) skipMargins() {
	err := t.Next()
	// Stations may be called D, H or M, so a row of units needs more than those.
	marked := slices.ContainsFunc(t.cells, func(cell string) bool { return strings.HasPrefix(cell, "(") || strings.HasPrefix(cell, "[") })
	rule := err == nil && !slices.ContainsFunc(t.cells, func(cell string) bool { return strings.Trim(cell, "-:") != "" })
	if !rule {
		row, first := t.Row, slices.Clone(t.cells)
		units := err == nil && areUnits(first) && (marked || t.aboveValues(first))
		if t.putBack(row, first, err); units {
			t.takeUnits()
		}
	}
	t.totals = true
}

// aboveValues reports whether a row has a word where the next has a value. It leaves that still to come.
func (t *Table) aboveValues(first []string) bool {
	err := t.Next()
	above := false
	for i, cell := range first {
		above = above || err == nil && strings.Trim(cell, "-") != "" && isAmount(t.Cell(i))
	}
	t.putBack(t.Row, slices.Clone(t.cells), err)
	return above
}

// putBack makes a row, or an error, the next to be read.
func (t *Table) putBack(row int, cells []string, err error) {
	read := t.next
	t.next = func() error {
		t.Row, t.cells, t.next = row, cells, read
		return err
	}
}

// atTotal reports whether the row is the last, and has the word for a total and then only values. "Sum" and "mean" may be names.
func (t *Table) atTotal() bool {
	i := slices.IndexFunc(t.cells, func(cell string) bool { return cell != "" })
	if len(t.cells[i]) > 12 || !slices.ContainsFunc([]string{"total", "totals", "grand total", "summe", "gesamt"}, func(word string) bool {
		return strings.EqualFold(word, strings.TrimSuffix(t.cells[i], ":"))
	}) || len(t.columns) < 2 || slices.ContainsFunc(t.cells[i+1:], func(cell string) bool { return cell != "" && !isAmount(cell) }) {
		return false
	}
	row, cells := t.Row, slices.Clone(t.cells)
	t.totals = false
	err := t.Next()
	if t.totals = true; errors.Is(err, io.EOF) {
		return true
	}
	t.putBack(t.Row, slices.Clone(t.cells), err)
	t.Row, t.cells = row, cells
	return false
}
