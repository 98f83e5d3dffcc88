package build

import (
	"cmp"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/lang/probe"
	"github.com/dxex-sim/dxex/internal/lang/spec"
)

// Declared returns a model's structure.
func Declared(m *core.Coupled) *kernel.Coupled { return (*kernel.Sealed[kernel.Coupled])(m).Open() }

// compile binds the paths of an expression to the atomics.
func (m *Model) compile(e *expr.Expr) (func() (any, error), error) {
	var first error
	k := expr.Compiler{Now: m.Now, Read: func(path *expr.Expr) func() any {
		readers, err := m.readers(m.spec.Top, &m.top, path.Hops)
		if first = cmp.Or(first, err); err == nil && !path.Sum {
			return readers[0]
		}
		return probe.Across(path, readers)
	}}
	code := k.Any(e)
	return func() (any, error) { return expr.Evaluate(code, &m.frame) }, first
}

// readers returns one for each atomic that a path covers.
func (m *Model) readers(t *spec.Type, at *instance, hops []expr.Hop) (all []func() any, err error) {
	if len(hops) == 1 {
		read, err := probe.Reader(at.atomic, hops[0].Name, m.Now)
		return []func() any{read}, err
	}
	c := t.Coupled.Component(hops[0].Name)
	row := at.children[c.Number]
	var indexes []any
	for _, e := range []*expr.Expr{hops[0].Index, hops[0].Column} {
		if e != nil {
			index, err := expr.Evaluate(new(expr.Compiler).Any(e), &m.frame)
			if indexes = append(indexes, index); err != nil {
				return nil, err
			}
		}
	}
	if c.Count != nil && indexes != nil {
		column, _ := indexes[len(indexes)-1].(int64)
		i, err := at.child(c, indexes[0].(int64), column)
		if err != nil {
			return nil, err
		}
		row = row[i : i+1]
	}
	if c.HasClass(hops[0]) {
		m.classes = append(m.classes, class{c.Name, row[0].atomic, indexes[len(indexes)-1]})
		read, err := probe.OfClass(row[0].atomic, indexes[len(indexes)-1], hops[1].Name, m.Now)
		return []func() any{read}, err
	}
	for i := range row {
		readers, err := m.readers(c.Type, &row[i], hops[1:])
		if err != nil {
			return nil, err
		}
		all = append(all, readers...)
	}
	return all, nil
}
