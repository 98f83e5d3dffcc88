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
	if p.Type == recordInGo {
		return p.Record
	} else if p.Type == nil || p.Type == Signal || PortTypes[TypeName(p.Type)] == nil {
		return expr.Invalid
	}
	return library.TypeOf(p.Type)
}

// Carried names the type of its messages.
func (p *Port) Carried() string {
	if p.Type == recordInGo {
		return p.Record.String()
	}
	return TypeName(p.Type)
}

// Array reports whether it is several, which take an index.
func (p *Port) Array() bool { return p.Count != nil || p.Go != nil && p.Go.Count != "" }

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

// blockTypes returns a type for each variant of a block, and for each record that it can carry.
func blockTypes(b *library.Block, records []Record) (all []*Type) {
	add := func(v *library.Variant, of expr.Type) {
		t := &Type{Name: b.Name, Description: b.Summary, Go: v, Of: of}
		for i, p := range v.Ports {
			t.addPort(Port{Name: p.Name, Type: p.Message, Record: of, Input: p.Input, Go: &v.Ports[i]})
		}
		all = append(all, t)
	}
	for _, v := range b.Variants {
		if v.Job != recordInGo {
			add(v, v.Of())
			continue
		}
		for _, r := range records {
			add(v, r.Type)
		}
	}
	return all
}

// signature reads what other types see of one: its parameters and its ports.
func (r reader) signature(t *Type, keys fields) {
	t.Description, t.named = r.description(keys), map[string]*expr.Ref{}
	for _, e := range r.named(keys.value("params"), "params") {
		p := Param{At: r.doc.At(e.Key)}
		if e.Value.Kind == yaml.SequenceNode {
			p.Default = r.defaultList(e.Value)
		} else if e.Value.Kind != yaml.ScalarNode || document.IsNull(e.Value) {
			r.errorf(e.Key, "parameter %s needs a default, which gives it its type: a number, true, false, a text, or a list of those", e.Key.Value)
		} else if p.Default = plain(e.Value); p.Default == e.Value.Value && e.Value.Style == 0 && strings.ContainsAny(e.Value.Value[:1], "0123456789") &&
			strings.Trim(e.Value.Value, "0123456789.,*/+ ") == "" {
			r.errorf(e.Value, "a parameter's default is a plain value: write one number with a decimal point, or put a text in quotes")
			p.Default = nil
		}
		if r.refuseReserved(e.Key); expr.TypeOf(p.Default).IsList() {
			p.Packed = expr.Pack(p.Default)
		}
		p.Ref = t.Layout.Declare(e.Key.Value, expr.TypeOf(p.Default), expr.Parameter)
		t.Params, t.named[p.Name] = append(t.Params, p), p.Ref
	}
	for _, side := range []string{"in", "out"} {
		for _, e := range r.named(keys.value(side), side) {
			t.addPort(r.port(t, e, side == "in"))
		}
	}
	if t.Equations != nil {
		r.impliedPorts(t, keys)
	}
}

// defaultList reads plain values of one type, or the name of that type for none.
func (r reader) defaultList(n *yaml.Node) any {
	items := document.Items(n)
	if len(items) == 1 && !document.Quoted(items[0]) && plainTypes[items[0].Value] != expr.Invalid {
		return plainTypes[items[0].Value].List().Zero()
	} else if len(items) == 0 {
		r.errorf(n, "an empty list is written with the type of its elements, as [int] or [float]")
		return nil
	}
	elem := reflect.TypeOf(plain(items[0]))
	if expr.TypeOf(plain(items[0])) == expr.Int && slices.ContainsFunc(items, func(n *yaml.Node) bool { return expr.TypeOf(plain(n)) == expr.Float }) {
		elem = reflect.TypeFor[float64]()
	}
	list := reflect.MakeSlice(reflect.SliceOf(elem), len(items), len(items))
	for i, item := range items {
		value := reflect.ValueOf(plain(item))
		if item.Kind != yaml.ScalarNode || value.Type() != elem && (!value.CanInt() || elem.Kind() != reflect.Float64) {
			r.errorf(item, "the elements of a parameter's default are plain values of one type: all numbers, all true or false, or all texts")
			return nil
		}
		list.Index(i).Set(value.Convert(elem))
	}
	return list.Interface()
}

func (r reader) port(t *Type, e document.Entry, input bool) Port {
	p := Port{Name: e.Key.Value, Input: input, At: r.doc.At(e.Key)}
	if e.Value.Kind == yaml.MappingNode {
		keys := r.fields(e.Value, "a port", "type", "count")
		if e.Value = keys.value("type"); keys["count"].Key != nil {
			p.Count = r.value(keys.value("count"), "count", expr.Scope{Names: t.refs(), Index: t.named}, expr.Int)
		}
	}
	if e.Value != nil && r.records[e.Value.Value] != expr.Invalid {
		p.Type, p.Record = recordInGo, r.records[e.Value.Value]
	} else {
		p.Type = r.portType(t, e)
	}
	return p
}

func (r reader) refuseReserved(key *yaml.Node) {
	if expr.Reserved(key.Value) {
		r.errorf(key, "%s has a meaning of its own in expressions: choose another name", key.Value)
	}
}

func (r reader) portType(t *Type, e document.Entry) reflect.Type {
	switch {
	case e.Value != nil && e.Value.Kind == yaml.SequenceNode:
		r.errorf(e.Value, "a port cannot carry a list: put that in a record, or for an array of ports write {type: float, count: n}")
	case e.Value == nil || e.Value.Kind != yaml.ScalarNode || e.Value.Value == "":
		r.errorf(e.Key, "port %s needs a type: int, float, bool, string or a record", e.Key.Value)
	case PortTypes[e.Value.Value] == nil && r.incomplete:
	case PortTypes[e.Value.Value] == nil:
		r.unknown(r.doc.At(e.Value), "port type", e.Value.Value, append([]string{"int", "float", "bool", "string", "signal"}, r.recordNames()...))
	case PortTypes[e.Value.Value] == Signal && t.Machine != nil:
		r.errorf(e.Value, "a state machine cannot have a signal port: it can send a float to one, and read one through a Sampler or a Crossing")
	default:
		return PortTypes[e.Value.Value]
	}
	return nil
}
