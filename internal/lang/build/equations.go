package build

import (
	"strings"

	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/lang/equations"
	"github.com/dxex-sim/dxex/internal/lang/spec"
	"github.com/dxex-sim/dxex/ode"
)

// system makes an atomic of an equation type.
func (b *builder) system(t *spec.Type, own expr.Frame) *equations.System {
	if b.systems[t] == nil {
		b.systems[t] = equations.Compile(t)
	}
	var method ode.Method
	if v := t.Equations.Method; v != nil {
		method = ode.Method(b.evaluate(v.Expr, v.At, &own).(string))
		if err := (ode.Shape{Method: method}).Validate(); err != nil {
			b.errorf(v.At, "%s: %v", strings.Join(b.path, "."), err)
		}
	}
	q := b.quanta(t.Equations.Quantum, t.Equations.Absolute, &own)
	return b.systems[t].New(own, q.Relative, q.Absolute, method)
}

func (b *builder) quanta(relative, absolute *spec.Value, f *expr.Frame) (q kernel.Quanta) {
	set := func(v *spec.Value, field *float64) {
		if v == nil {
			return
		} else if *field = b.evaluate(v.Expr, v.At, f).(float64); q.Validate() != nil {
			b.errorf(v.At, "%v", q.Validate())
			*field = 0
		}
	}
	set(relative, &q.Relative)
	set(absolute, &q.Absolute)
	return q
}
