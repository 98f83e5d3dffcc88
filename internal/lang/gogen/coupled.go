package gogen

import (
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/lang/document"
	"github.com/dxex-sim/dxex/internal/lang/spec"
)

type coupledWriter struct {
	*generator
	*typeNames
	p *expr.Printer
}

func (g *generator) coupled(t *spec.Type) {
	w := &coupledWriter{g, g.types[t], g.printer(t, "p.", newNamespace())}
	ports := slices.Concat(t.In, t.Out)
	w.line("// %s is the coupled type at %s.\n%stype %[1]s struct {\nModel *core.Coupled\n", w.name, site(t.At), comment(t.Description))
	for _, p := range ports {
		w.line("%s %s*core.Port[%s]", w.of[p], map[bool]string{true: "[]"}[p.Count != nil], g.message(p))
	}
	for _, c := range t.Coupled.Components {
		w.line("%s %s%s%s", w.of[c], map[bool]string{true: "[]"}[c.Count != nil], map[bool]string{true: "[]"}[c.Columns != nil], g.pointerTo(c.Type))
	}
	for _, table := range t.Coupled.Tables {
		for _, column := range table.Columns {
			w.line("%s %s", strings.TrimPrefix(w.of[column], "m."), column.Type.GoType())
		}
	}
	w.line("}\n\n// %s builds one.\nfunc %[1]s(name string, p %s) *%s {", w.constructor, w.params, w.name)
	w.line("m := &%s{Model: core.NewCoupled(name)}", w.name)
	for _, table := range t.Coupled.Tables {
		w.table(table)
	}
	for _, p := range ports {
		w.port(p)
	}
	for _, c := range t.Coupled.Components {
		w.component(c)
	}
	w.line("")
	for _, k := range t.Coupled.Couplings {
		w.coupling(k)
	}
	var ranks []string
	for _, s := range t.Coupled.Select {
		if s.Index == nil {
			ranks = append(ranks, strconv.Quote(s.Component.Name))
		} else {
			ranks = append(ranks, indexedName(s.Component.Name, w.p.Value(s.Index.Expr)))
		}
	}
	if ranks != nil {
		w.line("m.Model.Select(ranked(%s))", strings.Join(ranks, ", "))
	}
	w.line("return m\n}\n")
}

func indexedName(name string, indexes ...string) string {
	return fmt.Sprintf("fmt.Sprintf(%q, %s)", name+strings.Repeat("[%d]", len(indexes)), strings.Join(indexes, ", "))
}

func (w *coupledWriter) port(p *spec.Port) {
	maker := "core." + map[bool]string{true: "Input", false: "Output"}[p.Input] + "[" + w.message(p) + "]"
	if p.Count == nil {
		w.line("m.%s = %s(m.Model, %q)", w.of[p], maker, p.Name)
		return
	}
	w.line("for i := range %s {\nm.%s = append(m.%[2]s, %s(m.Model, %s))\n}", w.p.Typed(p.Count.Expr), w.of[p], maker, indexedName(p.Name, "i"))
}

// cell prints what reads one from a row.
func cell(t expr.Type, header string) string {
	method := map[expr.Type]string{expr.Int: "Int", expr.Float: "Float", expr.Bool: "Bool", expr.String: "Text", expr.IntList: "Ints", expr.FloatList: "Floats", expr.String.List(): "Texts"}
	return fmt.Sprintf("cells.%s(%q)", method[t], header)
}

func besideModel(at document.Place, name string) string {
	return fmt.Sprintf("beside(%q, %s)", filepath.ToSlash(filepath.Dir(at.Doc.Path)), name)
}

func (w *coupledWriter) table(t *spec.Table) {
	fields := []string{"File: " + besideModel(t.At, w.p.Value(t.Settings["file"].Expr))}
	for _, key := range []string{"sheet", "decimal", "unit"} {
		if v := t.Settings[key]; v != nil {
			fields = append(fields, string(camel(key))+": "+w.p.Value(v.Expr))
		}
	}
	w.line("must(blocks.Table{%s, Columns: %#v}.Read(func(cells blocks.Row) error {", strings.Join(fields, ", "), t.Wanted())
	for i, column := range t.Columns {
		w.line("%s = append(%[1]s, %s)", w.of[column], cell(column.Type.Elem(), t.Headers[i]))
	}
	w.line("return nil\n}))")
}

