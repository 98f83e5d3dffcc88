package table

import (
	"bufio"
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"
)

// splitData cuts a row of a table that may have no header. In "0 1 2,5" the comma is a decimal one.
func (t *Table) splitData(line string) ([]string, rune) {
	cells, delimiter := t.split(line)
	if t.sheet || len(cells) > 1 && delimiter != ',' && delimiter != '\t' {
		return cells, delimiter
	}
	words := unquoted(wordPattern().FindAllString(trim(line), -1))
	switch {
	case len(cells) > 1 && delimiter == '\t' && !slices.Equal(words, cells) && !allValues(words):
	case len(cells) > 1 && delimiter == ',' && (len(words) == 1 || slices.ContainsFunc(words, func(word string) bool {
		return strings.Contains(word, ",") && (!isValue(word) || strings.Trim(word, ",") != word)
	})):
	default:
		return words, ' '
	}
	return cells, delimiter
}

// byPosition names the columns of a table whose first row is data, and returns the index of that line.
// The names are those in a comment above it, or else the wanted ones in their order.
func (t *Table) byPosition(top []string) (first int, err error) {
	if first = nextRow(top, 0); first >= 0 && strings.HasPrefix(top[0], "%%MatrixMarket") {
		first = nextRow(top, first+1) // the line before gives the size
	}
	if first < 0 {
		if len(top) >= maxTitle {
			return 0, t.Errorf("its first %d lines are comments or empty: delete some", maxTitle)
		}
		t.columns, t.delimiter = t.positions(len(t.Wanted)), ' '
		return len(top), nil
	}
	cells, delimiter := t.splitData(top[first])
	t.delimiter, t.positioned = delimiter, true
	var misplaced []string
	for i := first - 1; i >= 0; i-- {
		comment := strings.TrimLeft(trim(top[i]), "#% \t")
		names, _ := t.split(comment)
		for _, names := range append(spacedNames(comment), names) {
			if len(names) != len(cells) || slices.ContainsFunc(names, isValue) {
				continue
			} else if len(t.lacking(names)) == 0 {
				t.columns, t.positioned = names, false
				return first, nil
			}
			for at, name := range t.Wanted {
				if found := t.locate(names, name); len(found) > 0 && found[0] != at {
					misplaced, t.Row = names, i+1
				}
			}
		}
	}
	if misplaced != nil {
		return 0, t.Errorf("%w", unknown(t.lacking(misplaced)[0], misplaced))
	}
	if !t.isData(top, first) {
		return 0, t.noHeader(top)
	}
	prefixes := len(slices.DeleteFunc(slices.Clone(t.Wanted), func(name string) bool { return !isPrefix(name) }))
	switch t.Row = first + 1; {
	case len(cells) < len(t.Wanted):
		return 0, t.Errorf("it has %d cells and no header, but %d columns are read (%s): add those that are missing", len(cells), len(t.Wanted), strings.Join(t.Wanted, ", "))
	case prefixes > 1:
		return 0, t.Errorf("it has no header to say where each of %s ends: add a first row that names the columns", strings.Join(t.Wanted, ", "))
	case len(t.Wanted) == 1 && prefixes == 0 && len(cells) == 2 && delimiter == ',' && t.Decimal != ".":
		if t.Decimal == "" {
			return 0, t.Errorf(`%q could be one number or two: add a first row that names the columns, or set decimal to "." or ","`, trim(top[first]))
		}
		cells, t.delimiter = cells[:1], ' '
	}
	t.columns = t.positions(len(cells))
	return first, nil
}

// positions names some columns in the order of the wanted ones. A prefix takes all that the others leave.
func (t *Table) positions(count int) (names []string) {
	for _, name := range t.Wanted {
		if prefix, is := strings.CutSuffix(name, "[]"); is {
			for i := range count - len(t.Wanted) + 1 {
				names = append(names, prefix+" "+strconv.Itoa(i+1))
			}
		} else {
			names = append(names, name)
		}
	}
	return append(names, make([]string, count-len(names))...)
}

// isData reports whether a row is surely no header: what is read of it is values, or has a name that other rows have too.
func (t *Table) isData(top []string, first int) bool {
	row, _ := t.splitData(top[first])
	read := row
	if len(t.Wanted) > 0 && !slices.ContainsFunc(t.Wanted, isPrefix) {
		read = row[:min(len(row), len(t.Wanted))]
	}
	words := slices.DeleteFunc(slices.Clone(read), isAmount)
	if len(words) == 0 {
		return true
	} else if slices.Contains(words, "") || len(t.lacking(words)) < len(t.Wanted) {
		return false
	}
	recurs := false
	for i := nextRow(top, first+1); i >= 0; i = nextRow(top, i+1) {
		other, _ := t.splitData(top[i])
		if len(other) != len(row) || len(t.lacking(other)) < len(t.Wanted) { // the first may be a title
			return false
		}
		for j := range read {
			if isAmount(other[j]) && !isAmount(row[j]) && !recurs {
				return false
			}
		}
		if recurs = recurs || !slices.Equal(other, row) && slices.ContainsFunc(words, func(word string) bool { return slices.Contains(other, word) }); recurs {
			break
		}
	}
	return recurs
}

// readPositioned reads rows that must all be as long as the first, with comments anywhere among them.
func (t *Table) readPositioned(lines *bufio.Reader, limit *rowLimit) {
	delimiter := string(t.delimiter)
	t.next = func() error {
		limit.read = 0
		line, err := lines.ReadString('\n')
		if errors.Is(err, io.EOF) && line == "" {
			return io.EOF
		} else if t.Row++; err != nil && !errors.Is(err, io.EOF) {
			return t.Errorf("%w", err)
		}
		if t.cells = t.cells[:0]; isComment(line) || isBlank(line) {
			return nil
		}
		switch {
		case t.delimiter == ' ':
			if t.cutSpaced(trim(line)); len(t.cells) != len(t.columns) && strings.Contains(line, "\t") {
				t.cells, _ = t.split(line)
			}
		case strings.Contains(line, `"`):
			if t.cells, err = newReader(strings.NewReader(line), t.delimiter).Read(); err != nil {
				return t.Errorf(misquoted)
			}
		default:
			for cell := range strings.SplitSeq(line, delimiter) {
				t.cells = append(t.cells, cell)
			}
		}
		for i, cell := range t.cells {
			t.cells[i] = trim(cell)
		}
		for len(t.cells) > len(t.columns) && t.cells[len(t.cells)-1] == "" {
			t.cells = t.cells[:len(t.cells)-1]
		}
		if len(t.cells) > len(t.columns) || len(t.cells) < len(t.columns) && !t.sheet {
			return t.Errorf("it has %d cells, but the first row has %d: give each row as many, and start a comment with #", len(t.cells), len(t.columns))
		}
		return nil
	}
}
