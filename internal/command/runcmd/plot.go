package runcmd

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/lang/build"
	"github.com/dxex-sim/dxex/internal/sim/graph"
	"github.com/dxex-sim/dxex/internal/view/chart"
	"github.com/dxex-sim/dxex/internal/view/curve"
	"github.com/dxex-sim/dxex/internal/view/watch"
	"github.com/dxex-sim/dxex/trace"
)

// plotFlags say what a run draws, and where.
type plotFlags struct {
	watches []string
	path    string
	against string
	log     []string
}

func (f *plotFlags) addFlags(set *pflag.FlagSet) {
	set.StringArrayVar(&f.watches, "watch", nil, "plot a port or variable, as `PATH.NAME`; commas put several in one panel; repeatable (default: the top model's outputs)")
	set.StringVar(&f.path, "plot", "", "draw what is watched in a `FILE`: .svg or .png, or for a grid .png or .gif")
	set.StringVar(&f.against, "against", "", "draw what is watched against a port or variable, as `PATH.NAME`, in place of time")
	set.StringSliceVar(&f.log, "log", nil, "make `AXES` of the plot logarithmic: x, y or x,y; x=1e-6 also says where one starts")
}

// layout reads --against and --log.
func (f *plotFlags) layout() (watch.Layout, error) {
	l := watch.Layout{Against: strings.TrimSpace(f.against)}
	if strings.Contains(l.Against, ",") {
		return l, fmt.Errorf("--against is %s, but the horizontal axis takes one name: give the others to --watch", l.Against)
	}
	axes := map[string][]*curve.Axis{"x": {&l.X}, "y": {&l.Y}, "xy": {&l.X, &l.Y}}
	for _, setting := range f.log {
		name, start, given := strings.Cut(setting, "=")
		least, err := strconv.ParseFloat(strings.TrimSpace(start), 64)
		named := axes[strings.ToLower(strings.TrimSpace(name))]
		if named == nil {
			return l, fmt.Errorf("--log has %q: it takes x for the horizontal axis, y for the vertical ones, or x,y", setting)
		} else if given && (err != nil || !(least > 0 && least < curve.Far)) {
			return l, fmt.Errorf("--log has %q: a logarithmic axis starts at a number above 0, as in %s=1e-6", setting, name)
		}
		for _, axis := range named {
			*axis = curve.Axis{Log: true, Least: least}
		}
	}
	return l, nil
}

// open returns the picture of a run, or nil if it needs none.
func (f *plotFlags) open(written *files, model *core.Coupled, reported bool) (*picture, error) {
	const nowhere = "needs somewhere to draw: give --plot FILE.svg or --report FILE.html"
	layout, err := f.layout()
	switch drawn := f.path != "" || reported; {
	case err != nil:
		return nil, err
	case !drawn && f.watches != nil:
		return nil, errors.New("--watch " + nowhere)
	case !drawn && layout != watch.Layout{}:
		return nil, fmt.Errorf("%v %s", layout, nowhere)
	case !drawn:
		return nil, nil
	}
	p := &picture{asked: f.watches != nil || layout != watch.Layout{}}
	switch p.Watcher, err = watch.NewOrGrid(build.Declared(model), f.watches, layout); {
	case err != nil:
		return nil, err
	case p.Empty() && p.asked:
		return nil, fmt.Errorf("there is nothing to draw for %v: name a port or a variable with --watch", layout)
	case f.path != "":
		return p, p.attach(written, f.path)
	case p.Empty():
		return nil, nil
	}
	return p, nil
}

// A picture is what --watch follows through a run.
type picture struct {
	*watch.Watcher
	chart chart.Chart
	asked bool // by a flag, and not just for a report
	// These are for a grid, which is drawn only as the file is written.
	title string
	end   core.Time
}

// attach opens the file of --plot.
func (p *picture) attach(written *files, path string) error {
	p.asked = true
	draw, err := p.writer(path)
	if err != nil {
		return err
	}
	file, err := written.open("plot", path)
	if err == nil {
		out := file.File
		file.finish = func() error { return draw(out) }
	}
	return err
}

// writer returns what draws the picture in the format that a file's name asks for.
func (p *picture) writer(path string) (func(io.Writer) error, error) {
	switch grid, extension := p.Grid() != "", strings.ToLower(filepath.Ext(path)); {
	case grid && extension == ".png":
		return func(w io.Writer) error { return p.Picture(p.title, p.end).PNG(w) }, nil
	case grid && extension == ".gif":
		return func(w io.Writer) error { return p.Picture(p.title, p.end).GIF(w) }, nil
	case grid:
		return nil, fmt.Errorf("plot file %s: %s is a grid, so its extension must be .png, for the state at the end, or .gif", path, p.Grid())
	case extension == ".gif":
		return nil, fmt.Errorf("plot file %s: a .gif shows a grid, so watch a variable of all its cells, as in --watch cell.alive; curves go in .svg or .png", path)
	case extension != ".svg" && extension != ".png":
		return nil, fmt.Errorf("plot file %s: its extension must be .svg or .png", path)
	case p.Empty():
		return nil, errors.New("the model has no output ports to plot: name a port or a variable with --watch")
	case extension == ".svg":
		return func(w io.Writer) error { return p.chart.SVG(w) }, nil
	}
	return func(w io.Writer) error { return p.chart.PNG(w) }, nil
}

// draw makes the chart of a run that has ended.
func (p *picture) draw(title string, end core.Time, notes io.Writer) {
	var blank []string
	p.title, p.end = title, end
	if p.chart, blank = p.Chart(title, end); p.chart.X.Log && !p.chart.Portrait && end < p.chart.X.Least {
		fmt.Fprintf(notes, "note: the run has ended at time %v, before the logarithmic axis of time starts at %v\n", end, p.chart.X.Least)
	} else if len(blank) > 0 && p.asked {
		fmt.Fprintf(notes, "note: %s had no value that can be drawn; for a message with fields, add a dot and one of them\n", strings.Join(blank, ", "))
	}
	var cut []string
	for _, panel := range p.chart.Panels {
		for _, line := range panel.Lines {
			if line.Hides && !slices.Contains(cut, line.Name) {
				cut = append(cut, line.Name)
			}
		}
	}
	if cut != nil {
		fmt.Fprintf(notes, "note: a logarithmic axis cannot show 0 or less, so the line of %s leaves the picture where it has such values\n", strings.Join(cut, ", "))
	}
}

// tap adds the picture to those that see a run's outputs and events, and leaves what they see as it is.
func (p *picture) tap(options *dxex.Options) {
	output, files, only := options.Output, options.Trace, options.TraceOnly
	options.Output = func(o dxex.Output) error {
		if p.Output(o); output != nil {
			return output(o)
		}
		return nil
	}
	if len(p.Paths()) == 0 || files == nil && len(only) > 0 { // the run refuses the second
		return
	}
	if files == nil || len(only) > 0 {
		options.TraceOnly = slices.Concat(only, p.Paths())
	}
	wanted := graph.Below(only...)
	options.Trace = trace.Func(func(e *trace.Event) error {
		if err := p.Trace(e); err != nil || files == nil || len(only) > 0 && !wanted.MatchString(e.Model) {
			return err
		}
		return files.Trace(e)
	})
	if files, ok := files.(flusher); ok {
		options.Trace = struct {
			trace.Tracer
			flusher
		}{options.Trace, files}
	}
}

// A flusher is a tracer that a live run tells of each commit.
type flusher interface{ Flush() error }
