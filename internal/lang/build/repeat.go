package build

import (
	"fmt"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/dxex-sim/dxex/grid"
	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/lang/spec"
)

// maxTries bounds the turns of a coupling's loops, most of which a condition may pass over.
const maxTries = 10 * spec.MaxCouplings

// repeat calls do for each time that a coupling is made, with its loops' names set. It stops at an error.
func (b *builder) repeat(k *spec.Coupling, f *expr.Frame, do func()) {
	errors := b.log.Errors()
	try := func() bool {
		if !slices.ContainsFunc(k.When, func(v *spec.Value) bool { return b.evaluate(v.Expr, v.At, f) == false }) {
			do()
		}
		return b.log.Errors() == errors
	}
	b.loops(k.Loops, f, func() bool {
		if k.Around != nil {
			return b.around(k, f, try)
		}
		return try()
	})
}

// loops calls do for each turn of them, while that returns true.
func (b *builder) loops(loops []*spec.Loop, f *expr.Frame, do func() bool) bool {
	if len(loops) == 0 {
		return do()
	}
	first, last := b.int(loops[0].First, f), b.int(loops[0].Last, f)
	for i := first; i <= last && i >= first; i++ {
		if f.SetWord(loops[0].Ref, uint64(i)); !b.loops(loops[1:], f, do) {
			return false
		}
	}
	return true
}

func (b *builder) around(k *spec.Coupling, f *expr.Frame, do func() bool) bool {
	a, to := k.Around, k.To.Component
	rows, columns := int(b.int(to.Count, f)), int(b.int(to.Columns, f))
	n := grid.Neighbourhood{Offsets: a.Offsets, WrapRows: b.bool(a.WrapRows, f), WrapColumns: b.bool(a.WrapColumns, f)}
	if radius := b.int(a.Radius, f); radius < 0 {
		b.errorf(a.Radius.At, "the radius is %d: it must be 0 or more", radius)
	} else if a.Shape == "moore" {
		n.Offsets = grid.Moore(int(radius))
	} else if a.Shape != "" {
		n.Offsets = grid.VonNeumann(int(radius))
	}
	if from := k.From.Component; b.int(from.Count, f) != int64(rows) || b.int(from.Columns, f) != int64(columns) {
		b.errorf(a.At, "with neighbours, the two grids must be of one size, and %s differs from %s", from.Name, to.Name)
		return false
	}
	// With an array of ports or a condition, the ports themselves show whether any are coupled twice.
	if err := n.Check(rows, columns, k.Delay != nil || k.From.Component != to); err != nil && k.When == nil && k.From.PortIndex == nil && k.To.PortIndex == nil {
		b.errorf(a.At, "%v", err)
		return false
	}
	for cell := range rows * columns {
		f.SetWord(a.Row, uint64(cell/columns))
		f.SetWord(a.Column, uint64(cell%columns))
		for number, from := range n.Of(cell/columns, cell%columns, rows, columns) {
			f.SetWord(a.Number, uint64(number))
			f.SetWord(a.FromRow, uint64(from.Row))
			if f.SetWord(a.FromColumn, uint64(from.Column)); !do() {
				return false
			}
		}
	}
	return true
}

// repeats counts how often a coupling is made. It refuses billions without going through them.
func (b *builder) repeats(k *spec.Coupling, f *expr.Frame) (n int64) {
	var tries float64
	var within func(loops []*spec.Loop) bool
	within = func(loops []*spec.Loop) bool {
		if len(loops) == 0 {
			tries += b.triesAround(k, f)
			return tries <= maxTries
		}
		turns := max(float64(b.int(loops[0].Last, f))-float64(b.int(loops[0].First, f))+1, 0)
		if tries += turns; len(loops) == 1 && k.Around == nil || tries > maxTries {
			n += int64(min(turns, maxTries))
			return tries <= maxTries
		}
		return b.loops(loops[:1], f, func() bool { return within(loops[1:]) && b.log.Errors() == 0 })
	}
	if within(k.Loops); tries > maxTries && k.When != nil {
		b.errorf(k.At, "the loops of this coupling have more than the limit of %s turns: list the pairs in a table", humanize.Comma(maxTries))
	} else if tries > maxTries {
		return maxTries
	} else if k.When != nil || k.Around != nil || k.Loops == nil {
		n = 0
		b.repeat(k, f, func() { n++ })
	}
	return n
}

func (b *builder) triesAround(k *spec.Coupling, f *expr.Frame) float64 {
	if k.Around == nil {
		return 1
	}
	side := 2*max(float64(b.int(k.Around.Radius, f)), 0) + 1
	offsets := side * side
	if k.Around.Shape == "" {
		offsets = float64(len(k.Around.Offsets))
	}
	return offsets * max(float64(b.int(k.To.Component.Count, f))*float64(b.int(k.To.Component.Columns, f)), 1)
}

// turn words the values that a coupling's loops have now, for an error.
func turn(k *spec.Coupling, f *expr.Frame) string {
	var values []string
	for _, l := range k.Loops {
		if l.Columns != nil {
			values = append(values, fmt.Sprintf("%s is row %d of the table's data", l.Name, f.Word(l.Ref)+1))
		} else if len(k.Loops) > 1 {
			values = append(values, fmt.Sprint(l.Name, " is ", f.Get(l.Ref)))
		}
	}
	if values == nil {
		return ""
	}
	return " (where " + strings.Join(values, " and ") + ")"
}
