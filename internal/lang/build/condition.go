package build

import (
	"fmt"
	"slices"
	"strings"

	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/lang/spec"
)

// Condition compiles a test over the variables of the model's atomics. The warnings say
// where it may not mean what it seems to.
func (m *Model) Condition(text string) (holds func() (bool, error), warnings []string, err error) {
	scope := m.spec.Scope()
	scope.Path = m.spec.Top.CheckPath
	var mistakes expr.Errors
	e := scope.Value(text, expr.Bool, &mistakes)
	if mistakes.Err != nil {
		return nil, nil, mistakes.Err
	} else if err := e.Misspelt(&m.frame); err != nil {
		return nil, nil, err
	}
	warnings = mistakes.Warnings
	if e.Fixed() {
		warnings = append(warnings, "it reads no phase and no variable, so it says nothing of the states")
	}
	for path, text := range e.Compared(&m.frame) {
		if path.Phases == nil && !m.mayHave(text) {
			warnings = append(warnings, fmt.Sprintf("%s is compared with %q, which the model has nowhere: check its spelling", path.Name, text))
		}
	}
	code, err := m.compile(e)
	return func() (bool, error) {
		holds, err := code()
		return holds == true, err
	}, warnings, err
}

// mayHave reports whether a text is among the model's, or the model puts texts together.
func (m *Model) mayHave(text string) bool {
	gives := func(e *expr.Expr) bool { return e.Is(text) || e.Op == "+" && e.Type == expr.String }
	passed := func(c *spec.Component) bool {
		return slices.ContainsFunc(c.Args, func(a spec.Arg) bool {
			return slices.ContainsFunc(a.Values, func(e *expr.Expr) bool { return e.Has(gives) })
		})
	}
	mapped := func(k *spec.Coupling) bool { return k.Map != nil && k.Map.Has(gives) }
	return slices.ContainsFunc(m.frame.Texts, func(packed string) bool {
		return packed == text || strings.Contains(packed, "\x00") && strings.Contains(packed, text)
	}) ||
		slices.ContainsFunc(m.spec.Types, func(t *spec.Type) bool {
			return slices.ContainsFunc(t.Params, func(p spec.Param) bool { return p.Default == text }) ||
				t.Machine != nil && t.Machine.Uses(gives) ||
				t.Coupled != nil && (slices.ContainsFunc(t.Coupled.Components, passed) || slices.ContainsFunc(t.Coupled.Couplings, mapped))
		})
}
