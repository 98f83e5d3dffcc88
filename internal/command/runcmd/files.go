package runcmd

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"reflect"
	"slices"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/internal/command/outfile"
	"github.com/dxex-sim/dxex/internal/format/calendar"
	"github.com/dxex-sim/dxex/internal/format/cell"
	"github.com/dxex-sim/dxex/internal/format/jsonvalue"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/qss"
)

// files are those that a run writes: its traces and its outputs.
type files struct {
	guard   outfile.Guard
	kept    *keeper // or nil
	opened  []*opened
	tracers tracers
}

type opened struct {
	*outfile.File
	finish func() error

	// These are for a file that grows as the run goes on.
	holds string
	flush func() error
	load  func(io.Reader) error // if its writer needs what was written before
}

func (f *files) open(what, path string) (*opened, error) {
	file, err := f.guard.Open(what, path)
	if err != nil {
		return nil, err
	}
	f.opened = append(f.opened, &opened{File: file})
	return f.opened[len(f.opened)-1], nil
}

func (f *files) openGrowing(what, path, holds string) (*opened, error) {
	if f.kept != nil && outfile.IsStream(path) {
		return nil, fmt.Errorf("--%s %s does not go with --checkpoint: a pipe or a device cannot be cut back, so name a file", what, path)
	}
	file, err := f.open(what, path)
	if err == nil {
		file.holds = holds
	}
	return file, err
}

// attach opens the files, and has a run write to them. Call close whether or not it fails.
func (f *files) attach(options *dxex.Options, traces []string, output string, top *kernel.Coupled) error {
	for _, path := range traces {
		w, err := f.openTrace(path)
		if err != nil {
			return err
		}
		f.tracers = append(f.tracers, w)
		options.Trace = f.tracers
	}
	if output == "" {
		return nil
	}
	if err := outfile.CheckCSV(output); err != nil && !outfile.IsStream(output) {
		return err
	}
	file, err := f.openGrowing("output", output, outputRows)
	if err != nil {
		return err
	}
	w := bufio.NewWriterSize(file.File, 1<<16)
	header, dates := []string{"time", "port", "value"}, calendar.Of(top)
	if dates.Unit != 0 {
		header = append(header, "date")
	}
	// A signal's value is JSON, which no spreadsheet can plot.
	signals := slices.ContainsFunc(top.Ports, func(p *kernel.Port) bool { return !p.Input && p.Kind.Type == reflect.TypeFor[qss.Signal]() })
	if signals {
		header = append(header, "signal")
	}
	if !f.kept.resumed() {
		_, _ = w.Write(cell.AppendRow(nil, header...)) // an error sticks
	}
	file.flush, file.finish = w.Flush, w.Flush
	options.Output = func(o dxex.Output) error {
		row := append(make([]string, 0, 5), cell.Number(o.Time), cell.Text(o.Port), cell.JSON(jsonvalue.Of(o.Message)))
		if dates.Unit != 0 {
			row = append(row, dates.Format(o.Time))
		}
		if signal, ok := o.Message.(qss.Signal); ok && signals {
			row = append(row, cell.Number(signal.Value))
		} else if signals {
			row = append(row, "")
		}
		_, err := w.Write(cell.AppendRow(w.AvailableBuffer(), row...))
		return err
	}
	return nil
}

func (f *files) close(started bool) (first error) {
	for _, file := range f.opened {
		var err error
		if started {
			err = file.finish()
		}
		if err = cmp.Or(err, file.Close(started)); err != nil && first == nil {
			first = fmt.Errorf("writing the %s: %w", file.What, err)
		}
	}
	return first
}
