package probe

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/format/suggest"
)

// Across returns what reads a path that leaves out an index, as a list or as a sum.
func Across(path *expr.Expr, readers []func() any) func() any {
	if path.Type.IsList() {
		return expr.Gathered(path, readers)
	} else if path.Type == expr.Int {
		return sum[int64](readers)
	}
	return sum[float64](readers)
}

func sum[T int64 | float64](readers []func() any) func() any {
	return func() any {
		var total T
		for _, read := range readers {
			total += read().(T)
		}
		return total
	}
}

// findAll is find for such a path.
func findAll(path *expr.Expr, byPath map[string]core.Atomic, now func() float64) (v variable, err error) {
	var names, patterns []string
	last := len(path.Hops) - 1
	for _, hop := range path.Hops[:last] {
		name := hop.Name
		for _, index := range []*expr.Expr{hop.Index, hop.Column} {
			if index != nil {
				name += fmt.Sprintf("[%v]", index.Value)
			}
		}
		names, patterns = append(names, name), append(patterns, regexp.QuoteMeta(name)+`(\[\d+\])*`)
	}
	all, pattern := slices.Sorted(maps.Keys(byPath)), regexp.MustCompile("^"+strings.Join(patterns, `\.`)+"$")
	// In the order of their indexes, so that a sum has the digits of a result.
	matching := slices.DeleteFunc(slices.Clone(all), func(name string) bool { return !pattern.MatchString(name) })
	slices.SortFunc(matching, func(a, b string) int {
		return slices.CompareFunc(strings.Split(a, "]"), strings.Split(b, "]"), shorterFirst)
	})
	if len(matching) == 0 {
		return v, suggest.Unknown("atomic", strings.Join(names, "."), all)
	}
	for _, name := range matching {
		read, err := Reader(byPath[name], path.Hops[last].Name, now)
		if err != nil {
			return v, err
		} else if v.each = append(v.each, read); expr.TypeOf(read()) != expr.TypeOf(v.each[0]()) {
			return v, fmt.Errorf("%s has different types in %s and %s: name each atomic", path.Hops[last].Name, matching[0], name)
		}
	}
	if t := Declared(byPath[matching[0]]); t != nil && t.Machine != nil && path.Hops[last].Name == "phase" {
		path.Phases = t.Machine.PhaseNames()
	}
	v.value = v.each[0]
	return v, nil
}

func shorterFirst(a, b string) int { return cmp.Or(len(a)-len(b), cmp.Compare(a, b)) }
