package runcmd

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/lang/build"
	"github.com/dxex-sim/dxex/internal/sim/graph"
	"github.com/dxex-sim/dxex/internal/view/chart"
	"github.com/dxex-sim/dxex/internal/view/watch"
	"github.com/dxex-sim/dxex/trace"
)

// plotFlags say what a run draws, and where.
type plotFlags struct {
	watches []string
	path    string
}

func (f *plotFlags) addFlags(set *pflag.FlagSet) {
	set.StringArrayVar(&f.watches, "watch", nil, "plot a port or variable, as `PATH.NAME`; commas put several in one panel; repeatable (default: the top model's outputs)")
	set.StringVar(&f.path, "plot", "", "draw what is watched in a `FILE`: .svg or .png, or for a grid .png or .gif")
}

// open returns the picture of a run, or nil if it needs none.
func (f *plotFlags) open(written *files, model *core.Coupled, reported bool) (*picture, error) {
	if nowhere := f.path == "" && !reported; nowhere && f.watches == nil {
		return nil, nil
	} else if nowhere {
		return nil, errors.New("--watch needs somewhere to draw: give --plot FILE.svg or --report FILE.html")
	}
	p, err := newPicture(model, f.watches)
	if err != nil || f.path == "" && p.Empty() {
		return nil, err
	} else if f.path == "" {
		return p, nil
	}
	return p, p.attach(written, f.path)
}

// A picture is what --watch follows through a run.
type picture struct {
	*watch.Watcher
	chart chart.Chart
	asked bool // by --watch or --plot, and not just for a report
	// These are for a grid, which is drawn only as the file is written.
	title string
	end   core.Time
}

func newPicture(model *core.Coupled, groups []string) (*picture, error) {
	w, err := watch.NewOrGrid(build.Declared(model), groups)
	return &picture{Watcher: w, asked: len(groups) > 0}, err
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
	if p.chart, blank = p.Chart(title, end); len(blank) > 0 && p.asked {
		fmt.Fprintf(notes, "note: %s had no value that can be drawn; for a message with fields, add a dot and one of them\n", strings.Join(blank, ", "))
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
}
