package spec

import (
	"slices"

	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/lang/library"
)

// CheckPath returns the type of a variable below a coupled type. It is an expr.Scope's Path.
func (t *Type) CheckPath(path *expr.Expr, r expr.Reporter) expr.Type {
	last, variables := len(path.Hops)-1, []library.Reading(nil)
	for i, hop := range path.Hops[:last] {
		if t.Coupled == nil {
			if ref := t.named[hop.Name]; ref != nil && hop.Column == nil && (ref.Type.IsRecord() || ref.Type.Elem().IsRecord()) {
				path.Hops = path.Hops[:i+1]
				return ref.Type
			}
			r.Error(hop.Span, "only a record has fields: write the atomic's path, a dot and one name")
			return expr.Invalid
		}
		part := t.Coupled.byName[hop.Name]
		if part == nil {
			r.Error(hop.Span, unknown("component", hop.Name, names(t.Coupled.Components, func(p *Component) string { return p.Name })))
			return expr.Invalid
		} else if t = part.Type; t == nil {
			return expr.Invalid
		} else if part.HasClass(hop) {
			variables = t.Go.OfClass
		} else if mistake := part.misindexed(hop, path); mistake != "" {
			r.Error(hop.Span, mistake)
			return expr.Invalid
		}
	}
	hop := path.Hops[last]
	if ref := t.named[hop.Name]; ref != nil && t.Machine != nil && hop.Name != "phase" {
		return ref.Type
	} else if variables == nil {
		variables = t.Variables()
	}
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

// HasClass reports whether the last index of a hop picks one of a block's classes.
func (part *Component) HasClass(hop expr.Hop) bool {
	return part.Type.Go != nil && part.Type.Go.OfClass != nil && part.Columns == nil && hop.Index != nil &&
		(part.Count == nil) == (hop.Column == nil) && (part.Count == nil || hop.Index.Type == expr.Int)
}

// misindexed says what is wrong with the indexes of a hop, if anything is.
func (part *Component) misindexed(hop expr.Hop, path *expr.Expr) string {
	switch name := hop.Name; {
	case hop.Index == nil && (part.Count == nil || path.Sum):
		return ""
	case part.Count == nil:
		return name + " has no count, so it takes no index"
	case part.Columns != nil && hop.Column == nil:
		return name + " is a grid: write " + name + "[row][column] for one cell, or sum(" + name + "." + path.Hops[len(path.Hops)-1].Name + ") for all"
	case hop.Index == nil:
		return name + " has a count: write " + name + "[0] for one, or sum(" + path.Name + ") for all"
	case part.Columns == nil && hop.Column != nil:
		return name + " is no grid, so it takes one index"
	case hop.Index.Type != expr.Int || hop.Column != nil && hop.Column.Type != expr.Int:
		return "an index of " + name + " must be an int"
	}
	return ""
}

// Variables lists what can be read of an atomic from outside.
func (t *Type) Variables() (all []library.Reading) {
	if t.Go != nil {
		return t.Go.Readings
	} else if t.Coupled != nil {
		return nil
	}
	var vars []Var
	if t.Machine != nil {
		all, vars = append(all, library.Reading{Name: "phase", Type: expr.String}), t.Machine.Vars
	} else {
		for _, c := range t.Equations.Curves() {
			if all = append(all, library.Reading{Name: c.Name, Type: c.Type}); c.Type == expr.Int {
				all[len(all)-1].Type = expr.Float
			}
		}
		vars = t.Equations.Vars
	}
	for _, v := range vars {
		all = append(all, library.Reading{Name: v.Name, Type: v.Type})
	}
	for _, p := range t.Params {
		all = append(all, library.Reading{Name: p.Name, Type: p.Type})
	}
	return all
}
