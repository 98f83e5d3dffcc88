package spec

import (
	"cmp"
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/lang/document"
	"github.com/dxex-sim/dxex/internal/lang/library"
)

// Options say where a model's parts come from.
type Options struct {
	// Blocks are the Go atomics beside the standard ones.
	Blocks []*library.Block
	// Read, if set, stands in for the file system.
	Read func(path string) (string, error)
	// Allow, if set, is asked before the description of an FMU is read.
	Allow func(path string) error
}

type loader struct {
	copied int // terms of transitions, see maxCopied
	Options
	log        *document.Log
	model      *Model
	types      map[string]*Type
	records    map[string]expr.Type
	blocks     map[string][]*Type
	units      *library.Block // the one named FMU, if there is one
	bodies     map[*Type]body
	parameters map[*Type]map[string]numbered
	importer   []string        // the files that are being read
	read       map[string]bool // by their real paths
	// incomplete says that a file could not be read, so an unknown type may be in it.
	incomplete bool
}

// A body is a type's mapping, and the file that it is in.
type body struct {
	reader
	keys fields
}

// Load reads a file and checks it. The model is sound only if the log gets no errors, and
// the error is that of a file that cannot be read at all.
func Load(path string, o Options, log *document.Log) (*Model, error) {
	l := &loader{
		Options: o, log: log, model: new(Model),
		types: map[string]*Type{}, blocks: map[string][]*Type{}, bodies: map[*Type]body{}, read: map[string]bool{},
		parameters: map[*Type]map[string]numbered{}, records: map[string]expr.Type{},
	}
	r, top, err := l.file(path)
	if err != nil {
		return nil, err
	}
	l.model.Doc = r.doc
	for _, b := range library.All(o.Blocks) {
		if b.Name == library.UnitName {
			l.units = b
		}
		l.blocks[b.Name] = blockTypes(b, l.model.Records)
	}
	for _, t := range l.model.Types {
		l.bodies[t].signature(t, l.bodies[t].keys)
	}
	for _, t := range l.model.Types {
		switch b := l.bodies[t]; {
		case t.Machine != nil:
			b.machine(t, b.keys)
		case t.Equations != nil:
			b.equations(t, b.keys)
		default:
			b.coupled(t, b.keys)
		}
	}
	l.checkContainment()
	r.run(top)
	l.model.Warnings = log.Problems().Warnings()
	return l.model, nil
}

func realPath(path string) string {
	path, _ = filepath.Abs(path) // at worst, a cycle is found a round later
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		return resolved
	}
	return path
}

func (l *loader) file(path string) (r reader, top fields, err error) {
	var source string
	if l.Read != nil {
		source, err = l.Read(path)
	} else {
		source, _, err = document.ReadFile(path)
	}
	if err != nil {
		return r, nil, err
	}
	l.read[realPath(path)], l.model.Files = true, append(l.model.Files, path)
	r = reader{l, document.Parse(path, source, l.log)}
	if l.model.Docs = append(l.model.Docs, r.doc); r.doc.Root == nil {
		l.incomplete = true
		return r, nil, nil
	}
	if version := document.Get(r.doc.Root, "dxex"); r.doc.Root.Kind != yaml.MappingNode || version == nil {
		l.log.Errorf(document.Place{Doc: r.doc, Line: r.doc.Root.Line, Column: r.doc.Root.Column}, "a model file starts with its format version: add the line dxex: %d", Version)
	} else if version.Value != "1" && version.Value != "1.0" {
		r.errorf(version, "the format version is %s, but this dxex reads version %d", cmp.Or(version.Value, "missing"), Version)
		l.incomplete = true
		return r, nil, nil
	}
	if r.doc.Root.Kind != yaml.MappingNode {
		return r, nil, nil
	}
	top = r.fields(r.doc.Root, "a model file", "dxex", "description", "import", "top", "until", "resolution", "warmup", "quantum", "absolute", "results", "records", "types", document.Layout, "$schema")
	r.layout(top.value(document.Layout))
	l.importer = append(l.importer, path)
	for _, item := range document.Items(top.value("import")) {
		r.importFile(item)
	}
	l.importer = l.importer[:len(l.importer)-1]
	for _, e := range r.named(top.value("records"), "records") {
		r.record(e)
	}
	for _, e := range r.entries(top.value("types"), "types") {
		r.declare(e)
	}
	return r, top, nil
}

