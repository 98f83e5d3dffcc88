package spec

import (
	"reflect"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/lang/document"
	"github.com/dxex-sim/dxex/internal/lang/library"
	"github.com/dxex-sim/dxex/qss"
)

// Signal is the type of continuous quantities, which blocks send and coupled types pass on.
var Signal = reflect.TypeFor[qss.Signal]()

// PortTypes has the types that a file can name.
var PortTypes = map[string]reflect.Type{
	"int": reflect.TypeFor[int64](), "float": reflect.TypeFor[float64](), "bool": reflect.TypeFor[bool](), "string": reflect.TypeFor[string](),
	"signal": Signal,
}

// Scalar returns the type of a port's messages in an expression, or Invalid if they have none.
func (p *Port) Scalar() expr.Type {
	if p.Type == nil || p.Type == Signal || PortTypes[TypeName(p.Type)] == nil {
		return expr.Invalid
	}
	return library.TypeOf(p.Type)
}

// TypeName names the type of a port's messages.
func TypeName(t reflect.Type) string {
	for name, known := range PortTypes {
		if t == known || t == reflect.TypeFor[int]() && name == "int" {
			return name
		}
	}
	return "Go " + t.String()
}

func (t *Type) addPort(p Port) *Port {
	list := &t.Out
	if p.Input {
		list = &t.In
	}
	if t.ports == nil {
		t.ports = map[portKey]*Port{}
	}
	p.Number, *list, t.ports[portKey{p.Name, p.Input}] = len(*list), append(*list, &p), &p
	return &p
}

func (t *Type) refs() (all []*expr.Ref) {
	for _, p := range t.Params {
		all = append(all, p.Ref)
	}
	return slices.Clip(all)
}

// blockTypes returns a type for each variant of a block.
func blockTypes(b *library.Block) (all []*Type) {
	for _, v := range b.Variants {
		t := &Type{Name: b.Name, Description: b.Summary, Go: v}
		for i, p := range v.Ports {
			t.addPort(Port{Name: p.Name, Type: p.Message, Input: p.Input, Go: &v.Ports[i]})
		}
		all = append(all, t)
	}
	return all
}

// signature reads what other types see of one: its parameters and its ports.
func (r reader) signature(t *Type, keys fields) {
	t.Description, t.named = r.description(keys), map[string]*expr.Ref{}
	for _, e := range r.named(keys.value("params"), "params") {
		p := Param{At: r.doc.At(e.Key)}
		if e.Value.Kind != yaml.ScalarNode || document.IsNull(e.Value) {
			r.errorf(e.Key, "parameter %s needs a default, which gives it its type: a number, true, false or a text", e.Key.Value)
		} else if p.Default = plain(e.Value); p.Default == e.Value.Value && e.Value.Style == 0 && strings.ContainsAny(e.Value.Value[:1], "0123456789") &&
			strings.Trim(e.Value.Value, "0123456789.,*/+ ") == "" {
			r.errorf(e.Value, "a parameter's default is a plain value: write one number with a decimal point, or put a text in quotes")
			p.Default = nil
		}
		r.refuseReserved(e.Key)
		p.Ref = t.Layout.Declare(e.Key.Value, expr.TypeOf(p.Default), expr.Parameter)
		t.Params, t.named[p.Name] = append(t.Params, p), p.Ref
	}
	for _, side := range []string{"in", "out"} {
		for _, e := range r.named(keys.value(side), side) {
			t.addPort(Port{Name: e.Key.Value, Type: r.portType(t, e), Input: side == "in", At: r.doc.At(e.Key)})
		}
	}
}

func (r reader) refuseReserved(key *yaml.Node) {
	if expr.Reserved(key.Value) {
		r.errorf(key, "%s has a meaning of its own in expressions: choose another name", key.Value)
	}
}

func (r reader) portType(t *Type, e document.Entry) reflect.Type {
	switch {
	case e.Value.Kind != yaml.ScalarNode || e.Value.Value == "":
		r.errorf(e.Key, "port %s needs a type: int, float, bool or string", e.Key.Value)
	case PortTypes[e.Value.Value] == nil:
		r.unknown(r.doc.At(e.Value), "port type", e.Value.Value, []string{"int", "float", "bool", "string", "signal"})
	case PortTypes[e.Value.Value] == Signal && t.Machine != nil:
		r.errorf(e.Value, "a state machine cannot have a signal port: it can send a float to one, and read one through a Sampler or a Crossing")
	default:
		return PortTypes[e.Value.Value]
	}
	return nil
}
