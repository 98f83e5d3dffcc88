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
func (t *Table) startCSV(lines *bufio.Reader, limit *rowLimit) error {
	var likeliest []string
	for t.Row < maxTitle {
		line, err := lines.ReadString('\n')
		if t.Row++; err != nil && !errors.Is(err, io.EOF) {
			return t.Errorf("%w", err)
		}
		cells, delimiter := split(line)
		if !slices.ContainsFunc(cells, isValue) {
			if match(cells, t.Key) != nil {
				t.columns, t.delimiter = cells, delimiter
				t.readCSV(lines, limit)
				t.KeyColumn, err = t.Column(t.Key...)
				return err
			}
			if len(cells) > len(likeliest) {
				likeliest = cells
			}
		}
		if err != nil {
			break
		}
	}
	if t.Row = 0; likeliest == nil {
		return t.Errorf("it has no header: add a first row that names the columns, such as %q", t.Key[0])
	}
	return t.Errorf("%w", noColumn{suggest.Unknown("column", t.Key[0], likeliest)})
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
func split(line string) (cells []string, delimiter rune) {
	for _, d := range "\t;|," {
		found, _ := newReader(strings.NewReader(line), d).Read() // what cannot be split is no header
		if len(found) > len(cells) && (d != ',' || len(cells) < 2) {
			cells, delimiter = found, d
		}
	}
	if len(cells) == 1 {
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

func (t *Table) readCSV(lines *bufio.Reader, limit *rowLimit) {
	reader, header := newReader(lines, t.delimiter), t.Row
	t.next = func() (err error) {
		limit.read = 0
		if t.cells, err = reader.Read(); errors.Is(err, io.EOF) {
			return io.EOF
		} else if bad, ok := errors.AsType[*csv.ParseError](err); ok {
			t.Row = header + bad.StartLine
			return t.Errorf("a quote is out of place or is not closed: a cell with a quote in it is put in quotes, and has that one doubled")
		} else if err != nil {
			t.Row++
			return t.Errorf("%w", err)
		}
		line, _ := reader.FieldPos(0)
		t.Row = header + line
		for i, cell := range t.cells {
			if t.cells[i] = trim(cell); i >= len(t.columns) && t.cells[i] != "" {
				return t.Errorf("it has %d cells, but the header has %d: a cell with a %q in it must be in quotes", len(t.cells), len(t.columns), t.delimiter)
			}
		}
		return nil
	}
}
