package table

import (
	"bufio"
	"encoding/csv"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/dxex-sim/dxex/internal/format/suggest"
)

// maxTitle is how many lines may stand above the header.
const maxTitle = 200

// startCSV takes as the header the first line that names the key, and holds no values.
// Only if there is none are spaces taken to set the columns apart.
func (t *Table) startCSV(lines *bufio.Reader, limit *rowLimit) (err error) {
	var top, likeliest []string
	header := -1
	// A few lines are read beyond the header, to tell "time (s)  size" from a single name.
	for err == nil && len(top) < maxTitle && (header < 0 || len(t.columns) == 1 && len(top) < header+4) {
		var line string
		if line, err = lines.ReadString('\n'); err != nil && !errors.Is(err, io.EOF) {
			t.Row = len(top) + 1
			return t.Errorf("%w", err)
		}
		top = append(top, line)
		if cells, delimiter := t.split(line); header >= 0 || slices.ContainsFunc(cells, isValue) {
			continue
		} else if match(cells, t.Key) != nil {
			header, t.columns, t.delimiter = len(top)-1, cells, delimiter
		} else if len(cells) > len(likeliest) {
			likeliest = cells
		}
	}
	for i := 0; i < len(top) && !t.sheet; i++ {
		if header < 0 || i == header && len(t.columns) == 1 && plain(t.columns[0], true) != plain(t.Key[0], true) {
			if names, line := t.spacedHeader(top[i:]); names != nil {
				header, t.columns, t.delimiter = i+line, names, ' '
			}
		}
	}
	if header < 0 && likeliest == nil {
		return t.Errorf("it has no header: add a first row that names the columns, such as %q", t.Key[0])
	} else if header < 0 {
		if len(likeliest) == 1 && strings.Contains(likeliest[0], "  ") {
			likeliest = widePattern().FindAllString(likeliest[0], -1)
		}
		return t.Errorf("%w", noColumn{suggest.Unknown("column", t.Key[0], likeliest)})
	}
	if t.Row = header + 1; t.Row < len(top) {
		lines = bufio.NewReader(io.MultiReader(strings.NewReader(strings.Join(top[t.Row:], "")), lines))
	}
	if t.delimiter == ' ' {
		t.readSpaced(lines, limit)
	} else {
		t.readCSV(lines, limit)
	}
	t.KeyColumn, err = t.Column(t.Key...)
	t.takeUnits()
	return err
}

func isValue(cell string) bool {
	_, _, number := marks(cell)
	_, date := dateFields(cell)
	return number || date
}

func newReader(r io.Reader, delimiter rune) *csv.Reader {
	reader := csv.NewReader(r)
	reader.Comma, reader.FieldsPerRecord, reader.TrimLeadingSpace, reader.ReuseRecord = delimiter, -1, delimiter != '\t', true
	return reader
}

// split cuts a line by the delimiter that gives the most cells. A comma is the likeliest
// to be within a name, so it counts only if there is no other.
func (t *Table) split(line string) (cells []string, delimiter rune) {
	for _, d := range "\t;|," {
		found, _ := newReader(strings.NewReader(line), d).Read() // what cannot be split is no header
		if len(found) > len(cells) && (d != ',' || len(cells) < 2) && (d == '\t' || !t.sheet) {
			cells, delimiter = found, d
		}
	}
	if len(cells) == 1 && !t.sheet {
		delimiter = ';' // so that a comma is a decimal one
	}
	for i := range cells {
		cells[i] = trim(cells[i])
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells, delimiter
}

const misquoted = "a quote is out of place or is not closed: a cell with a quote in it is put in quotes, and has that one doubled"

func (t *Table) readCSV(lines *bufio.Reader, limit *rowLimit) {
	reader, header := newReader(lines, t.delimiter), t.Row
	t.next = func() (err error) {
		limit.read = 0
		if t.cells, err = reader.Read(); errors.Is(err, io.EOF) {
			return io.EOF
		} else if bad, ok := errors.AsType[*csv.ParseError](err); ok {
			t.Row = header + bad.StartLine
			return t.Errorf(misquoted)
		} else if err != nil {
			t.Row++
			return t.Errorf("%w", err)
		}
		line, _ := reader.FieldPos(0)
		t.Row = header + line
		if t.Untimed && len(t.cells) != len(t.columns) && strings.HasPrefix(t.cells[0], "# ") {
			t.cells = nil
		}
		for i, cell := range t.cells {
			if t.cells[i] = trim(cell); i >= len(t.columns) && t.cells[i] != "" && !t.sheet {
				return t.Errorf("it has %d cells, but the header has %d: a cell with a %q in it must be in quotes", len(t.cells), len(t.columns), t.delimiter)
			}
		}
		return nil
	}
}
