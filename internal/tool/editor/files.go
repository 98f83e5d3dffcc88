package editor

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/dxex-sim/dxex/internal/lang/document"
	"github.com/dxex-sim/dxex/internal/lang/spec"
	"github.com/dxex-sim/dxex/internal/tool/excerpt"
	"github.com/dxex-sim/dxex/internal/tool/splice"
)

// A draft is the text that the page has for a file.
type draft struct {
	File string `json:"file"`
	Text string `json:"text"`
}

// A revision is a file's text, and the version on disk that it comes from.
type revision struct {
	draft
	Version string `json:"version"`
}

const starter = "dxex: 1\ntop: Model\nuntil: 100\ntypes:\n  Model:\n    components: {}\n"

// orStarter gives a text that has nothing but comments a first model.
func orStarter(text, starter string) string {
	for line := range strings.Lines(text) {
		if line = strings.TrimSpace(line); line != "" && line[0] != '#' {
			return text
		}
	}
	return strings.TrimLeft(strings.TrimRight(text, " \n")+"\n", "\n") + starter
}

type opened struct {
	revision
	// Start is what to edit.
	Start string `json:"start"`
}

func (s *Server) open(_ context.Context, d draft) (opened, error) {
	name := cmp.Or(d.File, s.first)
	file, err := s.folder.open(name)
	return opened{revision{draft{name, file.text}, file.version}, orStarter(file.text, starter)}, err
}

type editing struct {
	draft
	Changes []splice.Change `json:"changes"`
}

func (s *Server) edit(_ context.Context, e editing) (v view, err error) {
	if e.Text, err = splice.Apply(e.Text, e.Changes...); err != nil {
		return v, err
	}
	return s.view(e.draft)
}

var errChanged = errors.New("the file on disk is not the one that was opened")

func (s *Server) save(_ context.Context, r revision) (revision, error) {
	s.writing.Lock()
	defer s.writing.Unlock()
	file, err := s.folder.open(r.File)
	if err != nil {
		return r, err
	} else if file.version != r.Version && file.text != r.Text {
		return r, errChanged
	} else if err := file.write(r.Text); err != nil {
		return r, err
	}
	r.Version = versionOf(r.Text)
	return r, nil
}

type exporting struct {
	draft
	Type    string `json:"type"`
	Library string `json:"library"`
}

// export copies a type to a library file, with the types, the records and the imports that it needs. It returns the names of what it has copied.
func (s *Server) export(_ context.Context, e exporting) (copied []string, err error) {
	s.writing.Lock()
	defer s.writing.Unlock()
	library, err := s.folder.open(e.Library)
	if err != nil {
		return nil, err
	} else if library.path == s.folder.path(e.File) {
		return nil, errors.New("that is the file itself: name another")
	}
	doc, err := splice.Parse(e.Text)
	if err != nil {
		return nil, err
	}
	text := orStarter(library.text, "dxex: 1\n")
	before, err := splice.Parse(text)
	if err != nil || document.Get(before.Content[0], "dxex") == nil {
		return nil, fmt.Errorf("%s is no model file", e.Library)
	}
	own, foreign := excerpt.Needed(doc.Content[0], e.Type)
	if len(own) == 0 {
		return nil, fmt.Errorf("the file has no type %s", e.Type)
	}
	used := excerpt.Words{}
	for _, t := range own {
		used.Note(t.Value)
	}
	records := slices.DeleteFunc(document.Entries(document.Get(doc.Content[0], "records")), func(r document.Entry) bool { return !used[r.Key.Value] })
	for i, entry := range slices.Concat(own, records) {
		kind := map[bool]string{true: "type", false: "record"}[i < len(own)]
		if there := document.Get(document.Get(before.Content[0], kind+"s"), entry.Key.Value); there == nil {
			text, err = splice.Add(text, []string{kind + "s"}, entry)
		} else if !splice.Same(there, entry.Value) {
			err = fmt.Errorf("%s has another %s named %s, which would be lost: rename this one", e.Library, kind, entry.Key.Value)
		}
		if copied = append(copied, entry.Key.Value); err != nil {
			return nil, err
		}
		delete(used, entry.Key.Value)
	}
	if text, err = splice.Apply(text, s.imports(e.draft, foreign, used, library.path, before.Content[0])...); err != nil {
		return nil, err
	}
	return copied, library.write(text)
}

// imports returns the changes that let a library see some types and records that a draft imports.
func (s *Server) imports(d draft, types []string, records map[string]bool, library string, root *yaml.Node) (changes []splice.Change) {
	seen := []string{library}
	for _, n := range document.Items(document.Get(root, "import")) {
		seen = append(seen, spec.Relative(library, n.Value))
	}
	model, _ := s.load(d, new(document.Log)) // the draft stands in for its file
	var paths []string
	for _, t := range model.Types {
		if slices.Contains(types, t.Name) {
			paths = append(paths, t.At.Doc.Path)
		}
	}
	for _, r := range model.Records {
		if records[r.Name] {
			paths = append(paths, r.At.Doc.Path)
		}
	}
	for _, path := range paths {
		if !slices.Contains(seen, path) {
			relative, _ := filepath.Rel(filepath.Dir(library), path) // both are absolute
			name, _ := json.Marshal(filepath.ToSlash(relative))
			seen, changes = append(seen, path), append(changes, splice.Change{Do: "append", Path: []string{"import"}, Value: name})
		}
	}
	return changes
}
