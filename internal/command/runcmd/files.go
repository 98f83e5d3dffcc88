package runcmd

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/internal/command/outfile"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// files are those that a run writes: its traces and its outputs.
type files struct {
	guard   outfile.Guard
	kept    *keeper // or nil
	live    bool    // the run is in real time
	stdout  io.Writer
	opened  []*opened
	rows    *rowWriter // of the outputs, or nil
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
func (f *files) attach(options *dxex.Options, traces []string, output, format string, top *kernel.Coupled) (err error) {
	for _, path := range traces {
		w, err := f.openTrace(path)
		if err != nil {
			return err
		}
		f.tracers = append(f.tracers, w)
		options.Trace = f.tracers
	}
	if output != "" {
		options.Output, err = f.openOutput(output, format, top)
	} else if format != "" {
		err = errors.New("--output-format needs something to write: give --output")
	}
	return err
}

func (f *files) close(started bool) (first error) {
	if started && f.rows != nil {
		_ = f.rows.Flush() // an error sticks
	}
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
