package table

import (
	"io"
	"slices"
)

// turn reads a table that lies on its side, if the lines start with the wanted names. Each later column is then a row.
func (t *Table) turn(lines []string) bool {
	var names []string
	var rows [][]string
	var numbers []int
	var delimiter rune
	for i, line := range lines {
		cells, d := t.split(line)
		if len(cells) == 1 && !t.sheet {
			if cells, d = spacedNames(trim(line))[0], ' '; len(cells) == 1 {
				cells = spacedNames(trim(line))[1]
			}
		}
		if first := slices.IndexFunc(cells, func(cell string) bool { return cell != "" }); first >= 0 && first+1 < len(cells) && !isComment(line) && !isBlank(line) {
			names, rows, numbers = append(names, cells[first]), append(rows, cells), append(numbers, i+1)
			if len(t.lacking(cells[first:first+1])) < len(t.Wanted) {
				delimiter = d
			}
		}
	}
	if len(t.Wanted) == 0 || slices.Contains(t.Wanted, "[]") || len(t.lacking(names)) > 0 {
		return false
	}
	// The wanted lines alone say where the table starts and ends, so that a title or a note adds nothing.
	at, end := -1, 0
	for _, name := range t.Wanted {
		for _, i := range t.locate(names, name) {
			first := slices.Index(rows[i], names[i])
			if at >= 0 && first != at {
				return false
			}
			at, end = first, max(end, len(rows[i]))
		}
	}
	t.columns, t.delimiter, t.turned, t.cells = names, delimiter, numbers, make([]string, len(names))
	t.next = func() error {
		if at++; at >= end {
			return io.EOF
		}
		for i, row := range rows {
			if t.cells[i] = ""; at < len(row) {
				t.cells[i] = row[at]
			}
		}
		t.Row = at + 1
		return nil
	}
	t.totals = true
	return true
}
