package spec

import (
	"maps"
	"reflect"
	"slices"
	"strings"
	"unicode"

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
	c.scope = expr.Scope{Names: t.refs(), Index: t.named, Elsewhere: map[string]string{
		"i":     "i has a value only in the params of a component with count, and in a coupling with for: i in 0..n-1",
		"value": "value is the message, and only a coupling's map can use it",
	}}
	for _, e := range r.named(keys.value("components"), "components") {
		c.component(e)
	}
	for _, n := range r.list(keys.value("couplings"), "couplings") {
		c.coupling(n)
	}
	c.infer()
	c.checkCouplings()
	for _, n := range document.Items(keys.value("select")) {
		c.selected(n)
	}
	if !c.vague {
		r.reviewPorts(t)
	}
}

// with returns a scope that has one more name.
func (c *coupledReader) with(scope expr.Scope, name string, t expr.Type, role expr.Role) (expr.Scope, *expr.Ref) {
	key := name + " " + t.String() + " " + string('0'+rune(role))
	if c.locals[key] == nil {
		c.locals[key] = c.t.Layout.Declare(name, t, role)
	}
	scope.Names = append(slices.Clip(scope.Names), c.locals[key])
	return scope, c.locals[key]
}

func (c *coupledReader) component(e document.Entry) {
	part := &Component{Name: e.Key.Value, Number: len(c.Components), At: c.doc.At(e.Key)}
	c.Components, c.byName[part.Name] = append(c.Components, part), part
	keys := fields{"type": e}
	if e.Value.Kind == yaml.MappingNode {
		keys = c.fields(e.Value, "a component", "type", "of", "count", "params")
	}
	if document.IsNull(keys.value("type")) {
		c.errorf(e.Key, "component %s needs a type", part.Name)
	} else {
		c.findType(part, keys)
	}
	scope := c.scope
	if n := keys.value("count"); n != nil {
		part.Count = c.value(n, "count", scope, expr.Int)
		scope, part.Index = c.with(scope, "i", expr.Int, expr.Parameter)
	}
	for _, e := range c.entries(keys.value("params"), "params") {
		if part.Type != nil && !c.log.Full() {
			c.argument(part, e, scope)
		}
	}
}

func (c *coupledReader) findType(part *Component, keys fields) {
	name, ok := c.text(keys.value("type"), "a type")
	if part.Type = c.types[name]; part.Type == nil && c.blocks[name] != nil {
		if part.Type = c.blocks[name][0]; len(c.blocks[name]) > 1 {
			part.variants = c.blocks[name]
		}
	}
	switch of := keys.value("of"); {
	case part.Type == nil && ok && !c.incomplete:
		c.unknown(c.doc.At(keys.value("type")), "type", name, slices.Concat(slices.Sorted(maps.Keys(c.types)), slices.Sorted(maps.Keys(c.blocks))))
	case part.Type == nil || of == nil:
	case part.variants == nil:
		c.errorf(keys["of"].Key, "of is for a block that can carry any type, and %s is none", name)
	default:
		known := names(part.variants, func(t *Type) string { return t.Go.Of.String() })
		if i := slices.Index(known, of.Value); i >= 0 {
			part.Type, part.variants = part.variants[i], nil
		} else {
			c.unknown(c.doc.At(of), "type to carry", of.Value, known)
		}
	}
}

// Parameters lists those of any type.
func (t *Type) Parameters() []library.Param {
	if t.Go != nil {
		return t.Go.Params
	}
	all := make([]library.Param, len(t.Params))
	for i, p := range t.Params {
		all[i] = library.Param{Name: p.Name, Type: p.Type, Default: p.Default}
	}
	return all
}

type numbered struct {
	library.Param
	number int
}

func (l *loader) parametersOf(t *Type) map[string]numbered {
	if l.parameters[t] == nil {
		l.parameters[t] = map[string]numbered{}
		for i, p := range t.Parameters() {
			l.parameters[t][p.Name] = numbered{p, i}
		}
	}
	return l.parameters[t]
}

