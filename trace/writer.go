package trace

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"strings"
)

// A Format is a way to write events to a file.
type Format uint8

// The formats.
const (
	// JSONLines has a JSON object for each event.
	JSONLines Format = iota
	// Text has a line for each event, to be read by people.
	Text
	// CSV has a row for each event, with JSON in the cells for messages and state.
	CSV
	// VCD is a value change dump, for waveform viewers such as GTKWave.
	VCD
)

// FormatOf returns the format that a file's extension stands for.
func FormatOf(name string) (Format, error) {
	switch strings.ToLower(filepath.Ext(name)) {
	case ".jsonl", ".ndjson":
		return JSONLines, nil
	case ".txt", ".log":
		return Text, nil
	case ".csv":
		return CSV, nil
	case ".vcd":
		return VCD, nil
	}
	return 0, fmt.Errorf("trace file %s: the format follows the extension, which must be .jsonl, .txt, .csv or .vcd", name)
}

// A Writer is a Tracer that writes events in a format.
type Writer struct {
	out    *bufio.Writer // its first error sticks
	format Format
	dump   *dump
}

// NewWriter returns a Writer to w. Close it after the run.
func NewWriter(w io.Writer, format Format) *Writer {
	t := &Writer{out: bufio.NewWriterSize(w, 1<<16), format: format}
	switch format {
	case CSV:
		_, _ = t.out.WriteString(csvHeader)
	case VCD:
		t.dump = new(dump)
	default:
	}
	return t
}

// Trace writes an event.
func (w *Writer) Trace(e *Event) error {
	line := w.out.AvailableBuffer()
	switch w.format {
	case JSONLines:
		line = appendJSON(line, e)
	case Text:
		line = appendText(line, e)
	case CSV:
		line = appendRow(line, e)
	case VCD:
		return w.dump.add(e)
	default:
		return fmt.Errorf("there is no trace format %d", w.format)
	}
	_, err := w.out.Write(line)
	return err
}

// Flush writes out what is buffered.
func (w *Writer) Flush() error { return w.out.Flush() }

// Close ends the trace, and leaves the underlying writer open. A VCD must list its
// signals first, so until now it is kept in a temporary file.
func (w *Writer) Close() (err error) {
	if w.dump != nil {
		err = w.dump.finish(w.out)
	}
	return cmp.Or(err, w.out.Flush())
}
