// Package replace writes a file so that a crash leaves either its old content or its new one.
package replace

import (
	"cmp"
	"errors"
	"io"
	"os"
	"path/filepath"
)

// File keeps the file's permissions, and any symbolic link to it.
func File(path string, content []byte) error {
	return Stream(path, func(w io.Writer) error {
		_, err := w.Write(content)
		return err
	})
}

// Stream is File for content that is made piece by piece. If write fails, the old content stays.
func Stream(path string, write func(io.Writer) error) error {
	// Opening it refuses a read-only file, and gives a new one the permissions of the umask.
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o666)
	if err != nil {
		return err
	}
	info, err := file.Stat()
	if err = cmp.Or(err, file.Close()); err != nil {
		return err
	} else if !info.Mode().IsRegular() {
		return &os.PathError{Op: "replace", Path: path, Err: errors.New("it is no regular file")}
	}
	if path, err = filepath.EvalSymlinks(path); err != nil {
		return err
	}
	next, err := os.CreateTemp(filepath.Dir(path), ".dxex-")
	if err != nil {
		return err
	}
	return fill(next, path, write)
}

// fill writes the file that is to take a path's place, and puts it there.
func fill(next *os.File, path string, write func(io.Writer) error) error {
	err := cmp.Or(write(next), next.Sync(), next.Close())
	if old, missing := os.Stat(path); err == nil && missing == nil {
		err = os.Chmod(next.Name(), old.Mode().Perm())
	}
	if err == nil {
		err = os.Rename(next.Name(), path)
	}
	if err != nil {
		_ = os.Remove(next.Name()) // the first error says more
		return err
	}
	SyncName(path)
	return nil
}

// SyncName has a file's name outlast a power cut, on the systems that can sync a folder.
func SyncName(path string) {
	if folder, err := os.Open(filepath.Dir(target(path))); err == nil {
		_, _ = folder.Sync(), folder.Close()
	}
}

// target follows symbolic links, even to a file that is not there yet.
func target(path string) string {
	for range 40 {
		folder, err := filepath.EvalSymlinks(filepath.Dir(path))
		link, notLink := os.Readlink(path)
		if err != nil || notLink != nil {
			break
		} else if path = link; !filepath.IsAbs(link) {
			path = filepath.Join(folder, link)
		}
	}
	return path
}
