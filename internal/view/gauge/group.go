package gauge

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// A group sums up the atomics of a counted or a coupled component.
type group struct {
	count  int
	kind   *kind // or nil, if they are not of one
	phases map[string]int
	totals []*total
	// first has the most telling value of each of its first atomics, for a group that has nothing to add up.
	first []Gauge
	alone []Gauge
}

type total struct {
	*dial
	count     int
	whole, of int64 // a bool counts as 0 or 1
	real      float64
	isReal    bool
	unlimited bool
}

// add takes an atomic, with its path within the group.
func (g *group) add(path string, k *kind, values []value) {
	if g.count++; g.count == 1 {
		g.kind, g.phases, g.alone = k, map[string]int{}, gaugesOf(values)
	} else if g.kind != k {
		g.kind = nil
	}
	if len(g.first) < mostEach && len(values) > 0 {
		g.first = append(g.first, Gauge{Name: path, Text: Brief(values[0].is)})
	}
	for _, v := range values {
		switch is := v.is.(type) {
		case int64:
			g.total(v).whole += is
		case float64:
			t := g.total(v)
			t.real, t.isReal = t.real+is, true
		case bool:
			if t := g.total(v); is {
				t.whole++
			}
		case string:
			if v.name == "phase" && len(k.phases) > 1 {
				g.phases[is]++
			}
		}
	}
}

func (g *group) total(v value) *total {
	i := slices.IndexFunc(g.totals, func(t *total) bool { return t.name == v.name && t.fills == v.fills })
	if i < 0 {
		i, g.totals = len(g.totals), append(g.totals, &total{dial: v.dial})
	}
	t := g.totals[i]
	t.count, t.of, t.unlimited = t.count+1, t.of+v.of, t.unlimited || v.of == 0
	return t
}

func (g *group) gauges() []Gauge {
	if g.count == 1 {
		return g.alone
	}
	var filling, rest []value
	for _, t := range g.totals {
		switch {
		case t.fills && t.unlimited:
			filling = append(filling, value{t.dial, t.whole, 0})
		case t.fills:
			filling = append(filling, value{t.dial, t.whole, t.of})
		case g.kind == nil: // one name may mean different things
		case t.isReal:
			rest = append(rest, value{dial: &dial{name: "mean " + t.name}, is: t.real / float64(t.count)})
		default:
			rest = append(rest, value{dial: &dial{name: "sum " + t.name}, is: t.whole})
		}
	}
	all := gaugesOf(filling)
	if len(g.phases) > 0 && (g.kind != nil || g.count > mostEach) {
		all = append(all, Gauge{Text: g.byPhase()})
	}
	if all = append(all, gaugesOf(rest)...); g.kind == nil || len(all) == 0 {
		all = append(all, g.first...)
	}
	return all[:min(len(all), mostEach)]
}

// byPhase has the commonest first.
func (g *group) byPhase() string {
	var counts []string
	for _, name := range slices.SortedFunc(maps.Keys(g.phases), func(a, b string) int { return cmp.Or(g.phases[b]-g.phases[a], cmp.Compare(a, b)) }) {
		counts = append(counts, fmt.Sprint(g.phases[name], " ", name))
	}
	return Brief(strings.Join(counts, ", "))
}
