package build

import (
	"fmt"
	"slices"
	"strings"

	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/lang/spec"
)

// A Condition is a test over the variables of a model's atomics.
type Condition struct {
	*expr.Expr
	Text  string
	Holds func() (bool, error)
	// Warnings say where it may not mean what it seems to.
	Warnings []string
}

// Condition compiles one.
func (m *Model) Condition(text string) (*Condition, error) {
	scope := m.spec.Scope()
	scope.Path = m.spec.Top.CheckPath
	var mistakes expr.Errors
	e := scope.Value(text, expr.Bool, &mistakes)
	if mistakes.Err != nil {
		return nil, mistakes.Err
	} else if err := e.Misspelt(&m.frame); err != nil {
		return nil, err
	}
	warnings := mistakes.Warnings
	if e.Fixed() {
		warnings = append(warnings, "it reads no phase and no variable, so it says nothing of the states")
	}
	for path, text := range e.Compared(&m.frame) {
		if path.Phases == nil && !m.mayHave(text) {
			warnings = append(warnings, fmt.Sprintf("%s is compared with %q, which the model has nowhere: check its spelling", path.Name, text))
		}
	}
	code, err := m.compile(e)
	return &Condition{e, text, func() (bool, error) {
		holds, err := code()
		return holds == true, err
	}, warnings}, err
}

// Constant evaluates an expression over the top model's parameters.
func (m *Model) Constant(text string, want expr.Type) (any, error) {
	var mistakes expr.Errors
	e := m.spec.Scope().Value(text, want, &mistakes)
	if mistakes.Err != nil {
		return nil, mistakes.Err
	}
	return m.Value(e)
}

// Value is Constant for one that is checked.
func (m *Model) Value(e *expr.Expr) (any, error) {
	return expr.Evaluate(new(expr.Compiler).Any(e), &m.frame)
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
	return slices.ContainsFunc(slices.Concat(m.frame.Texts, m.Heard), func(packed string) bool {
		return packed == text || strings.Contains(packed, "\x00") && strings.Contains(packed, text)
	}) ||
		slices.ContainsFunc(m.spec.Types, func(t *spec.Type) bool {
			return slices.ContainsFunc(t.Params, func(p spec.Param) bool { return p.Default == text }) ||
				t.Machine != nil && t.Machine.Uses(gives) ||
				t.Coupled != nil && (slices.ContainsFunc(t.Coupled.Components, passed) || slices.ContainsFunc(t.Coupled.Couplings, mapped))
		})
}
