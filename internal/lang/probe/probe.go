// Package probe reads the variables of any atomic by name.
package probe

import (
	"cmp"
	"fmt"
	"iter"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/format/suggest"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/lang/equations"
	"github.com/dxex-sim/dxex/internal/lang/library"
	"github.com/dxex-sim/dxex/internal/lang/machine"
	"github.com/dxex-sim/dxex/internal/lang/spec"
)

// Reader returns what reads a variable of a state machine, or a reading or field of a Go atomic.
func Reader(atomic core.Atomic, name string, now func() float64) (func() any, error) {
	switch m := atomic.(type) {
	case machine.Atomic:
		return declared(m.Self().Reader(name), name, m.Self().Type())
	case *equations.System:
		return declared(m.Reader(name, now), name, m.Type())
	}
	if tie := kernel.TieOf(atomic); tie != nil && tie.Body != nil {
		return tie.Body.Reader(name, now)
	}
	if read := Result(atomic, name); read != nil {
		return func() any { return read(atomic, now()) }, nil
	}
	known, v := Results(atomic), reflect.ValueOf(atomic)
	for _, field := range reflect.VisibleFields(v.Type().Elem()) {
		value, err := v.Elem().FieldByIndexErr(field.Index)
		if err != nil || library.TypeOf(field.Type) == expr.Invalid || slices.Contains(known, library.FileName(field.Name)) {
			continue
		}
		if field.Name == name {
			return func() any { return library.Value(value) }, nil
		} else if Standard(atomic) == "" {
			known = append(known, field.Name)
		}
	}
	return nil, suggest.Unknown("variable", name, known)
}

// declared returns the reader of a variable that a file declares, or says that there is none.
func declared(read func() any, name string, t *spec.Type) (func() any, error) {
	if read != nil {
		return read, nil
	}
	var known []string
	for _, v := range t.Variables() {
		known = append(known, v.Name)
	}
	return nil, suggest.Unknown("variable", name, known)
}

// OfClass returns what reads a figure of one class of a block's jobs.
func OfClass(atomic core.Atomic, class any, name string, now func() float64) (func() any, error) {
	key, _ := expr.AsText(expr.Constant(class)).Value.(string)
	read, err := ClassResult(key, name)
	return func() any { return read(atomic, now()) }, err
}

// Compile checks an expression over the paths and variables of some atomics, and returns what evaluates it.
func Compile(text string, want expr.Type, atomics iter.Seq2[string, core.Atomic], now func() float64) (func() (any, error), error) {
	byPath, found := maps.Collect(atomics), map[*expr.Expr]variable{}
	var mistakes expr.Errors
	e := expr.Scope{Timed: true, Path: func(path *expr.Expr, r expr.Reporter) expr.Type {
		read, err := find(path, byPath, now)
		if err != nil {
			r.Error(path.Span, err.Error())
			return expr.Invalid
		}
		found[path] = read
		return cmp.Or(read.declared, expr.TypeOf(read.value()))
	}}.Value(text, want, &mistakes)
	if mistakes.Err != nil {
		return nil, mistakes.Err
	} else if err := e.Misspelt(nil); err != nil {
		return nil, err
	}
	code := (&expr.Compiler{Now: now, Read: func(path *expr.Expr) func() any {
		if path.Sum {
			return Across(path, found[path].each)
		}
		return found[path].value
	}}).Any(e)
	return func() (any, error) { return expr.Evaluate(code, nil) }, nil
}

// A variable has a declared type if it is a machine's. The value of an empty list does not tell that.
type variable struct {
	value    func() any
	declared expr.Type
	each     []func() any // of a figure over a counted component, where value is the first
}

func find(path *expr.Expr, byPath map[string]core.Atomic, now func() float64) (v variable, err error) {
	if path.Sum {
		return findAll(path, byPath, now)
	}
	var name string
	last := len(path.Hops) - 1
	for i, hop := range path.Hops[:last] {
		if m, ok := byPath[name].(machine.Atomic); ok {
			if ref := m.Self().Type().Named(hop.Name); ref != nil && hop.Column == nil && (ref.Type.IsRecord() || ref.Type.Elem().IsRecord()) {
				path.Hops, last = path.Hops[:i+1], i
				break
			}
		}
		name = strings.TrimPrefix(name+"."+hop.Name, ".")
		for _, index := range []*expr.Expr{hop.Index, hop.Column} {
			if _, ok := byPath[name].(Classified); ok && index != nil && index.Op == expr.Literal && i == last-1 {
				v.value, err = OfClass(byPath[name], index.Value, path.Hops[last].Name, now)
				return v, err
			} else if index != nil {
				name += fmt.Sprintf("[%v]", cmp.Or(index.Value, "?"))
			}
		}
	}
	if byPath[name] == nil {
		return v, suggest.Unknown("atomic", name, slices.Sorted(maps.Keys(byPath)))
	}
	if m, ok := byPath[name].(machine.Atomic); ok && path.Hops[last].Name == "phase" {
		path.Phases = m.Self().Type().Machine.PhaseNames()
	} else if ok && m.Self().Type().Named(path.Hops[last].Name) != nil {
		v.declared = m.Self().Type().Named(path.Hops[last].Name).Type
	}
	v.value, err = Reader(byPath[name], path.Hops[last].Name, now)
	return v, err
}
