package spec

import (
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/dxex-sim/dxex/grid"
	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/format/text"
	"github.com/dxex-sim/dxex/internal/lang/document"
)

// A Repeat says how often a coupling is made.
type Repeat struct {
	// Loops starts with the outermost.
	Loops []*Loop
	// Around, if set, is a loop within those.
	Around *Neighbourhood
	// When must all hold.
	When []*Value

	scope expr.Scope
}

// A Loop counts from First to Last.
type Loop struct {
	*expr.Ref
	First, Last *Value
}

// A Neighbourhood goes over each cell of a grid, and each of its neighbours.
type Neighbourhood struct {
	At document.Place
	// Shape is "moore" or "von_neumann" with a Radius, or "" with Offsets.
	Shape                 string
	Radius                *Value
	Offsets               []grid.Offset
	WrapRows, WrapColumns *Value
	// Number is that of the offset that leads from the cell to the neighbour.
	Row, Column, Number, FromRow, FromColumn *expr.Ref
}

var loopPattern = text.Pattern(`^\s*([\pL_][\pL\pN_]*)\s+in\s+(?:(.+?)\.\.(.+)|([\pL_][\pL\pN_]*)\s*)$`)

// loops adds those of a for, and reports whether their names are known.
func (c *coupledReader) loops(r *Repeat, all *yaml.Node) bool {
	if document.IsNull(all) {
		c.errorf(all, "for is written as in for: i in 0..n-1, and takes in both ends")
		return false
	}
	for _, n := range document.Items(all) {
		for from := 0; from <= len(n.Value); {
			to := from + outermost(n.Value[from:], ',')
			if !c.loop(r, n, from, to) {
				return false
			}
			from = to + 1
		}
	}
	return true
}

// outermost returns where a character first stands outside brackets and strings, or the text's length.
func outermost(text string, character byte) int {
	depth, quoted := 0, false
	for i := range len(text) {
		switch b := text[i]; {
		case b == '"':
			quoted = !quoted
		case quoted:
		case b == character && depth == 0:
			return i
		case b == '(' || b == '[':
			depth++
		case b == ')' || b == ']':
			depth--
		}
	}
	return len(text)
}

func (c *coupledReader) loop(r *Repeat, n *yaml.Node, from, to int) bool {
	piece := n.Value[from:to]
	m := loopPattern().FindStringSubmatchIndex(piece)
	if m == nil || len(r.Loops) == MaxLoops {
		c.log.Errorf(c.doc.Within(n, from, to), "for is written as in for: i in 0..n-1, and takes in both ends; or row in a table's name; or up to %d of those, with commas between", MaxLoops)
		return false
	}
	name, loop := piece[m[2]:m[3]], new(Loop)
	switch {
	case slices.ContainsFunc(r.Loops, func(l *Loop) bool { return l.Name == name }):
		c.log.Errorf(c.doc.Within(n, from+m[2], from+m[3]), "%s is the name of an outer loop: give this one another", name)
		return false
	case m[8] < 0:
		loop.First, loop.Last = c.part(n, from+m[4], from+m[5], r.scope, expr.Int), c.part(n, from+m[6], from+m[7], r.scope, expr.Int)
		loop.Ref = c.local(name, expr.Int, expr.Parameter)
	default:
		at, table := c.doc.Within(n, from+m[8], from+m[9]), c.t.named[piece[m[8]:m[9]]]
		if table == nil || table.Columns == nil {
			c.log.Errorf(at, "for is written as in for: i in 0..n-1, or goes over a table: %s", unknown("table", piece[m[8]:m[9]], names(c.Tables, func(t *Table) string { return t.Name })))
			return false
		}
		last := &expr.Expr{Op: "-", Type: expr.Int, Args: []*expr.Expr{expr.Length(expr.Use(table.Columns[0])), expr.Constant(int64(1))}}
		loop.First, loop.Last = &Value{expr.Constant(int64(0)), at}, &Value{last, at}
		loop.Ref = c.local(name+" in "+table.Name, expr.Int, expr.Parameter)
		loop.Name, loop.Columns = name, table.Columns
	}
	r.Loops, r.scope.Names = append(slices.Clip(r.Loops), loop), append(slices.Clip(r.scope.Names), loop.Ref)
	return true
}

