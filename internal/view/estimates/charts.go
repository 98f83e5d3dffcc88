package estimates

import (
	"cmp"
	"slices"
	"strings"

	"github.com/dxex-sim/dxex/internal/format/text"
	"github.com/dxex-sim/dxex/internal/view/chart"
	"github.com/dxex-sim/dxex/internal/view/curve"
	"github.com/dxex-sim/dxex/sweep"
)

// MostLines is how many a chart has room for.
const MostLines = 14

// An Abscissa is the parameter that runs along a sweep's charts.
type Abscissa struct {
	// Name is "" if no parameter varies. Others has the rest of those that do, which make the lines.
	Name   string
	Others []string

	places map[any]float64
	names  []string // nil if all its values are numbers
	whole  bool     // all its values are whole numbers
	points []sweep.Point
}

// Settings lists a parameter's values as NAME=VALUE.
func (e Of) Settings(name string) (all []string) {
	seen := map[any]bool{}
	for _, p := range e.Points {
		if !seen[p.Params[name]] {
			all, seen[p.Params[name]] = append(all, where(p, []string{name})), true
		}
	}
	return all
}

// Holding returns only the points that have some of those settings.
func (e Of) Holding(settings []string) Of {
	part := *e.Outcome
	for _, setting := range settings {
		name, _, _ := strings.Cut(setting, "=")
		part.Points = slices.DeleteFunc(slices.Clone(part.Points), func(p sweep.Point) bool { return where(p, []string{name}) != setting })
	}
	return Of{&part}
}

// Along takes a parameter that varies, or else the one with the most values.
func (e Of) Along(wanted string) (x Abscissa) {
	x.places, x.names = map[any]float64{nil: 0}, []string{"all runs"}
	for _, name := range e.Params {
		along := Abscissa{places: map[any]float64{}}
		for _, p := range e.Points {
			if _, seen := along.places[p.Params[name]]; !seen {
				along.places[p.Params[name]], along.names = float64(len(along.names)), append(along.names, text.OneLine(p.Params[name]))
			}
		}
		if len(along.names) < 2 {
			continue
		}
		if x.Others = append(x.Others, name); x.Name == "" || name == wanted || x.Name != wanted && len(along.names) > len(x.names) {
			x.Name, x.places, x.names = name, along.places, along.names
		}
	}
	x.Others = slices.DeleteFunc(x.Others, func(name string) bool { return name == x.Name })
	x.placeNumbers()
	x.points = slices.Clone(e.Points)
	slices.SortStableFunc(x.points, func(a, b sweep.Point) int { return cmp.Compare(x.place(a), x.place(b)) })
	return x
}

// placeNumbers puts each value at itself, if all are numbers.
func (x *Abscissa) placeNumbers() {
	numbers, whole := map[any]float64{}, true
	for value := range x.places {
		switch v := value.(type) {
		case int64:
			numbers[value] = float64(v)
		case float64:
			numbers[value], whole = v, false
		default:
			return
		}
	}
	x.places, x.names, x.whole = numbers, nil, whole
}

func (x Abscissa) place(p sweep.Point) float64 { return x.places[p.Params[x.Name]] }

// Chart draws the means of a result, or else its differences from the base. It reports whether lines are left out.
func (x Abscissa) Chart(result string, differences bool) (_ chart.Chart, omitted bool) {
	panel := chart.Panel{Label: result, Differences: differences}
	if differences {
		panel.Label = "difference in " + result
	}
	for _, p := range x.points {
		name, e := "mean", p.Estimates[result]
		if differences {
			if name = "difference"; e.N > 0 {
				e = p.Differences[result] // 0 for a base, unless that has no value
			}
		}
		name = cmp.Or(where(p, x.Others), name)
		i := slices.IndexFunc(panel.Lines, func(l chart.Line) bool { return l.Name == name })
		if i < 0 && len(panel.Lines) == MostLines {
			omitted = true
			continue
		} else if i < 0 {
			i, panel.Lines = len(panel.Lines), append(panel.Lines, chart.Line{Name: name})
		}
		line := &panel.Lines[i]
		line.Points, line.Margins = append(line.Points, curve.Point{X: x.place(p), Y: e.Mean}), append(line.Margins, e.Margin)
	}
	return chart.Chart{XLabel: x.Name, XNames: x.names, XWhole: x.whole, Panels: []chart.Panel{panel}}, omitted
}
