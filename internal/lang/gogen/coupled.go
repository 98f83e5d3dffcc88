package gogen

import (
	"cmp"
	"fmt"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/lang/library"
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
		w.line("%s *core.Port[%s]", w.of[p], g.goType(p.Type))
	}
	for _, c := range t.Coupled.Components {
		w.line("%s %s%s", w.of[c], map[bool]string{true: "[]"}[c.Count != nil], g.pointerTo(c.Type))
	}
	w.line("}\n\n// %s builds one.\nfunc %[1]s(name string, p %s) *%s {", w.constructor, w.params, w.name)
	w.line("m := &%s{Model: core.NewCoupled(name)}", w.name)
	for _, p := range ports {
		w.line("m.%s = core.%s[%s](m.Model, %q)", w.of[p], map[bool]string{true: "Input", false: "Output"}[p.Input], g.goType(p.Type), p.Name)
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
			ranks = append(ranks, indexedName(s.Component, w.p.Value(s.Index.Expr)))
		}
	}
	if ranks != nil {
		w.line("m.Model.Select(ranked(%s))", strings.Join(ranks, ", "))
	}
	w.line("return m\n}\n")
}

func indexedName(c *spec.Component, index string) string {
	return fmt.Sprintf("fmt.Sprintf(%q, %s)", c.Name+"[%d]", index)
}

func (w *coupledWriter) component(c *spec.Component) {
	name, field := strconv.Quote(c.Name), "m."+w.of[c]
	if c.Count != nil {
		i := w.p.Name(c.Index)
		w.line("%s = make([]%s, %s)", field, w.pointerTo(c.Type), w.p.Value(c.Count.Expr))
		w.line("for %s := range int64(len(%s)) {", i, field)
		defer w.line("}")
		name, field = indexedName(c, i), field+"["+i+"]"
	}
	if c.Type.Go != nil {
		w.line("%s = core.Add(m.Model, %s, %s)", field, name, w.block(c))
		return
	}
	given := map[int]string{}
	for _, arg := range c.Args {
		given[arg.Number] = w.p.Value(arg.Values[0])
	}
	switch t := w.types[c.Type]; {
	case c.Type.Coupled != nil:
		w.line("%s = %s(%s, %s)\ncore.Nest(m.Model, %[1]s.Model)", field, t.constructor, name, w.arguments(c.Type, given))
	case len(c.Type.Params) == 0:
		w.line("%s = core.Add(m.Model, %s, &%s{})", field, name, t.name)
	default:
		w.line("%s = core.Add(m.Model, %s, &%s{Params: %s})", field, name, t.name, w.arguments(c.Type, given))
	}
}

// block prints a Go atomic with all its settings, since a file's defaults are not Go's zeros.
func (w *coupledWriter) block(c *spec.Component) string {
	var fields []string
	for number, p := range c.Type.Go.Params {
		value, given := w.blockDefault(p), -1
		if i := slices.IndexFunc(c.Args, func(a spec.Arg) bool { return a.Number == number }); i >= 0 {
			value, given, fields = w.blockArgument(p, c.Args[i]), len(c.Args[i].Values), append(fields, w.constants(p, c.Args[i])...)
		}
		if given < 0 && p.Kind == library.Distribution && fmt.Sprint(p.Default) == "formula" {
			w.refusal = fmt.Errorf("%s: the default of %s is a Go function, which cannot be written out: give it a value", c.At.Site(), p.Name)
		}
		count := value
		if list, isList := p.Default.([]float64); isList && given < 0 {
			count = strconv.Itoa(len(list))
		} else if isList {
			count = strconv.Itoa(given)
		}
		if p.Kind != library.Count && value != "" {
			fields = append(fields, p.Field.Name+": "+value)
		}
		for _, port := range c.Type.Go.Ports {
			if port.Count == p.Name {
				fields = append(fields, fmt.Sprintf("%s: make(%s, %s)", port.Field.Name, w.goType(port.Field.Type), count))
			}
		}
	}
	open, separator := "{", ", "
	if len(fields) > 3 {
		open, separator, fields = "{\n", ",\n", append(fields, "")
	}
	return "&" + w.goType(c.Type.Go.Prototype.Type()) + open + strings.Join(fields, separator) + "}"
}

