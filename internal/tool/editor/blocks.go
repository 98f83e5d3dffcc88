package editor

import (
	"cmp"
	"slices"

	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/lang/library"
	"github.com/dxex-sim/dxex/internal/lang/spec"
)

// A block is what the palette, a box and a form need to know of one.
type block struct {
	Name    string   `json:"name"`
	Summary string   `json:"summary"`
	Group   string   `json:"group"`
	Ports   []port   `json:"ports"`
	Params  []param  `json:"params"`
	Results []string `json:"results,omitempty"`
	// Of is "any" if it can carry any type, and "records" if it can make those.
	Of string `json:"of,omitempty"`
}

type port struct {
	Name  string `json:"name"`
	Help  string `json:"help"`
	Input bool   `json:"input"`
	Array bool   `json:"array"`
}

type param struct {
	Name    string `json:"name"`
	Help    string `json:"help"`
	Default string `json:"default"`
	// Kind is the name of its type, or file, column, columns or formula. A variable of an FMU has none.
	Kind    string   `json:"kind,omitempty"`
	Choices []string `json:"choices,omitempty"`
	Topic   string   `json:"topic,omitempty"`
	Sees    []string `json:"sees,omitempty"`
}

func describe(registered []*library.Block) (all []block) {
	for _, b := range library.All(registered) {
		made := blockOf(b.Name, b.Summary, b.Fullest())
		if made.Group = cmp.Or(b.Group, "Registered"); b.Variants[0].Makes {
			made.Of = "records"
		} else if len(b.Variants) > 1 {
			made.Of = "any"
		}
		all = append(slices.DeleteFunc(all, func(hidden block) bool { return hidden.Name == b.Name }), made)
	}
	return all
}

// mostResults bounds what each edit sends, since a unit may have thousands of variables.
const mostResults = 200

// blockOf leaves out the parameters that are a unit's variables: its form asks for those.
func blockOf(name, summary string, v *library.Variant) block {
	made := block{Name: name, Summary: summary, Ports: []port{}, Params: []param{}}
	for _, p := range v.Ports {
		made.Ports = append(made.Ports, port{p.Name, p.Help, p.Input, p.Count != ""})
	}
	for _, p := range v.Params {
		if p.Variable == nil {
			made.Params = append(made.Params, param{p.Name, p.Help, p.DefaultText(), kindOf(p), p.Choices, p.Topic, p.Sees})
		}
	}
	for _, r := range v.Readings[:min(len(v.Readings), mostResults)] {
		if !slices.ContainsFunc(made.Params, func(p param) bool { return p.Name == r.Name }) {
			made.Results = append(made.Results, r.Name)
		}
	}
	return made
}

func kindOf(p library.Param) string {
	switch {
	case p.Path:
		return "file"
	case p.Column:
		return "column"
	case p.Kind == library.Columns:
		return "columns"
	case p.Constants != "":
		return "formula"
	}
	return p.TypeName()
}

func describeUnits(model *spec.Model) map[string]block {
	all := map[string]block{}
	for owner, c := range model.Units() {
		all[owner.Name+"."+c.Name] = blockOf(c.Type.Name, c.Type.Description, c.Type.Go)
	}
	return all
}

// carried returns the type of each block's jobs, by Type.component. The couplings may have settled it.
func carried(model *spec.Model) map[string]string {
	all := map[string]string{}
	for _, t := range model.Types {
		for i := 0; t.Coupled != nil && i < len(t.Coupled.Components); i++ {
			if c := t.Coupled.Components[i]; c.Type != nil && c.Type.Of != expr.Invalid {
				all[t.Name+"."+c.Name] = c.Type.Of.String()
			}
		}
	}
	return all
}
