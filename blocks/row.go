package blocks

import (
	"cmp"
	"math"
	"strings"
	"time"

	"github.com/dxex-sim/dxex/internal/format/calendar"
	"github.com/dxex-sim/dxex/internal/format/table"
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

// Float reads a number, or a length of time such as 0:05:30 in the model's unit.
func (row Row) Float(column string) float64 {
	return cell(row, column, func(_ *table.Table, i int) (float64, error) { return row.r.float(i) })
}

// Int reads a whole number, or a length of time that is one in the model's unit.
func (row Row) Int(column string) int64 {
	return cell(row, column, func(t *table.Table, i int) (int64, error) {
		if row.r.counts(i) == 0 {
			return t.Int(i)
		}
		f, err := row.r.float(i)
		if err == nil && (f != math.Trunc(f) || math.Abs(f) >= 1<<53) {
			err = t.Wrong(i, "is not a whole number of "+calendar.UnitName(row.r.log.Unit)+"s")
		}
		return int64(f), err
	})
}

// counts returns the length of time that 1 stands for in a cell, or 0 if it is sent as it is.
func (r *reader) counts(column int) time.Duration {
	if r.IsDuration(column) {
		return time.Second
	}
	if r.describes && r.values == "" && !r.seen[column] {
		r.seen[column] = true
		if unit := r.TimeUnit(column); unit != 0 {
			r.log.Lengths = append(r.log.Lengths, calendar.Length{Column: r.Header(column), Unit: unit})
		}
	}
	return r.valueUnit
}

func (r *reader) float(column int) (f float64, err error) {
	counts := r.counts(column)
	if r.IsDuration(column) {
		f, err = r.Seconds(column, r.values, "values")
	} else {
		f, err = r.Float(column)
	}
	if counts == 0 {
		return f, err
	}
	if r.converted = true; counts == r.log.Unit {
		return f, err
	}
	return f * float64(counts) / float64(r.log.Unit), err
}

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
