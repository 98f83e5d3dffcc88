// Package replace writes a file so that a crash leaves either its old content or its new one.
package replace

import (
	"cmp"
	"os"
	"path/filepath"

	"github.com/moby/sys/atomicwriter"
)

// File keeps the file's permissions, and any symbolic link to it.
func File(path string, content []byte) error {
	// Opening it refuses a read-only file, and gives a new one the permissions of the umask.
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o666)
	if err != nil {
		return err
	}
	info, err := file.Stat()
	if err = cmp.Or(err, file.Close()); err != nil {
		return err
	}
	if path, err = filepath.EvalSymlinks(path); err != nil {
		return err
	}
	return atomicwriter.WriteFile(path, content, info.Mode().Perm())
}
