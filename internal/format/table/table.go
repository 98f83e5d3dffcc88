// Package table reads CSV, JSON Lines and workbooks as people save them, a row at a time.
// What could be read in two ways is settled by the rest of the file, or refused.
package table

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/dxex-sim/dxex/internal/format/text"
)

// Options say what is known of a table.
type Options struct {
	// Name stands for the table in errors.
	Name string
	// Key lists the names of which the header has one, the preferred first.
	Key []string
	// Untimed says that the table has no Key. It has all the Wanted columns, of which one
	// that ends in [] stands for several with that prefix. With no header, they are in this order.
	Untimed bool
	Wanted  []string
	// Browsed says that few or none of its names are known, so a title is told from the header by its width.
	Browsed bool
	// Dates is "dmy", "mdy" or "ymd", and Decimal is "." or ",". Either may be empty.
	Dates, Decimal string
	// Sheet names one of a workbook's, and may be empty.
	Sheet string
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
	// Doubts lists what has been read in one of two ways, each with what would settle it.
	Doubts []string

	columns          []string // as written
	numbers          map[string]int
	absent, prefixes map[string]lookup
	arranged         map[string][]int // by prefix
	lists            map[string]bool  // the prefixes that are lists in JSON
	cells            []string
	next             func() error
	// delimiter is 0 for JSON Lines.
	delimiter rune
	// again reads the file from its start, or as much of it as could be kept.
	again    func() io.Reader
	evidence []evidence // by column, once it has been needed
	orders   map[int]seenOrder
	// sheet says that the text was made from a workbook.
	sheet bool
	// positioned says that it has no header, and totals that its last row may sum up the others.
	positioned, totals bool
	// turned has the line of each column, if the table lies on its side. Row then counts the file's columns.
	turned []int

	zone   *time.Location // of the dates that name none, or nil
	latest time.Time      // of the row before
	step   time.Duration  // that led to it
}

// lookAhead is how much of a reader that cannot go back is searched to settle a doubt.
const lookAhead = 1 << 20

// Open finds a table's header. It keeps only a row in memory, but all of a workbook.
// Doubts are settled by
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
	buffered := bufio.NewReaderSize(r, 1<<16)
	mark, err := buffered.Peek(len(zipMark))
	if err != nil && !errors.Is(err, io.EOF) {
		return t.Errorf("%w", err)
	} else if string(mark) == zipMark {
		return t.startWorkbook(buffered)
	}
	decoded, err := text.NewReader(buffered)
	if err != nil {
		return t.Errorf("%w", err)
	}
	t.numbers, t.orders = map[string]int{}, map[int]seenOrder{}
	t.absent, t.prefixes = map[string]lookup{}, map[string]lookup{}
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
	case t.Untimed:
		return t.startUntimed(lines, limited)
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
		if slices.ContainsFunc(t.cells, func(cell string) bool { return cell != "" && cell != "```" }) { // which ends a table that was pasted from Markdown
			if t.totals && t.atTotal() {
				return io.EOF
			}
			return nil
		}
	}
}

// Errorf returns an error at the current row.
func (t *Table) Errorf(format string, args ...any) error {
	if t.turned != nil {
		return &Error{t.Name + ", column " + strconv.Itoa(t.Row), 0, fmt.Errorf(format, args...)}
	}
	return &Error{t.Name, t.Row, fmt.Errorf(format, args...)}
}

func trim(cell string) string {
	return strings.TrimFunc(text.Repair(cell), func(r rune) bool {
		return unicode.IsSpace(r) || r == '\uFEFF' || r == '\u200B' || r == '\x1A' || r == 0
	})
}

// Cell returns what the row has in a column, without the space round it.
func (t *Table) Cell(column int) string {
	if column < 0 || column >= len(t.cells) {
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
	if t.Untimed {
		return t.wrongUntimed(column, why)
	} else if t.Missing(column) {
		return t.Errorf("column %s has no value", t.columns[column])
	}
	return &Error{t.Name, t.Row, &wrongCell{t.Cell(column), t.columns[column], why}}
}

func (t *Table) wrongUntimed(column int, why string) error {
	row, name := t.Row, t.columns[column]
	if t.turned != nil {
		row, name = t.turned[column], fmt.Sprintf("%d (%s)", t.Row, name)
	}
	if t.Missing(column) {
		return &Error{t.Name, row, fmt.Errorf("column %s has no value: fill it in", name)}
	} else if !strings.Contains(why, ": ") {
		why += ": correct the cell"
	}
	return &Error{t.Name, row, &wrongCell{t.Cell(column), name, why}}
}

type wrongCell struct{ cell, column, why string }

func (w *wrongCell) Error() string {
	return fmt.Sprintf("%.60q in column %s %s", w.cell, w.column, w.why)
}

// maxDoubts keeps a doubt that many rows raise from filling the screen.
const maxDoubts = 5

// Doubt adds to the Doubts.
func (t *Table) Doubt(format string, args ...any) {
	if doubt := t.Name + ": " + fmt.Sprintf(format, args...); len(t.Doubts) < maxDoubts && !slices.Contains(t.Doubts, doubt) {
		t.Doubts = append(t.Doubts, doubt)
	}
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
type evidence struct {
	point, comma, dayFirst, monthFirst bool
	// spans has those of its dates with years of two digits, in each of the orders.
	spans [len(orders)]span
}

// reread calls a function at each row from the first, until that returns false or a row is wrong.
func (t *Table) reread(visit func(other *Table) bool) {
	other := &Table{Options: t.Options, sheet: t.sheet}
	for more := other.start(t.again()) == nil; more; {
		more = other.Next() == nil && visit(other)
	}
}

// survey reads the file once more, for a cell that is in doubt.
func (t *Table) survey(column int) (own, all evidence) {
	if t.evidence == nil {
		t.evidence = make([]evidence, len(t.columns))
		t.reread(func(other *Table) bool {
			for i := range min(len(other.cells), len(t.evidence)) {
				t.evidence[i].addNumber(other.cells[i])
				t.evidence[i].addDate(other.cells[i])
			}
			return true
		})
	}
	for i, e := range t.evidence {
		if all.point, all.comma = all.point || e.point, all.comma || e.comma; i == column {
			own = e
		}
	}
	return own, all
}

// Sum returns a checksum of the current row's cells. Checkpoints hold it, so it must not change.
func (t *Table) Sum() uint32 {
	sum := uint32(2166136261) // FNV-1a, which hash/fnv would take a copy of each cell for
	for _, cell := range t.cells {
		for i := range len(cell) {
			sum = (sum ^ uint32(cell[i])) * 16777619
		}
		sum *= 16777619
	}
	return sum
}
