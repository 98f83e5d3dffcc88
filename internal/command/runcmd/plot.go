package runcmd

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/lang/build"
	"github.com/dxex-sim/dxex/internal/sim/graph"
	"github.com/dxex-sim/dxex/internal/view/chart"
	"github.com/dxex-sim/dxex/internal/view/watch"
	"github.com/dxex-sim/dxex/trace"
)

// A picture is what --watch follows through a run.
type picture struct {
	*watch.Watcher
	chart chart.Chart
}

func newPicture(model *core.Coupled, groups []string) (*picture, error) {
	w, err := watch.New(build.Declared(model), groups)
	return &picture{Watcher: w}, err
}

// attach opens the file of --plot.
func (p *picture) attach(written *files, path string) error {
	draw := map[string]func(chart.Chart, io.Writer) error{".svg": chart.Chart.SVG, ".png": chart.Chart.PNG}[strings.ToLower(filepath.Ext(path))]
	if draw == nil {
		return fmt.Errorf("plot file %s: its extension must be .svg or .png", path)
	} else if p.Empty() {
		return errors.New("the model has no output ports to plot: name a port or a variable with --watch")
	}
	file, err := written.open("plot", path)
	if err == nil {
		out := file.File
		file.finish = func() error { return draw(p.chart, out) }
	}
	return err
}

// draw makes the chart of a run that has ended.
func (p *picture) draw(title string, end core.Time, notes io.Writer) {
	var blank []string
	if p.chart, blank = p.Chart(title, end); len(blank) > 0 {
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
