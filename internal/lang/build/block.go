package build

import (
	"reflect"
	"strings"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/lang/library"
	"github.com/dxex-sim/dxex/internal/lang/spec"
)

// block makes a Go atomic, with the arguments that a component gives it.
func (b *builder) block(c *spec.Component, f *expr.Frame) core.Atomic {
	v := c.Type.Go.Instance()
	atomic := v.Interface().(core.Atomic)
	for i := range c.Args {
		if !b.set(v.Elem(), c.Type, &c.Args[i], f) {
			return atomic
		}
	}
	b.advise(c, v.Elem())
	if validator, ok := atomic.(core.Validator); ok && !b.failed[c.At] {
		if err := validator.Validate(); err != nil {
			b.errorf(c.At, "%s: %v", strings.Join(b.path, "."), err)
		}
	}
	if b.Choose != nil && library.IsStandard(c.Type.Go) {
		own := b.chooser(new(expr.Frame))
		kernel.Script(atomic, func(n uint64) uint64 { return b.Choose(own, n) })
	}
	return atomic
}

// argument returns the value of one, before it is converted to its field's type.
func (b *builder) argument(block *spec.Type, arg *spec.Arg, f *expr.Frame) reflect.Value {
	switch p := block.Go.Params[arg.Number]; {
	case p.Kind == library.Columns:
		return parser(block.Of.Record(), arg.Columns)
	case p.Kind == library.Setting, p.Kind == library.Changes, arg.ByJob:
		return messageTypes[block.Go.Job].setting(b.setting(arg), p, b.chooser(f.Duplicate()))
	case arg.Formula:
		return reflect.ValueOf(b.setting(arg).formula(b.chooser(f.Duplicate())))
	case p.Kind == library.Distribution:
		var values []reflect.Value
		for _, e := range arg.Values {
			values = append(values, reflect.ValueOf(b.evaluate(e, arg.At, f)))
		}
		return reflect.ValueOf(library.Families[arg.Family].New).Call(values)[0]
	}
	return reflect.ValueOf(b.evaluate(arg.Values[0], arg.At, f))
}

// setVariable gives one of a unit its start value.
func (b *builder) setVariable(all *map[string]any, p library.Param, arg *spec.Arg, value any) bool {
	if err := p.Variable.Check(value); err != nil {
		b.errorf(arg.At, "parameter %s: %v", p.Name, err)
		return false
	} else if *all == nil {
		*all = map[string]any{}
	}
	(*all)[p.Name] = value
	return true
}

// found returns a port that is no field, or an invalid value after an error.
func (w *wiring) found(e spec.End, atomic core.Atomic) reflect.Value {
	if w.log.Errors() > 0 { // the block may have been refused its file
		return reflect.Value{}
	}
	ports := reflect.ValueOf(e.Port.Go.Find(atomic))
	if !ports.IsValid() {
		w.errorf(e.At, "the file of %s has changed since the model was loaded, and no longer has this port", e.Component.Name)
	}
	return ports
}

func (b *builder) set(block reflect.Value, t *spec.Type, arg *spec.Arg, f *expr.Frame) bool {
	p, value := t.Go.Params[arg.Number], b.argument(t, arg, f)
	for _, port := range t.Go.Ports {
		if n := 1; port.Count == p.Name {
			switch p.Kind {
			case library.Count:
				n = int(max(value.Int(), 0))
			case library.List:
				n = value.Len()
			}
			block.FieldByIndex(port.Field.Index).Set(reflect.MakeSlice(port.Field.Type, n, n))
		}
	}
	if p.Kind == library.Count {
		return true
	}
	field := block.FieldByIndex(p.Field.Index)
	if p.Variable != nil {
		return b.setVariable(field.Addr().Interface().(*map[string]any), p, arg, value.Interface())
	}
	if p.Optional {
		field.Set(reflect.New(field.Type().Elem()))
		field = field.Elem()
	}
	switch {
	case field.CanInt() && field.OverflowInt(value.Int()), field.CanUint() && (value.Int() < 0 || field.OverflowUint(uint64(value.Int()))):
		b.errorf(arg.At, "%s is %d, which is out of range", p.Name, value.Int())
		return false
	case p.Path:
		path, allowed := b.locate(value.String(), arg.At)
		if field.SetString(path); !allowed {
			return false
		}
	default:
		field.Set(value.Convert(field.Type()))
	}
	if len(arg.Constants) > 0 {
		constants := map[string]float64{}
		for _, ref := range arg.Constants {
			constants[ref.Name] = reflect.ValueOf(f.Get(ref)).Convert(reflect.TypeFor[float64]()).Float()
		}
		block.FieldByName(p.Constants).Set(reflect.ValueOf(constants))
	}
	return true
}
