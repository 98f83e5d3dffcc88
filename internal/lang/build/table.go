package build

import (
	"maps"
	"path/filepath"
	"reflect"
	"slices"

	"github.com/dxex-sim/dxex/blocks"
	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/lang/document"
	"github.com/dxex-sim/dxex/internal/lang/spec"
)

// A reading is a table with its settings, which is read once however many models use it.
type reading struct {
	table                      *spec.Table
	file, sheet, decimal, unit string
}

// tables puts the columns of a coupled type's in its frame.
func (b *builder) tables(t *spec.Type, f *expr.Frame) {
	for _, table := range t.Coupled.Tables {
		setting := func(key string) string {
			if v := table.Settings[key]; v != nil {
				return b.evaluate(v.Expr, v.At, f).(string)
			}
			return ""
		}
		r := reading{table, setting("file"), setting("sheet"), setting("decimal"), setting("unit")}
		if b.read[r] == nil {
			b.read[r] = b.readTable(r)
		}
		for i, column := range table.Columns {
			f.SetText(column, b.read[r][i])
		}
	}
}

// readTable returns the columns, packed. After an error they are empty.
func (b *builder) readTable(r reading) []string {
	at, packed := r.table.Settings["file"].At, make([]string, len(r.table.Columns))
	path, allowed := b.locate(r.file, at)
	if !allowed {
		return packed
	}
	table, columns := blocks.Table{File: path, Sheet: r.sheet, Decimal: r.decimal, Unit: r.unit, Columns: r.table.Wanted()}, []column(nil)
	for i, c := range r.table.Columns {
		columns = append(columns, cells[c.Type.Elem()].column(r.table.Headers[i]))
	}
	err := table.Read(func(row blocks.Row) error {
		for _, c := range columns {
			c.add(row)
		}
		return nil
	})
	if b.files = append(b.files, path); err != nil {
		b.errorf(at, "table %s: %v", r.table.Name, err)
		return packed
	}
	for i, c := range columns {
		packed[i] = c.packed()
	}
	if packed[0] == "" {
		b.log.Warnf(at, "table %s is empty: %s has a header, but no rows", r.table.Name, path)
	}
	return packed
}

// locate returns the path of a data file, and whether that may be read.
func (b *builder) locate(name string, at document.Place) (string, bool) {
	// What the user gives on the command line is relative to where that is typed.
	if name != "" && !slices.Contains(slices.Collect(maps.Values(b.Params)), any(name)) {
		name = spec.Relative(at.Doc.Path, name)
	} else if name != "" && b.Folder != "" && !filepath.IsAbs(name) {
		name = filepath.Join(b.Folder, name)
	}
	if b.Allow != nil && name != "" {
		if err := b.Allow(name); err != nil {
			b.errorf(at, "%v", err)
			return name, false
		}
	}
	return name, true
}

// A column gathers the cells under one header.
type column struct {
	add    func(blocks.Row)
	packed func() string
}

// A cell reads the values of one type from rows.
type cell struct {
	value  func(blocks.Row, string) any
	column func(header string) column
}

var cells = map[expr.Type]cell{
	expr.Int: cellOf(blocks.Row.Int), expr.Float: cellOf(blocks.Row.Float), expr.Bool: cellOf(blocks.Row.Bool), expr.String: cellOf(blocks.Row.Text),
	expr.IntList: cellOf(blocks.Row.Ints), expr.FloatList: cellOf(blocks.Row.Floats), expr.String.List(): cellOf(blocks.Row.Texts),
}

func cellOf[T any](read func(blocks.Row, string) T) cell {
	return cell{
		value: func(row blocks.Row, header string) any { return read(row, header) },
		column: func(header string) column {
			var values []T
			return column{func(row blocks.Row) { values = append(values, read(row, header)) }, func() string { return expr.Pack(values) }}
		},
	}
}

// parser returns what makes a Stream's record of a row.
func parser(record *expr.RecordType, headers []string) reflect.Value {
	return reflect.ValueOf(func(row blocks.Row) (expr.Record, error) {
		values := make([]any, len(headers))
		for i, header := range headers {
			if header != "" {
				values[i] = cells[record.Fields[i].Type].value(row, header)
			}
		}
		return record.New(values), nil
	})
}
