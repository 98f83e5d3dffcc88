package spec

import (
	"slices"
	"strings"

	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/lang/library"
)

// imply gives a block the settings that the fields arrived and id make plain.
func (c *coupledReader) imply(part *Component) {
	block := part.Type
	for number, p := range block.Go.Params {
		if p.Usual != nil && part.arg(number) == nil {
			c.usual(part, number)
		}
	}
	if !block.Of.IsRecord() {
		return
	}
	set, columns := c.parametersOf(block)["set"], c.parametersOf(block)["columns"]
	if set.Fills == nil {
		return
	}
	changes := part.given(set.number, Arg{Job: c.visited("job", block)})
	if changes.Job == nil { // it makes the whole job itself
		return
	}
	record, read := block.Of.Record(), make([]string, len(block.Of.Record().Fields))
	if i := slices.IndexFunc(part.Args, func(a Arg) bool { return a.Columns != nil }); i >= 0 {
		read = part.Args[i].Columns
	}
	for i, f := range record.Fields {
		if read[i] != "" || slices.ContainsFunc(changes.Values, func(e *expr.Expr) bool { return e.Field() == i }) {
			continue
		}
		if value := c.builtIn(set.Fills[f.Name], block, set.Param, f.Type); value.Type != expr.Invalid {
			changes.Values = slices.Insert(changes.Values, 0, expr.Giving(i, value))
		} else if read[i] = f.Name; columns.Kind == library.Columns && f.Type.Elem() == expr.Bool {
			c.log.Errorf(part.At, "field %s is %s, which cannot be read from a table: give it a value with set", f.Name, f.Type.Noun())
		}
	}
	if columns.Kind == library.Columns {
		part.given(columns.number, Arg{}).Columns = read
	}
}

func (part *Component) arg(number int) *Arg {
	if i := slices.IndexFunc(part.Args, func(a Arg) bool { return a.Number == number }); i >= 0 {
		return &part.Args[i]
	}
	return nil
}

// given returns the argument for a parameter, which it adds if there is none.
func (part *Component) given(number int, otherwise Arg) *Arg {
	if part.arg(number) == nil {
		otherwise.Number, otherwise.At = number, part.At
		part.Args = append(part.Args, otherwise)
	}
	return part.arg(number)
}

// builtIn checks an expression of our own, which no name of the user's can change.
func (c *coupledReader) builtIn(text string, block *Type, p library.Param, want expr.Type) *expr.Expr {
	return c.visiting(expr.Scope{}, block, p).Value(text, want, new(expr.Errors))
}

// usual gives a parameter the first of its usual values that suits the job.
func (c *coupledReader) usual(part *Component, number int) {
	p := part.Type.Go.Params[number]
	for _, text := range p.Usual {
		value := c.builtIn(text, part.Type, p, expr.Invalid)
		if p.Type == expr.String && value.Type.Plain() {
			value = expr.AsText(value)
		}
		if value.Type == p.Type && !value.Has(func(e *expr.Expr) bool { return e.Op == "float" }) { // an int is no time
			part.given(number, Arg{Values: []*expr.Expr{value}})
			return
		}
	}
	if p.Needed {
		c.log.Errorf(part.At, "%s needs the parameter %s (%s), since its jobs are %ss: by default that is %s",
			part.Name, p.Name, p.Help, part.Type.Of, strings.Join(p.Usual, ", or else "))
	}
}
