//go:build !race

package promise

import (
	"fmt"
	"go/ast"
	"go/constant"
	"go/format"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"maps"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/exp/apidiff"
)

// unpromised matches the packages that users cannot import, or that are hooks for each other.
var unpromised = regexp.MustCompile(`/internal/|^` + module + `/(core/|(benchmarks|examples|flatten|gvt|statesave)(/|$))`)

// The fields that stand for those which users cannot reach.
const (
	hiddenComparable   = "_ struct{}"
	hiddenIncomparable = "_ [0]func()"
)

// breaks compares two results of declarations, and lists the changes that could break a program.
func breaks(t *testing.T, before, after string) (changes []string) {
	files := token.NewFileSet()
	config := types.Config{Importer: importer.ForCompiler(files, "gc", nil), IgnoreFuncBodies: true}
	load := func(text string) *types.Package {
		file, err := parser.ParseFile(files, "api.txt", text, 0)
		require.NoError(t, err)
		p, err := config.Check("api", files, []*ast.File{file}, nil)
		require.NoError(t, err)
		return p
	}
	// A struct with hidden fields may gain any others, so == on it is not promised.
	before = strings.ReplaceAll(before, hiddenComparable+"\n", hiddenIncomparable+"\n")
	for _, c := range apidiff.Changes(load(before), load(after)).Changes {
		if !c.Compatible {
			changes = append(changes, c.Message)
		}
	}
	return changes
}

// declarations writes all that users can name or reach as one Go file, in which core.Port is Core_Port.
// Unlike the compiler's export data, that can be read, outlasts a version of Go, and does not
// say in which internal package a type lies.
func declarations(t *testing.T) string {
	var public []string
	for line := range strings.Lines(goTool(t, "list", "-f", `{{if and .GoFiles (ne .Name "main")}}{{.ImportPath}}{{end}}`, "./...")) {
		if line = strings.TrimSpace(line); !unpromised.MatchString(line) {
			public = append(public, line)
		}
	}
	compiled := map[string]string{}
	for line := range strings.Lines(goTool(t, append([]string{"list", "-export", "-deps", "-f", "{{.ImportPath}} {{.Export}}"}, public...)...)) {
		name, file, _ := strings.Cut(strings.TrimSpace(line), " ")
		compiled[name] = file
	}
	loader := importer.ForCompiler(token.NewFileSet(), "gc", func(name string) (io.ReadCloser, error) { return os.Open(compiled[name]) })
	var packages []*types.Package
	for _, name := range public {
		p, err := loader.Import(name)
		require.NoError(t, err)
		packages = append(packages, p)
	}
	return declare(t, packages...)
}

type printer struct {
	strings.Builder
	queue    []types.Object
	names    map[types.Object]string
	packages map[string]*types.Package
	imports  map[string]bool
	seals    map[string]bool // the unexported methods of interfaces
}

func declare(t *testing.T, packages ...*types.Package) string {
	p := &printer{names: map[types.Object]string{}, packages: map[string]*types.Package{}, imports: map[string]bool{}, seals: map[string]bool{}}
	for _, in := range packages {
		prefix := strings.ReplaceAll(strings.TrimPrefix(in.Path(), path.Dir(module)+"/"), "/", "_")
		prefix = strings.TrimPrefix(prefix, "dxex_")
		for _, name := range in.Scope().Names() {
			if o := in.Scope().Lookup(name); o.Exported() {
				p.add(o, strings.ToUpper(prefix[:1])+prefix[1:]+"_"+name)
			}
		}
	}
	for ; len(p.queue) > 0; p.queue = p.queue[1:] { // printing adds to it
		p.object(p.queue[0])
	}
	header := "// What a release exports. Written by make promises.\npackage api\n"
	for _, name := range slices.Sorted(maps.Keys(p.imports)) {
		header += fmt.Sprintf("import %q\n", name)
	}
	text, err := format.Source([]byte(header + p.String()))
	require.NoError(t, err)
	return string(text)
}

func (p *printer) add(o types.Object, name string) {
	p.names[o], p.queue = name, append(p.queue, o)
	if methods, ok := o.Type().Underlying().(*types.Interface); ok {
		for m := range methods.Methods() {
			p.seals[m.Name()] = true
		}
	}
}

var qualified = regexp.MustCompile(`<([^<>]+)>\.(\w+)`)

// text writes a type. One that users can reach but not name gets an unexported name, which apidiff lets change.
func (p *printer) text(t types.Type) string {
	text := types.TypeString(t, func(in *types.Package) string {
		if !strings.HasPrefix(in.Path(), module) {
			p.imports[in.Path()] = true
			return in.Name()
		}
		p.packages[in.Path()] = in
		return "<" + in.Path() + ">"
	})
	return qualified.ReplaceAllStringFunc(text, func(match string) string {
		parts := qualified.FindStringSubmatch(match)
		in := p.packages[parts[1]]
		o := in.Scope().Lookup(parts[2])
		if p.names[o] == "" {
			p.add(o, in.Name()+"_"+o.Name())
		}
		return p.names[o]
	})
}

func (p *printer) signature(f *types.Func) string {
	return strings.TrimPrefix(p.text(f.Type()), "func")
}

