package editor

import (
	"cmp"
	"context"
	"errors"
	"path/filepath"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/internal/lang/build"
	"github.com/dxex-sim/dxex/internal/lang/document"
	"github.com/dxex-sim/dxex/internal/lang/spec"
	"github.com/dxex-sim/dxex/internal/tool/splice"
)

// A view is all that the page draws. It has the files as they are written, so that a model with mistakes shows too.
type view struct {
	Text string `json:"text"`
	// Meaning is the same for texts that differ only in where their boxes are.
	Meaning string `json:"meaning"`
	// Files starts with the one that is edited.
	Files    []tree    `json:"files"`
	Problems []problem `json:"problems"`
	// Units has the components that are FMUs, as Type.component.
	Units map[string]block `json:"units"`
	// Carried has the type of each block's jobs, likewise.
	Carried map[string]string `json:"carried"`
}

// A stock is what the page needs that no edit changes.
type stock struct {
	Blocks    []block         `json:"blocks"`
	Folder    []string        `json:"folder"`
	Protocols []dxex.Protocol `json:"protocols"`
}

func (s *Server) stock(context.Context, struct{}) (stock, error) {
	return stock{describe(s.blocks), append([]string{}, s.folder.models()...), dxex.Protocols()}, nil
}

type tree struct {
	File string `json:"file"`
	Root *node  `json:"root"` // nil if the text is no YAML
}

// A node is a value, under its key or its index.
type node struct {
	Key  string `json:"key"`
	Text string `json:"text"`
	// Source is a scalar or a list of them as YAML, where that is not Text.
	Source   string  `json:"source,omitempty"`
	List     bool    `json:"list,omitempty"`
	Children []*node `json:"children,omitempty"`
	// Alias says that its value is written elsewhere, and Merged that its key is too.
	Alias  bool `json:"alias,omitempty"`
	Merged bool `json:"merged,omitempty"`
}

// A problem is at a path of keys and indexes in its file.
type problem struct {
	document.Problem
	Path []string `json:"path"`
}

// load checks a draft.
func (s *Server) load(d draft, log *document.Log) (*spec.Model, error) {
	main := s.folder.path(d.File)
	return spec.Load(main, spec.Options{Blocks: s.blocks, Allow: s.folder.allow, Read: func(path string) (text string, err error) {
		if path == main {
			text = d.Text
		} else if err = s.folder.allow(path); err == nil {
			text, _, err = document.ReadFile(path)
		}
		return text, err
	}}, log)
}

// sound is load for a model that is to be used.
func (s *Server) sound(d draft) (*spec.Model, error) {
	var log document.Log
	model, err := s.load(d, &log)
	if err == nil && log.Errors() > 0 {
		err = errors.New("the model has errors: mend those first")
	}
	return model, err
}

func (s *Server) view(d draft) (v view, err error) {
	var log document.Log
	model, err := s.load(d, &log)
	if err != nil {
		return v, err
	}
	v = view{Text: d.Text, Meaning: versionOf(document.CutLayout(d.Text, model.Doc.Root)), Problems: []problem{}}
	problems := log.Problems()
	v.Units, v.Carried = describeUnits(model), carried(model)
	if log.Errors() == 0 && model.Top != nil {
		built, err := build.New(model, build.Options{Allow: s.folder.allow})
		more, _ := errors.AsType[document.Problems](err)
		if err == nil {
			more = built.Warnings
		}
		problems = append(problems, more...)
	}
	roots := map[string]*yaml.Node{}
	for _, doc := range model.Docs {
		t := tree{File: filepath.ToSlash(s.folder.shorten(doc.Path))}
		if roots[doc.Path] = doc.Root; doc.Root != nil {
			t.Root = nodeOf("", doc.Root)
		}
		v.Files = append(v.Files, t)
	}
	for _, p := range problems {
		path := append([]string{}, pathTo(roots[p.File], p.Line, p.Column)...)
		p.File, p.Message = filepath.ToSlash(s.folder.shorten(p.File)), s.folder.shorten(p.Message)
		v.Problems = append(v.Problems, problem{p, path})
	}
	return v, nil
}

func meaningOf(text string) string { return versionOf(document.WithoutLayout(text)) }

// children lists a mapping or a sequence. An item is its own key, with its index as the value.
func children(n *yaml.Node) []document.Entry {
	if n.Kind != yaml.SequenceNode {
		return document.Entries(n)
	}
	entries := make([]document.Entry, len(n.Content))
	for i, item := range n.Content {
		entries[i] = document.Entry{Key: &yaml.Node{Value: strconv.Itoa(i), Line: item.Line, Column: item.Column}, Value: document.Resolve(item)}
	}
	return entries
}

func nodeOf(key string, n *yaml.Node) *node {
	made := &node{Key: key, Text: n.Value, List: n.Kind == yaml.SequenceNode}
	var items []*yaml.Node
	for _, e := range children(n) {
		child := nodeOf(e.Key.Value, e.Value)
		child.Alias, child.Merged = cmp.Or(e.Value.Line-e.Key.Line, e.Value.Column-e.Key.Column) < 0 && e.Value.Anchor != "", e.Key.Line < n.Line
		made.Children = append(made.Children, child)
		items = append(items, &yaml.Node{Kind: yaml.ScalarNode, Value: e.Value.Value, Style: e.Value.Style & (yaml.SingleQuotedStyle | yaml.DoubleQuotedStyle)})
	}
	if made.List {
		text, _ := splice.Format(&yaml.Node{Kind: n.Kind, Style: yaml.FlowStyle, Content: items}) // scalars can all be written
		made.Source = strings.TrimSpace(text)
	} else if document.Quoted(n) {
		made.Source = strconv.Quote(n.Value)
	}
	return made
}

// pathTo returns the path of the innermost entry that starts at or before a place.
func pathTo(n *yaml.Node, line, column int) []string {
	if n == nil {
		return nil
	}
	before := func(a *yaml.Node, line, column int) bool {
		return a.Line < line || a.Line == line && a.Column <= column
	}
	var found document.Entry
	for _, e := range children(n) {
		if before(e.Key, line, column) && before(n, e.Key.Line, e.Key.Column) { // what is merged in stands further up
			found = e
		}
	}
	if found.Key == nil {
		return nil
	} else if !before(found.Key, found.Value.Line, found.Value.Column) { // an alias
		return []string{found.Key.Value}
	}
	return append([]string{found.Key.Value}, pathTo(found.Value, line, column)...)
}
