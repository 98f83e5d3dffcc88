package catalogue

import (
	"reflect"
	"slices"
	"strings"

	"github.com/dxex-sim/dxex/internal/format/setting"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// A Parameter is one of a model's, with a value.
type Parameter struct {
	Name, Help string
	Value      reflect.Value
	// Inner says that it is not a field of the parameters' struct itself, but lies behind one or behind a pointer.
	Inner bool
	path  []int
}

// parameters lists the fields of a struct, and of those within it. Of two with one name, the outer counts.
func parameters(params reflect.Value) []Parameter {
	all := fields(params, "", nil, nil)
	outermost := map[string]Parameter{}
	for i, p := range all {
		if first, seen := outermost[p.Name]; !seen || len(p.path) < len(first.path) {
			outermost[p.Name] = p
		}
		all[i].Inner = len(p.path) > 1 || params.Kind() == reflect.Pointer
	}
	return slices.DeleteFunc(all, func(p Parameter) bool { return !slices.Equal(p.path, outermost[p.Name].path) })
}

func fields(v reflect.Value, prefix string, path []int, within []reflect.Type) (list []Parameter) {
	if v.Kind() == reflect.Pointer {
		v = pointee(v)
	}
	if v.Kind() != reflect.Struct || slices.Contains(within, v.Type()) {
		return nil
	}
	within = append(within, v.Type())
	for field, value := range v.Fields() {
		name, tagged := field.Tag.Lookup("param")
		if !tagged {
			name = strings.ToLower(field.Name)
		}
		path, isStruct := append(slices.Clip(path), field.Index[0]), value.Kind() == reflect.Struct
		switch nested := !setting.Possible(field.Type) && (isStruct || field.Anonymous && value.Kind() == reflect.Pointer); {
		case name == "-" || !field.IsExported() && (!field.Anonymous || !isStruct || !nested):
		case nested && field.Anonymous && !tagged:
			list = append(list, fields(value, prefix, path, within)...)
		case nested:
			list = append(list, fields(value, prefix+name+".", path, within)...)
		default:
			list = append(list, Parameter{Name: prefix + name, Help: field.Tag.Get("help"), Value: value, path: path})
		}
	}
	return list
}

// pointee returns what a pointer leads to, or for nil a zero.
func pointee(pointer reflect.Value) reflect.Value {
	if pointer.IsNil() {
		return reflect.Zero(pointer.Type().Elem())
	}
	return pointer.Elem()
}

// in returns the parameter's place in a copy of the defaults. It copies what lies behind a pointer too.
func (p Parameter) in(params reflect.Value) reflect.Value {
	for _, i := range p.path {
		if params.Kind() == reflect.Pointer {
			params.Set(kernel.Addressable(pointee(params)).Addr())
			params = params.Elem()
		}
		params = params.Field(i)
	}
	return params
}

// Text returns the value as one would type it.
func (p Parameter) Text() string { return setting.Format(p.Value) }
