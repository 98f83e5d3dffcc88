package editor

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/lang/spec"
	"github.com/dxex-sim/dxex/internal/view/curve"
	"github.com/dxex-sim/dxex/internal/view/gauge"
	"github.com/dxex-sim/dxex/internal/view/watch"
)

// side is that of the square in which a plot is drawn, with y downwards. The page stretches it.
const side = 1000

type plot struct {
	Name  string `json:"name"`
	Error string `json:"error,omitempty"`
	// Line is the points of an SVG polyline, and Last the value at its end.
	Line string `json:"line"`
	Last string `json:"last"`
	Axis []mark `json:"axis"`
}

// A mark is a label at a place along a side.
type mark struct {
	At    int    `json:"at"`
	Label string `json:"label"`
}

// watching is what a build plots.
type watching struct {
	// names has all that were asked for or picked, and wrong says why some cannot be watched.
	names []string
	wrong map[string]string
}

// watch passes over the names that are wrong, since an edit may have taken away what they stood for.
func (w *watching) watch(file *spec.Model, top *kernel.Coupled, names []string) (*watch.Watcher, error) {
	if w.wrong == nil {
		if w.names, w.wrong = names, map[string]string{}; names == nil {
			w.names = picked(file, top)
		}
		for i, name := range w.names {
			if watcher, err := watch.New(top, []string{name}); err != nil {
				w.wrong[name] = err.Error()
			} else if len(watcher.Store()[0].Names) > 1 {
				w.wrong[name] = "plot one name at a time"
			} else if i >= watch.Most {
				w.wrong[name] = fmt.Sprintf("at most %d names can be plotted", watch.Most)
			}
		}
	}
	return watch.New(top, slices.DeleteFunc(slices.Clone(w.names), func(name string) bool { return w.wrong[name] != "" }))
}

// picked returns the model's outputs that can be drawn, and then what else is most worth a look.
func picked(file *spec.Model, top *kernel.Coupled) (names []string) {
	const most = 3
	for _, p := range file.Top.Out {
		if !p.Scalar().IsRecord() && p.Count == nil && len(names) < most-1 {
			names = append(names, p.Name)
		}
	}
	return append(names, gauge.Telling(atomicsOf(top), most-len(names))...)
}

// covers reports whether a build has followed all of some names.
func (w *watching) covers(names []string) bool {
	return !slices.ContainsFunc(names, func(name string) bool { return !slices.Contains(w.names, name) })
}

// draw adds the plots, on an axis that has some room ahead for them to grow into.
func (c *recipe) draw(shot *snapshot, r running, watcher *watch.Watcher) {
	if c.calendar.Unit != 0 {
		shot.Date = c.calendar.Format(shot.Time)
	}
	end := shot.Time
	if !shot.Ended {
		end = max(min(roundUp(max(end, r.Least)), c.top.Until), end)
	}
	end = cmp.Or(end, 1)
	chart, _ := watcher.Chart("", shot.Time)
	for _, tick := range chart.Ticks(0, end) {
		shot.Axis = append(shot.Axis, mark{int(math.Round(tick.Value / end * side)), tick.Label})
	}
	names := r.Watch
	if names == nil {
		names = c.names
	}
	for _, name := range names {
		p := plot{Name: name, Error: c.wrong[name], Axis: []mark{}}
		for _, panel := range chart.Panels {
			if line := panel.Lines[0]; line.Name == strings.TrimSpace(name) && p.Error == "" && p.Line == "" {
				p.trace(line.Points, panel.Names, end)
			}
		}
		shot.Plots = append(shot.Plots, p)
	}
}

// roundUp returns the next of 1, 2, 5, 10, 20 and so on.
func roundUp(x float64) float64 {
	if !(x > 1e-300 && x < 1e300) {
		return x
	}
	power := math.Pow10(int(math.Floor(math.Log10(x))))
	for _, digit := range []float64{1, 2, 5} {
		if x <= digit*power {
			return digit * power
		}
	}
	return 10 * power
}

// trace scales a line. Names, if set, are what its values stand for.
func (p *plot) trace(points []curve.Point, names []string, end core.Time) {
	points = slices.DeleteFunc(points, func(p curve.Point) bool { return !(math.Abs(p.Y) < curve.Far) || p.X > end })
	if len(points) == 0 {
		return
	}
	low, high := points[0].Y, points[0].Y
	for _, point := range points {
		low, high = min(low, point.Y), max(high, point.Y)
	}
	place := func(y float64) int {
		if low == high && y == 0 {
			return side
		} else if low == high {
			return side / 2
		}
		return int(math.Round((high - y) / (high - low) * side))
	}
	label := func(y float64) string {
		if i := int(y); float64(i) == y && i >= 0 && i < len(names) {
			return names[i]
		}
		return gauge.Brief(y)
	}
	levels := []float64{low, high}
	if len(names) > 2 && len(names) <= 4 {
		levels = []float64{0, 1, 2, 3}[:len(names)]
	}
	for _, y := range slices.Compact(levels) {
		if y >= low && y <= high {
			p.Axis = append(p.Axis, mark{place(y), label(y)})
		}
	}
	var line strings.Builder
	for _, point := range thin(points, 2*end/side) {
		fmt.Fprintf(&line, "%.0f,%d ", point.X/end*side, place(point.Y))
	}
	p.Line, p.Last = line.String(), label(points[len(points)-1].Y)
}

// thin keeps the first, the lowest, the highest and the last point within each width, which is all that shows.
func thin(points []curve.Point, width float64) (kept []curve.Point) {
	for len(points) > 0 {
		var last, lowest, highest int
		for ; last+1 < len(points) && math.Floor(points[last+1].X/width) == math.Floor(points[0].X/width); last++ {
			if y := points[last+1].Y; y < points[lowest].Y {
				lowest = last + 1
			} else if y > points[highest].Y {
				highest = last + 1
			}
		}
		for _, i := range slices.Compact([]int{0, min(lowest, highest), max(lowest, highest), last}) {
			kept = append(kept, points[i])
		}
		points = points[last+1:]
	}
	return kept
}
