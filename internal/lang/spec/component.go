package spec

import (
	"maps"
	"slices"

	"go.yaml.in/yaml/v4"

	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/lang/document"
	"github.com/dxex-sim/dxex/internal/lang/library"
)

type coupledReader struct {
	reader
	*Coupled
	t     *Type
	scope expr.Scope
	// The layout has one place for i, one for each name of a loop, and one for value of each type.
	locals map[string]*expr.Ref
	maps   map[*Coupling]*yaml.Node
	listed map[Selected]bool
	// vague says that a coupling's ends are unknown, so nothing can be said of what is unconnected.
	vague bool
}

func (r reader) coupled(t *Type, keys fields) {
	c := &coupledReader{reader: r, Coupled: t.Coupled, t: t, locals: map[string]*expr.Ref{}, maps: map[*Coupling]*yaml.Node{}, listed: map[Selected]bool{}}
	c.scope = expr.Scope{Names: t.refs(), Index: t.named, Records: r.records, Elsewhere: map[string]string{
		"i":     "i has a value only in the params of a component with count, and in a coupling with for: i in 0..n-1",
		"job":   "job has a value only in a setting that a block works out for each job: dxex blocks NAME says which those are",
		"value": "value is the message, and only a coupling's map can use it",
	}}
	for _, e := range r.named(keys.value("tables"), "tables") {
		c.table(e)
	}
	for _, e := range r.named(keys.value("components"), "components") {
		c.component(e)
	}
	for _, n := range r.list(keys.value("couplings"), "couplings") {
		c.coupling(n, Repeat{scope: c.scope})
	}
	c.infer()
	for _, part := range c.Components {
		c.arguments(part)
	}
	c.checkCouplings()
	for _, n := range document.Items(keys.value("select")) {
		c.selected(n)
	}
	if !c.vague {
		r.reviewPorts(t)
	}
}

// local returns the place of a name that is no parameter.
func (c *coupledReader) local(name string, t expr.Type, role expr.Role) *expr.Ref {
	key := name + " " + t.String() + " " + string('0'+rune(role))
	if c.locals[key] == nil {
		c.locals[key] = c.t.Layout.Declare(name, t, role)
	}
	return c.locals[key]
}

// with returns a scope that has one more name.
func (c *coupledReader) with(scope expr.Scope, name string, t expr.Type, role expr.Role) (expr.Scope, *expr.Ref) {
	ref := c.local(name, t, role)
	scope.Names = append(slices.Clip(scope.Names), ref)
	return scope, ref
}

func (c *coupledReader) component(e document.Entry) {
	part := &Component{Name: e.Key.Value, Number: len(c.Components), At: c.doc.At(e.Key), scope: c.scope}
	c.Components, c.byName[part.Name] = append(c.Components, part), part
	if ref := c.t.named[part.Name]; ref != nil && ref.Columns != nil {
		c.errorf(e.Key, "%s is a table already: give the component another name", part.Name)
	}
	keys := fields{"type": e}
	if e.Value.Kind == yaml.MappingNode {
		keys = c.fields(e.Value, "a component", "type", "of", "count", "grid", "params")
	}
	if part.params = keys.value("params"); document.IsNull(keys.value("type")) {
		c.errorf(e.Key, "component %s needs a type", part.Name)
	} else {
		c.findType(part, keys)
	}
	switch n := keys.value("count"); {
	case keys["grid"].Key != nil:
		c.grid(part, keys)
	case n != nil && n.Kind == yaml.SequenceNode:
		c.errorf(n, "count is one number: for rows and columns, write grid in its place")
		c.grid(part, fields{"grid": keys["count"]})
	case n != nil:
		part.Count = c.value(n, "count", c.scope, expr.Int)
		part.scope, part.Index = c.with(c.scope, "i", expr.Int, expr.Parameter)
	}
}

func (c *coupledReader) grid(part *Component, keys fields) {
	part.Count, part.Columns = &Value{Expr: new(expr.Expr)}, &Value{Expr: new(expr.Expr)}
	if sides := document.Items(keys.value("grid")); len(sides) != 2 {
		c.errorf(keys["grid"].Key, "grid is the numbers of rows and of columns, as in grid: [64, 64]")
	} else if keys["count"].Key != nil {
		c.errorf(keys["count"].Key, "a component has a count or a grid, and not both: remove one")
	} else {
		part.Count, part.Columns = c.value(sides[0], "the rows", c.scope, expr.Int), c.value(sides[1], "the columns", c.scope, expr.Int)
	}
	part.scope, part.Index = c.with(c.scope, "row", expr.Int, expr.Parameter)
	part.scope, part.Column = c.with(part.scope, "column", expr.Int, expr.Parameter)
}

