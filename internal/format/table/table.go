// Package table reads CSV and JSON Lines files as people save them, a row at a time.
// What could be read in two ways is settled by the rest of the file, or refused.
package table

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/dxex-sim/dxex/internal/format/suggest"
	"github.com/dxex-sim/dxex/internal/format/text"
)

// Options say what is known of a table.
type Options struct {
	// Name stands for the table in errors.
	Name string
	// Key lists the names of which the header has one, the preferred first.
	Key []string
	// Dates is "dmy", "mdy" or "ymd", and Decimal is "." or ",". Either may be empty.
	Dates, Decimal string
}

// An Error is something wrong with a table.
type Error struct {
	Name string
	Row  int // the line of the file, or 0
	Err  error
}

func (e *Error) Error() string {
	if e.Row == 0 {
		return fmt.Sprintf("%s: %v", e.Name, e.Err)
	}
	return fmt.Sprintf("%s, row %d: %v", e.Name, e.Row, e.Err)
}

func (e *Error) Unwrap() error { return e.Err }

// ErrNoColumn matches the error for a column that is not there.
var ErrNoColumn = errors.New("no such column")

type noColumn struct{ error }

func (noColumn) Is(target error) bool { return target == ErrNoColumn }

// A Table is at one row of a file.
type Table struct {
	Options
	// Row is the line on which the current row starts.
	Row int
	// KeyColumn is the one that Options.Key names.
	KeyColumn int

	columns []string // as written
	numbers map[string]int
	cells   []string
	next    func() error
	// delimiter is 0 for JSON Lines.
	delimiter rune
	// again reads the file from its start, or as much of it as could be kept.
	again    func() io.Reader
	evidence []evidence // by column, once it has been needed
	orders   map[int]seenOrder
}

// lookAhead is how much of a reader that cannot go back is searched to settle a doubt.
const lookAhead = 1 << 20

// Open finds a table's header. It keeps only a row in memory. Doubts are settled by
// all of r if that is an io.ReaderAt that can seek, and otherwise by its start.
func Open(r io.Reader, o Options) (*Table, error) {
	t := &Table{Options: o}
	if !slices.Contains([]string{"", "dmy", "mdy", "ymd"}, o.Dates) {
		return nil, t.Errorf("dates is %q: it must be dmy, mdy or ymd", o.Dates)
	} else if !slices.Contains([]string{"", ".", ","}, o.Decimal) {
		return nil, t.Errorf(`decimal is %q: it must be "." or ","`, o.Decimal)
	}
	if file, ok := r.(interface {
		io.ReaderAt
		io.Seeker
	}); ok {
		if start, err := file.Seek(0, io.SeekCurrent); err == nil {
			t.again = func() io.Reader { return io.NewSectionReader(file, start, 1<<62) }
			return t, t.start(r)
		}
	}
	head, err := io.ReadAll(io.LimitReader(r, lookAhead))
	if err != nil {
		return nil, t.Errorf("%w", err)
	}
	whole := head
	if len(head) == lookAhead { // half a number is no evidence
		whole = head[:bytes.LastIndexAny(head, "\r\n")+1]
	}
	t.again = func() io.Reader { return bytes.NewReader(whole) }
	return t, t.start(io.MultiReader(bytes.NewReader(head), r))
}

func (t *Table) start(r io.Reader) error {
	decoded, err := text.NewReader(r)
	if err != nil {
		return t.Errorf("%w", err)
	}
	t.numbers, t.orders = map[string]int{}, map[int]seenOrder{}
	limited := &rowLimit{r: decoded}
	lines := bufio.NewReaderSize(limited, 1<<16)
	head, _ := lines.Peek(1 << 10) // an error comes again
	switch head = bytes.TrimSpace(head); {
	case len(head) == 0 && lines.Buffered() < 1<<10:
		if _, err := lines.Peek(1 << 10); !errors.Is(err, io.EOF) {
			return t.Errorf("%w", err)
		}
		return t.Errorf("it is empty")
	case bytes.HasPrefix(head, []byte("{")):
		return t.startJSON(lines, limited)
	case bytes.HasPrefix(head, []byte("[")) && bytes.HasPrefix(bytes.TrimSpace(head[1:]), []byte("{")):
		return t.Errorf("it is one JSON array, but JSON Lines has an object on each line and nothing round them")
	}
	return t.startCSV(lines, limited)
}

// maxRow keeps a quote that is never closed from taking in the rest of the file.
const maxRow = 1 << 20