func (w *coupledWriter) component(c *spec.Component) {
	name, field, indexes := strconv.Quote(c.Name), "m."+w.of[c], []string(nil)
	for i, count := range []*spec.Value{c.Count, c.Columns} {
		if count != nil {
			indexes = append(indexes, w.p.Name([]*expr.Ref{c.Index, c.Column}[i]))
			w.line("%s = make([]%s%s, %s)", field, map[bool]string{true: "[]"}[i == 0 && c.Columns != nil], w.pointerTo(c.Type), w.p.Value(count.Expr))
			w.line("for %s := range int64(len(%s)) {", indexes[i], field)
			name, field = indexedName(c.Name, indexes...), field+"["+indexes[i]+"]"
		}
	}
	defer w.WriteString(strings.Repeat("}\n", len(indexes)))
	if c.Type.Go != nil {
		w.line("%s = core.Add(m.Model, %s, %s)", field, name, w.block(c))
		return
	}
	given := map[int]string{}
	for _, arg := range c.Args {
		given[arg.Number] = w.p.Value(arg.Values[0])
	}
	t := w.types[c.Type]
	if c.Type.Coupled != nil {
		w.line("%s = %s(%s, %s)\ncore.Nest(m.Model, %[1]s.Model)", field, t.constructor, name, w.arguments(c.Type, given))
		return
	}
	atomic := "&" + t.name + "{}"
	if len(c.Type.Params) > 0 {
		atomic = "&" + t.name + "{Params: " + w.arguments(c.Type, given) + "}"
	}
	if hasArrays(c.Type) {
		atomic = t.constructor + "(" + atomic + ")"
	}
	w.line("%s = core.Add(m.Model, %s, %s)", field, name, atomic)
}

func (w *coupledWriter) indexes(all ...*spec.Value) (code string) {
	for _, index := range all {
		if index != nil {
			code += "[" + w.p.Value(index.Expr) + "]"
		}
	}
	return code
}

func (w *coupledWriter) end(e spec.End) string {
	if e.Component == nil {
		return "m." + w.of[e.Port] + w.indexes(e.PortIndex)
	}
	switch code, t := "m."+w.of[e.Component]+w.indexes(e.Index, e.Column)+".", e.Component.Type; {
	case t.Coupled != nil:
		return code + w.types[t].of[e.Port] + w.indexes(e.PortIndex)
	case t.Go == nil:
		return "&" + code + w.types[t].of[e.Port] + w.indexes(e.PortIndex)
	case t.Unit() != nil:
		return w.unitPort(strings.TrimSuffix(code, "."), e)
	default:
		return "&" + code + e.Port.Go.Field.Name + w.indexes(e.PortIndex)
	}
}

// around opens the three loops over a grid's rows, its columns and a cell's neighbours.
func (w *coupledWriter) around(k *spec.Coupling) {
	a, cells := k.Around, "m."+w.of[k.To.Component]
	offsets := fmt.Sprintf("%#v", a.Offsets)
	if a.Shape != "" {
		offsets = fmt.Sprintf("grid.%s(int(%s))", string(camel(a.Shape)), w.p.Value(a.Radius.Expr))
	}
	row, column, number := w.p.Name(a.Row), w.p.Name(a.Column), w.p.Name(a.Number)
	w.line("for %s := range int64(len(%s)) {\nfor %s := range int64(len(%[2]s[%[1]s])) {", row, cells, column)
	w.line("for %s, cell := range (grid.Neighbourhood{Offsets: %s, WrapRows: %s, WrapColumns: %s}).Of(int(%s), int(%s), len(%s), len(%[7]s[0])) {",
		number, offsets, w.p.Value(a.WrapRows.Expr), w.p.Value(a.WrapColumns.Expr), row, column, cells)
	w.line("%s, %s, %s := int64(%[1]s), int64(cell.Row), int64(cell.Column)\n_ = %[1]s", number, w.p.Name(a.FromRow), w.p.Name(a.FromColumn))
}

func (w *coupledWriter) coupling(k *spec.Coupling) {
	open := len(k.Loops) + len(k.When)
	for _, l := range k.Loops {
		w.line("for %s := %s; %[1]s <= %[3]s; %[1]s++ {", w.p.Name(l.Ref), w.p.Typed(l.First.Expr), w.p.Value(l.Last.Expr))
	}
	if k.Around != nil {
		w.around(k)
		open += 3
	}
	for _, when := range k.When {
		w.line("if %s {", w.p.Value(when.Expr))
	}
	defer w.WriteString(strings.Repeat("}\n", open))
	function, args := "Connect", []string{w.end(k.From), w.end(k.To)}
	if k.Map != nil || k.From.Port.Type != k.To.Port.Type {
		function, args = "Translate", append(args, w.translation(k))
	}
	if k.Delay != nil {
		args = append(args, "core.Delay("+w.p.Value(k.Delay.Expr)+")")
	}
	w.line("core.%s(%s)", function, strings.Join(args, ", "))
}

func (w *coupledWriter) translation(k *spec.Coupling) string {
	from, to := w.message(k.From.Port), w.message(k.To.Port)
	if k.To.Port.Go != nil && k.To.Port.Go.Anything {
		return fmt.Sprintf("func(%s) (unused %s) { return unused }", from, to)
	}
	name, value, has := "value", "value", from
	var first string
	if k.Map != nil {
		name, value, has = w.p.Name(k.Value), w.p.Value(k.Map.Expr), w.typeOf(k.Map.Type)
		if from == "int" && k.Map.Has(func(e *expr.Expr) bool { return e.Ref == k.Value }) {
			name, first = "sent", name+" := int64(sent); "
		}
	}
	switch {
	case to == "qss.Signal" && has != "float64":
		value = "qss.Signal{Value: float64(" + value + ")}"
	case to == "qss.Signal":
		value = "qss.Signal{Value: " + value + "}"
	case has != to:
		value = to + "(" + value + ")"
	}
	return fmt.Sprintf("func(%s %s) %s { %sreturn %s }", name, from, to, first, value)
}
