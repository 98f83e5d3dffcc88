// Package outfile opens the files that commands write, so that a mistake costs none.
package outfile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/dxex-sim/dxex/internal/command/exit"
)

// A File is opened before the run, to fail early, but is emptied only once
// the run has started. So a mistyped command does not cost the last run's file.
type File struct {
	What                     string // it is for, such as "trace"
	file                     *os.File
	info                     fs.FileInfo
	created, emptied, filled bool
	mark                     Mark // of all that it holds, once it is emptied
}

// IsStream reports whether a path names a pipe or a device, which may have any name.
func IsStream(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.Mode().IsRegular() && !info.IsDir()
}

func open(what, path string) (f *File, err error) {
	_, err = os.Stat(path)
	f = &File{What: what, created: errors.Is(err, fs.ErrNotExist), emptied: IsStream(path)}
	if f.file, err = os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o666); err != nil {
		return nil, err
	}
	f.info, _ = f.file.Stat() // without it, the file is the same as no other
	return f, nil
}

// empty drops all that the file holds, but for what Resume has kept.
func (f *File) empty() error {
	if f.emptied {
		return nil
	}
	f.emptied = true
	_, err := f.file.Seek(f.mark.Length, io.SeekStart)
	return cmp.Or(err, f.file.Truncate(f.mark.Length))
}

func (f *File) Write(p []byte) (int, error) {
	if err := f.empty(); err != nil {
		return 0, err
	}
	n, err := f.file.Write(p)
	_, _ = f.mark.Write(p[:n]) // it only counts
	return n, err
}

// Close ends the file of a run, or leaves the disk as it was if none started.
func (f *File) Close(started bool) error {
	var err error
	if started {
		err = f.empty()
	}
	if err = cmp.Or(err, f.file.Close()); !started && f.created {
		var path string
		if path, err = filepath.EvalSymlinks(f.file.Name()); err == nil { // a link to it was there before
			err = os.Remove(path)
		}
	}
	return err
}

// Fill writes all that the file is to hold, and closes it.
func (f *File) Fill(content []byte) error {
	f.filled = true
	_, err := f.Write(content)
	if err = cmp.Or(err, f.Close(true)); err != nil {
		return exit.Failure(fmt.Errorf("writing the %s: %w", f.What, err))
	}
	return nil
}

// Discard leaves the disk as it was, unless the file has been filled.
func (f *File) Discard() {
	if !f.filled {
		_ = f.Close(false) // nothing was written
	}
}

// CheckCSV refuses an --output that is not named as a CSV file.
func CheckCSV(path string) error {
	if path != "" && !strings.EqualFold(filepath.Ext(path), ".csv") {
		return fmt.Errorf("output file %s: its extension must be .csv", path)
	}
	return nil
}
