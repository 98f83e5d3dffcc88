package cli

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
)

// An outFile is opened before the run, to fail early, but is emptied only once
// the run has started. So a mistyped command does not cost the last run's file.
type outFile struct {
	file             *os.File
	info             fs.FileInfo
	created, emptied bool
}

// isStream reports whether a path names a pipe or a device, which may have any name.
func isStream(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.Mode().IsRegular() && !info.IsDir()
}

func openOut(path string) (f *outFile, err error) {
	_, err = os.Stat(path)
	f = &outFile{created: errors.Is(err, fs.ErrNotExist), emptied: isStream(path)}
	if f.file, err = os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o666); err != nil {
		return nil, err
	}
	f.info, _ = f.file.Stat() // without it, the file is the same as no other
	return f, nil
}

func (f *outFile) empty() error {
	if f.emptied {
		return nil
	}
	f.emptied = true
	return f.file.Truncate(0)
}

func (f *outFile) Write(p []byte) (int, error) {
	if err := f.empty(); err != nil {
		return 0, err
	}
	return f.file.Write(p)
}

// close ends the file of a run, or leaves the disk as it was if none started.
func (f *outFile) close(started bool) error {
	var err error
	if started {
		err = f.empty()
	}
	if err = cmp.Or(err, f.file.Close()); !started && f.created {
		err = os.Remove(f.file.Name())
	}
	return err
}
