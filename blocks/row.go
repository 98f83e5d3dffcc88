package blocks

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/dxex-sim/dxex/internal/format/calendar"
	"github.com/dxex-sim/dxex/internal/format/suggest"
	"github.com/dxex-sim/dxex/internal/format/table"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// A Row is one of a [Stream]'s table, valid during the call that it is passed to. Columns
// are named in any case. A cell that cannot be read gives a zero, and its error, which names
// the row, is the stream's whatever the parse function returns.
type Row struct{ r *reader }

func cell[T any](row Row, name string, read func(*table.Table, int) (T, error)) (value T) {
	column, err := row.r.Column(name)
	if err == nil {
		value, err = read(row.r.Table, column)
	}
	row.r.err = cmp.Or(row.r.err, err)
	return value
}

// Float reads a number.
func (row Row) Float(column string) float64 { return cell(row, column, (*table.Table).Float) }

// Int reads a whole number.
func (row Row) Int(column string) int64 { return cell(row, column, (*table.Table).Int) }

// Bool reads true or false, yes or no, 1 or 0.
func (row Row) Bool(column string) bool { return cell(row, column, (*table.Table).Bool) }

// Text reads a cell that is not empty.
func (row Row) Text(column string) string {
	return cell(row, column, func(t *table.Table, i int) (string, error) {
		if t.Cell(i) == "" {
			return "", t.Wrong(i, "")
		}
		return strings.Clone(t.Cell(i)), nil // or it would keep the whole row
	})
}

// Has reports whether the row has a value in a column. An empty cell has none, nor has NA.
func (row Row) Has(column string) bool {
	i, err := row.r.Column(column)
	return err == nil && !row.r.Missing(i)
}

var units = map[string]time.Duration{
	"millisecond": time.Millisecond, "second": time.Second, "minute": time.Minute, "hour": time.Hour, "day": 24 * time.Hour,
}

// Calendar implements core.Dated, once the stream has been validated.
func (s *Stream[T]) Calendar() (start time.Time, unit time.Duration) {
	if s.calendar == nil {
		return start, 0
	}
	return s.calendar.Start, s.calendar.Unit
}

// A reader gives a table's rows their simulated times.
type reader struct {
	*table.Table
	unit  time.Duration
	start table.Instant // with no Form, it is to be taken from the first row
	count int64
	err   error
	// wantsDates says that a unit is given, which plain numbers have no use for.
	wantsDates bool

	last     float64
	lastRow  int
	lastCell string
}

// open returns what reads the stream's next event. That returns io.EOF after the last.
func (s *Stream[T]) open() (next func() (event[T], error), err error) {
	r := &reader{unit: units[strings.TrimSuffix(cmp.Or(s.Unit, "second"), "s")], wantsDates: s.Unit != ""}
	if r.unit == 0 {
		return nil, suggest.Unknown("unit", s.Unit, slices.Sorted(maps.Keys(units)))
	}
	if s.Start != "" {
		if r.start, err = table.ParseInstant(s.Start, s.Dates); err != nil {
			return nil, fmt.Errorf("start is %q: %w", s.Start, err)
		}
	}
	parse, err := s.parser()
	if err != nil {
		return nil, err
	}
	options := table.Options{Name: "the table", Key: []string{"time", "timestamp", "datetime", "date", "t"}, Dates: s.Dates, Decimal: s.Decimal}
	if s.Time != "" {
		options.Key = []string{s.Time}
	}
	if s.Reader != nil {
		r.Table, err = table.Open(s.Reader, options)
	} else {
		r.Table, err = table.OpenFile(s.File, options)
	}
	return func() (event[T], error) {
		e, err := read(r, parse)
		if r.count == 1 && s.batch == nil && (r.start.Form == table.Date || r.start.Form == table.Zoned) { // before the run
			s.calendar = &calendar.Calendar{Start: r.start.Time, Unit: r.unit}
		}
		return e, err
	}, err
}

func (s *Stream[T]) parser() (func(Row) (T, error), error) {
	column := s.Column
	byColumn := []any{
		func(r Row) int64 { return r.Int(column) }, func(r Row) float64 { return r.Float(column) },
		func(r Row) bool { return r.Bool(column) }, func(r Row) string { return r.Text(column) },
	}
	if s.Parse != nil {
		return s.Parse, nil
	} else if column == "" {
		byColumn = []any{func(r Row) int64 { return r.r.count }, func(r Row) float64 { return float64(r.r.count) }}
	}
	for _, candidate := range byColumn {
		if read, ok := candidate.(func(Row) T); ok {
			return func(r Row) (T, error) { return read(r), nil }, nil
		}
	}
	return nil, fmt.Errorf("to send a %T it needs a column, or in Go a parse function", *new(T))
}

func read[T any](r *reader, parse func(Row) (T, error)) (e event[T], err error) {
	if err := r.Next(); err != nil {
		return e, err
	}
	if e.time, err = r.time(); err != nil {
		return e, err
	}
	// The row is gone by now, so a panic must be kept as its error: a rollback asks again.
	defer func() {
		if value := recover(); value != nil {
			err = kernel.Recovered(value)
		}
		if _, placed := errors.AsType[*table.Error](err); err != nil && !placed {
			err = r.Errorf("%v", err) // not wrapped, since an io.EOF would pass for the end
		}
		err = cmp.Or(r.err, err)
	}()
	r.count++
	e.message, err = parse(Row{r})
	return e, err
}

func (r *reader) time() (float64, error) {
	at, err := r.Instant(r.KeyColumn)
	if err != nil {
		return 0, err
	}
	switch {
	case r.start.Form == "" && r.wantsDates && at.Number > 20_000 && at.Number < 80_000:
		return 0, r.Wrong(r.KeyColumn, "could be a spreadsheet's number for a date: save the column as dates, or set start to take it as a number")
	case r.start.Form == "":
		r.start = table.Instant{Form: at.Form, Time: at.Time}
	case r.start.Form == table.Clock && r.count == 0 && at.Form == table.Date:
		r.start = table.Instant{Form: at.Form, Time: at.Time.Truncate(24 * time.Hour).Add(r.start.Time.Sub(time.Time{}))}
	}
	// Seconds and their parts are kept apart, since a Duration spans only 292 years.
	seconds := float64(at.Time.Unix()-r.start.Time.Unix()) + float64(at.Time.Nanosecond()-r.start.Time.Nanosecond())/1e9
	t := at.Number - r.start.Number + seconds*1e3/float64(r.unit.Milliseconds())
	switch {
	case at.Form != r.start.Form:
		return 0, r.Wrong(r.KeyColumn, fmt.Sprintf("is %s, but the times start with %s", at.Form, r.start.Form))
	case r.lastRow > 0 && t < r.last:
		return 0, r.Wrong(r.KeyColumn, fmt.Sprintf("is before %q of row %d: time cannot go backwards, so sort the rows", r.lastCell, r.lastRow))
	case t < 0:
		return 0, r.Wrong(r.KeyColumn, "is before the start, which is time 0")
	}
	r.last, r.lastRow, r.lastCell = t, r.Row, r.Cell(r.KeyColumn)
	return t, nil
}
