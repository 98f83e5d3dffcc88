package statesave

import (
	"reflect"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// A roster is a slice or map of handles on parts of the model. A restructurer tags it shared
// for what the handles refer to, and changes the roster itself. So that much is saved.

func isRoster(t reflect.Type) bool {
	return t.Kind() == reflect.Slice && holdsHandle(t.Elem()) || t.Kind() == reflect.Map && (holdsHandle(t.Key()) || holdsHandle(t.Elem()))
}

func holdsHandle(t reflect.Type) (found bool) {
	switch t.Kind() {
	case reflect.Struct:
		for field := range t.Fields() {
			found = found || holdsHandle(field.Type)
		}
		return found
	case reflect.Array:
		return holdsHandle(t.Elem())
	case reflect.Interface:
		return t.Implements(reflect.TypeFor[core.Atomic]())
	default:
		return kernel.IsHandle(t) || kernel.IsAtomic(t)
	}
}

func (p *plan) addRoster(t reflect.Type, offset uintptr, name string) {
	r := ref{offset: offset, kind: t.Kind(), typ: t, name: name, elem: shallowPlan(t.Elem())}
	if r.kind == reflect.Map {
		r.key = shallowPlan(t.Key())
	}
	p.addShallow(t, offset)
	p.refs = append(p.refs, r)
}

// shallowPlan returns the plan for the values of a type, without what they refer to.
func shallowPlan(t reflect.Type) *plan {
	p := &plan{size: t.Size(), to: t.Size()}
	if p.addShallow(t, 0); len(p.runs) == 0 {
		p.to = 0
	}
	return p
}
