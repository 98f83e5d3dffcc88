package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// A traceFile is opened before the run, to fail early, but is emptied only once
// the run has started. So a mistyped command does not cost the last run's trace.
type traceFile struct {
	file             *os.File
	created, emptied bool
}

func openTrace(path string) (*traceFile, error) {
	info, err := os.Stat(path)
	isStream := err == nil && !info.Mode().IsRegular() // a pipe or a device
	if !isStream && !strings.EqualFold(filepath.Ext(path), ".jsonl") {
		return nil, fmt.Errorf("trace file %s: the format follows the extension, which must be .jsonl", path)
	}
	t := &traceFile{created: errors.Is(err, fs.ErrNotExist), emptied: isStream}
	if t.file, err = os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o666); err != nil {
		return nil, fmt.Errorf("cannot write the trace: %w", err)
	}
	return t, nil
}

func (t *traceFile) empty() error {
	if t.emptied {
		return nil
	}
	t.emptied = true
	return t.file.Truncate(0)
}

func (t *traceFile) Write(p []byte) (int, error) {
	if err := t.empty(); err != nil {
		return 0, err
	}
	return t.file.Write(p)
}

// close ends the trace of a run, or leaves the disk as it was if none started.
func (t *traceFile) close(started bool) error {
	var err error
	if started {
		err = t.empty()
	}
	if err = cmp.Or(err, t.file.Close()); !started && t.created {
		err = os.Remove(t.file.Name())
	}
	if err != nil {
		return fmt.Errorf("writing the trace: %w", err)
	}
	return nil
}