func (p *printer) object(o types.Object) {
	name := p.names[o]
	switch o := o.(type) {
	case *types.Const:
		kind, value := p.text(o.Type()), o.Val().ExactString()
		if strings.HasPrefix(kind, "untyped") {
			kind = ""
		}
		if o.Val().Kind() == constant.Float {
			f, _ := constant.Float64Val(o.Val())
			value = fmt.Sprintf("%#.17g", f)
		}
		fmt.Fprintf(p, "const %s %s = %s\n", name, kind, value)
	case *types.Var:
		fmt.Fprintf(p, "var %s %s\n", name, p.text(o.Type()))
	case *types.Func:
		fmt.Fprintf(p, "func %s%s {}\n", name, p.signature(o))
	case *types.TypeName:
		if alias, ok := o.Type().(*types.Alias); ok {
			fmt.Fprintf(p, "type %s%s = %s\n", name, p.parameters(alias.TypeParams(), true), p.text(alias.Rhs()))
		} else {
			p.named(name, o.Type().(*types.Named))
		}
	}
}

func (p *printer) parameters(list *types.TypeParamList, constrained bool) string {
	var all []string
	for parameter := range list.TypeParams() {
		text := parameter.Obj().Name()
		if constrained {
			text += " " + p.text(parameter.Constraint())
		}
		all = append(all, text)
	}
	if all == nil {
		return ""
	}
	return "[" + strings.Join(all, ", ") + "]"
}

func (p *printer) named(name string, t *types.Named) {
	fmt.Fprintf(p, "type %s%s %s\n", name, p.parameters(t.TypeParams(), true), p.underlying(t.Underlying()))
	if t.TypeParams().Len() > 0 { // so that the methods call the parameters what the type does
		var own []types.Type
		for parameter := range t.TypeParams().TypeParams() {
			own = append(own, parameter)
		}
		instance, _ := types.Instantiate(nil, t, own, false) // only validation fails
		t = instance.(*types.Named)
	}
	byValue := types.NewMethodSet(t)
	for m := range types.NewMethodSet(types.NewPointer(t)).Methods() {
		f, receiver := m.Obj().(*types.Func), name+p.parameters(t.TypeParams(), false)
		if byValue.Lookup(f.Pkg(), f.Name()) == nil {
			receiver = "*" + receiver
		}
		if f.Exported() || p.seals[f.Name()] {
			fmt.Fprintf(p, "func (%s) %s {}\n", receiver, p.method(f))
		}
	}
}

func (p *printer) method(f *types.Func) string {
	if !f.Exported() {
		return f.Name() + "()"
	}
	return f.Name() + p.signature(f)
}

func (p *printer) underlying(t types.Type) string {
	var lines []string
	switch t := t.(type) {
	case *types.Struct:
		hidden := false
		for f := range t.Fields() {
			switch {
			case f.Embedded() && (f.Exported() || promotes(f.Type())):
				lines = append(lines, p.text(f.Type()))
			case f.Exported():
				lines = append(lines, f.Name()+" "+p.text(f.Type()))
			default:
				hidden = true
			}
		}
		if hidden {
			lines = append(lines, map[bool]string{true: hiddenComparable, false: hiddenIncomparable}[types.Comparable(t)])
		}
		return "struct {\n" + strings.Join(lines, "\n") + "\n}"
	case *types.Interface:
		if t.IsMethodSet() {
			for m := range t.Methods() {
				lines = append(lines, p.method(m))
			}
			return "interface {\n" + strings.Join(lines, "\n") + "\n}"
		}
	}
	return p.text(t)
}

// promotes says whether embedding a type gives users a field. Its methods are listed with the outer type's.
func promotes(t types.Type) bool {
	if pointer, ok := t.(*types.Pointer); ok {
		t = pointer.Elem()
	}
	s, ok := t.Underlying().(*types.Struct)
	return ok && slices.ContainsFunc(slices.Collect(s.Fields()), func(f *types.Var) bool { return f.Exported() || f.Embedded() && promotes(f.Type()) })
}

func TestWhatCountsAsABreak(t *testing.T) {
	const source = `package core
		type Port[T any] struct { Name string; base; inside cell }
		func (*Port[U]) Send(U) receipt { return receipt{} }
		type base struct { Owner string }
		type cell struct { Secret int }
		type receipt struct { Number int }
		type Stamp struct { Time float64 }
		type Tracer interface { Close() }
		const Limit = 0.1`
	api := func(source string) string {
		files := token.NewFileSet()
		file, err := parser.ParseFile(files, "", source, 0)
		require.NoError(t, err)
		p, err := new(types.Config).Check(module+"/core", files, []*ast.File{file}, nil)
		require.NoError(t, err)
		return declare(t, p)
	}
	for _, c := range []struct{ from, to, want string }{
		{"Name string", "Name string; More []int", ""},
		{"Secret int", "Other []int", ""},
		{"receipt", "ticket", ""},
		{"type Stamp struct", "type Stamp = stamp; type stamp struct", ""},
		{"Name string", "Title string", "Name: removed"},
		{"Owner", "owner", "Owner: removed"},
		{"Number", "number", "Number: removed"},
		{"Send(U)", "Send(U, int)", "Send: changed"},
		{"Time float64", "Time float64; Path []int", "comparable"},
		{"Close()", "Close(); Flush()", "Flush: added"},
		{"0.1", "0.2", "Limit: value changed"},
	} {
		got := strings.Join(breaks(t, api(source), api(strings.ReplaceAll(source, c.from, c.to))), "\n")
		assert.Contains(t, got, c.want, c.to)
		assert.Equal(t, c.want == "", got == "", "%s: %s", c.to, got)
	}
}
