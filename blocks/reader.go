package blocks

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/dxex-sim/dxex/internal/format/calendar"
	"github.com/dxex-sim/dxex/internal/format/suggest"
	"github.com/dxex-sim/dxex/internal/format/table"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// A reader makes one pass over a table.
type reader struct {
	*table.Table
	times *table.Times
	log   *calendar.Log
	// describes says that this is the first pass, which fills in the log.
	describes   bool
	start, last table.Instant
	count       int64
	err         error
	doubts      int // how many have been passed on

	values    string
	valueUnit time.Duration
	seen      map[int]bool          // the columns whose units have been checked
	stated    map[int]time.Duration // if not nil, the units in the headers are converted from
	converted bool                  // a value has been, to the model's unit
}

// open returns what reads the stream's next event. That returns io.EOF after the last.
func (s *Stream[T]) open(log *calendar.Log, first bool) (func() (event[T], error), *reader, error) {
	r := &reader{log: log, describes: first, values: s.Values, valueUnit: calendar.UnitOf(s.Values), seen: map[int]bool{}}
	unit, ways := calendar.UnitOf(s.Unit), []string{table.AsNumber, table.HoursMinutes, table.MinutesSeconds}
	if unit == 0 && s.Unit != "" {
		return nil, nil, suggest.Unknown("unit", s.Unit, calendar.Units)
	} else if s.Values != "" && r.valueUnit == 0 && !slices.Contains(ways, s.Values) {
		return nil, nil, fmt.Errorf("values: %w", suggest.Unknown("form", s.Values, append(ways, calendar.Units...)))
	}
	parse, err := s.parser()
	if err != nil {
		return nil, nil, err
	}
	options := table.TimeOptions{Written: s.Times, Zone: s.Zone, Start: s.Start, Unit: unit, Sent: s.Column, Gaps: s.Gaps, Unsorted: s.Sort}
	format := table.Options{Dates: s.Dates, Decimal: s.Decimal, Sheet: s.Sheet}
	if r.Table, options.Columns, err = table.OpenLog(s.Reader, s.File, format, s.Time, s.Gaps); err != nil {
		return nil, nil, err
	} else if r.times, err = r.Times(options); err != nil {
		return nil, nil, err
	}
	if first {
		r.times.Describe(log)
	}
	if s.Sort {
		next, err := sorted(r, parse)
		return next, r, err
	}
	return func() (event[T], error) {
		e, err := read(r, parse)
		if err == nil && r.count == 1 {
			err = r.begin(r.last)
		}
		return e.fromStart(r), err
	}, r, nil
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
	if r.last, err = r.times.Read(); err != nil {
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
	e.number, e.date, e.sum = r.last.Number, r.last.Time, uint64(r.Sum())
	e.message, err = parse(Row{r})
	e.doubts, r.doubts = r.Doubts[r.doubts:], len(r.Doubts)
	return e, err
}

// fromStart returns an event with its time counted from the start.
func (e event[T]) fromStart(r *reader) event[T] {
	if e.number -= r.start.Number; r.times.Gaps {
		e.date = r.start.Time
	}
	return e
}

// sorted reads all the rows. Those of one time keep their order.
func sorted[T any](r *reader, parse func(Row) (T, error)) (func() (event[T], error), error) {
	var all []event[T]
	var first table.Instant
	var row int
	for {
		e, err := read(r, parse)
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		if all = append(all, e); len(all) == 1 || r.last.Before(first) {
			first, row = r.last, r.Row
		}
	}
	slices.SortStableFunc(all, func(a, b event[T]) int { return cmp.Or(cmp.Compare(a.number, b.number), a.date.Compare(b.date)) })
	if r.Row = row; all != nil {
		if err := r.begin(first); err != nil {
			return nil, err
		}
		r.log.Last = all[len(all)-1].date
	}
	return func() (e event[T], err error) {
		if len(all) == 0 {
			return e, io.EOF
		}
		e, all = all[0], all[1:]
		return e.fromStart(r), nil
	}, nil
}

// begin finds the table's own time 0, given its earliest row.
func (r *reader) begin(first table.Instant) (err error) {
	var log *calendar.Log
	if r.describes {
		log = r.log
	}
	r.start, err = r.times.Begin(first, log)
	return err
}