func (r reader) importFile(n *yaml.Node) {
	name, ok := r.text(n, "an import")
	if !ok {
		return
	}
	path := Relative(r.doc.Path, name)
	resolved := realPath(path)
	if i := slices.IndexFunc(r.importer, func(p string) bool { return realPath(p) == resolved }); i >= 0 {
		r.errorf(n, "import cycle: %s imports %s", strings.Join(r.importer[i:], " imports "), path)
		return
	} else if r.read[resolved] {
		return
	}
	var err error
	switch {
	case r.Read == nil && irregular(path):
		err = errors.New("it is not a regular file")
	case len(r.read) >= MaxFiles:
		r.errorf(n, "the model has more than the limit of %d files", MaxFiles)
	default:
		_, _, err = r.file(path)
	}
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	if err != nil {
		r.incomplete = true
		r.errorf(n, "cannot import %s: %v", path, err)
	}
}

func irregular(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.Mode().IsRegular()
}

// Relative returns the path that a file means by a name.
func Relative(file, name string) string {
	if filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(filepath.Dir(file), filepath.FromSlash(strings.ReplaceAll(name, `\`, "/")))
}

var (
	sharedKeys  = []string{"description", "params", "in", "out"}
	machineKeys = []string{"phases", "transitions", "vars", "confluent", "ties"}
	coupledKeys = []string{"components", "couplings", "select", "tables"}
)

func (r reader) declare(e document.Entry) {
	t := &Type{Name: e.Key.Value, At: r.doc.At(e.Key)}
	if first := r.types[t.Name]; first != nil {
		r.errorf(e.Key, "type %s is already declared at %s", t.Name, first.At.Site())
		return
	}
	r.types[t.Name], r.model.Types = t, append(r.model.Types, t)
	if hasEquations(e.Value) {
		t.Equations, r.bodies[t] = new(Equations), body{r, r.fields(e.Value, "type "+t.Name, slices.Concat(sharedKeys, equationKeys)...)}
		return
	}
	keys := r.fields(e.Value, "type "+t.Name, slices.Concat(sharedKeys, machineKeys, coupledKeys)...)
	has := func(key string) bool { return keys[key].Key != nil }
	foreign, kind := coupledKeys, "a state machine"
	switch {
	case has("phases") || !has("components") && slices.ContainsFunc(machineKeys, has):
		t.Machine = new(Machine)
	case !slices.ContainsFunc(coupledKeys, has):
		r.errorf(e.Key, "type %s has neither phases nor components", t.Name)
		fallthrough
	default:
		t.Coupled, foreign, kind = &Coupled{byName: map[string]*Component{}}, machineKeys, "a coupled type"
	}
	for _, key := range foreign {
		if has(key) {
			r.errorf(keys[key].Key, "%s is %s, which has no %s: a type has either phases or components", t.Name, kind, key)
		}
	}
	r.bodies[t] = body{r, keys}
}

// checkContainment finds types that contain themselves, and cuts them open.
func (l *loader) checkContainment() {
	heights := map[*Type]int{}
	var open []string
	var height func(t *Type) int
	height = func(t *Type) int {
		if t == nil || t.Coupled == nil || heights[t] > 0 {
			return heights[t]
		}
		most := 0
		open = append(open, t.Name)
		for _, c := range t.Coupled.Components {
			if c.Type == nil || c.Type.Coupled == nil {
				continue
			}
			if i := slices.Index(open, c.Type.Name); i >= 0 {
				l.log.Errorf(c.At, "containment cycle: %s contains %s", strings.Join(open[i:], " contains "), c.Type.Name)
				c.Type = nil
			} else if len(open) >= MaxNesting || height(c.Type) >= MaxNesting {
				l.log.Errorf(c.At, "coupled types are nested deeper than the limit of %d levels", MaxNesting)
				c.Type = nil
			}
			most = max(most, heights[c.Type])
		}
		open, heights[t] = open[:len(open)-1], most+1
		return most + 1
	}
	for _, t := range l.model.Types {
		height(t)
	}
}

// run reads what the main file says of a run.
func (r reader) run(top fields) {
	m := r.model
	m.Description = r.description(top)
	if top["top"].Key == nil {
		for _, key := range []string{"until", "resolution", "warmup", "quantum", "absolute", "results"} {
			if top[key].Key != nil {
				r.errorf(top[key].Key, "%s needs a model to run: name its type with top", key)
			}
		}
		return
	}
	name, ok := r.text(top.value("top"), "top")
	if m.Top = r.types[name]; m.Top == nil {
		if ok && !r.incomplete {
			r.unknown(r.doc.At(top.value("top")), "type", name, slices.Sorted(maps.Keys(r.types)))
		}
		return
	}
	if m.Top.Coupled == nil {
		if slices.ContainsFunc(slices.Concat(m.Top.In, m.Top.Out), (*Port).Array) {
			r.errorf(top.value("top"), "a state machine with an array of ports cannot be the top: make it a component of a coupled type")
		}
		m.Top = around(m.Top)
	}
	scope := m.Scope()
	if top["warmup"].Key != nil {
		m.Warmup = r.value(top.value("warmup"), "warmup", scope, expr.Float)
	}
	if top["quantum"].Key != nil {
		m.Quantum = r.value(top.value("quantum"), "quantum", scope, expr.Float)
	}
	if top["absolute"].Key != nil {
		m.Absolute = r.value(top.value("absolute"), "absolute", scope, expr.Float)
	}
	if top["until"].Key != nil {
		m.Until = r.value(top.value("until"), "until", scope, expr.Float)
	}
	if top["resolution"].Key != nil {
		m.Resolution = r.value(top.value("resolution"), "resolution", scope, expr.Float)
	}
	scope.Timed, scope.Path = true, m.Top.CheckPath
	for _, e := range r.entries(top.value("results"), "results") {
		if r.misnamed(e.Value, scope) {
			continue
		}
		v := r.value(e.Value, "a result", scope, expr.Invalid)
		if err := v.Misspelt(nil); err != nil {
			r.log.Warnf(v.At, "%v", err)
		}
		m.Results = append(m.Results, Result{e.Key.Value, v})
	}
}

// Scope has what the top type's parameters and tables give to an expression.
func (m *Model) Scope() expr.Scope {
	scope := expr.Scope{Names: m.Top.refs(), Index: m.Top.named, Records: map[string]expr.Type{}}
	for _, t := range m.Top.Coupled.Tables {
		scope.Names = append(scope.Names, t.Ref)
	}
	for _, r := range m.Records {
		scope.Records[r.Name] = r.Type
	}
	return scope
}

// around returns a coupled type with one atomic, whose parameters and ports it passes on.
func around(atomic *Type) *Type {
	c := &Component{Name: library.FileName(atomic.Name), At: atomic.At, Type: atomic}
	if !expr.IsName(c.Name) {
		c.Name = "atomic"
	}
	t := &Type{Name: atomic.Name, At: atomic.At, Coupled: &Coupled{Components: []*Component{c}, byName: map[string]*Component{c.Name: c}}}
	t.named = map[string]*expr.Ref{}
	for i, p := range atomic.Params {
		p.Ref = t.Layout.Declare(p.Name, p.Type, expr.Parameter)
		t.named[p.Name] = p.Ref
		t.Params, c.Args = append(t.Params, p), append(c.Args, Arg{Number: i, At: p.At, Values: []*expr.Expr{expr.Use(p.Ref)}})
	}
	for _, p := range slices.Concat(atomic.In, atomic.Out) {
		if p.Implied {
			continue
		}
		own, inner := End{At: p.At, Port: t.addPort(*p)}, End{At: p.At, Component: c, Port: p}
		if !p.Input {
			own, inner = inner, own
		}
		t.Coupled.Couplings = append(t.Coupled.Couplings, &Coupling{At: p.At, From: own, To: inner})
	}
	return t
}
