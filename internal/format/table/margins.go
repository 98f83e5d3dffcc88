package table

import (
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
