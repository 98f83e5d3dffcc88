package gogen

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/lang/library"
	"github.com/dxex-sim/dxex/internal/lang/spec"
)

// block prints a Go atomic with all its settings, since a file's defaults are not Go's zeros.
func (w *coupledWriter) block(c *spec.Component) string {
	var fields, embedded, variables []string
	for number, p := range c.Type.Go.Params {
		value, given := w.blockDefault(p), slices.IndexFunc(c.Args, func(a spec.Arg) bool { return a.Number == number })
		if p.Variable != nil {
			if given >= 0 {
				variables = append(variables, strconv.Quote(p.Name)+": "+w.p.Typed(c.Args[given].Values[0]))
			}
			continue
		}
		if given >= 0 {
			value, fields = w.blockArgument(c.Type, p, c.Args[given]), append(fields, w.constants(p, c.Args[given])...)
		} else if p.Kind == library.Distribution && fmt.Sprint(p.Default) == "formula" {
			w.refusal = fmt.Errorf("%s: the default of %s is a Go function, which cannot be written out: give it a value", c.At.Site(), p.Name)
		}
		count := value
		if p.Kind == library.List && given < 0 {
			count = strconv.Itoa(reflect.ValueOf(p.Default).Len())
		} else if p.Kind == library.List {
			count = w.p.Value(expr.Length(c.Args[given].Values[0]))
		}
		if p.Optional && value != "" {
			value = "new(" + value + ")"
		}
		if len(p.Field.Index) > 1 && value != "" {
			embedded = append(embedded, p.Field.Name+": "+value)
		} else if p.Kind != library.Count && value != "" {
			fields = append(fields, p.Field.Name+": "+value)
		}
		for _, port := range c.Type.Go.Ports {
			if port.Count == p.Name {
				fields = append(fields, fmt.Sprintf("%s: make(%s, %s)", port.Field.Name, w.carrying(port.Field.Type, c.Type.Of), count))
			}
		}
	}
	if variables != nil {
		fields = append(fields, "Params: map[string]any"+braced(variables))
	}
	if embedded != nil {
		fields = slices.Insert(fields, 0, "Source: blocks.Source"+braced(embedded))
	}
	return "&" + w.carrying(c.Type.Go.Prototype.Type(), c.Type.Of) + braced(fields)
}

// unitPort prints the port of an FMU that a coupling ends at.
func (w *coupledWriter) unitPort(unit string, e spec.End) string {
	name := strconv.Quote(e.Port.Name)
	if e.PortIndex != nil {
		name = indexedName(e.Port.Name, w.p.Value(e.PortIndex.Expr))
	}
	return fmt.Sprintf("fmu.%s[%s](%s, %s)", map[bool]string{true: "In", false: "Out"}[e.Port.Input], w.message(e.Port), unit, name)
}

func braced(fields []string) string {
	if len(fields) > 3 || strings.Contains(strings.Join(fields, ""), "\n") {
		return "{\n" + strings.Join(fields, ",\n") + ",\n}"
	}
	return "{" + strings.Join(fields, ", ") + "}"
}

func (w *coupledWriter) blockDefault(p library.Param) string {
	switch v := reflect.ValueOf(p.Default); {
	case p.Default == nil, v.IsZero() && p.Kind != library.Count:
		return ""
	case p.Kind == library.Distribution:
		family, args, call := strings.Cut(fmt.Sprint(p.Default), "(")
		if !call {
			family, args = "", family+")"
		}
		return "blocks." + library.Families[family].GoName + "(" + args
	case p.Kind == library.List:
		return fmt.Sprintf("%#v", p.Default)
	default:
		return expr.GoLiteral(library.Value(v))
	}
}

// setting prints a function of a job's visit.
func (w *coupledWriter) setting(block *spec.Type, result expr.Type, body string) string {
	return fmt.Sprintf("func(c blocks.Visit[%s]) %s {%s}", w.typeOf(block.Of), w.typeOf(result), body)
}

// ofJobs prints the argument for a field that is a function.
func (w *coupledWriter) ofJobs(block *spec.Type, p library.Param, arg spec.Arg) string {
	var lines []string
	switch {
	case p.Kind == library.Columns:
		for i, header := range arg.Columns {
			if header != "" {
				lines = append(lines, w.p.Field(block.Of, i)+": "+cell(block.Of.Record().Fields[i].Type, header))
			}
		}
		return fmt.Sprintf("func(cells blocks.Row) (%s, error) {\nreturn %[1]s%s, nil\n}", w.typeOf(block.Of), braced(lines))
	case arg.Job != nil:
		for _, gives := range arg.Values {
			lines = append(lines, "\nc.Job."+w.p.Field(block.Of, gives.Field())+" = "+w.p.Rounded(gives.Args[0]))
		}
		return w.setting(block, block.Of, strings.Join(lines, "")+"\nreturn c.Job\n")
	}
	return w.setting(block, arg.Values[0].Type, " return "+w.p.Rounded(arg.Values[0])+" ")
}

func (w *coupledWriter) blockArgument(block *spec.Type, p library.Param, arg spec.Arg) string {
	if p.Kind != library.Count && p.Field.Type.Kind() == reflect.Func {
		return w.ofJobs(block, p, arg)
	} else if arg.Formula {
		least := cmp.Or(expr.Least(arg.Values[0]), expr.Constant(0.0))
		bound := w.p.Value(least)
		if value, literal := least.Value.(float64); !literal || value < 0 {
			bound = "proved(func() float64 { return " + bound + " })"
		}
		if arg.ByJob {
			return fmt.Sprintf("blocks.ByJob(%s, %s)", bound, w.ofJobs(block, p, arg))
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
	case p.Path:
		return besideModel(arg.At, list)
	case p.Optional:
		return w.goType(p.Field.Type.Elem()) + "(" + list + ")"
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
