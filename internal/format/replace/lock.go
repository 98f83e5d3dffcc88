package replace

import (
	"cmp"
	"fmt"
	"io"
	"os"

	"github.com/gofrs/flock"
)

// A Locked file has one writer. It need not exist.
type Locked struct {
	path string
	lock *flock.Flock
}

// Lock keeps other writers of some kind, such as "sweep", from a file, also by way of a link.
func Lock(path, writer string) (*Locked, error) {
	l := &Locked{path: target(path)}
	for {
		l.lock = flock.New(l.path + ".lock")
		if info, err := os.Stat(l.lock.Path()); err == nil && info.Size() > 0 {
			return nil, fmt.Errorf("%s is no lock of a %s, and would be lost: name another file", l.lock.Path(), writer)
		}
		if locked, err := l.lock.TryLock(); err != nil {
			return l, nil // some file systems of clusters have no locks, which is no reason to refuse
		} else if !locked {
			return nil, fmt.Errorf("another %s is writing %s", writer, path)
		}
		// The last writer may have removed the lock's file since it was opened here.
		held, err := l.lock.Stat()
		if named, _ := os.Stat(l.lock.Path()); err != nil || os.SameFile(held, named) {
			return l, nil
		}
		_ = l.lock.Close()
	}
}

// Unlock lets the next writer in. A lock's file that is left holds nothing.
func (l *Locked) Unlock() {
	err := os.Remove(l.lock.Path())
	if _ = l.lock.Close(); err != nil { // Windows removes no open file
		_ = os.Remove(l.lock.Path())
	}
}

// next has one name, so that kills leave no more than one such file.
func (l *Locked) next() (*os.File, error) {
	name := l.path + ".dxex-next"
	_ = os.Remove(name) // if it stays, the next call says why
	return os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

// Prepare removes what a killed writer has left, and finds out whether the folder can be written to.
func (l *Locked) Prepare() error {
	next, err := l.next()
	if err != nil {
		return err
	}
	return cmp.Or(next.Close(), os.Remove(next.Name()))
}

// Replace is Stream, but a file that is not there yet appears only once it is whole.
func (l *Locked) Replace(write func(io.Writer) error) error {
	next, err := l.next()
	if err != nil {
		return err
	}
	return fill(next, l.path, write)
}
