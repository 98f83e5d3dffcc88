package probe

import (
	"reflect"
	"slices"
	"strings"

	"github.com/dxex-sim/dxex/blocks"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/format/suggest"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/lang/equations"
	"github.com/dxex-sim/dxex/internal/lang/library"
	"github.com/dxex-sim/dxex/internal/lang/machine"
	"github.com/dxex-sim/dxex/internal/lang/spec"
)

// Declared returns the type of a state machine or of a system of equations, or nil.
func Declared(atomic core.Atomic) *spec.Type {
	switch m := atomic.(type) {
	case machine.Atomic:
		return m.Self().Type()
	case *equations.System:
		return m.Type()
	}
	return nil
}

// Standard returns the name of a ready-made block's Go type, such as blocks.Server, or "".
func Standard(atomic core.Atomic) string {
	t := reflect.TypeOf(atomic).Elem()
	if name, _, _ := strings.Cut(t.String(), "["); slices.Contains([]string{"blocks", "qss", "ode"}, strings.TrimPrefix(t.PkgPath(), "github.com/dxex-sim/dxex/")) {
		return name
	}
	return ""
}

// Results names what Reader can read of an atomic, without its settings and its inner fields.
func Results(atomic core.Atomic) (names []string) {
	if t := Declared(atomic); t != nil {
		all := t.Variables()
		for _, v := range all[:len(all)-len(t.Params)] {
			names = append(names, v.Name)
		}
		return names
	}
	if unit, lists := atomic.(core.PortLister); lists && kernel.TieOf(atomic) != nil {
		unit.Ports(func(name string, port any) {
			if _, input := reflect.TypeOf(port).MethodByName("Bag"); !input {
				name, _, _ = strings.Cut(name, "[")
				names = append(names, name)
			}
		})
		return slices.Compact(names)
	}
	if kernel.SignalOf(atomic) != nil {
		names = []string{"value"}
	}
	var fields []string // which in a program's own block may be settings or results
	for _, r := range library.Readings(reflect.TypeOf(atomic)) {
		if r.Method {
			names = append(names, r.Name)
		} else if Standard(atomic) == "" {
			fields = append(fields, r.Name)
		}
	}
	return append(names, fields...)
}

// A Read takes any atomic of one type.
type Read func(atomic core.Atomic, now core.Time) any

// Result returns what reads a result or a setting of a Go atomic, or nil. To look one up takes far longer than to read it.
func Result(like core.Atomic, name string) Read {
	if Declared(like) != nil || kernel.TieOf(like) != nil {
		return nil
	}
	for _, r := range library.Readings(reflect.TypeOf(like)) {
		if r.Name == name || r.GoName == name {
			return func(atomic core.Atomic, now core.Time) any { return r.Reader(atomic, func() float64 { return now })() }
		}
	}
	if name == "value" && kernel.SignalOf(like) != nil {
		return func(atomic core.Atomic, now core.Time) any { return kernel.SignalOf(atomic)(now) }
	}
	return nil
}

// Classified is a block that has results for each class of its jobs.
type Classified interface{ Class(string) *blocks.Summary }

// ClassResult is Result for one class of such a block.
func ClassResult(class, name string) (Read, error) {
	var known []string
	for _, r := range library.Readings(reflect.TypeFor[*blocks.Summary]()) {
		if known = append(known, r.Name); r.Name == name {
			return func(atomic core.Atomic, now core.Time) any {
				return r.Reader(atomic.(Classified).Class(class), func() float64 { return now })()
			}, nil
		}
	}
	return nil, suggest.Unknown("variable", name, known)
}

// Classes lists those that a block's jobs have been of.
func Classes(atomic core.Atomic) []string {
	if block, has := atomic.(interface{ Classes() []string }); has {
		return block.Classes()
	}
	return nil
}

// At returns nil where the atomic cannot tell, as one that has failed.
func (read Read) At(atomic core.Atomic, now core.Time) any {
	defer func() { _ = recover() }()
	return read(atomic, now)
}
