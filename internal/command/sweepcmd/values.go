package sweepcmd

import (
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/dxex-sim/dxex/internal/command/catalogue"
	"github.com/dxex-sim/dxex/internal/format/setting"
	"github.com/dxex-sim/dxex/sweep"
)

// axes reads settings of the form NAME=A,B,C. Each value has the type of its parameter.
func axes(m catalogue.Model, settings []string) (all []sweep.Param, err error) {
	for _, typed := range settings {
		name, list, ok := strings.Cut(typed, "=")
		known := m.Parameters()
		i := slices.IndexFunc(known, func(p catalogue.Parameter) bool { return p.Name == name })
		if !ok || i < 0 {
			_, err := m.Settle([]string{typed})
			return nil, err
		}
		values, err := setting.List(name, known[i].Value.Type(), list)
		if err != nil {
			return nil, err
		}
		all = append(all, sweep.Param{Name: name, Values: values})
	}
	return all, nil
}

// grid yields each combination of the parameters' values.
func grid(params []sweep.Param) iter.Seq[map[string]any] {
	return func(yield func(map[string]any) bool) {
		if len(params) == 0 {
			yield(map[string]any{})
			return
		}
		for point := range grid(params[1:]) {
			for _, value := range params[0].Values {
				if point[params[0].Name] = value; !yield(maps.Clone(point)) {
					return
				}
			}
		}
	}
}
