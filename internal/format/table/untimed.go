package table

import (
	"bufio"
	"errors"
	"io"
	"slices"
	"strings"
)

// A heading is one way to take a line for the header.
type heading struct {
	line      int
	names     []string
	delimiter rune
	rank      int
}

// The ranks of a line that has all the wanted names. A title may have them too, so the best one is taken.
const (
	amongWords  = iota + 1 // which the next row does not fit
	amongValues            // as in a table that lies on its side
	alone
	sure
)

// startUntimed finds the wanted columns: in a header, down the first column, or else by their positions.
func (t *Table) startUntimed(lines *bufio.Reader, limit *rowLimit) error {
	top, err := t.readTop(lines, limit)
	if err != nil {
		return err
	}
	var best heading
	narrowest := 0
	if t.Browsed {
		narrowest = t.usualWidth(top)
	}
	for i := 0; i < len(top) && best.rank < sure; i++ {
		if h := t.headingAt(top, i); h.rank > best.rank && len(h.names) >= narrowest {
			best = h
		}
	}
	from := func(line int) *bufio.Reader {
		t.Row = line
		return bufio.NewReaderSize(io.MultiReader(strings.NewReader(strings.Join(top[line:], "")), lines), 1<<16)
	}
	if best.rank < alone && len(top) < maxTitle && t.turn(top) {
		return t.checkWanted()
	}
	if best.rank == 0 {
		first, err := t.byPosition(top)
		if err == nil {
			t.readPositioned(from(first), limit)
			err = t.checkWanted()
		}
		return err
	}
	t.columns, t.delimiter = best.names, best.delimiter
	for i, line := range top[:best.line] {
		if cells, _ := t.splitData(line); len(cells) == len(t.columns) && len(cells) > 1 && allValues(cells) {
			t.Row = i + 1
			return t.Errorf("it has values, but the header is below it, in row %d: move the header to the top", best.line+1)
		}
	}
	if t.delimiter == ' ' {
		t.readSpaced(from(best.line+1), limit)
	} else {
		t.readCSV(from(best.line+1), limit)
	}
	t.skipMargins()
	return t.checkWanted()
}

func (t *Table) readTop(lines *bufio.Reader, limit *rowLimit) (top []string, err error) {
	for size := 0; err == nil && len(top) < maxTitle && size < 16*maxRow; {
		var line string
		limit.read = 0
		if line, err = lines.ReadString('\n'); err != nil && !errors.Is(err, io.EOF) {
			t.Row = len(top) + 1
			return nil, t.Errorf("%w", err)
		}
		top, size = append(top, line), size+len(line)
	}
	for err == nil && len(top) < maxTitle { // so that a short top is the whole file
		top = append(top, "")
	}
	return top, nil
}

func isComment(line string) bool {
	line = strings.TrimLeft(line, "\"\t \uFEFF")
	return line != "" && (line[0] == '#' || line[0] == '%')
}

// isBlank reports whether a line has no cell with anything in it, or is a rule, a fence of Markdown or a spreadsheet's note of the delimiter.
func isBlank(line string) bool {
	line = strings.Trim(trim(line), "\"")
	return strings.Trim(line, ",;|\t \"-=+:") == "" || strings.HasPrefix(line, "```") || strings.HasPrefix(line, "sep=")
}

func isAmount(cell string) bool {
	return isValue(strings.TrimSpace(strings.TrimSuffix(cell, "%"))) || isDuration(cell)
}

func allValues(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return !isAmount(cell) })
}

// nextRow returns the first line from one on that is neither blank nor a comment, or -1.
func nextRow(top []string, from int) int {
	for i := from; i < len(top); i++ {
		if !isBlank(top[i]) && !isComment(top[i]) {
			return i
		}
	}
	return -1
}

// spacedNames returns the ways to cut a line into names at its spaces.
func spacedNames(line string) [][]string {
	return [][]string{unquoted(widePattern().FindAllString(line, -1)), unquoted(namePattern().FindAllString(line, -1))}
}

