// Package excerpt copies components or phases out of a model file and into one, and makes coupled types of them.
//
// An excerpt is itself a model file, whose top has what was copied.
package excerpt

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/dxex-sim/dxex/internal/lang/document"
	"github.com/dxex-sim/dxex/internal/lang/spec"
	"github.com/dxex-sim/dxex/internal/tool/splice"
)

// A Result is a changed file.
type Result struct {
	Text string
	// Names has those of the new components or phases, and Note what else a person should know.
	Names []string
	Note  string
}

// A site is a type in a file.
type site struct {
	root, body *yaml.Node
	name       string
}

func find(source, name string) (s site, err error) {
	doc, err := splice.Parse(source)
	if err != nil {
		return s, err
	}
	if s = (site{doc.Content[0], document.Get(document.Get(doc.Content[0], "types"), name), name}); s.body == nil {
		err = fmt.Errorf("the file has no type %s: open the file that declares it", name)
	}
	return s, err
}

func (s site) path(keys ...string) []string { return append([]string{"types", s.name}, keys...) }

// sections names where its boxes are, and its wires.
func (s site) sections() (boxes, wires string) {
	if document.Get(s.body, "phases") != nil {
		return "phases", "transitions"
	}
	return "components", "couplings"
}

// declarations are what the boxes and wires of a type may use. The parameters come last, since the others use them too.
var declarations = []string{"tables", "vars", "out", "in", "params"}

// declare returns a type that has some contents, after those of a site's declarations that they use.
func (s site) declare(contents *yaml.Node, kinds ...string) *yaml.Node {
	used := Words{}.Note(contents)
	for _, kind := range kinds {
		before, picked := mapping(0), pick(document.Get(s.body, kind), used.has)
		if put(before, kind, picked); len(picked.Content) > 0 {
			picked.Style = document.Get(s.body, kind).Style
		}
		used.Note(picked)
		contents.Content = append(before.Content, contents.Content...)
	}
	return contents
}

// Copy returns an excerpt with some components or phases of a type, what joins them, and all that they need of the file.
func Copy(model *spec.Model, source, typeName string, names []string) (string, error) {
	from, err := find(source, typeName)
	if err != nil {
		return "", err
	}
	boxes, wires := from.sections()
	body, kinds := mapping(0), declarations
	if put(body, boxes, pick(document.Get(from.body, boxes), among(names))); boxes == "phases" {
		put(body, wires, transitions(from.body, names))
	} else {
		put(body, wires, sift(from.body, coupling{}, func(c coupling) bool { return c.within(names) == [2]bool{true, true} }))
		kinds = []string{"tables", "params"}
		keepRecords(model, typeName, body)
	}
	own, _ := Needed(from.root, typesIn(body)...)
	types := pick(document.Get(from.root, "types"), func(name string) bool {
		return slices.ContainsFunc(own, func(e document.Entry) bool { return e.Key.Value == name })
	})
	top := fresh("Excerpt", slices.Concat(keysOf(types), typesIn(body)))
	put(types, top, from.declare(body, kinds...))
	file := mapping(0, scalar("dxex"), scalar(fmt.Sprint(spec.Version)), scalar("top"), scalar(top))
	put(file, "records", pick(document.Get(from.root, "records"), Words{}.Note(types).has))
	put(file, "types", types)
	return splice.Format(file)
}

// keepRecords names the record of each block that had it from a coupling which is left behind.
func keepRecords(model *spec.Model, typeName string, body *yaml.Node) {
	i := slices.IndexFunc(model.Types, func(t *spec.Type) bool { return t.Name == typeName && t.Coupled != nil })
	if i < 0 {
		return
	}
	components, fed := document.Get(body, "components"), map[*spec.Component]bool{}
	for _, k := range model.Types[i].Coupled.Couplings {
		from, to := k.From.Component, k.To.Component
		fed[to] = fed[to] || from != nil && from != to && document.Get(components, from.Name) != nil && k.To.Port.Name == "in"
	}
	for _, c := range model.Types[i].Coupled.Components {
		n := document.Get(components, c.Name)
		if n == nil || c.Type == nil || c.Type.Go == nil || fed[c] || document.Get(n, "of") != nil ||
			!slices.ContainsFunc(model.Records, func(r spec.Record) bool { return r.Type == c.Type.Of }) {
			continue
		} else if n.Kind == yaml.ScalarNode {
			*n = *mapping(yaml.FlowStyle, scalar("type"), scalar(n.Value))
		}
		put(n, "of", scalar(c.Type.Of.String()))
	}
}

