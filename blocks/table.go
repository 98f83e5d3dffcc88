package blocks

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/dxex-sim/dxex/internal/format/calendar"
	"github.com/dxex-sim/dxex/internal/format/suggest"
	"github.com/dxex-sim/dxex/internal/format/table"
)

// A Table is a file of rows that have no times, such as the stations of a network or a list of edges.
// It is read while a model is built, in any format that a [Stream] reads.
type Table struct {
	// File is CSV, columns set apart by spaces, JSON Lines or an .xlsx workbook.
	File string
	// Sheet names one of a workbook's, where several have the columns.
	Sheet string
	// Decimal is "." or ",", where the table does not settle it.
	Decimal string
	// Unit is the one in which lengths of time such as 0:05:30 are read: second by default.
	// If it is set, a column such as "service (h)" is converted to it too.
	Unit string
	// Columns are those that the table must have. They find the header and the sheet, and a
	// table with no header has them in this order. One that ends in [] is a prefix for [Row.Floats].
	// With "to[] by station", the columns "to A" and "to B" come in the order of the rows that have A and B as their station.
	Columns []string
}

// Read calls a function for each row in turn. It stops at the first error, and adds the file and the row to that.
func (t Table) Read(each func(Row) error) error {
	r, err := t.open()
	if err != nil {
		return err
	}
	var unmatched []*table.Square
	for _, column := range t.Columns {
		if prefix, by, matched := strings.Cut(column, matchedBy); matched {
			err = cmp.Or(err, t.arrange(r, prefix, by))
		} else if prefix, is := strings.CutSuffix(column, "[]"); is {
			unmatched = append(unmatched, r.Square(prefix))
		}
	}
	if err != nil {
		return err
	}
	err = r.rows(func(row Row) error {
		for _, square := range unmatched {
			square.Note()
		}
		return each(row)
	})
	for _, square := range unmatched {
		err = cmp.Or(err, square.Check())
	}
	return err
}

const matchedBy = "[] by "

func (t Table) open() (r *reader, err error) {
	unit := calendar.UnitOf(t.Unit)
	r = &reader{log: new(calendar.Log)}
	r.log.Unit = cmp.Or(unit, time.Second)
	switch {
	case t.File == "":
		return nil, errors.New("a table needs a file")
	case unit != 0:
		r.stated = map[int]time.Duration{}
	case t.Unit != "":
		return nil, suggest.Unknown("unit", t.Unit, calendar.Units)
	}
	wanted := slices.Clone(t.Columns)
	for i, column := range t.Columns {
		if prefix, by, matched := strings.Cut(column, matchedBy); matched {
			if wanted[i] = prefix + "[]"; !slices.Contains(wanted, by) {
				wanted = append(wanted, by)
			}
		}
	}
	r.Table, err = table.OpenFile(t.File, table.Options{Untimed: true, Wanted: wanted, Decimal: t.Decimal, Sheet: t.Sheet})
	return r, err
}

// arrange reads the rows' names in a pass of its own, and puts a prefix's columns in their order.
func (t Table) arrange(r *reader, prefix, by string) error {
	if !table.Regular(t.File) {
		return fmt.Errorf("%s can be read only once, and matching its columns by %s takes two passes: save it as a file", t.File, by)
	}
	var names []string
	ahead, err := t.open()
	if err == nil {
		err = ahead.rows(func(row Row) error {
			names = append(names, row.Text(by))
			return nil
		})
	}
	if err != nil {
		return err
	}
	return r.Arrange(prefix, names)
}

func (r *reader) rows(each func(Row) error) error {
	for {
		if err := r.Next(); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if err := each(Row{r}); r.err != nil {
			return r.err
		} else if err != nil {
			return r.Errorf("%w", err)
		}
	}
}
