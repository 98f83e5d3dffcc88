package editor

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/dxex-sim/dxex/internal/format/replace"
	"github.com/dxex-sim/dxex/internal/format/text"
	"github.com/dxex-sim/dxex/internal/lang/document"
)

// A folder is a real path, below which lie all files that the editor touches.
type folder string

func folderOf(path string) (folder, string, error) {
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		path = resolved
	}
	dir, err := filepath.Abs(filepath.Dir(path))
	if err == nil {
		dir, err = filepath.EvalSymlinks(dir)
	}
	return folder(dir), filepath.Base(path), err
}

// path returns where a name of the page's would be. It checks nothing.
func (f folder) path(name string) string { return filepath.Join(string(f), filepath.FromSlash(name)) }

// shorten takes the folder off the paths in a text.
func (f folder) shorten(text string) string {
	if filepath.Dir(string(f)) == string(f) {
		return text
	}
	return strings.ReplaceAll(text, string(f)+string(filepath.Separator), "")
}

// allow refuses a path that leads out of the folder, even by a link, or to anything but a
// regular file. The file need not exist.
func (f folder) allow(path string) error {
	name, err := filepath.Rel(string(f), path)
	if err != nil || !filepath.IsLocal(name) {
		return fmt.Errorf("%s is outside the model's folder, and the editor keeps within that", path)
	}
	root, err := os.OpenRoot(string(f))
	if err != nil {
		return err
	}
	defer root.Close()
	if info, err := root.Stat(name); errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil || !info.Mode().IsRegular() {
		return fmt.Errorf("%s is no regular file within the model's folder", path)
	}
	return nil
}

func isModel(name string) bool {
	return slices.Contains([]string{".yaml", ".yml", ".json"}, strings.ToLower(filepath.Ext(name)))
}

// A stored file is one as it is on disk.
type stored struct {
	path, text string
	form       text.Form
	// version changes with the content. It is "" if there is no file.
	version string
}

func (f folder) open(name string) (s stored, err error) {
	if s.path = f.path(name); !isModel(name) {
		return s, fmt.Errorf("%s is no model file: its name must end in .yaml", name)
	} else if err := f.allow(s.path); err != nil {
		return s, err
	}
	if s.text, s.form, err = document.ReadFile(s.path); errors.Is(err, fs.ErrNotExist) {
		return s, nil
	}
	s.version = versionOf(s.text)
	return s, err
}

func versionOf(text string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(text))) }

// write keeps the file's encoding and line ends.
func (s stored) write(text string) error {
	if text == s.text && s.version != "" {
		return nil
	} else if len(text) > document.MaxSize {
		return fmt.Errorf("the text is larger than the limit of %d MiB for a model file", document.MaxSize>>20)
	}
	if err := os.MkdirAll(filepath.Dir(s.path), 0o777); err != nil {
		return err
	}
	return replace.File(s.path, s.form.Encode(text))
}

// models lists the YAML files near the top of the folder.
func (f folder) models() []string {
	return f.list(func(name string) bool { return isModel(name) && filepath.Ext(name) != ".json" })
}

// list returns the files near the top of the folder whose names match.
func (f folder) list(match func(name string) bool) (names []string) {
	const deepest, most = 3, 20_000
	seen := 0
	_ = fs.WalkDir(os.DirFS(string(f)), ".", func(name string, entry fs.DirEntry, err error) error { // what cannot be read is left out
		switch seen++; {
		case seen > most:
			return fs.SkipAll
		case err == nil && entry.IsDir() && name != "." && (entry.Name()[0] == '.' || strings.Count(name, "/") >= deepest):
			return fs.SkipDir
		case err == nil && entry.Type().IsRegular() && match(name):
			names = append(names, name)
		}
		return nil
	})
	return names
}
