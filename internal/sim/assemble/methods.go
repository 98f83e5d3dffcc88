package assemble

import (
	"fmt"
	"reflect"

	"github.com/dxex-sim/dxex/core"
)

// misfits returns a warning for each method of an atomic's type that has the name of an
// optional one, and is never called since it has another signature.
func misfits(t reflect.Type) (warnings []string) {
	// Constant names leave the linker free to drop the program's other methods.
	check := func(wanted reflect.Type, signature string) func(reflect.Method, bool) {
		return func(m reflect.Method, has bool) {
			if has && !t.Implements(wanted) {
				warnings = append(warnings, fmt.Sprintf("method %s of %s is never called: write it as %s, or give it another name", m.Name, t, signature))
			}
		}
	}
	check(reflect.TypeFor[core.Initializer](), "Init(c *core.Context)")(t.MethodByName("Init"))
	check(reflect.TypeFor[core.Confluenter](), "Confluent(c *core.Context)")(t.MethodByName("Confluent"))
	check(reflect.TypeFor[core.Lookaheader](), "Lookahead() core.Time")(t.MethodByName("Lookahead"))
	check(reflect.TypeFor[core.Lookaheader](), "Lookahead() core.Time")(t.MethodByName("LookAhead"))
	check(reflect.TypeFor[core.Validator](), "Validate() error")(t.MethodByName("Validate"))
	check(reflect.TypeFor[core.Restructurer](), "Restructure(s *core.Structure)")(t.MethodByName("Restructure"))
	check(reflect.TypeFor[core.PortLister](), "Ports(each func(name string, port any))")(t.MethodByName("Ports"))
	check(reflect.TypeFor[core.Dated](), "Calendar() (time.Time, time.Duration)")(t.MethodByName("Calendar"))
	check(reflect.TypeFor[core.Cloner](), "Clone() core.Atomic")(t.MethodByName("Clone"))
	return warnings
}
