// Package checkpoint reads and writes the file of --checkpoint: a frame with the command
// line's Record, and then the saved simulation.
package checkpoint

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"go.uber.org/atomic"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	saved "github.com/dxex-sim/dxex/internal/engine/checkpoint"
	"github.com/dxex-sim/dxex/internal/format/invalid"
	"github.com/dxex-sim/dxex/internal/format/replace"
)

// A File is the checkpoint of one run, which no other may use until it is closed.
type File struct {
	Path string
	// Found is the record that was there at the start, or nil if there was no file.
	Found *Record

	lock   *replace.Locked
	source *os.File      // until it is restored
	saved  *bufio.Reader // what follows the record in it
	latest atomic.Pointer[Latest]
}

// Latest describes the checkpoint that is on disk.
type Latest struct {
	Time    core.Time
	Written time.Time
	Took    time.Duration // 0 if an earlier command wrote it
	Size    int64
}

// Open locks the file, and reads its record if it exists.
func Open(path string) (f *File, err error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("cannot write the checkpoint to %s: it is no regular file", path)
	}
	f = &File{Path: path}
	if f.lock, err = replace.Lock(path, "run"); err != nil {
		return nil, err
	}
	if err = f.read(); err != nil {
		f.Close()
		return nil, err
	}
	return f, nil
}

func (f *File) read() (err error) {
	// Opening it for writing too refuses a read-only file now, and not when the first checkpoint is due.
	if f.source, err = os.OpenFile(f.Path, os.O_RDWR, 0); errors.Is(err, fs.ErrNotExist) {
		err = nil
	}
	if cause, ok := errors.AsType[*fs.PathError](cmp.Or(err, f.lock.Prepare())); ok {
		return fmt.Errorf("cannot write the checkpoint to %s: %w", f.Path, cause.Err)
	} else if f.source == nil {
		return nil
	}
	f.saved = bufio.NewReaderSize(f.source, 1<<16)
	if f.Found, err = readRecord(f.saved); err != nil {
		return f.Refuse(err)
	}
	for i, w := range f.Found.Files {
		if f.Found.Files[i].Path = filepath.FromSlash(w.Path); !filepath.IsAbs(w.Path) {
			f.Found.Files[i].Path = filepath.Join(filepath.Dir(f.Path), w.Path)
		}
	}
	f.note(f.Found.Time, 0)
	return nil
}

// Refuse returns the error for a checkpoint that is of no use to this run.
func (f *File) Refuse(cause error) error {
	return fmt.Errorf("cannot carry on from %s: %w", f.Path, cause)
}

// Start returns the simulation that the file holds, or a new one that can be saved.
func (f *File) Start(model *core.Coupled, options dxex.Options) (*dxex.Simulation, error) {
	if options.Saveable = true; f.Found == nil {
		return dxex.New(model, options)
	}
	defer f.source.Close() // Windows replaces no open file
	s, err := dxex.Restore(model, options, f.saved)
	if unusable, ok := errors.AsType[saved.Unusable](err); ok {
		return nil, invalid.Mark(f.Refuse(unusable.Cause))
	} else if err != nil {
		return nil, f.Refuse(err)
	}
	return s, nil
}

// Write replaces the checkpoint at once, or leaves it. The record's files must have been synced.
func (f *File) Write(r Record, s *dxex.Simulation) error {
	began := time.Now()
	r.Time, r.Files = s.Now(), slices.Clone(r.Files)
	for i, w := range r.Files {
		r.Files[i].Path = filepath.ToSlash(relative(filepath.Dir(f.Path), w.Path))
	}
	err := f.lock.Replace(func(w io.Writer) error {
		if err := r.write(w); err != nil {
			return err
		}
		return s.Save(w)
	})
	if err != nil {
		return fmt.Errorf("writing the checkpoint: %w", err)
	}
	f.note(r.Time, time.Since(began))
	return nil
}

// relative returns the way from a folder to a path, so that the two can be moved together.
func relative(folder, path string) string {
	folder, _ = filepath.Abs(folder) // without a working folder, there is no way
	path, _ = filepath.Abs(path)
	way, _ := filepath.Rel(folder, path)
	return cmp.Or(way, path)
}

func (f *File) note(at core.Time, took time.Duration) {
	if info, err := os.Stat(f.Path); err == nil {
		f.latest.Store(&Latest{Time: at, Written: info.ModTime(), Took: took, Size: info.Size()})
	}
}

// Latest is nil while there is no checkpoint. Any goroutine may call it.
func (f *File) Latest() *Latest { return f.latest.Load() }

// Close lets another run use the file.
func (f *File) Close() {
	_ = f.source.Close() // it may be nil, or closed
	f.lock.Unlock()
}
