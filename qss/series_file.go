package qss

import (
	"cmp"
	"errors"
	"io"
	"slices"

	"github.com/dxex-sim/dxex/internal/format/calendar"
	"github.com/dxex-sim/dxex/internal/format/suggest"
	"github.com/dxex-sim/dxex/internal/format/table"
)

// A measurement is a row of a Series' file.
type measurement struct {
	table.Instant
	value   float64
	skipped bool
}

// read returns the rows that have values, in order and with their numbers counted from the start. It fills in a log.
func (s *Series) read(log *calendar.Log) (rows []measurement, err error) {
	t, times, err := s.open()
	if err != nil {
		return nil, err
	}
	times.Describe(log)
	s.sum = 0
	for {
		row, err := s.readRow(t, times)
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		rows, s.sum = append(rows, row), s.sum*31+t.Sum()
	}
	if t.Row = 0; !slices.ContainsFunc(rows, func(row measurement) bool { return !row.skipped }) {
		_, err := t.Column(s.Column)
		return nil, cmp.Or(err, t.Errorf("no row has a value in column %s, and a signal needs one or more", s.Column))
	}
	slices.SortStableFunc(rows, func(a, b measurement) int { return cmp.Or(cmp.Compare(a.Number, b.Number), a.Time.Compare(b.Time)) })
	start, err := times.Begin(rows[0].Instant, log) // even a row that is skipped, so all columns of a file have one time 0
	log.Last, log.Doubts = rows[len(rows)-1].Time, t.Doubts
	for i := range rows {
		if rows[i].Number -= start.Number; s.Gaps {
			rows[i].Time = start.Time
		}
	}
	return slices.DeleteFunc(rows, func(row measurement) bool { return row.skipped }), err
}

func (s *Series) open() (t *table.Table, times *table.Times, err error) {
	o := table.TimeOptions{Written: s.Times, Zone: s.Zone, Start: s.Start, Unit: calendar.UnitOf(s.Unit), Sent: s.Column, Gaps: s.Gaps, Unsorted: s.Sort}
	if s.Column == "" {
		return nil, nil, errors.New("it needs a column: name the one of its file that has the values")
	} else if o.Unit == 0 && s.Unit != "" {
		return nil, nil, suggest.Unknown("unit", s.Unit, calendar.Units)
	}
	if t, o.Columns, err = table.OpenLog(nil, s.File, table.Options{Dates: s.Dates, Decimal: s.Decimal, Sheet: s.Sheet}, s.Time, s.Gaps); err == nil {
		times, err = t.Times(o)
	}
	return t, times, err
}

// readRow returns io.EOF after the last.
func (s *Series) readRow(t *table.Table, times *table.Times) (row measurement, err error) {
	if err = t.Next(); err != nil {
		return row, err
	} else if row.Instant, err = times.Read(); err != nil {
		return row, err
	}
	column, err := t.Column(s.Column)
	switch missing := errors.Is(err, table.ErrNoColumn) || err == nil && t.Missing(column); {
	case missing && s.Skip: // in JSON Lines, a later row may bring the column
		row.skipped = true
		return row, nil
	case err != nil:
		return row, err
	case missing:
		return row, t.Errorf("column %s has no value: fill it in, or set skip to true to interpolate across such rows", t.Header(column))
	}
	row.value, err = t.Float(column)
	return row, err
}
