package sweepcmd

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/dxex-sim/dxex/internal/command/catalogue"
	"github.com/dxex-sim/dxex/internal/command/exit"
	"github.com/dxex-sim/dxex/internal/command/identity"
	"github.com/dxex-sim/dxex/internal/lang/build"
	"github.com/dxex-sim/dxex/internal/lang/library"
	"github.com/dxex-sim/dxex/internal/lang/spec"
	"github.com/dxex-sim/dxex/sweep"
)

// identify tells the experiment what its results depend on, beside its parameters and options.
func (s *sweeper) identify(m catalogue.Model) error {
	e := &s.experiment
	e.AboutPart = func(params []sweep.Param) map[string]string { return s.about(m, params) }
	e.About, e.Defaults = s.about(m, e.Params), map[string]any{}
	for _, p := range m.Parameters() {
		// A path in a model file starts at that file, so the same text means another file when it is typed.
		if m.File == nil || p.Value.Kind() != reflect.String || !readsData(m.File) {
			e.Defaults[p.Name] = p.Value.Interface()
		}
	}
	if e.File == "" || !m.HasOwnCode() {
		return nil
	}
	program, err := os.Executable()
	if err != nil {
		return exit.Failure(fmt.Errorf("cannot find this program, whose checksum the sweep keeps: %w", err))
	}
	e.Code = identity.Checksum([]string{program})
	return nil
}

func addCodeFlag(cmd *cobra.Command, allow *bool) {
	cmd.Flags().BoolVar(allow, "allow-code-change", false, "keep the runs that another build of this program has made")
}

// explain adds what the command line can do about an error of a sweep.
func explain(err error) error {
	if errors.Is(err, sweep.ErrCodeChanged) {
		err = fmt.Errorf("%w: name another file, or give --allow-code-change if the results are the same", err)
	}
	return exit.OfRun(err)
}

// about is that of a sweep over some parameters. A file counts by its content, so an experiment can be moved.
func (s *sweeper) about(m catalogue.Model, params []sweep.Param) map[string]string {
	about := map[string]string{"model": m.Name}
	if s.Cmd.Flags().Changed("until") {
		about["until"] = fmt.Sprint(s.Until)
	}
	if m.File != nil && m.File.Resolution != nil && s.Cmd.Flags().Changed("resolution") && s.Options.Resolution == 0 {
		about["rounding"] = "none" // the plan holds any other resolution
	}
	if s.Cmd.Flags().Changed("warmup") && s.Options.Warmup == 0 {
		about["warmup"] = "0" // which overrides the model's own; the plan holds any other
	}
	if s.StopWhen != nil {
		about["stop condition"] = fmt.Sprintf("%s, every %v", strings.Join(s.StopWhen, " or "), s.CheckEvery)
	}
	for _, p := range m.Parameters() {
		swept := slices.ContainsFunc(params, func(a sweep.Param) bool { return a.Name == p.Name })
		if !swept && !p.Inner && (p.Value.Kind() <= reflect.Float64 || p.Value.Kind() == reflect.String) { // as stored sweeps have them
			about["parameter "+p.Name] = fmt.Sprint(p.Value)
		}
	}
	if m.File != nil {
		about["model"], about["model's checksum"] = filepath.Base(m.Name), identity.OfModel(m.File)
	}
	if sum := identity.Checksum(s.inputs(m, params)); sum != "" {
		about["data's checksum"] = sum
	}
	return about
}

// inputs lists what may name a file of data at any point.
func (s *sweeper) inputs(m catalogue.Model, params []sweep.Param) (files []string) {
	for _, p := range m.Parameters() {
		values := []any{p.Value.Interface()}
		if i := slices.IndexFunc(params, func(a sweep.Param) bool { return a.Name == p.Name }); i >= 0 {
			values = params[i].Values
		}
		for _, value := range values {
			if v := reflect.ValueOf(value); v.Kind() == reflect.String {
				files = append(files, v.String())
			}
		}
	}
	if m.File != nil && (readsData(m.File) || hasTables(m.File)) {
		files = append(files, s.dataFiles(m.File, params)...)
	}
	return files
}

func readsData(file *spec.Model) bool {
	takesPath := func(c *spec.Component) bool {
		return slices.ContainsFunc(c.Type.Parameters(), func(p library.Param) bool { return p.Path })
	}
	return slices.ContainsFunc(file.Types, func(t *spec.Type) bool {
		return t.Coupled != nil && slices.ContainsFunc(t.Coupled.Components, takesPath)
	})
}

func hasTables(file *spec.Model) bool {
	return slices.ContainsFunc(file.Types, (*spec.Type).HasTables)
}

// dataFiles lists those that the tables and the blocks of any point read.
func (s *sweeper) dataFiles(file *spec.Model, params []sweep.Param) (paths []string) {
	for point := range grid(params) {
		if s.Cmd.Context().Err() != nil {
			break
		}
		_, _ = build.New(file, build.Options{Params: point, Allow: func(path string) error {
			if !slices.Contains(paths, path) {
				paths = append(paths, path)
			}
			if hasTables(file) { // without which the rest cannot be built
				return nil
			}
			return errors.ErrUnsupported // which saves reading it
		}})
	}
	return paths
}
