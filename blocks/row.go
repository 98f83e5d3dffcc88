package blocks

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/dxex-sim/dxex/internal/format/calendar"
)

// A Row is one of a [Stream]'s or a [Table]'s, valid during the call that it is passed to. Columns
// are named in any case. A cell that cannot be read gives a zero, and its error, which names
// the row, is the stream's or the table's whatever that call returns.
type Row struct{ r *reader }

func cell[T any](row Row, name string, read func(*reader, int) (T, error)) (value T) {
	column, err := row.r.Column(name)
	if err == nil {
		value, err = read(row.r, column)
	}
	row.r.err = cmp.Or(row.r.err, err)
	return value
}

// Float reads a number, or a length of time such as 0:05:30 in the model's unit.
func (row Row) Float(column string) float64 { return cell(row, column, (*reader).float) }

// Int reads a whole number, or a length of time that is one in the model's unit.
func (row Row) Int(column string) int64 { return cell(row, column, (*reader).int) }

// Floats reads the columns whose headers are a prefix and then something, such as "to A", "to_B" and "to 3",
// in the file's order unless [Table.Columns] gives another. A cell that is empty or a dash is 0.
func (row Row) Floats(prefix string) []float64 { return cells(row, prefix, (*reader).float) }

// Ints is Floats for whole numbers.
func (row Row) Ints(prefix string) []int64 { return cells(row, prefix, (*reader).int) }

// Texts is Floats for texts, but it leaves out a cell that is empty or a dash. So routes can differ in length.
func (row Row) Texts(prefix string) []string {
	texts := cells(row, prefix, func(r *reader, column int) (string, error) { return strings.Clone(r.Cell(column)), nil })
	return slices.DeleteFunc(texts, func(text string) bool { return text == "" })
}

func cells[T any](row Row, prefix string, read func(*reader, int) (T, error)) []T {
	columns, err := row.r.Prefixed(strings.TrimSuffix(prefix, "[]"))
	values := make([]T, len(columns))
	for i, column := range columns {
		if text := row.r.Cell(column); err == nil && text != "" && text != "-" && text != "–" {
			values[i], err = read(row.r, column)
		}
	}
	row.r.err = cmp.Or(row.r.err, err)
	return values
}

func (r *reader) int(column int) (int64, error) {
	if r.counts(column) == 0 {
		return r.Int(column)
	}
	f, err := r.float(column)
	if err == nil && (f != math.Trunc(f) || math.Abs(f) >= 1<<53) {
		err = r.Wrong(column, "is not a whole number of "+calendar.UnitName(r.log.Unit)+"s")
	}
	return int64(f), err
}

// counts returns the length of time that 1 stands for in a cell, or 0 if it is sent as it is.
func (r *reader) counts(column int) time.Duration {
	if r.IsDuration(column) {
		return time.Second
	}
	if r.stated != nil {
		unit, known := r.stated[column]
		if !known {
			if unit = r.StatedUnit(column); unit == r.log.Unit {
				unit = 0
			}
			r.stated[column] = unit
		}
		return unit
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
func (row Row) Bool(column string) bool { return cell(row, column, (*reader).Bool) }

// Text reads a cell that is not empty.
func (row Row) Text(column string) string {
	return cell(row, column, func(t *reader, i int) (string, error) {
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