func (w *coupledWriter) blockDefault(p library.Param) string {
	switch v := reflect.ValueOf(p.Default); {
	case v.IsZero() && p.Kind != library.Count:
		return ""
	case p.Kind == library.Distribution:
		family, args, call := strings.Cut(fmt.Sprint(p.Default), "(")
		if !call {
			family, args = "", family+")"
		}
		return "blocks." + library.Families[family].GoName + "(" + args
	case p.Kind == library.Floats:
		return fmt.Sprintf("%#v", p.Default)
	default:
		return expr.GoLiteral(library.Value(v))
	}
}

func (w *coupledWriter) blockArgument(p library.Param, arg spec.Arg) string {
	if arg.Formula {
		least := cmp.Or(expr.Least(arg.Values[0]), expr.Constant(0.0))
		bound := w.p.Value(least)
		if value, literal := least.Value.(float64); !literal || value < 0 {
			bound = "proved(func() float64 { return " + bound + " })"
		}
		return fmt.Sprintf("blocks.Formula(%s, func(c blocks.Chance) float64 { return %s })", bound, w.p.Rounded(arg.Values[0]))
	}
	var values []string
	for _, e := range arg.Values {
		values = append(values, w.p.Value(e))
	}
	switch list := strings.Join(values, ", "); {
	case p.Kind == library.Distribution:
		return "blocks." + library.Families[arg.Family].GoName + "(" + list + ")"
	case p.Kind == library.Floats:
		return "[]float64{" + list + "}"
	case p.Path:
		return fmt.Sprintf("beside(%q, %s)", filepath.ToSlash(filepath.Dir(arg.At.Doc.Path)), list)
	case p.Kind == library.Scalar && p.Field.Type.String() != p.Type.GoType() && arg.Values[0].Op != expr.Literal:
		return w.goType(p.Field.Type) + "(" + list + ")"
	default:
		return list
	}
}

func (w *coupledWriter) constants(p library.Param, arg spec.Arg) []string {
	var entries []string
	for _, ref := range arg.Constants {
		value := w.p.Name(ref)
		if ref.Type == expr.Int {
			value = "float64(" + value + ")"
		}
		entries = append(entries, strconv.Quote(ref.Name)+": "+value)
	}
	if entries == nil {
		return nil
	}
	return []string{p.Constants + ": map[string]float64{" + strings.Join(entries, ", ") + "}"}
}

func (w *coupledWriter) end(e spec.End) string {
	if e.Component == nil {
		return "m." + w.of[e.Port]
	}
	code, t := "m."+w.of[e.Component], e.Component.Type
	if e.Index != nil {
		code += "[" + w.p.Value(e.Index.Expr) + "]"
	}
	switch {
	case t.Coupled != nil:
		return code + "." + w.types[t].of[e.Port]
	case t.Machine != nil:
		return "&" + code + "." + w.types[t].of[e.Port]
	case e.PortIndex != nil:
		return "&" + code + "." + e.Port.Go.Field.Name + "[" + w.p.Value(e.PortIndex.Expr) + "]"
	}
	return "&" + code + "." + e.Port.Go.Field.Name
}

func (w *coupledWriter) coupling(k *spec.Coupling) {
	if k.Loop != nil {
		w.line("for %s := %s; %[1]s <= %[3]s; %[1]s++ {", w.p.Name(k.Loop.Ref), w.p.Typed(k.Loop.First.Expr), w.p.Value(k.Loop.Last.Expr))
		defer w.line("}")
	}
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
	from, to := w.goType(k.From.Port.Type), w.goType(k.To.Port.Type)
	if k.To.Port.Go != nil && k.To.Port.Go.Anything {
		return fmt.Sprintf("func(%s) (unused %s) { return unused }", from, to)
	}
	name, value, has := "value", "value", from
	var first string
	if k.Map != nil {
		name, value, has = w.p.Name(k.Value), w.p.Value(k.Map.Expr), k.Map.Type.GoType()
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