func (c *coupledReader) argument(part *Component, e document.Entry, scope expr.Scope) {
	p, known := c.parametersOf(part.Type)[e.Key.Value]
	if !known {
		c.unknown(c.doc.At(e.Key), "parameter", e.Key.Value, names(part.Type.Parameters(), func(p library.Param) string { return p.Name }))
		return
	}
	arg := Arg{Number: p.number, At: c.doc.At(e.Value)}
	switch p, what := p.Param, "parameter "+e.Key.Value; {
	case p.Kind == library.Distribution:
		c.distribution(&arg, e.Value, part.Type, p, scope)
	case p.Kind == library.Floats:
		for _, n := range c.list(e.Value, what) {
			arg.Values = append(arg.Values, c.value(n, "an element", scope, expr.Float).Expr)
		}
	case p.Type == expr.String && e.Value.Kind == yaml.ScalarNode &&
		!slices.ContainsFunc(scope.Names, func(ref *expr.Ref) bool {
			return ref.Name == e.Value.Value && (p.Constants == "" || ref.Type == expr.String)
		}):
		arg.Values = append(arg.Values, expr.Constant(e.Value.Value))
		used := strings.FieldsFunc(e.Value.Value, func(r rune) bool { return r != '_' && !unicode.IsLetter(r) && !unicode.IsDigit(r) })
		for _, ref := range scope.Names {
			if p.Constants != "" && ref.Type.Numeric() && slices.Contains(used, ref.Name) {
				arg.Constants = append(arg.Constants, ref)
			}
		}
	default:
		arg.Values = append(arg.Values, c.value(e.Value, what, scope, p.Type).Expr)
	}
	part.Args = append(part.Args, arg)
}

// distribution reads any expression. A plain call of a family is left to the block, which checks its arguments.
func (c *coupledReader) distribution(arg *Arg, n *yaml.Node, block *Type, p library.Param, scope expr.Scope) {
	// Only the standard blocks tell a distribution the time.
	scope.Drawn, scope.Timed = true, block.Go.Prototype.Type().PkgPath() == reflect.TypeOf(p.Default).PkgPath()
	e := c.value(n, "parameter "+p.Name, scope, expr.Float).Expr
	switch _, family := library.Families[e.Op]; {
	case e.Type == expr.Invalid || e.Fixed():
		arg.Values = []*expr.Expr{e}
	case family && !slices.ContainsFunc(e.Args, func(a *expr.Expr) bool { return !a.Fixed() }):
		arg.Family, arg.Values = e.Op, e.Args
	case p.Signed:
		arg.Formula, arg.Values = true, []*expr.Expr{e}
	default:
		arg.Formula, arg.Values = true, []*expr.Expr{expr.AsTime(e)}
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
	case path[0].indexed && s.Component.Count == nil:
		c.errorf(n, "%s has no count, so it takes no index", s.Component.Name)
	case !path[0].indexed && c.listed[s]:
		c.errorf(n, "%s is in select twice", s.Component.Name)
	default:
		s.Index = c.index(n, path[0], c.scope)
		c.Select, c.listed[s] = append(c.Select, s), true
	}
}

// CheckPath returns the type of a variable below a coupled type. It is an expr.Scope's Path.
func (t *Type) CheckPath(path *expr.Expr, r expr.Reporter) expr.Type {
	last := len(path.Hops) - 1
	for _, hop := range path.Hops[:last] {
		if t.Coupled == nil {
			r.Error(hop.Span, "a variable has no parts: write the atomic's path, a dot and one name")
			return expr.Invalid
		}
		part := t.Coupled.byName[hop.Name]
		switch {
		case part == nil:
			r.Error(hop.Span, unknown("component", hop.Name, names(t.Coupled.Components, func(p *Component) string { return p.Name })))
		case part.Count == nil && hop.Index != nil:
			r.Error(hop.Span, hop.Name+" has no count, so it takes no index")
		case part.Count != nil && hop.Index == nil && !path.Sum:
			r.Error(hop.Span, hop.Name+" has a count: write "+hop.Name+"[0] for one, or sum("+path.Name+") for all")
		case part.Type != nil:
			t = part.Type
			continue
		}
		return expr.Invalid
	}
	hop := path.Hops[last]
	if ref := t.named[hop.Name]; ref != nil && t.Machine != nil && hop.Name != "phase" {
		return ref.Type
	}
	variables := t.Variables()
	if i := slices.IndexFunc(variables, func(v library.Reading) bool { return v.Name == hop.Name }); i >= 0 {
		if hop.Name == "phase" && t.Machine != nil {
			path.Phases = t.Machine.PhaseNames()
		}
		return variables[i].Type
	} else if t.Coupled != nil {
		r.Error(hop.Span, "only an atomic has variables, and "+path.Hops[last-1].Name+" is a coupled model: name a component of it, and then a variable")
	} else {
		r.Error(hop.Span, unknown("variable", hop.Name, names(variables, func(v library.Reading) string { return v.Name })))
	}
	return expr.Invalid
}

// Variables lists what can be read of an atomic from outside.
func (t *Type) Variables() (all []library.Reading) {
	if t.Go != nil {
		return t.Go.Readings
	} else if t.Machine == nil {
		return nil
	}
	all = append(all, library.Reading{Name: "phase", Type: expr.String})
	for _, v := range t.Machine.Vars {
		all = append(all, library.Reading{Name: v.Name, Type: v.Type})
	}
	for _, p := range t.Params {
		all = append(all, library.Reading{Name: p.Name, Type: p.Type})
	}
	return all
}
