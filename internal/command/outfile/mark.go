package outfile

import (
	"cmp"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"

	"github.com/dxex-sim/dxex/internal/format/replace"
)

// A Mark is how far a file had been written, and with what. Checkpoints store it.
type Mark struct {
	Length int64  `json:"length"`
	Sum    uint32 `json:"crc32c"`
}

// Write moves the mark past some bytes.
func (m *Mark) Write(p []byte) (int, error) {
	m.Length, m.Sum = m.Length+int64(len(p)), crc32.Update(m.Sum, crc32.MakeTable(crc32.Castagnoli), p)
	return len(p), nil
}

// Path returns the name by which the file was opened.
func (f *File) Path() string { return f.file.Name() }

// Sync has all that is written outlast a power cut, and returns its mark.
func (f *File) Sync() (Mark, error) {
	if err := cmp.Or(f.empty(), f.file.Sync()); err != nil {
		return Mark{}, err
	}
	replace.SyncName(f.Path())
	return f.mark, nil
}

// Resume has the run carry on at a mark, if the file still holds what it did then.
// What follows the mark is dropped only once the run has started.
func (f *File) Resume(at Mark) error {
	var found Mark
	f.mark = at
	switch err := f.Reread(func(r io.Reader) error {
		_, err := io.Copy(&found, r)
		return err
	}); {
	case err != nil:
		return fmt.Errorf("cannot be read: %w", err)
	case found == at:
		return nil
	case f.created:
		return errors.New("is missing")
	case found.Length < at.Length:
		return fmt.Errorf("is cut short, to %d bytes of %d", found.Length, at.Length)
	}
	return errors.New("has been changed")
}

// Reread reads what has been written, or kept by Resume.
func (f *File) Reread(read func(io.Reader) error) error {
	file, err := os.Open(f.Path())
	if err != nil {
		return err
	}
	defer file.Close()
	return read(io.LimitReader(file, f.mark.Length))
}
