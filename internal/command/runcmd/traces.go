package runcmd

import (
	"cmp"
	"io"

	"github.com/dxex-sim/dxex/internal/command/outfile"
	"github.com/dxex-sim/dxex/internal/format/vcd"
	"github.com/dxex-sim/dxex/trace"
)

type tracer interface {
	trace.Tracer
	Flush() error
}

// tracers gives each event to several writers.
type tracers []tracer

func (all tracers) Trace(e *trace.Event) (err error) {
	for _, w := range all {
		err = cmp.Or(err, w.Trace(e))
	}
	return err
}

func (all tracers) Flush() (err error) {
	for _, w := range all {
		err = cmp.Or(err, w.Flush())
	}
	return err
}

func (f *files) openTrace(path string) (tracer, error) {
	format, err := trace.FormatOf(path)
	if err != nil && !outfile.IsStream(path) {
		return nil, err
	} else if format == trace.VCD && f.kept != nil {
		return f.openWaveform(path)
	}
	file, err := f.openGrowing("trace", path, traceContents[format])
	if err != nil {
		return nil, err
	}
	out := &struct{ io.Writer }{io.Discard}
	w := trace.NewWriter(out, format)
	if f.kept.resumed() {
		_ = w.Flush() // any header, which the file has already
	}
	out.Writer, file.flush, file.finish = file.File, w.Flush, w.Close
	return w, nil
}

// openWaveform keeps a VCD's changes in a file beside it. The VCD itself cannot be carried
// on, as it starts with what only the whole run shows.
func (f *files) openWaveform(path string) (tracer, error) {
	whole, err := f.open("trace", path)
	if err != nil {
		return nil, err
	}
	changes, err := f.openGrowing("trace", path+".changes", traceContents[trace.VCD])
	if err != nil {
		return nil, err
	}
	d := vcd.New(changes.File)
	changes.load, changes.flush, changes.finish = d.Resume, d.Flush, d.Flush
	whole.finish = func() error {
		if err := d.Flush(); err != nil {
			return err
		}
		return changes.Reread(func(r io.Reader) error { return d.Write(whole.File, r) })
	}
	return waveform{d}, nil
}

type waveform struct{ dump *vcd.Dump }

func (w waveform) Trace(e *trace.Event) error {
	return vcd.Add(w.dump, e.Time, e.Model, e.In, e.Out, e.State)
}

// Flush has nothing to do, as nobody can follow a VCD while it grows.
func (waveform) Flush() error { return nil }
