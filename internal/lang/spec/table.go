package spec

import (
	"slices"

	"go.yaml.in/yaml/v4"

	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/lang/document"
)

// A Table is read when its coupled model is built. Each of its Columns is then a list, as a parameter can be.
type Table struct {
	*expr.Ref
	At document.Place
	// Settings has file, and any of sheet, decimal and unit.
	Settings map[string]*Value
	Headers  []string // by column
	by       []string // for a list, the column whose rows its headers name, or ""
}

func (c *coupledReader) table(e document.Entry) {
	name := e.Key.Value
	if c.refuseReserved(e.Key); c.t.named[name] != nil {
		c.errorf(e.Key, "%s is a parameter already: give the table another name", name)
		return
	}
	keys := c.fields(e.Value, "a table", "file", "columns", "sheet", "decimal", "unit")
	t := &Table{Ref: &expr.Ref{Name: name}, At: c.doc.At(e.Key), Settings: map[string]*Value{}}
	for _, key := range []string{"file", "sheet", "decimal", "unit"} {
		if n := keys.value(key); n != nil {
			t.Settings[key] = c.textOrValue(n, key, c.scope)
		}
	}
	for _, column := range c.named(keys.value("columns"), "columns") {
		c.column(t, column)
	}
	if t.Settings["file"] == nil || t.Columns == nil {
		c.errorf(e.Key, "table %s needs a file and its columns, as in {file: edges.csv, columns: {from: int, to: int}}", name)
	}
	c.Tables, c.t.named[name], c.scope.Names = append(c.Tables, t), t.Ref, append(c.scope.Names, t.Ref)
}

func (c *coupledReader) column(t *Table, e document.Entry) {
	header, declared, by := e.Key.Value, e.Value, (*yaml.Node)(nil)
	if e.Value.Kind == yaml.MappingNode {
		keys := c.fields(e.Value, "a column", "type", "header", "by")
		if declared, by = keys.value("type"), keys.value("by"); keys["header"].Key != nil {
			header, _ = c.text(keys.value("header"), "header")
		}
	}
	cell := c.fieldType(e.Key, declared, "column")
	if cell.Elem() == expr.Bool {
		c.errorf(declared, "several columns make a list only if they have numbers or texts: write [int], [float] or [string]")
	}
	var names string
	if by != nil && cell != expr.Invalid && !cell.Elem().Numeric() {
		c.errorf(by, "by puts a list of numbers in the order of the rows, and %s is %s: write type: [float], or remove by", e.Key.Value, cell.Noun())
	} else if by != nil {
		names, _ = c.text(by, "by")
	}
	t.by = append(t.by, names)
	t.Columns, t.Headers = append(t.Columns, c.t.Layout.Declare(e.Key.Value, cell.List(), expr.Parameter)), append(t.Headers, header)
}

// Wanted lists its headers as blocks.Table does.
func (t *Table) Wanted() []string {
	wanted := slices.Clone(t.Headers)
	for i, column := range t.Columns {
		if column.Type.Elem().IsList() {
			wanted[i] += "[]"
		}
		if by := t.by[i]; by != "" {
			if own := slices.IndexFunc(t.Columns, func(c *expr.Ref) bool { return c.Name == by }); own >= 0 {
				by = t.Headers[own]
			}
			wanted[i] += " by " + by
		}
	}
	return wanted
}
