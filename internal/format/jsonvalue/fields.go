package jsonvalue

import (
	"encoding"
	"encoding/json"
	"reflect"
	"slices"
)

// Fields returns the keys that a struct, or a pointer to one, is written with. They are not
// known for any other type, nor for a struct that writes itself.
func Fields(t reflect.Type) (names []string, known bool) {
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	writers := []reflect.Type{reflect.TypeFor[Appender](), reflect.TypeFor[json.Marshaler](), reflect.TypeFor[encoding.TextMarshaler]()}
	if t.Kind() != reflect.Struct || slices.ContainsFunc(writers, reflect.PointerTo(t).Implements) {
		return nil, false
	}
	return namesOf(compiler{}.fields(nil, t, 0)), true
}

func namesOf(fields []field) (names []string) {
	for _, f := range fields {
		names = append(names, f.name)
	}
	return names
}
