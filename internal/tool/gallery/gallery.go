// Package gallery lists the examples that a new model can start from.
package gallery

import (
	"cmp"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"
	"sync"

	"go.yaml.in/yaml/v4"

	"github.com/dxex-sim/dxex/examples"
	"github.com/dxex-sim/dxex/internal/lang/document"
)

// An Example is a model file that can be run.
type Example struct {
	// Name is its folder and its file, as in jobs/call-centre.
	Name    string `json:"name"`
	Summary string `json:"summary"`
	Text    string `json:"text"`
	// Needs has the data and the imports that must lie beside it.
	Needs []File `json:"needs"`
}

// A File is one that an example names.
type File struct {
	Name string `json:"name"`
	Text string `json:"-"`
}

// first has the folders that a newcomer should see before the others.
var first = []string{"models", "jobs", "equations"}

// All lists them folder by folder.
var All = sync.OnceValue(func() []Example { return list(examples.Files) })

func list(files fs.FS) (all []Example) {
	paths, _ := fs.Glob(files, "*/*.yaml") // the pattern is valid
	for _, file := range paths {
		text, _ := fs.ReadFile(files, file) // it has just been found
		e := Example{Name: strings.TrimSuffix(file, ".yaml"), Text: string(text), Needs: []File{}}
		var runs bool
		if e.Summary, runs = Describe(e.Text); runs && path.Dir(file) != "testdata" && e.gather(files, e.Text) {
			all = append(all, e)
		}
	}
	rank := func(e Example) uint { return uint(slices.Index(first, path.Dir(e.Name))) } // -1 comes last
	slices.SortStableFunc(all, func(a, b Example) int { return cmp.Compare(rank(a), rank(b)) })
	return all
}

// Describe returns what a text says of itself, and whether it is a model file with a top type.
func Describe(text string) (summary string, runs bool) {
	root := document.Parse("", text, new(document.Log)).Root
	if description := document.Get(root, "description"); description != nil {
		summary = description.Value
	}
	return summary, document.Get(root, "dxex") != nil && document.Get(root, "top") != nil
}

// gather adds the files that a text names. It reports false for an FMU, which has to be compiled.
func (e *Example) gather(files fs.FS, text string) bool {
	for _, name := range scalars(document.Parse("", text, new(document.Log)).Root) {
		content, err := fs.ReadFile(files, path.Join(path.Dir(e.Name), name))
		if path.Ext(name) == ".fmu" {
			return false
		} else if err != nil || slices.ContainsFunc(e.Needs, func(f File) bool { return f.Name == name }) {
			continue
		}
		if e.Needs = append(e.Needs, File{name, string(content)}); path.Ext(name) == ".yaml" && !e.gather(files, string(content)) {
			return false
		}
	}
	return true
}

func scalars(n *yaml.Node) (all []string) {
	if n.Kind == yaml.ScalarNode {
		return []string{n.Value}
	}
	for _, child := range n.Content {
		all = append(all, scalars(child)...)
	}
	return all
}

// Find takes a name with its folder, or without if only one example has it.
func Find(name string) (Example, error) {
	name = strings.TrimSuffix(strings.TrimPrefix(strings.ReplaceAll(name, `\`, "/"), "examples/"), ".yaml")
	var found Example
	var known, matching []string
	for _, e := range All() {
		if e.Name == name || path.Base(e.Name) == name {
			found, matching = e, append(matching, e.Name)
		}
		known = append(known, e.Name)
	}
	switch {
	case len(matching) == 0:
		return found, fmt.Errorf("there is no example %q. These are:\n  %s", name, strings.Join(known, "\n  "))
	case len(matching) > 1:
		return found, fmt.Errorf("several examples are named %s: give %s", name, strings.Join(matching, " or "))
	}
	return found, nil
}
