package watch

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr/poly"
	"github.com/dxex-sim/dxex/internal/format/calendar"
	"github.com/dxex-sim/dxex/internal/view/chart"
	"github.com/dxex-sim/dxex/internal/view/curve"
)

// A Layout says what the axes of a chart are. Checkpoints hold it, so its field names stay.
type Layout struct {
	// Against names what is on the horizontal axis in place of time.
	Against string     `json:"against,omitempty"`
	X       curve.Axis `json:"x,omitzero"`
	Y       curve.Axis `json:"y,omitzero"`
}

// kept returns the part that decides what is kept of a run. Lines over time suit any vertical axis.
func (l Layout) kept() Layout {
	if l.Against == "" {
		l.Y = curve.Axis{}
	}
	return l
}

// String gives the flags that ask for it.
func (l Layout) String() string {
	var flags, axes []string
	for i, a := range []curve.Axis{l.X, l.Y} {
		if name := "xy"[i : i+1]; a.Least > 0 {
			axes = append(axes, fmt.Sprint(name, "=", a.Least))
		} else if a.Log {
			axes = append(axes, name)
		}
	}
	if l.Against != "" {
		flags = append(flags, "--against "+l.Against)
	}
	if axes != nil {
		flags = append(flags, "--log "+strings.Join(axes, ","))
	}
	return cmp.Or(strings.Join(flags, " "), "linear time")
}

// A track keeps what a chart needs of a series. Its pieces may start ahead of now, which never goes back.
type track interface {
	follow(now, t core.Time, piece poly.Poly)
	// drawing takes the time at which a logarithmic axis of time starts.
	drawing(start, end core.Time, y curve.Axis) curve.Drawing
	Bytes() []byte
	Load([]byte) error
}

type overTime struct{ curve.Curve }

func (o *overTime) follow(_, t core.Time, piece poly.Poly) { o.Follow(t, piece) }

func (o *overTime) drawing(_, end core.Time, y curve.Axis) curve.Drawing {
	ended := o.Clone()
	ended.End(end)
	return curve.Bend(ended.Points(), curve.Axis{}, y)
}

func (o *overTime) Load(b []byte) (err error) {
	o.Curve, err = curve.FromBytes(b)
	return err
}

type overLogTime struct{ *curve.LogCurve }

func (o overLogTime) follow(_, t core.Time, piece poly.Poly) { o.Follow(t, piece) }

func (o overLogTime) drawing(start, end core.Time, y curve.Axis) curve.Drawing {
	return curve.Bend(o.Points(start, end), curve.Axis{Log: true}, y)
}

type against struct {
	curve.Portrait
	// These are the texts on each axis. One that has any is linear.
	names [2]*[]string
}

func (a *against) followOn(axis int, now, t core.Time, piece poly.Poly) {
	if len(*a.names[axis]) > 0 {
		a.SetAxis(axis, curve.Axis{})
	}
	a.Follow(now, t, axis, piece)
}

func (a *against) follow(now, t core.Time, piece poly.Poly) { a.followOn(1, now, t, piece) }

func (a *against) drawing(_, end core.Time, _ curve.Axis) curve.Drawing { return a.Drawing(end) }

func (w *Watcher) newTrack(p *panel) track {
	switch l := w.layout; {
	case l.Against != "":
		a := &against{names: [2]*[]string{w.across.names, &p.names}}
		a.SetAxis(0, l.X)
		a.SetAxis(1, l.Y)
		w.across.leads = append(w.across.leads, a)
		return a
	case l.X.Log:
		return overLogTime{curve.NewLogCurve(l.X.Least)}
	}
	return new(overTime)
}

// logStart returns where a logarithmic axis of time starts: by default, at the power of ten below the first change.
func (w *Watcher) logStart(end core.Time) core.Time {
	first := min(end/100, curve.Far)
	for _, p := range w.panels {
		for _, s := range p.series {
			if o, ok := s.track.(overLogTime); ok && o.First > 0 {
				first = min(first, o.First)
			}
		}
	}
	if first == 0 {
		return cmp.Or(w.layout.X.Least, 1)
	}
	return cmp.Or(w.layout.X.Least, math.Pow10(int(math.Ceil(math.Log10(first)-1e-9))-1), first)
}

// Chart returns the lines up to a time, and the names that have had no value that can be drawn.
// Those of a grid sum up its cells.
func (w *Watcher) Chart(title string, end core.Time) (c chart.Chart, blank []string) {
	if w.grid != nil {
		if w.grid.kind == "" {
			blank = []string{w.grid.name}
		}
		return w.Picture(title, end).Chart(), blank
	}
	c = w.frame(title)
	start := w.logStart(end)
	if c.X.Log && !c.Portrait {
		c.X.Least = start
	}
	for _, p := range w.panels {
		drawn := chart.Panel{Names: p.names}
		if len(p.names) == 0 {
			drawn.Y = w.layout.Y
		}
		var labels []string
		for _, s := range p.series {
			d := s.track.drawing(start, end, drawn.Y)
			line := chart.Line{Name: s.name, Points: d.Points, Raster: d.Raster, Hides: d.Hides}
			if drawn.Lines, labels = append(drawn.Lines, line), append(labels, s.name); len(line.Points) == 0 {
				blank = append(blank, s.name)
			}
			if a, ok := s.track.(*against); ok && !a.Known[0] {
				blank = []string{w.across.name}
			}
		}
		if drawn.Label = strings.Join(labels, ", "); len(drawn.Label) > 32 {
			drawn.Label = "value"
		}
		c.Panels = append(c.Panels, drawn)
	}
	return c, blank
}

// frame returns a chart with only its horizontal axis.
func (w *Watcher) frame(title string) chart.Chart {
	c := chart.Chart{Title: title, XLabel: "time", X: w.layout.X}
	if w.across != nil {
		if c.XLabel, c.Portrait = w.across.name, true; len(*w.across.names) > 0 {
			c.XNames, c.X = *w.across.names, curve.Axis{}
		}
	} else if dates := calendar.Of(w.top); dates.Unit != 0 && !c.X.Log {
		c.XLabel, c.Calendar = "date", dates
	}
	return c
}
