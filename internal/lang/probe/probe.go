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

	"github.com/dxex-sim/dxex/blocks"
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
	var known []string
	v := reflect.ValueOf(atomic)
	for _, r := range library.Readings(v.Type()) {
		if known = append(known, r.Name); r.Name == name || r.GoName == name {
			return r.Reader(atomic, now), nil
		}
	}
	for _, field := range reflect.VisibleFields(v.Type().Elem()) {
		value, err := v.Elem().FieldByIndexErr(field.Index)
		if err != nil || library.TypeOf(field.Type) == expr.Invalid || slices.Contains(known, library.FileName(field.Name)) {
			continue
		}
		if known = append(known, field.Name); field.Name == name {
			return func() any { return library.Value(value) }, nil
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

type classified interface{ Class(string) *blocks.Summary }

// OfClass returns what reads a figure of one class of a block's jobs.
func OfClass(atomic core.Atomic, class any, name string, now func() float64) (func() any, error) {
	key, _ := expr.AsText(expr.Constant(class)).Value.(string)
	var known []string
	for _, r := range library.Readings(reflect.TypeFor[*blocks.Summary]()) {
		if known = append(known, r.Name); r.Name == name {
			return func() any { return r.Reader(atomic.(classified).Class(key), now)() }, nil
		}
	}
	return nil, suggest.Unknown("variable", name, known)
}

// Compile checks an expression over the paths and variables of some atomics, and returns what evaluates it.
func Compile(text string, want expr.Type, atomics iter.Seq2[string, core.Atomic], now func() float64) (func() (any, error), error) {
	byPath, readers := maps.Collect(atomics), map[*expr.Expr]func() any{}
	var mistakes expr.Errors
	e := expr.Scope{Timed: true, Path: func(path *expr.Expr, r expr.Reporter) expr.Type {
		read, err := find(path, byPath, now)
		if err != nil {
			r.Error(path.Span, err.Error())
			return expr.Invalid
		}
		readers[path] = read.value
		return cmp.Or(read.declared, expr.TypeOf(read.value()))
	}}.Value(text, want, &mistakes)
	if mistakes.Err != nil {
		return nil, mistakes.Err
	} else if err := e.Misspelt(nil); err != nil {
		return nil, err
	}
	code := (&expr.Compiler{Now: now, Read: func(path *expr.Expr) func() any { return readers[path] }}).Any(e)
	return func() (any, error) { return expr.Evaluate(code, nil) }, nil
}

// A variable has a declared type if it is a machine's. The value of an empty list does not tell that.
type variable struct {
	value    func() any
	declared expr.Type
}

func find(path *expr.Expr, byPath map[string]core.Atomic, now func() float64) (v variable, err error) {
	if path.Sum {
		return v, fmt.Errorf("a figure over all of a counted component is for the results of a model file: name each atomic, as in a[0].n + a[1].n")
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
			if _, ok := byPath[name].(classified); ok && index != nil && index.Op == expr.Literal && i == last-1 {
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
