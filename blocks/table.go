package blocks

import (
	"cmp"
	"errors"
	"io"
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
	Columns []string
}

// Read calls a function for each row in turn. It stops at the first error, and adds the file and the row to that.
func (t Table) Read(each func(Row) error) (err error) {
	unit := calendar.UnitOf(t.Unit)
	r := &reader{log: new(calendar.Log)}
	r.log.Unit = cmp.Or(unit, time.Second)
	switch {
	case t.File == "":
		return errors.New("a table needs a file")
	case unit != 0:
		r.stated = map[int]time.Duration{}
	case t.Unit != "":
		return suggest.Unknown("unit", t.Unit, calendar.Units)
	}
	if r.Table, err = table.OpenFile(t.File, table.Options{Untimed: true, Wanted: t.Columns, Decimal: t.Decimal, Sheet: t.Sheet}); err != nil {
		return err
	}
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
