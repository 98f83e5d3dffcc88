package runcmd

import (
	"encoding/json"
	"fmt"
	"strings"

	"github.com/kballard/go-shellquote"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/command/catalogue"
	"github.com/dxex-sim/dxex/internal/command/request"
	"github.com/dxex-sim/dxex/internal/command/show"
	"github.com/dxex-sim/dxex/internal/format/jsonvalue"
)

// setup is the part of a summary that says how to repeat the run. Scripts rely on its field names.
type setup struct {
	Version    string                     `json:"version"`
	Seed       uint64                     `json:"seed"`
	Params     map[string]json.RawMessage `json:"params"`
	Formalism  dxex.Formalism             `json:"formalism"`
	Until      *core.Time                 `json:"until,omitempty"`
	Resolution *float64                   `json:"resolution,omitempty"`
	Warmup     *core.Time                 `json:"warmup,omitempty"`
	MaxSteps   int                        `json:"max_steps,omitempty"`
	StopWhen   []string                   `json:"stop_when,omitempty"`
	CheckEvery float64                    `json:"check_every,omitempty"`
	settings   []string                   // the parameters in their order, as NAME=VALUE
}

func setupOf(f *request.Flags, m catalogue.Model, until core.Time) setup {
	o := f.Options
	s := setup{
		Version: show.Version(), Seed: o.Seed, Params: map[string]json.RawMessage{}, Formalism: o.Formalism,
		MaxSteps: o.MaxSteps, StopWhen: f.StopWhen, CheckEvery: f.CheckEvery,
	}
	if until != core.Infinity {
		s.Until = &until
	}
	if f.Cmd.Flags().Changed("resolution") { // even 0, which overrides the model's own
		s.Resolution = &o.Resolution
	}
	if f.Cmd.Flags().Changed("warmup") {
		s.Warmup = &o.Warmup
	}
	params, _ := m.Settle(f.Params) // the model was built from them
	for _, p := range params.List() {
		s.Params[p.Name] = jsonvalue.Of(p.Value.Interface())
		text := p.Text()
		if p.Value.CanFloat() { // with no exponent, as far as is usual
			text = valueText(s.Params[p.Name])
		}
		s.settings = append(s.settings, p.Name+"="+shellquote.Join(text))
	}
	return s
}

// valueText leaves the quotes off a string.
func valueText(value json.RawMessage) string {
	var text string
	if json.Unmarshal(value, &text) != nil || string(value) == "null" {
		return string(value)
	}
	return text
}

func (s *setup) setupRows() [][]string {
	rows := [][]string{{"seed", fmt.Sprint(s.Seed)}}
	if len(s.settings) > 0 {
		rows = append(rows, []string{"parameters", strings.Join(s.settings, " ")})
	}
	var flags []string
	add := func(set bool, name string, value any) {
		if set {
			flags = append(flags, "--"+name, fmt.Sprint(value))
		}
	}
	if s.Until != nil {
		add(true, "until", valueText(jsonvalue.Of(*s.Until)))
	}
	add(s.Formalism == dxex.Classic, "formalism", s.Formalism)
	if s.Resolution != nil {
		add(true, "resolution", *s.Resolution)
	}
	if s.Warmup != nil {
		add(true, "warmup", valueText(jsonvalue.Of(*s.Warmup)))
	}
	add(s.MaxSteps != 0, "max-steps", s.MaxSteps)
	for _, condition := range s.StopWhen {
		add(true, "stop-when", condition)
	}
	if add(s.CheckEvery != 0, "check-every", s.CheckEvery); len(flags) > 0 {
		rows = append(rows, []string{"settings", shellquote.Join(flags...)})
	}
	return rows
}