func (t *Table) headingAt(top []string, i int) heading {
	if data, _ := t.splitData(top[i]); isBlank(top[i]) || allValues(data) {
		return heading{}
	}
	cells, delimiter := t.split(top[i])
	// A first column may be called "#" or "% urgent".
	if isComment(top[i]) && (len(cells) < 2 || !t.sheet && len(cells[0]) > 1 && cells[0][0] == '#' && nextRow(top, i+1) >= 0 || !t.fitsBelow(top, i, len(cells))) {
		return heading{}
	}
	named := len(cells) > 0 && len(t.lacking(cells)) == 0
	if named && len(cells) > 1 {
		if rest := slices.DeleteFunc(slices.Clone(cells), func(cell string) bool { return cell == "" }); len(rest) == 1 {
			return heading{i, cells, delimiter, alone}
		} else if len(rest) > 1 && allValues(rest[1:]) {
			return heading{i, cells, delimiter, amongValues}
		}
		return heading{i, cells, delimiter, sure}
	}
	var loose heading
	for _, names := range spacedNames(trim(top[i])) {
		if len(names) < 2 || len(cells) > 1 || t.sheet || len(t.lacking(names)) > 0 {
			continue
		}
		below, fits := nextRow(top, i+1), !named
		if below >= 0 && areUnits(strings.Fields(top[below])) {
			below = nextRow(top, below+1)
		}
		if below >= 0 {
			_, fits = splitSpaced(trim(top[below]), len(names))
		}
		switch {
		case fits && !slices.ContainsFunc(names, isValue):
			return heading{i, names, ' ', sure}
		case fits:
			loose = heading{i, names, ' ', amongValues}
		case len(t.Wanted) == len(names):
			loose = heading{i, names, ' ', amongWords}
		}
	}
	if named && loose.rank < amongValues {
		return heading{i, cells, delimiter, alone}
	}
	return loose
}

// fitsBelow reports whether the row below a line has as many cells, if there is one.
func (t *Table) fitsBelow(top []string, line, cells int) bool {
	below := nextRow(top, line+1)
	if below < 0 {
		return true
	}
	row, _ := t.split(top[below])
	return len(row) <= cells && len(row) > 1 && len(t.lacking(row)) > 0
}

// noHeader words the error for a table whose names are not those wanted, by the line that comes nearest.
func (t *Table) noHeader(top []string) error {
	var nearest, lacks, down []string
	for i, line := range top {
		cells, _ := t.split(line)
		if isBlank(line) || isComment(line) || len(cells) == 0 {
			continue
		}
		ways := [][]string{cells}
		if down = append(down, cells[0]); len(cells) == 1 && !t.sheet {
			ways = append(ways, spacedNames(trim(line))...)
		}
		for _, names := range ways {
			if slices.ContainsFunc(names, isAmount) && nearest != nil {
				continue
			}
			if l := t.lacking(names); len(l) > 0 && (nearest == nil || len(l) < len(lacks) || len(l) == len(lacks) && len(cells) > len(nearest) && len(nearest) < 2) {
				nearest, lacks, t.Row = names, l, i+1
			}
		}
	}
	if l := t.lacking(down); len(l) > 0 && len(l) < len(lacks) {
		nearest, lacks, t.Row = down, l, 0
	}
	example := strings.ReplaceAll(strings.Join(t.Wanted, ","), "[]", " 1")
	switch {
	case nearest == nil:
		return t.Errorf("it has no header: add a first row that names the columns, such as %q", example)
	case len(lacks) < len(t.Wanted):
		return t.Errorf("%w", unknown(lacks[0], nearest))
	}
	return t.Errorf("%w; if this row is no header, add one above it, such as %q, or start it with # if it is a title", unknown(lacks[0], nearest), example)
}
