package editor

import (
	"context"
	"slices"
	"strings"

	"github.com/dxex-sim/dxex/internal/lang/build"
	"github.com/dxex-sim/dxex/internal/lang/probe"
	"github.com/dxex-sim/dxex/internal/tool/stepper"
	"github.com/dxex-sim/dxex/internal/view/watch"
)

// signals are what can be plotted or tested within the focus.
type signals struct {
	Results    []string `json:"results"`
	Ports      []string `json:"ports"`
	Components []string `json:"components"`
}

func (s *Server) signals(_ context.Context, r running) (all signals, err error) {
	c, err := s.recipe(r)
	if err != nil {
		return all, err
	}
	setup, err := c.setup()
	if err != nil {
		return all, err
	}
	top := build.Declared(setup.Model)
	all = signals{[]string{}, []string{}, []string{}}
	for _, p := range top.Ports {
		if !p.Input && r.Focus == "" {
			all.Ports = append(all.Ports, p.Name())
		}
	}
	for path, atomic := range atomicsOf(top) {
		if !stepper.Below(path, r.Focus) || !r.wants(path) {
			continue
		}
		results := probe.Results(atomic)
		for _, name := range results {
			all.Results = append(all.Results, path+"."+name)
		}
		for _, name := range watch.Outputs(atomic) {
			if !slices.Contains(results, name) && !strings.Contains(name, "[") {
				all.Ports = append(all.Ports, path+"."+name)
			}
		}
		all.Components = append(all.Components, path)
	}
	return all, nil
}
