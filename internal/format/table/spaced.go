package table

import (
	"bufio"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/dxex-sim/dxex/internal/format/text"
)

var (
	wordPattern = text.Pattern(`"(?:[^"]|"")*"|\S+`)
	namePattern = text.Pattern(`"(?:[^"]|"")*"|[^\s(\[]+(?: ?[(\[][^)\]]*[)\]]\S*)?|\S+`) // with its unit
	widePattern = text.Pattern(`\S+(?: \S+)*`)                                            // up to two spaces
)

func unquoted(cells []string) []string {
	for i, cell := range cells {
		if len(cell) > 1 && cell[0] == '"' && cell[len(cell)-1] == '"' {
			cells[i] = trim(strings.ReplaceAll(cell[1:len(cell)-1], `""`, `"`))
		}
	}
	return cells
}

// isFiller reports whether a line of a table that spaces set apart is empty, a comment or a rule.
func isFiller(line string) bool {
	return strings.HasPrefix(line, "#") || strings.Trim(line, "-=+` \t") == ""
}

// splitSpaced cuts a row into a number of cells, if it can. A date stays with its time of day.
func splitSpaced(line string, n int) ([]string, bool) {
	cells := unquoted(wordPattern().FindAllString(line, -1))
	if len(cells) <= n {
		return cells, len(cells) == n
	}
	if wide := widePattern().FindAllString(line, -1); len(wide) == n {
		return unquoted(wide), true
	}
	for i := 0; i+1 < len(cells) && len(cells) > n; i++ {
		for i+1 < len(cells) && len(cells) > n && continuesTime(cells[i], cells[i+1]) {
			cells = slices.Replace(cells, i, i+2, cells[i]+" "+cells[i+1])
		}
	}
	return cells, len(cells) == n
}

// cutSpaced is splitSpaced into the table's cells, and is quick for a row of plain words.
func (t *Table) cutSpaced(line string) {
	t.cells = t.cells[:0]
	for word := range strings.FieldsFuncSeq(line, func(r rune) bool { return r == ' ' || r == '\t' || r == '\f' }) {
		t.cells = append(t.cells, word)
	}
	if len(t.cells) != len(t.columns) || strings.Contains(line, `"`) {
		t.cells, _ = splitSpaced(line, len(t.columns))
	}
}

func continuesTime(cell, more string) bool {
	whole := cell + " " + more
	if f, date := dateFields(whole); date {
		whole = f.clock
	}
	m := clockPattern().FindStringSubmatch(whole)
	if m == nil || m[6] == "" {
		return m != nil
	}
	_, known := zoneOf(m[6])
	return known && !isValue(more)
}

// spacedHeader returns the names in the first line or a comment below it, if they have the key and the next row fits them.
// Without that row, a title such as "Time series" would pass.
func (t *Table) spacedHeader(lines []string) (names []string, line int) {
	below := slices.IndexFunc(lines[1:], func(line string) bool { return !isFiller(trim(line)) && !areUnits(strings.Fields(line)) })
	for i := below; i >= 0; i-- { // the header may be a comment, with a title above it
		if names := t.namesOver(lines[i], trim(lines[1+below])); names != nil {
			return names, i
		}
	}
	return nil, 0
}

func (t *Table) namesOver(header, row string) []string {
	header = strings.TrimLeft(trim(header), "#% ")
	ways := [][]string{namePattern().FindAllString(header, -1), widePattern().FindAllString(header, -1)}
	if len(ways[1]) > 1 && len(ways[1]) == len(widePattern().FindAllString(row, -1)) {
		slices.Reverse(ways)
	}
	for _, names := range ways {
		if names = unquoted(names); len(names) < 2 || slices.ContainsFunc(names, isValue) || match(names, t.Key) == nil {
			continue
		}
		if cells, fits := splitSpaced(row, len(names)); fits && slices.ContainsFunc(cells, func(cell string) bool { return isValue(cell) || isDuration(cell) }) {
			return names
		}
	}
	return nil
}

func (t *Table) readSpaced(lines *bufio.Reader, limit *rowLimit) {
	t.next = func() error {
		limit.read = 0
		line, err := lines.ReadString('\n')
		if errors.Is(err, io.EOF) && line == "" {
			return io.EOF
		} else if t.Row++; err != nil && !errors.Is(err, io.EOF) {
			return t.Errorf("%w", err)
		}
		if t.cells, line = t.cells[:0], trim(line); isFiller(line) || t.Untimed && line[0] == '%' {
			return nil
		}
		if t.cutSpaced(line); len(t.cells) != len(t.columns) {
			return t.Errorf("it has %d cells, but the header has %d: where spaces set the columns apart, an empty cell is written NA, and one with a space in it is put in quotes", len(t.cells), len(t.columns))
		}
		return nil
	}
}
