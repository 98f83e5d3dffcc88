// Package outfile opens the files that commands write, so that a mistake costs none.
package outfile

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// A File is opened before the run, to fail early, but is emptied only once
// the run has started. So a mistyped command does not cost the last run's file.
type File struct {
	file             *os.File
	info             fs.FileInfo
	created, emptied bool
}

// IsStream reports whether a path names a pipe or a device, which may have any name.
func IsStream(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.Mode().IsRegular() && !info.IsDir()
}

// Open opens a file, and leaves what it holds.
func Open(path string) (f *File, err error) {
	_, err = os.Stat(path)
	f = &File{created: errors.Is(err, fs.ErrNotExist), emptied: IsStream(path)}
	if f.file, err = os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o666); err != nil {
		return nil, err
	}
	f.info, _ = f.file.Stat() // without it, the file is the same as no other
	return f, nil
}

// Overwrites reports whether two are the same file on a disk.
func (f *File) Overwrites(other *File) bool { return !f.emptied && os.SameFile(f.info, other.info) }

func (f *File) empty() error {
	if f.emptied {
		return nil
	}
	f.emptied = true
	return f.file.Truncate(0)
}

func (f *File) Write(p []byte) (int, error) {
	if err := f.empty(); err != nil {
		return 0, err
	}
	return f.file.Write(p)
}

// Close ends the file of a run, or leaves the disk as it was if none started.
func (f *File) Close(started bool) error {
	var err error
	if started {
		err = f.empty()
	}
	if err = cmp.Or(err, f.file.Close()); !started && f.created {
		err = os.Remove(f.file.Name())
	}
	return err
}

// CheckCSV refuses an --output that is not named as a CSV file.
func CheckCSV(path string) error {
	if path != "" && !strings.EqualFold(filepath.Ext(path), ".csv") {
		return fmt.Errorf("output file %s: its extension must be .csv", path)
	}
	return nil
}
