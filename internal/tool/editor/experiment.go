package editor

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/kballard/go-shellquote"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/format/setting"
	"github.com/dxex-sim/dxex/internal/format/suggest"
	"github.com/dxex-sim/dxex/internal/lang/build"
	"github.com/dxex-sim/dxex/internal/lang/document"
	"github.com/dxex-sim/dxex/internal/lang/spec"
	"github.com/dxex-sim/dxex/sweep"
)

// mostRuns bounds a sweep, whose rows stay in memory.
const mostRuns = 100_000

// A sweepForm has what is typed for a sweep, in the words of the command line. What is empty has its default.
type sweepForm struct {
	// Params and Base have settings of the form NAME=VALUES.
	Params       []string `json:"params"`
	Base         []string `json:"base"`
	Replications string   `json:"replications"`
	Until        string   `json:"until"`
	Seed         string   `json:"seed"`
	Classic      bool     `json:"classic"`
}

type sweeping struct {
	draft
	Form sweepForm `json:"form"`
}

// command returns the one that makes the same sweep, if it is typed in the folder.
func (r sweeping) command(program string) string {
	words := []string{cmp.Or(program, "dxex"), "sweep", r.File}
	if strings.HasPrefix(r.File, "-") {
		words[2] = "./" + r.File
	}
	add := func(flag string, values ...string) {
		for _, value := range values {
			if value != "" {
				words = append(words, flag, value)
			}
		}
	}
	add("-p", r.Form.Params...)
	add("--replications", r.Form.Replications)
	add("--base", r.Form.Base...)
	if add("--until", r.Form.Until); r.Form.Seed != "1" {
		add("--seed", r.Form.Seed)
	}
	if r.Form.Classic {
		add("--formalism", string(dxex.Classic))
	}
	return shellquote.Join(words...)
}

// experiment reads a form as dxex sweep does its flags.
func (s *Server) experiment(r sweeping, file *spec.Model, allow func(string) error) (e sweep.Experiment, err error) {
	if file.Top == nil {
		return e, errors.New("the file has no model to run: name its type with top")
	}
	form := r.Form
	e = sweep.Experiment{Brief: true, About: map[string]string{"model": r.File}}
	if e.Options, err = optionsOf(form.Seed, form.Classic); err != nil {
		return e, err
	} else if e.Replications, err = strconv.Atoi(cmp.Or(form.Replications, "1")); err != nil || e.Replications < 1 {
		return e, fmt.Errorf("replications is %q: it must be a whole number, 1 or more", form.Replications)
	}
	e.Options.MemoryLimit = s.MemoryLimit
	until, err := strconv.ParseFloat(cmp.Or(form.Until, "0"), 64)
	if err != nil || !(until >= 0) {
		return e, fmt.Errorf("until is %q: it must be a number, 0 or more", form.Until)
	} else if form.Until != "" {
		e.About["until"] = fmt.Sprint(until)
	}
	if e.Params, e.Base, err = axes(file.Top.Params, form); err != nil {
		return e, err
	}
	runs := float64(e.Replications)
	for _, p := range file.Top.Params {
		if i := slices.IndexFunc(e.Params, func(swept sweep.Param) bool { return swept.Name == p.Name }); i >= 0 {
			runs *= float64(len(e.Params[i].Values))
		} else {
			e.About["parameter "+p.Name] = setting.Format(reflect.ValueOf(p.Default))
		}
	}
	if runs > mostRuns {
		return e, fmt.Errorf("that is %.0f runs, and the editor makes at most %d: save the model, and run %s", runs, mostRuns, r.command(s.Program))
	}
	e.Build = func(point map[string]any) (*core.Coupled, error) {
		model, err := build.New(file, build.Options{Params: point, Folder: string(s.folder), Allow: allow})
		if err != nil {
			return nil, document.First(err)
		} else if form.Until != "" {
			model.SetUntil(max(until, 0))
		}
		return model.Coupled, nil
	}
	return e, nil
}

func axes(known []spec.Param, form sweepForm) (params []sweep.Param, base map[string]any, err error) {
	var names []string
	types := map[string]reflect.Type{}
	for _, p := range known {
		names, types[p.Name] = append(names, p.Name), reflect.TypeOf(p.Default)
	}
	base = map[string]any{}
	for i, typed := range slices.Concat(form.Params, form.Base) {
		name, text, _ := strings.Cut(typed, "=")
		if types[name] == nil {
			return nil, nil, suggest.Unknown("parameter", name, names)
		} else if i < len(form.Params) {
			values, err := setting.List(name, types[name], text)
			if err != nil {
				return nil, nil, err
			}
			params = append(params, sweep.Param{Name: name, Values: values})
		} else if value, err := setting.Read(name, types[name], text); err == nil {
			base[name] = value.Interface()
		} else {
			base[name] = text // which the sweep looks for as it is spelt
		}
	}
	return params, base, nil
}
