package table

import (
	"errors"
	"io"
	"io/fs"
	"os"
)

// OpenFile is Open for a file, which needs no closing. A regular file is opened anew for
// each block that is read, so a model may have thousands, and a run may stop anywhere.
func OpenFile(path string, o Options) (*Table, error) {
	o.Name = path
	info, err := os.Stat(path)
	if err == nil && info.Mode().IsRegular() {
		return Open(io.NewSectionReader(unchanged{path, info}, 0, info.Size()), o)
	}
	var file *os.File
	if err == nil {
		file, err = os.Open(path)
	}
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, &Error{Name: path, Err: cause.Err}
	}
	return Open(struct{ io.Reader }{file}, o) // the collector closes it
}

// Regular reports whether a file can be read twice.
func Regular(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

type unchanged struct {
	path string
	info fs.FileInfo
}

func (u unchanged) ReadAt(p []byte, offset int64) (int, error) {
	file, err := os.Open(u.path)
	if err != nil {
		return 0, err
	}
	defer file.Close()
	if now, err := file.Stat(); err != nil {
		return 0, err
	} else if now.Size() != u.info.Size() || !now.ModTime().Equal(u.info.ModTime()) {
		return 0, errors.New("the file has changed while it was being read")
	}
	return file.ReadAt(p, offset)
}
