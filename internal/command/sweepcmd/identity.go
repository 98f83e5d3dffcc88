package sweepcmd

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/dxex-sim/dxex/internal/command/catalogue"
	"github.com/dxex-sim/dxex/internal/format/table"
	"github.com/dxex-sim/dxex/internal/lang/build"
	"github.com/dxex-sim/dxex/internal/lang/library"
	"github.com/dxex-sim/dxex/internal/lang/spec"
	"github.com/dxex-sim/dxex/sweep"
)

// about returns what the results depend on beside the plan. A file counts by its content, so an experiment can be moved.
func (s *sweeper) about(m catalogue.Model) map[string]string {
	about, files := map[string]string{"model": m.Name}, []string{}
	if s.Cmd.Flags().Changed("until") {
		about["until"] = fmt.Sprint(s.Until)
	}
	if m.File != nil && m.File.Resolution != nil && s.Cmd.Flags().Changed("resolution") && s.Options.Resolution == 0 {
		about["rounding"] = "none" // the plan holds any other resolution
	}
	if s.StopWhen != nil {
		about["stop condition"] = fmt.Sprintf("%s, every %v", strings.Join(s.StopWhen, " or "), s.CheckEvery)
	}
	for _, p := range m.Parameters() {
		values := []any{p.Value.Interface()}
		if i := slices.IndexFunc(s.experiment.Params, func(a sweep.Param) bool { return a.Name == p.Name }); i >= 0 {
			values = s.experiment.Params[i].Values
		} else if !p.Inner && (p.Value.Kind() <= reflect.Float64 || p.Value.Kind() == reflect.String) { // as stored sweeps have them
			about["parameter "+p.Name] = fmt.Sprint(p.Value)
		}
		for _, value := range values {
			if v := reflect.ValueOf(value); v.Kind() == reflect.String {
				files = append(files, v.String())
			}
		}
	}
	if m.File != nil {
		about["model"], about["model's checksum"] = filepath.Base(m.Name), checksum(m.File.Files)
		files = append(files, s.dataFiles(m.File)...)
	}
	if sum := checksum(files); sum != "" {
		about["data's checksum"] = sum
	}
	return about
}

// dataFiles lists those that the blocks of any point read.
func (s *sweeper) dataFiles(file *spec.Model) (paths []string) {
	takesPath := func(c *spec.Component) bool {
		return slices.ContainsFunc(c.Type.Parameters(), func(p library.Param) bool { return p.Path })
	}
	if !slices.ContainsFunc(file.Types, func(t *spec.Type) bool {
		return t.Coupled != nil && slices.ContainsFunc(t.Coupled.Components, takesPath)
	}) {
		return nil
	}
	for point := range grid(s.experiment.Params) {
		if s.Cmd.Context().Err() != nil {
			break
		}
		_, _ = build.New(file, build.Options{Params: point, Allow: func(path string) error {
			if !slices.Contains(paths, path) {
				paths = append(paths, path)
			}
			return errors.ErrUnsupported // which saves reading it
		}})
	}
	return paths
}

// checksum digests those of some paths that are regular files, each once. It is "" if there are none.
func checksum(paths []string) string {
	hash, seen := sha256.New(), map[string]bool{}
	for _, path := range paths {
		if !table.Regular(path) || seen[path] {
			continue
		}
		if file, err := os.Open(path); err == nil { // a run will report one that cannot be read
			_, _ = io.Copy(hash, file)
			_, seen[path] = file.Close(), true
		}
	}
	if len(seen) == 0 {
		return ""
	}
	return fmt.Sprintf("%.16x", hash.Sum(nil))
}
