// Package modelfile loads models from YAML files: state machines, coupled types and blocks.
//
//	file, err := modelfile.Load("shop.yaml")
//	model, err := file.Build(map[string]any{"service": 1.2})
//	result, err := dxex.Run(ctx, model, dxex.Options{Protocol: dxex.Optimistic, Seed: 1})
//
// An error about a file lists every problem, each with its line and column.
package modelfile

import (
	_ "embed"
	"fmt"
	"reflect"
	"slices"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/lang/build"
	"github.com/dxex-sim/dxex/internal/lang/document"
	"github.com/dxex-sim/dxex/internal/lang/library"
	"github.com/dxex-sim/dxex/internal/lang/spec"
)

//go:embed schema.json
var schema string

// Schema returns the JSON Schema of model files.
func Schema() string { return schema }

// A Block is a Go atomic that files can use as the type of a component.
type Block struct {
	// Name is that of the type. A type that a file declares hides it, and it hides a standard block.
	Name    string
	Summary string
	// Prototype is copied for each component, and is itself never added to a model.
	//
	// Its exported fields are its ports and its parameters, with their values as the defaults.
	// Results can read those, and its methods that take nothing or the time. A file writes
	// MeanWait as mean_wait. The tags `help:"..."` and `param:"name"` work as for cli.Define,
	// and `count:"name"` on a slice of ports makes its length a parameter. In the editor,
	// `choices:"red green"` offers those texts, and `topic:"Paint"` folds a parameter away under that heading.
	Prototype core.Atomic
}

// A File is a checked model file with all that it imports. Any goroutine may use it.
type File struct {
	model    *spec.Model
	warnings document.Problems
}

// Load reads and checks a file.
func Load(path string, blocks ...Block) (*File, error) {
	var options spec.Options
	for _, b := range blocks {
		block, err := library.New(b.Name, b.Summary, b.Prototype)
		if err != nil {
			return nil, err
		}
		options.Blocks = append(options.Blocks, block)
	}
	var log document.Log
	model, err := spec.Load(path, options, &log)
	if err != nil {
		return nil, err
	} else if log.Errors() > 0 {
		return nil, log.Problems()
	}
	return &File{model, log.Problems()}, nil
}

// Warnings lists what is probably a mistake, but does not stop a run.
func (f *File) Warnings() (all []string) {
	for _, w := range f.warnings {
		all = append(all, w.String())
	}
	return all
}

// Build makes the model anew, with other values for any of the top type's parameters.
func (f *File) Build(params map[string]any) (*core.Coupled, error) {
	values := map[string]any{}
	for name, value := range params {
		if values[name] = value; f.model.Top == nil {
			break
		}
		if i := slices.IndexFunc(f.model.Top.Params, func(p spec.Param) bool { return p.Name == name }); i >= 0 {
			want := f.model.Top.Params[i].Type
			if values[name] = converted(value, want); expr.TypeOf(values[name]) != want {
				return nil, fmt.Errorf("parameter %s is %#v: it must be %s", name, value, want.Noun())
			}
		}
	}
	m, err := build.New(f.model, build.Options{Params: values})
	if err != nil {
		return nil, err
	}
	return m.Coupled, nil
}

// converted returns a Go value as one of a file's. Whole numbers go where floats are wanted.
func converted(value any, want expr.Type) any {
	if v := reflect.ValueOf(value); v.IsValid() && library.TypeOf(v.Type()) != expr.Invalid {
		value = library.Value(v)
	}
	if whole, ok := value.(int64); ok && want == expr.Float {
		return float64(whole)
	} else if wholes, ok := value.([]int64); ok && want == expr.FloatList {
		floats := make([]float64, len(wholes))
		for i, n := range wholes {
			floats[i] = float64(n)
		}
		return floats
	}
	return value
}
