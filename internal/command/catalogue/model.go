package catalogue

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/format/setting"
	"github.com/dxex-sim/dxex/internal/format/suggest"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/lang/library"
	"github.com/dxex-sim/dxex/internal/lang/spec"
)

// A Model is an entry of the command line's catalogue.
type Model struct {
	Name, Summary string
	defaults      reflect.Value
	construct     func(params Values) (*core.Coupled, error)
	File          *spec.Model      // if it comes from one
	blocks        []*library.Block // the program's own, which that file may use
	// block makes the entry an atomic for model files, and no model.
	block func() (*library.Block, error)
}

// Block returns the entry of a Go atomic that model files may use.
func Block(name, summary string, prototype core.Atomic) Model {
	return Model{block: func() (*library.Block, error) { return library.New(name, summary, prototype) }}
}

// Define returns the entry of a model whose parameters are the fields of P.
func Define[P any](name, summary string, defaults P, build func(P) (*core.Coupled, error)) Model {
	return Model{Name: name, Summary: summary, defaults: reflect.ValueOf(&defaults).Elem(), construct: func(params Values) (*core.Coupled, error) {
		return build(params.Interface().(P))
	}}
}

// Parameters lists those that can be set, with their defaults.
func (m Model) Parameters() []Parameter { return Values{Value: m.defaults}.List() }

// Values are those of all a model's parameters.
type Values struct {
	reflect.Value
	// Given has those that the user has set. A path among them is relative to where it was typed.
	Given map[string]any
}

// Settle returns the model's parameters after settings of the form NAME=VALUE.
func (m Model) Settle(settings []string) (params Values, err error) {
	params = m.At(map[string]any{})
	known := parameters(m.defaults)
	for _, typed := range settings {
		name, text, ok := strings.Cut(typed, "=")
		if !ok {
			return params, fmt.Errorf("parameter %q has no value: write NAME=VALUE", typed)
		}
		i := slices.IndexFunc(known, func(p Parameter) bool { return p.Name == name })
		if i < 0 {
			return params, m.unknownParameter(name)
		}
		value, err := setting.Read(name, known[i].Value.Type(), text)
		if err != nil {
			return params, err
		}
		known[i].in(params.Value).Set(value)
		params.Given[name] = value.Interface()
	}
	return params, nil
}

// At returns the model's parameters with some values, each of its parameter's type.
func (m Model) At(point map[string]any) Values {
	params := kernel.Addressable(m.defaults)
	for _, p := range parameters(m.defaults) {
		if value, given := point[p.Name]; given {
			p.in(params).Set(reflect.ValueOf(value))
		}
	}
	return Values{params, point}
}

// Build makes the model with some settings.
func (m Model) Build(settings []string) (*core.Coupled, error) {
	params, err := m.Settle(settings)
	if err != nil {
		return nil, err
	}
	return m.BuildFrom(params)
}

// BuildFrom makes the model, and turns a panic into an error.
func (m Model) BuildFrom(params Values) (model *core.Coupled, err error) {
	defer func() {
		if value := recover(); value != nil {
			err = kernel.Recovered(value)
		}
		if err == nil && model == nil {
			err = errors.New("the model is nil")
		}
		if err != nil && m.File == nil {
			err = fmt.Errorf("%s: %w", m.Name, err)
		}
	}()
	return m.construct(params)
}

func (m Model) unknownParameter(name string) error {
	if name == "until" || name == "seed" {
		return fmt.Errorf("%s is not a parameter of %s: use --%s", name, m.Name, name)
	}
	var names []string
	for _, p := range m.Parameters() {
		names = append(names, p.Name)
	}
	return suggest.Unknown("parameter", name, names)
}