var errLongRow = errors.New("it is longer than 1 MiB: a quote may not be closed")

type rowLimit struct {
	r    io.Reader
	read int // since the last row
}

func (l *rowLimit) Read(p []byte) (int, error) {
	if l.read > maxRow {
		return 0, errLongRow
	}
	n, err := l.r.Read(p)
	l.read += n
	return n, err
}

// Next goes to the next row that is not empty. It returns io.EOF after the last.
func (t *Table) Next() error {
	for {
		if err := t.next(); err != nil {
			return err
		}
		if slices.ContainsFunc(t.cells, func(cell string) bool { return cell != "" }) {
			return nil
		}
	}
}

// Errorf returns an error at the current row.
func (t *Table) Errorf(format string, args ...any) error {
	return &Error{t.Name, t.Row, fmt.Errorf(format, args...)}
}

func trim(cell string) string {
	return strings.TrimFunc(text.Repair(cell), func(r rune) bool { return unicode.IsSpace(r) || r == '\uFEFF' || r == '\u200B' || r == '\x1A' })
}

// plain drops from a column's name its case, its spacing and any unit in brackets.
func plain(name string, keepUnit bool) string {
	if i := strings.IndexAny(name, "(["); i > 0 && !keepUnit {
		name = name[:i]
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || strings.ContainsRune("_-.#", r) {
			return -1
		}
		return unicode.ToLower(r)
	}, name)
}

// match returns the columns that best match one of the names.
func match(columns, names []string) (found []int) {
	for _, name := range names {
		for _, same := range []func(column string) bool{
			func(column string) bool { return column == name },
			func(column string) bool { return plain(column, true) == plain(name, true) },
			func(column string) bool { return plain(column, false) == plain(name, true) },
		} {
			for i, column := range columns {
				if same(column) {
					found = append(found, i)
				}
			}
			if found != nil {
				return found
			}
		}
	}
	return nil
}

// Has reports whether a column has one of the names.
func (t *Table) Has(names ...string) bool { return match(t.columns, names) != nil }

// Column returns the number of the column with the first of the names that any has.
func (t *Table) Column(names ...string) (int, error) {
	if number, known := t.numbers[names[0]]; known {
		return number, nil
	}
	switch found := match(t.columns, names); {
	case len(found) == 0:
		return 0, &Error{t.Name, 0, noColumn{suggest.Unknown("column", names[0], t.columns)}}
	case len(found) > 1:
		return 0, &Error{t.Name, 0, fmt.Errorf("columns %d and %d could both be %q: rename one", found[0]+1, found[1]+1, t.columns[found[0]])}
	default:
		t.numbers[names[0]] = found[0]
		return found[0], nil
	}
}

// Cell returns what the row has in a column, without the space round it.
func (t *Table) Cell(column int) string {
	if column >= len(t.cells) {
		return ""
	}
	return t.cells[column]
}

// Missing reports whether a cell is empty, or says that it has no value.
func (t *Table) Missing(column int) bool {
	cell := t.Cell(column)
	return len(cell) <= 4 && slices.Contains([]string{"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "?"}, strings.ToLower(cell))
}

// Wrong returns an error about a cell.
func (t *Table) Wrong(column int, why string) error {
	if t.Missing(column) {
		return t.Errorf("column %s has no value", t.columns[column])
	}
	return t.Errorf("%.60q in column %s %s", t.Cell(column), t.columns[column], why)
}

// Bool reads a cell.
func (t *Table) Bool(column int) (bool, error) {
	switch strings.ToLower(t.Cell(column)) {
	case "true", "yes", "1":
		return true, nil
	case "false", "no", "0":
		return false, nil
	}
	return false, t.Wrong(column, "is not true or false")
}

// evidence is what the cells of a column that can be read in only one way have shown.
type evidence struct{ point, comma, dayFirst, monthFirst bool }

// survey reads the file once more, for a cell that is in doubt.
func (t *Table) survey(column int) (own, all evidence) {
	if t.evidence == nil {
		t.evidence = make([]evidence, len(t.columns))
		other := &Table{Options: t.Options}
		for err := other.start(t.again()); err == nil && other.Next() == nil; {
			for i := range min(len(other.cells), len(t.evidence)) {
				t.evidence[i].addNumber(other.cells[i])
				t.evidence[i].addDate(other.cells[i])
			}
		}
	}
	for i, e := range t.evidence {
		if all.point, all.comma = all.point || e.point, all.comma || e.comma; i == column {
			own = e
		}
	}
	return own, all
}