// neighbourhood adds the loop over a grid, if the keys ask for one.
func (c *coupledReader) neighbourhood(r *Repeat, keys fields) {
	n := keys.value("neighbours")
	if n == nil {
		for _, key := range []string{"radius", "wrap"} {
			if keys[key].Key != nil {
				c.errorf(keys[key].Key, "%s is for a coupling within a grid: add neighbours: moore, or von_neumann", key)
			}
		}
		return
	}
	a := &Neighbourhood{At: c.doc.At(n), Radius: &Value{expr.Constant(int64(1)), c.doc.At(n)}}
	if n.Kind == yaml.SequenceNode {
		a.Offsets = c.offsets(n)
	} else if a.Shape = strings.ToLower(strings.NewReplacer(" ", "_", "-", "_").Replace(n.Value)); a.Shape != "moore" && a.Shape != "von_neumann" {
		c.errorf(n, "unknown neighbours %q: write moore for the 8 around, von_neumann for the 4 beside, or a list of [row, column] offsets", n.Value)
	}
	if radius := keys.value("radius"); radius != nil && a.Shape == "" {
		c.errorf(keys["radius"].Key, "radius is for moore and von_neumann: leave it out where the offsets are listed")
	} else if radius != nil {
		a.Radius = c.value(radius, "radius", r.scope, expr.Int)
	}
	switch wrap := document.Items(keys.value("wrap")); len(wrap) {
	case 0:
		a.WrapRows = &Value{expr.Constant(false), a.At}
		a.WrapColumns = a.WrapRows
	case 1, 2:
		a.WrapRows, a.WrapColumns = c.value(wrap[0], "wrap", r.scope, expr.Bool), c.value(wrap[len(wrap)-1], "wrap", r.scope, expr.Bool)
	default:
		c.errorf(keys.value("wrap"), "wrap is true or false, or a list of two: whether the rows wrap round, and whether the columns do")
	}
	r.scope, a.Row = c.with(r.scope, "row", expr.Int, expr.Parameter)
	r.scope, a.Column = c.with(r.scope, "column", expr.Int, expr.Parameter)
	r.scope, a.Number = c.with(r.scope, "neighbour", expr.Int, expr.Parameter)
	r.Around, a.FromRow, a.FromColumn = a, c.local("from row", expr.Int, expr.Parameter), c.local("from column", expr.Int, expr.Parameter)
	if slices.ContainsFunc(r.Loops, func(l *Loop) bool { return l.Name == "row" || l.Name == "column" || l.Name == "neighbour" }) {
		c.errorf(n, "neighbours gives row, column and neighbour their values: give the loop another name")
	}
}

func (r reader) offsets(list *yaml.Node) (all []grid.Offset) {
	seen := map[grid.Offset]bool{}
	for _, n := range document.Items(list) {
		var steps []int
		for _, item := range document.Items(n) {
			if step, whole := plain(item).(int64); whole && max(step, -step) < MaxComponents {
				steps = append(steps, int(step))
			}
		}
		if len(steps) != 2 || len(n.Content) != 2 {
			r.errorf(n, "an offset is two whole numbers, the rows down and the columns across, as in [[0, 1], [-1, 0]]")
		} else if offset := (grid.Offset{Row: steps[0], Column: steps[1]}); seen[offset] {
			r.errorf(n, "this offset is listed twice: remove one")
		} else {
			all, seen[offset] = append(all, offset), true
		}
	}
	if len(list.Content) == 0 {
		r.errorf(list, "neighbours lists no offset: write them as in [[0, 1], [-1, 0]]")
	}
	return all
}