// transitions copies those that stay among some phases.
func transitions(body *yaml.Node, phases []string) *yaml.Node {
	kept := list()
	for _, t := range document.Items(document.Get(body, "transitions")) {
		t = clone(t)
		from, to := document.Get(t, "from"), document.Get(t, "to")
		if from == nil || to != nil && !slices.Contains(phases, to.Value) {
			continue
		}
		if from.Content = slices.DeleteFunc(from.Content, func(p *yaml.Node) bool { return !slices.Contains(phases, p.Value) }); len(from.Content) > 0 || slices.Contains(phases, from.Value) {
			kept.Content = append(kept.Content, t)
		}
	}
	return kept
}

// Paste adds the contents of an excerpt's top to a type, under new names where theirs are taken.
// What they need comes too, unless the model has something of that name.
func Paste(model *spec.Model, source, typeName, excerpt string) (r Result, err error) {
	into, err := find(source, typeName)
	if err != nil {
		return r, err
	}
	from, err := open(excerpt)
	if err != nil {
		return r, err
	}
	boxes, wires := into.sections()
	if theirs, _ := from.sections(); theirs != boxes || document.Get(into.body, "equations") != nil {
		return r, fmt.Errorf("what was copied is %s, which %s cannot have", theirs, typeName)
	}
	renamed, taken := map[string]string{}, keysOf(document.Get(into.body, boxes))
	for _, e := range document.Entries(document.Get(from.body, boxes)) {
		renamed[e.Key.Value] = fresh(e.Key.Value, taken)
		e.Key.Value = renamed[e.Key.Value]
		taken, r.Names = append(taken, e.Key.Value), append(r.Names, e.Key.Value)
	}
	rewire(from.body, renamed)
	for _, t := range document.Items(document.Get(from.body, "transitions")) {
		for _, phase := range slices.Concat(document.Items(document.Get(t, "from")), document.Items(document.Get(t, "to"))) {
			if name, ok := renamed[phase.Value]; ok {
				phase.Value = name
			}
		}
	}
	p := paster{text: source}
	for _, kind := range slices.Backward(declarations) {
		p.merge(into.path(kind), document.Get(into.body, kind), document.Get(from.body, kind), nil)
	}
	p.add(into.path(boxes), document.Get(from.body, boxes))
	p.add(into.path(wires), document.Get(from.body, wires))
	types, records := namesIn(model)
	p.merge([]string{"records"}, document.Get(into.root, "records"), document.Get(from.root, "records"), records)
	p.merge([]string{"types"}, document.Get(into.root, "types"), pick(document.Get(from.root, "types"), func(name string) bool { return name != from.name }), types)
	if r.Text = p.text; len(p.differing) > 0 {
		r.Note = fmt.Sprintf("What is pasted uses this file's own %s, and not what was copied with it.", strings.Join(p.differing, " and "))
	}
	return r, p.err
}

// open returns the top of an excerpt, which has no aliases and can be changed.
func open(excerpt string) (site, error) {
	if root := document.Parse("", excerpt, new(document.Log)).Root; document.Get(root, "top") != nil {
		s := site{root: clone(root), name: document.Get(root, "top").Value}
		s.body = document.Get(document.Get(s.root, "types"), s.name)
		if boxes, _ := s.sections(); len(keysOf(document.Get(s.body, boxes))) > 0 {
			return s, nil
		}
	}
	return site{}, errors.New("there is nothing to paste: copy some boxes, or the text of a model file")
}

func namesIn(model *spec.Model) (types, records []string) {
	for _, t := range model.Types {
		types = append(types, t.Name)
	}
	for _, r := range model.Records {
		records = append(records, r.Name)
	}
	return types, records
}

// A paster changes a text until it first fails.
type paster struct {
	text      string
	err       error
	differing []string
}

func (p *paster) add(path []string, more *yaml.Node) {
	if p.err == nil && more != nil && len(more.Content) > 0 {
		p.text, p.err = splice.Extend(p.text, path, more)
	}
}

func (p *paster) apply(changes ...splice.Change) {
	if p.err == nil {
		p.text, p.err = splice.Apply(p.text, changes...)
	}
}

// merge adds the entries whose names a mapping lacks, and that are not known otherwise.
func (p *paster) merge(path []string, ours, theirs *yaml.Node, known []string) {
	more := pick(theirs, func(name string) bool {
		own := document.Get(ours, name)
		if own != nil && !splice.Same(clone(own), document.Get(theirs, name)) {
			p.differing = append(p.differing, name)
		}
		return own == nil && !slices.Contains(known, name)
	})
	p.add(path, more)
}
