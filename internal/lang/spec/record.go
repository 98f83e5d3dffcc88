package spec

import (
	"maps"
	"reflect"
	"slices"

	"go.yaml.in/yaml/v4"

	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/lang/document"
)

// recordInGo is the type of every record's messages.
var recordInGo = reflect.TypeFor[expr.Record]()

var plainTypes = map[string]expr.Type{"int": expr.Int, "float": expr.Float, "bool": expr.Bool, "string": expr.String}

// A Record is a declared one.
type Record struct {
	*expr.RecordType
	At document.Place
}

func (r reader) record(e document.Entry) {
	name := e.Key.Value
	if i := slices.IndexFunc(r.model.Records, func(o Record) bool { return o.Name == name }); i >= 0 {
		r.errorf(e.Key, "record %s is already declared at %s", name, r.model.Records[i].At.Site())
		return
	} else if PortTypes[name] != nil || expr.Reserved(name) {
		r.errorf(e.Key, "%s has a meaning of its own: give the record another name", name)
		return
	} else if len(r.model.Records) == MaxRecords {
		r.errorf(e.Key, "the model has more than the limit of %d records", MaxRecords)
		return
	}
	var fields []expr.Field
	for _, f := range r.named(e.Value, "record "+name) {
		fields = append(fields, expr.Field{Name: f.Key.Value, Type: r.fieldType(f.Key, f.Value, "field")})
	}
	if document.IsNull(e.Value) || e.Value.Kind == yaml.MappingNode && len(e.Value.Content) == 0 {
		r.errorf(e.Key, "record %s needs a field: write names and types, as in {arrived: float, urgent: bool}", name)
	}
	t := expr.DeclareRecord(name, fields)
	r.records[name], r.model.Records = t, append(r.model.Records, Record{t.Record(), r.doc.At(e.Key)})
}

// fieldType reads that of a record's field or a table's column.
func (r reader) fieldType(key, n *yaml.Node, what string) expr.Type {
	const types = "int, float, bool or string, or a list such as [float]"
	items := document.Items(n)
	if len(items) != 1 || items[0].Kind != yaml.ScalarNode {
		r.errorf(key, "%s %s needs a type: %s", what, key.Value, types)
		return expr.Invalid
	}
	t := plainTypes[items[0].Value]
	if _, number := Number(items[0].Value); t == expr.Invalid && (number || r.records[items[0].Value] != expr.Invalid) {
		r.errorf(items[0], "a %s is declared by a type, which is %s", what, types)
	} else if t == expr.Invalid {
		r.unknown(r.doc.At(items[0]), "type", items[0].Value, []string{"int", "float", "bool", "string"})
	} else if n.Kind == yaml.SequenceNode {
		return t.List()
	}
	return t
}

// valueType returns the plain type or the record that has a name, or Invalid.
func (l *loader) valueType(name string) expr.Type { return max(plainTypes[name], l.records[name]) }

func (l *loader) recordNames() []string { return slices.Sorted(maps.Keys(l.records)) }
