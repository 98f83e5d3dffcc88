package library

import (
	"reflect"
	"slices"

	"github.com/dxex-sim/dxex/internal/expr"
)

// Readings lists what can be read of the atomics of a pointer type.
func Readings(t reflect.Type) (all []Reading) {
	for field := range t.Elem().Fields() {
		if field.IsExported() && TypeOf(field.Type) != expr.Invalid {
			all = append(all, Reading{Name: FileName(field.Name), GoName: field.Name, Type: TypeOf(field.Type)})
		}
	}
	for method := range t.Methods() {
		f := method.Type
		// Only a parameter's name could tell the time from another float, so Quantile is named.
		timed := f.NumIn() == 2 && f.In(1) == reflect.TypeFor[float64]()
		if (f.NumIn() == 1 || timed) && f.NumOut() == 1 && TypeOf(f.Out(0)) != expr.Invalid &&
			!slices.Contains([]string{"TimeAdvance", "Lookahead", "Quantile"}, method.Name) {
			all = append(all, Reading{FileName(method.Name), method.Name, TypeOf(f.Out(0)), true, timed})
		}
	}
	return all
}

// Reader returns what reads it from an atomic.
func (r Reading) Reader(atomic any, now func() float64) func() any {
	v := reflect.ValueOf(atomic)
	if !r.Method {
		return func() any { return Value(v.Elem().FieldByName(r.GoName)) }
	}
	return func() any {
		var args []reflect.Value
		if r.Timed {
			args = append(args, reflect.ValueOf(now()))
		}
		return Value(v.MethodByName(r.GoName).Call(args)[0])
	}
}
