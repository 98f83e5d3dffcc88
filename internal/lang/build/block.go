package build

import (
	"cmp"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/dxex-sim/dxex/blocks"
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
	for _, arg := range c.Args {
		if arg.Formula {
			v.Elem().FieldByIndex(c.Type.Go.Params[arg.Number].Field.Index).Set(reflect.ValueOf(b.formula(arg.Values[0], f)))
			continue
		}
		var values []reflect.Value
		for _, e := range arg.Values {
			values = append(values, reflect.ValueOf(b.evaluate(e, arg.At, f)))
		}
		if !b.set(v.Elem(), c.Type.Go, arg, values, f) {
			return atomic
		}
	}
	b.advise(c, v.Elem())
	if validator, ok := atomic.(core.Validator); ok && !b.failed[c.At] {
		if err := validator.Validate(); err != nil {
			b.errorf(c.At, "%s: %v", strings.Join(b.path, "."), err)
		}
	}
	return atomic
}

// formula returns the distribution that an expression gives with the parameters as they now are.
func (b *builder) formula(e *expr.Expr, f *expr.Frame) blocks.Distribution {
	if b.formulas[e].draw == nil {
		b.formulas[e] = formula{b.compiler.Float(e), b.compiler.Float(cmp.Or(expr.Least(e), expr.Constant(0.0)))}
	}
	code, own := b.formulas[e], &expr.Frame{Words: slices.Clone(f.Words), Texts: slices.Clone(f.Texts)}
	return blocks.Formula(expr.Proved(code.least, own), func(chance blocks.Chance) float64 {
		c, ok := chance.(*core.Context)
		if !ok {
			c = new(core.Context)
			(*kernel.Sealed[kernel.Context])(c).Open().Lend(chance.Rand(), chance.Now())
		}
		return code.draw(own, c)
	})
}

type formula struct{ draw, least expr.Code[float64] }

func (b *builder) set(block reflect.Value, variant *library.Variant, arg spec.Arg, values []reflect.Value, f *expr.Frame) bool {
	p := variant.Params[arg.Number]
	n := len(values)
	if p.Kind == library.Count {
		n = int(max(values[0].Int(), 0))
	}
	for _, port := range variant.Ports {
		if port.Count == p.Name {
			block.FieldByIndex(port.Field.Index).Set(reflect.MakeSlice(port.Field.Type, n, n))
		}
	}
	if p.Kind == library.Count {
		return true
	}
	switch field := block.FieldByIndex(p.Field.Index); {
	case p.Kind == library.Distribution:
		field.Set(reflect.ValueOf(library.Families[arg.Family].New).Call(values)[0])
	case p.Kind == library.Floats:
		field.Set(reflect.Append(reflect.Zero(field.Type()), values...))
	case field.CanInt() && field.OverflowInt(values[0].Int()), field.CanUint() && (values[0].Int() < 0 || field.OverflowUint(uint64(values[0].Int()))):
		b.errorf(arg.At, "%s is %d, which is out of range", p.Name, values[0].Int())
		return false
	case p.Path && values[0].String() != "":
		path := values[0].String()
		// What the user gives on the command line is relative to where that is typed.
		if !slices.Contains(slices.Collect(maps.Values(b.Params)), any(path)) {
			path = spec.Relative(arg.At.Doc.Path, path)
		}
		if field.SetString(path); b.Allow != nil {
			if err := b.Allow(path); err != nil {
				b.errorf(arg.At, "%v", err)
				return false
			}
		}
	default:
		field.Set(values[0].Convert(field.Type()))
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
