package catalogue

import (
	"reflect"
	"slices"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/format/setting"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/lang/build"
)

// Inputs lists what may name a file that the model reads with some settings: its own files,
// its parameters that are text, and the paths in its atomics. Built is that model, or nil to make it here.
func (m Model) Inputs(settings []string, built *core.Coupled) (paths []string) {
	if m.File != nil {
		paths = append(paths, m.File.Files...)
	}
	params, err := m.Settle(settings)
	if err != nil { // which the command reports
		return paths
	}
	for _, p := range params.List() {
		if p.Value.Kind() == reflect.String {
			paths = append(paths, p.Value.String())
		}
	}
	if built == nil {
		if built, err = m.BuildFrom(params); err != nil {
			return paths
		}
	}
	return append(paths, Tables(built)...)
}

// Tables lists the files that a model was built from and the paths in its atomics, which it is certain to read.
func Tables(built *core.Coupled) []string {
	return pathFields{}.collect(slices.Clone(build.Declared(built).Tables), build.Declared(built))
}

// List gives each value with its parameter.
func (v Values) List() []Parameter {
	return slices.DeleteFunc(parameters(v.Value), func(p Parameter) bool { return !setting.Possible(p.Value.Type()) })
}

// pathFields remembers which fields of each type of atomic are tagged as paths.
type pathFields map[reflect.Type][][]int

func (known pathFields) collect(paths []string, m *kernel.Coupled) []string {
	for _, c := range m.Children {
		if c.Coupled != nil {
			paths = known.collect(paths, c.Coupled)
			continue
		}
		atomic := reflect.Indirect(reflect.ValueOf(c.Atomic))
		if atomic.Kind() != reflect.Struct {
			continue
		}
		for _, index := range known.of(atomic.Type()) {
			if field, err := atomic.FieldByIndexErr(index); err == nil {
				paths = append(paths, field.String())
			}
		}
	}
	return paths
}

func (known pathFields) of(t reflect.Type) [][]int {
	indexes, seen := known[t]
	if !seen {
		for _, field := range reflect.VisibleFields(t) {
			if field.Tag.Get("path") != "" && field.Type.Kind() == reflect.String {
				indexes = append(indexes, field.Index)
			}
		}
		known[t] = indexes
	}
	return indexes
}
