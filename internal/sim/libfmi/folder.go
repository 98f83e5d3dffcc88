package libfmi

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/gofrs/flock"
)

const folderPrefix = "dxex-fmu-"

// A folder is a temporary one that holds a unit. Its process keeps a lock in it,
// so that another can tell if it has been left behind.
type folder struct {
	path string
	lock *flock.Flock
}

// lockIn names the host, since a shared file system may keep its locks to each.
func lockIn(path string) string {
	host, _ := os.Hostname()
	return filepath.Join(path, host+".lock")
}

func newFolder() (*folder, error) {
	parent, err := filepath.Abs(os.TempDir())
	f := new(folder)
	if err == nil {
		removeAbandoned(parent)
		f.path, err = os.MkdirTemp(parent, folderPrefix)
	}
	if err != nil {
		return nil, fmt.Errorf("it cannot be unpacked: %w: set TMPDIR to a folder that can be written", err)
	}
	// The lock is held before the unit's own folder appears. With no locks, nobody removes it.
	f.lock = flock.New(lockIn(f.path))
	if locked, _ := f.lock.TryLock(); !locked {
		_ = os.Remove(f.lock.Path())
	}
	return f, os.Mkdir(f.unit(), 0o700)
}

func (f *folder) unit() string { return filepath.Join(f.path, "unit") }

func (f *folder) remove() {
	_ = os.RemoveAll(f.unit())
	_ = f.lock.Close()
	_ = os.RemoveAll(f.path)
}

// searched keeps a process to one search of each parent. It is guarded by loaded.
var searched = map[string]bool{}

// removeAbandoned removes the folders of processes that were killed, or did not wait for the collector.
func removeAbandoned(parent string) {
	if searched[parent] {
		return
	}
	searched[parent] = true
	entries, _ := os.ReadDir(parent)
	for _, entry := range entries {
		path := filepath.Join(parent, entry.Name())
		if !entry.IsDir() || !strings.HasPrefix(entry.Name(), folderPrefix) {
			continue
		}
		f := &folder{path, flock.New(lockIn(path), flock.SetFlag(os.O_RDONLY))}
		if info, err := os.Lstat(f.lock.Path()); err != nil || !info.Mode().IsRegular() {
			continue
		} else if _, err := os.Lstat(f.unit()); err != nil {
			continue
		} else if locked, _ := f.lock.TryLock(); locked {
			f.remove()
		}
	}
}
