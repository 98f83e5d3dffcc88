package gogen

import (
	"go/ast"
	"go/parser"
	"go/token"
	"sync"

	"github.com/dxex-sim/dxex/internal/expr"
)

// ownHelpers are those that only generated code needs.
const ownHelpers = `
// ranked selects the first of the names that is due. A name stands for all of a counted component.
func ranked(names ...string) func(due []string) string {
	return func(due []string) string {
		for _, name := range names {
			if i := slices.IndexFunc(due, func(d string) bool { return d == name || strings.HasPrefix(d, name+"[") }); i >= 0 {
				return due[i]
			}
		}
		return due[0]
	}
}

func sum[C any, T int64 | float64](components []C, read func(C) T) (total T) {
	for _, c := range components {
		total += read(c)
	}
	return total
}

// gathered lists a variable of some components, or of the counted components within them.
func gathered[T, C any](components []C, read func(C) any) (all []T) {
	for _, c := range components {
		switch value := read(c).(type) {
		case []T:
			all = append(all, value...)
		default:
			all = append(all, value.(T))
		}
	}
	return all
}

func find[T comparable](list []T, value T) int64 {
	i := slices.Index(list, value)
	if i < 0 {
		panic(fmt.Sprintf("the list does not have %#v", value))
	}
	return int64(i)
}

// must gives up building the model if a table cannot be read.
func must(err error) {
	if err != nil {
		panic(err)
	}
}

// caught makes an error of what building the model has given up on.
func caught(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("%v", cause)
	}
}

// orNil keeps a result that has no value from costing a run the others.
func orNil(read func() any) func() any {
	return func() any {
		defer func() { _ = recover() }()
		return read()
	}
}

// beside returns the file of that name in the model's folder, if there is one.
func beside(folder, name string) string {
	if _, err := os.Stat(filepath.Join(folder, name)); err == nil && name != "" && !filepath.IsAbs(name) {
		return filepath.Join(folder, name)
	}
	return name
}
`

// helpers has the source of each function that generated code may call.
var helpers = sync.OnceValue(func() map[string]string {
	source := expr.Helpers + ownHelpers
	file, err := parser.ParseFile(token.NewFileSet(), "", source, parser.ParseComments|parser.SkipObjectResolution)
	if err != nil {
		panic(err)
	}
	all := map[string]string{}
	for _, d := range file.Decls {
		if f, ok := d.(*ast.FuncDecl); ok {
			start := f.Pos()
			if f.Doc != nil {
				start = f.Doc.Pos()
			}
			all[f.Name.Name] = source[start-file.FileStart : f.End()-file.FileStart]
		}
	}
	return all
})

// withHelpers adds those that some declarations call, and lists the names that all of it uses.
func withHelpers(body string) (string, map[string]bool, error) {
	used := map[string]bool{}
	for open := []string{body}; len(open) > 0; open = open[1:] {
		file, err := parser.ParseFile(token.NewFileSet(), "", "package p\n"+open[0], parser.SkipObjectResolution)
		if err != nil {
			return "", nil, err
		}
		use := func(e ast.Expr) {
			if name, ok := e.(*ast.Ident); ok && !used[name.Name] {
				if used[name.Name] = true; helpers()[name.Name] != "" {
					body, open = body+"\n"+helpers()[name.Name]+"\n", append(open, helpers()[name.Name])
				}
			}
		}
		ast.Inspect(file, func(n ast.Node) bool {
			switch n := n.(type) {
			case *ast.CallExpr:
				use(n.Fun)
			case *ast.IndexExpr:
				use(n.X)
			case *ast.SelectorExpr:
				use(n.X)
			}
			return true
		})
	}
	return body, used, nil
}
