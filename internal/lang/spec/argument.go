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

// Parameters lists those of any type.
func (t *Type) Parameters() []library.Param {
	if t.Go != nil {
		return t.Go.Params
	}
	all := make([]library.Param, len(t.Params))
	for i, p := range t.Params {
		if all[i] = (library.Param{Name: p.Name, Type: p.Type, Default: p.Default}); p.Type.IsList() {
			all[i].Kind = library.List
		}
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

// arguments reads a component's params, once it is known what the component carries.
func (c *coupledReader) arguments(part *Component) {
	for _, e := range c.entries(part.params, "params") {
		if part.Type != nil && !c.log.Full() && (part.Type.Unit() == nil || !c.unitArgument(part, e, part.scope)) {
			c.argument(part, e, part.scope)
		}
	}
	if part.Type != nil && part.Type.Go != nil {
		c.imply(part)
	}
	part.params, part.scope = nil, expr.Scope{}
}

func (c *coupledReader) argument(part *Component, e document.Entry, scope expr.Scope) {
	p, known := c.parametersOf(part.Type)[e.Key.Value]
	if !known {
		c.unknown(c.doc.At(e.Key), "parameter", e.Key.Value, names(part.Type.Parameters(), func(p library.Param) string { return p.Name }))
		return
	}
	arg := Arg{Number: p.number, At: c.doc.At(e.Value)}
	if p.Sees != nil {
		scope = c.visiting(scope, part.Type, p.Param)
	}
	defer c.doubtHidden(&arg, p.Param, scope)
	switch p, what := p.Param, "parameter "+e.Key.Value; {
	case p.Kind == library.Distribution:
		c.distribution(&arg, e.Value, part.Type, p, scope)
	case p.Kind == library.List:
		arg.Values = []*expr.Expr{c.listValue(e.Value, what, scope, p.Type)}
	case p.Kind == library.Setting:
		arg.Values = []*expr.Expr{c.setting(e.Value, what, scope, p)}
	case p.Kind == library.Changes:
		c.changes(&arg, e.Value, part.Type, scope)
	case p.Kind == library.Columns:
		c.columns(&arg, e, part.Type)
	case p.Type == expr.String && isText(e.Value, scope, p.Constants != ""):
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

// doubtHidden warns of a parameter that stands where the block's own name may be meant. A service or a time by a parameter
// called length or wait is too usual for that.
func (c *coupledReader) doubtHidden(arg *Arg, p library.Param, scope expr.Scope) {
	if p.Kind == library.Distribution && !p.Optional {
		return
	}
	for _, name := range p.Sees {
		ref := scope.Find(name)
		uses := func(e *expr.Expr) bool { return e.Has(func(e *expr.Expr) bool { return e.Ref == ref }) }
		if ref != nil && ref.Role != expr.Visit && slices.ContainsFunc(arg.Values, uses) {
			c.log.Warnf(arg.At, "%s here is your parameter, which hides the block's own %[1]s: give the parameter another name", name)
		}
	}
}

// isText reports whether a string is to be taken as written: it is no name in scope, and no
// element of a table or a list. A formula is a text even if it is the name of a number.
func isText(n *yaml.Node, scope expr.Scope, formula bool) bool {
	name, _, indexed := strings.Cut(n.Value, "[")
	ref := scope.Find(name)
	switch {
	case n.Kind != yaml.ScalarNode:
		return false
	case ref == nil:
		return true
	case indexed:
		return ref.Columns == nil && !ref.Type.IsList()
	}
	return formula && ref.Type != expr.String
}

func (r reader) textOrValue(n *yaml.Node, what string, scope expr.Scope) *Value {
	if isText(n, scope, false) && n.Value != "" {
		return &Value{expr.Constant(n.Value), r.doc.At(n)}
	}
	return r.value(n, what, scope, expr.String)
}

// listValue reads a sequence, or an expression that gives a list or its one element.
func (r reader) listValue(n *yaml.Node, what string, scope expr.Scope, want expr.Type) *expr.Expr {
	if n.Kind == yaml.MappingNode || n.Kind == yaml.ScalarNode && scope.Value(n.Value, expr.Invalid, new(expr.Errors)).Type.IsList() {
		return r.value(n, what, scope, want).Expr
	}
	var elements []*expr.Expr
	for _, item := range document.Items(n) {
		if want.Elem() == expr.String && n.Kind == yaml.SequenceNode {
			elements = append(elements, r.textOrValue(item, "an element", scope).Expr)
		} else {
			elements = append(elements, r.value(item, "an element", scope, want.Elem()).Expr)
		}
	}
	return expr.ListOf(want.Elem(), elements)
}

// distribution reads any expression. A plain call of a family is left to the block, which checks its arguments.
func (c *coupledReader) distribution(arg *Arg, n *yaml.Node, block *Type, p library.Param, scope expr.Scope) {
	// Only the standard blocks tell a distribution the time.
	scope.Drawn, scope.Counts, scope.Timed = true, p.Signed, block.Go.Prototype.Type().PkgPath() == reflect.TypeFor[library.Chance]().PkgPath()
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
	arg.ByJob = e.Has(func(x *expr.Expr) bool {
		return x.Op == "stream" || x.Op == expr.Name && x.Ref != nil && x.Ref.Role == expr.Visit
	})
}

// visited returns the place of something that a block tells its settings.
func (c *coupledReader) visited(name string, block *Type) *expr.Ref {
	t := map[string]expr.Type{"job": block.Of, "wait": expr.Float}[name]
	if t == expr.Invalid && name != "job" {
		t = expr.Int
	}
	return c.local(name, t, expr.Visit)
}

// visiting returns the scope of a setting for a job. The user's own names come first.
func (c *coupledReader) visiting(scope expr.Scope, block *Type, p library.Param) expr.Scope {
	scope.Visiting, scope.Drawn, scope.Counts, scope.Timed = true, true, true, true
	scope.Names, scope.Elsewhere = slices.Clip(scope.Names), maps.Clone(c.scope.Elsewhere)
	for _, name := range library.Visited {
		if scope.Find(name) == nil && (slices.Contains(p.Sees, name) || name == "job" && p.Kind == library.Changes && block.Of.IsRecord()) {
			scope.Names = append(scope.Names, c.visited(name, block))
		} else {
			scope.Elsewhere[name] = name + " has no value in " + p.Name + ", which sees now, " + strings.Join(p.Sees, ", ")
		}
	}
	return scope
}

// setting reads one that is worked out for each job. Any plain value can be a key.
func (r reader) setting(n *yaml.Node, what string, scope expr.Scope, p library.Param) *expr.Expr {
	if p.Type != expr.String {
		return r.value(n, what, scope, p.Type).Expr
	}
	key := r.value(n, what, scope, expr.Invalid)
	if key.Type != expr.Invalid && !key.Type.Plain() {
		r.log.Errorf(key.At, "%s is %s, but a number, a bool or a string is needed: pick a field, as in job.id", p.Name, key.Type.Noun())
		return new(expr.Expr)
	}
	return expr.AsText(key.Expr)
}

// changes reads the new values of a record's fields, or any other job's new value.
func (c *coupledReader) changes(arg *Arg, n *yaml.Node, block *Type, scope expr.Scope) {
	if arg.Job = c.visited("job", block); n.Kind == yaml.MappingNode && !block.Of.IsRecord() {
		c.errorf(n, "only a record has fields to set, and this %s carries %ss: declare one under records, and name it with of where the jobs start", block.Name, block.Of)
		return
	} else if n.Kind != yaml.MappingNode {
		arg.Job, arg.Values = nil, []*expr.Expr{c.value(n, "set", scope, block.Of).Expr}
		return
	}
	record := block.Of.Record()
	for _, e := range c.entries(n, "set") {
		i := record.Field(e.Key.Value)
		if i < 0 {
			c.unknown(c.doc.At(e.Key), "field of "+record.Name, e.Key.Value, record.FieldNames())
			continue
		}
		var value *expr.Expr
		switch t, what := record.Fields[i].Type, "field "+e.Key.Value; {
		case t.IsList():
			value = c.listValue(e.Value, what, scope, t)
		case t == expr.String && document.Quoted(e.Value) && words().MatchString(e.Value.Value) && scope.Find(e.Value.Value) == nil:
			value = expr.Constant(e.Value.Value)
		case t == expr.String && e.Value.Value != "" && words().MatchString(e.Value.Value) && scope.Find(e.Value.Value) == nil:
			c.errorf(e.Value, "unknown name %q: for that text, put it in quotes", e.Value.Value)
			continue
		default:
			value = c.value(e.Value, what, scope, t).Expr
		}
		// With a stream for each field, a change to one moves no other.
		if !slices.Contains(block.Go.Params[arg.Number].Sees, "part") {
			value = expr.Streamed(expr.Constant(e.Key.Value), expr.Use(c.visited("number", block)), value)
		}
		arg.Values = append(arg.Values, expr.Giving(i, value))
	}
}

// columns reads which of a Stream's table the fields of its record come from.
func (c *coupledReader) columns(arg *Arg, e document.Entry, block *Type) {
	if !block.Of.IsRecord() {
		c.errorf(e.Key, "columns is for a Stream of records: name the record with of, or the one column to send with column")
		return
	}
	record := block.Of.Record()
	arg.Columns = make([]string, len(record.Fields))
	for _, e := range c.entries(e.Value, "columns") {
		if i := record.Field(e.Key.Value); i < 0 {
			c.unknown(c.doc.At(e.Key), "field of "+record.Name, e.Key.Value, record.FieldNames())
		} else if t := record.Fields[i].Type; t.Elem() == expr.Bool {
			c.errorf(e.Key, "field %s is %s, which cannot be read from a table: give it a value with set", e.Key.Value, t.Noun())
		} else {
			arg.Columns[i], _ = c.text(e.Value, "a column's name")
		}
	}
}
