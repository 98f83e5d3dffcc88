package spec

import (
	"errors"
	"iter"
	"maps"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/lang/document"
	"github.com/dxex-sim/dxex/internal/lang/library"
)

// This file has the block whose ports, parameters and results come from an FMU's description.

// Unit returns what a type has of one, or nil.
func (t *Type) Unit() *library.Unit {
	if t == nil || t.Go == nil {
		return nil
	}
	return t.Go.Unit
}

// Units yields the components that are one, each after the type that it is in.
func (m *Model) Units() iter.Seq2[*Type, *Component] {
	return func(yield func(*Type, *Component) bool) {
		for _, t := range m.Types {
			for i := 0; t.Coupled != nil && i < len(t.Coupled.Components); i++ {
				if c := t.Coupled.Components[i]; c.Type.Unit() != nil && !yield(t, c) {
					return
				}
			}
		}
	}
}

// unit gives a component the type that its file describes, or after a mistake none.
func (c *coupledReader) unit(part *Component, block *library.Block) {
	n := document.Get(part.params, "file")
	if part.Type = nil; n == nil {
		c.log.Errorf(part.At, "%s needs the parameter file, as in params: {file: plant.fmu}", part.Name)
		return
	} else if _, ok := c.text(n, "file"); !ok {
		return
	} else if !isText(n, c.scope, false) {
		c.errorf(n, "the ports of an FMU come from its file, so no parameter can choose that: write its path here")
		return
	}
	path := Relative(c.doc.Path, n.Value)
	if c.Allow != nil {
		if err := c.Allow(path); err != nil {
			c.errorf(n, "%v", err)
			return
		}
	}
	v, err := block.Describe(path)
	if err != nil {
		c.errorf(n, "cannot use %s: %v", path, err)
		return
	} else if v.Unit.Doubt != nil {
		c.log.Warnf(c.doc.At(n), "%s cannot run here: %v", path, v.Unit.Doubt)
	}
	for _, name := range c.furtherOutputs(v, document.Get(part.params, "outputs")) {
		v.Ports = append(v.Ports, v.Unit.Further[name])
	}
	part.Type = blockTypes(&library.Block{Name: block.Name, Summary: block.Summary, Variants: []*library.Variant{v}}, nil)[0]
}

func (c *coupledReader) furtherOutputs(v *library.Variant, list *yaml.Node) (added []string) {
	known := slices.Sorted(maps.Values(v.Unit.Plain))
	for _, n := range document.Items(list) {
		name, ok := c.text(n, "an entry of outputs")
		if plain, exact := v.Unit.Plain[name]; exact {
			name = plain
		}
		if _, further := v.Unit.Further[name]; further && !slices.Contains(added, name) {
			added = append(added, name)
		} else if ok && !slices.Contains(known, name) {
			c.unknown(c.doc.At(n), "variable", name, known)
		}
	}
	return added
}

// unitArgument reads what only a unit has, and reports whether it has dealt with the entry.
func (c *coupledReader) unitArgument(part *Component, e document.Entry, scope expr.Scope) bool {
	unit, all := part.Type.Unit(), c.parametersOf(part.Type)
	name := e.Key.Value
	if plain, exact := unit.Plain[name]; exact && all[name].Name == "" { // the block's own settings come first
		name = plain
	}
	p, arg := all[name], Arg{Number: all[name].number, At: c.doc.At(e.Value)}
	switch {
	case unit.Fixed[name] != nil:
		c.errorf(e.Key, "%v", unit.Fixed[name])
		return true
	case name == "outputs":
		var names []*expr.Expr
		for _, n := range document.Items(e.Value) {
			names = append(names, expr.Constant(n.Value))
		}
		arg.Values = []*expr.Expr{expr.ListOf(expr.String, names)}
	case p.Variable == nil:
		if plain := unit.Plain[name]; all[plain].Variable != nil && document.Get(part.params, plain) == nil && name != "file" {
			c.log.Warnf(c.doc.At(e.Key), "%s is a setting of the block: for the unit's variable of that name, write %s", name, plain)
		}
		return false
	case part.arg(p.number) != nil:
		c.errorf(e.Key, "%s is given twice, by both its names", name)
		return true
	default:
		arg.Values = []*expr.Expr{c.variable(e, p.Param, scope)}
	}
	part.Args = append(part.Args, arg)
	return true
}

// variable reads a start value.
func (c *coupledReader) variable(e document.Entry, p library.Param, scope expr.Scope) *expr.Expr {
	n, what, items := e.Value, "parameter "+e.Key.Value, p.Variable.Items
	switch i := slices.Index(items, n.Value); {
	case p.Kind == library.List:
		return c.listValue(flattened(n), what, scope, p.Type)
	case i >= 0 && scope.Find(n.Value) == nil:
		return expr.Constant(p.Variable.Values[i])
	case items != nil && n.Kind == yaml.ScalarNode && scope.Value(n.Value, expr.Int, new(expr.Errors)).Type == expr.Invalid:
		c.unknown(c.doc.At(n), "item", n.Value, items)
		return new(expr.Expr)
	case p.Type == expr.String && isText(n, scope, false):
		return expr.Constant(n.Value)
	}
	return c.value(n, what, scope, p.Type).Expr
}

// flattened returns a matrix's elements row by row.
func flattened(n *yaml.Node) *yaml.Node {
	if n.Kind != yaml.SequenceNode {
		return n
	}
	flat := *n
	flat.Content = nil
	for _, item := range document.Items(n) {
		if item = flattened(item); item.Kind == yaml.SequenceNode {
			flat.Content = append(flat.Content, item.Content...)
		} else {
			flat.Content = append(flat.Content, item)
		}
	}
	return &flat
}

// unitEnd is segments, but a unit's port may have its variable's own name, such as der(h) or body.pos[1].
func (c *coupledReader) unitEnd(text string, from, to int) []segment {
	dot := from + outermost(text[from:to], '.')
	if head := segments(text, from, dot); dot < to && len(head) == 1 && c.byName[head[0].name] != nil {
		unit, name := c.byName[head[0].name].Type.Unit(), strings.TrimSpace(text[dot+1:to])
		if unit != nil && unit.Plain[name] != "" && name != "ended" {
			return append(head, segment{name: unit.Plain[name], from: dot + 1})
		}
	}
	return segments(text, from, to)
}

// portless says what to do if a coupling starts at a unit's variable that has no port, and is otherwise nil.
func portless(t *Type, name string, input bool) error {
	if unit := t.Unit(); unit != nil && !input && unit.Further[name].Name != "" {
		return errors.New(name + " is no output of the unit: to give it a port, add outputs: [" + name + "] to the params")
	}
	return nil
}

// misnamed reports a result that is wrong because it has a variable's own name, which is no name in an expression.
func (r reader) misnamed(n *yaml.Node, scope expr.Scope) bool {
	var name, remedy string
	for _, c := range r.model.Units() {
		for own, plain := range c.Type.Unit().Plain {
			if !expr.IsName(own) && len(own) > len(name) && strings.Contains(n.Value, c.Name) && strings.Contains(n.Value, "."+own) {
				name, remedy = own, c.Name+"."+plain
			}
		}
	}
	if name == "" || scope.Value(n.Value, expr.Invalid, new(expr.Errors)).Type != expr.Invalid {
		return false
	}
	from := strings.Index(n.Value, "."+name) + 1
	r.log.Errorf(r.doc.Within(n, from, from+len(name)), "in an expression, %s goes by its plain name: write %s", name, remedy)
	return true
}