func (c *coupledReader) findType(part *Component, keys fields) {
	name, ok := c.text(keys.value("type"), "a type")
	var variants []*Type
	if part.Type = c.types[name]; part.Type == nil && c.blocks[name] != nil {
		variants = c.blocks[name]
		part.Type = variants[0]
	}
	switch of := keys.value("of"); {
	case part.Type == nil && name == library.UnitName:
		c.errorf(keys.value("type"), "this program has no block FMU: give it the line import _ %q", "github.com/dxex-sim/dxex/fmu")
	case part.Type == nil && ok && !c.incomplete:
		c.unknown(c.doc.At(keys.value("type")), "type", name, slices.Concat(slices.Sorted(maps.Keys(c.types)), slices.Sorted(maps.Keys(c.blocks))))
	case part.Type == nil:
	case variants != nil && part.Type.Go.Makes && (of != nil || document.Get(part.params, "set") != nil):
		c.choose(part, keys, variants[1:])
	case of != nil && (len(variants) < 2):
		c.errorf(keys["of"].Key, "of is for a block that can carry any type, and %s is none", name)
	case of != nil:
		c.choose(part, keys, variants)
	case variants != nil && name == library.UnitName && c.units.Describe != nil:
		c.unit(part, c.units)
	case len(variants) > 1 && !part.Type.Go.Makes:
		part.variants = variants
	}
}

// choose picks the variant that of names, or the only one.
func (c *coupledReader) choose(part *Component, keys fields, variants []*Type) {
	of, known := keys.value("of"), names(variants, func(t *Type) string { return t.Of.String() })
	switch {
	case of == nil && len(variants) == 1:
		part.Type = variants[0]
	case of != nil && slices.Contains(known, of.Value):
		part.Type = variants[slices.Index(known, of.Value)]
	case of != nil && part.Type.Go.Makes && slices.Contains([]string{"float", "int", "bool", "string"}, of.Value):
		c.errorf(of, "of names the record that %s makes, and %s is none: for plain numbers leave out of and set, and couple %[1]s.id, %[1]s.time or %[1]s.value", part.Name, of.Value)
		part.Type = nil
	case of != nil && len(variants) > 0:
		c.unknown(c.doc.At(of), "type to carry", of.Value, known)
		part.Type = nil
	default:
		c.log.Errorf(part.At, "the jobs that %s makes are records: declare one under records, and name it with of", part.Name)
		part.Type = nil
	}
}

func (c *coupledReader) findComponent(n *yaml.Node, s segment) *Component {
	part := c.byName[s.name]
	if part == nil && !c.log.Full() {
		c.unknown(c.doc.Within(n, s.from, s.from+len(s.name)), "component", s.name, names(c.Components, func(p *Component) string { return p.Name }))
	}
	return part
}

func (c *coupledReader) selected(n *yaml.Node) {
	if _, ok := c.text(n, "an entry of select"); !ok {
		return
	}
	path := segments(n.Value, 0, len(n.Value))
	if len(path) != 1 {
		c.errorf(n, "select lists the names of components")
		return
	}
	s := Selected{Component: c.findComponent(n, path[0])}
	switch {
	case s.Component == nil:
	case len(path[0].indexes) > 0 && s.Component.Columns != nil:
		c.errorf(n, "select lists a grid as a whole: leave out the indexes")
	case len(path[0].indexes) > 1:
		c.errorf(n, "%s is no grid, so it takes one index", s.Component.Name)
	case len(path[0].indexes) > 0 && s.Component.Count == nil:
		c.errorf(n, "%s has no count, so it takes no index", s.Component.Name)
	case len(path[0].indexes) == 0 && c.listed[s]:
		c.errorf(n, "%s is in select twice", s.Component.Name)
	default:
		s.Index = c.index(n, path[0], 0, c.scope)
		c.Select, c.listed[s] = append(c.Select, s), true
	}
}
