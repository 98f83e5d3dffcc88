package probe

import (
	"reflect"
	"slices"
	"strings"

	"github.com/dxex-sim/dxex/core"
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

// Classes lists those that a block's jobs have been of.
func Classes(atomic core.Atomic) []string {
	if block, has := atomic.(interface{ Classes() []string }); has {
		return block.Classes()
	}
	return nil
}
