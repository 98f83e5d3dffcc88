package catalogue

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/dxex-sim/dxex/core"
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
	File          *spec.Model // if it comes from one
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

// A Parameter is one of a model's, with a value.
type Parameter struct {
	Name, Help string
	Value      reflect.Value
}

// Parameters lists them with their defaults.
func (m Model) Parameters() []Parameter { return parameters(m.defaults) }

// parameters lists the fields of params, which is of the model's parameter type.
func parameters(params reflect.Value) []Parameter {
	if params.Kind() != reflect.Struct {
		return nil
	}
	var list []Parameter
	for field, value := range params.Fields() {
		name, tagged := field.Tag.Lookup("param")
		if !tagged {
			name = strings.ToLower(field.Name)
		}
		if field.IsExported() && name != "-" {
			list = append(list, Parameter{name, field.Tag.Get("help"), value})
		}
	}
	return list
}

// Values are those of all a model's parameters.
type Values struct {
	reflect.Value
	// Given has those that the user has set. A path among them is relative to where it was typed.
	Given map[string]any
}

// Settle returns the model's parameters after settings of the form NAME=VALUE.
func (m Model) Settle(settings []string) (params Values, err error) {
	params = m.At(map[string]any{})
	known := parameters(params.Value)
	for _, setting := range settings {
		name, text, ok := strings.Cut(setting, "=")
		if !ok {
			return params, fmt.Errorf("parameter %q has no value: write NAME=VALUE", setting)
		}
		i := slices.IndexFunc(known, func(p Parameter) bool { return p.Name == name })
		if i < 0 {
			return params, m.unknownParameter(name, known)
		}
		if err := known[i].set(text); err != nil {
			return params, fmt.Errorf("parameter %s is %q: %w", name, text, err)
		}
		params.Given[name] = known[i].Value.Interface()
	}
	return params, nil
}

// At returns the model's parameters with some values, each of its parameter's type.
func (m Model) At(point map[string]any) Values {
	params := kernel.Addressable(m.defaults)
	for _, p := range parameters(params) {
		if value, given := point[p.Name]; given {
			p.Value.Set(reflect.ValueOf(value))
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

func (m Model) unknownParameter(name string, known []Parameter) error {
	if name == "until" || name == "seed" {
		return fmt.Errorf("%s is not a parameter of %s: use --%s", name, m.Name, name)
	}
	var names []string
	for _, p := range known {
		names = append(names, p.Name)
	}
	return suggest.Unknown("parameter", name, names)
}

func (p Parameter) set(text string) error {
	switch v := p.Value; {
	case v.Kind() == reflect.String:
		v.SetString(text)
	case v.Kind() == reflect.Bool:
		b, err := strconv.ParseBool(text)
		if err != nil {
			return errors.New("it must be true or false")
		}
		v.SetBool(b)
	case v.CanInt():
		n, err := strconv.ParseInt(text, 10, v.Type().Bits())
		v.SetInt(n)
		return numberError(err, "a whole number")
	case v.CanUint():
		n, err := strconv.ParseUint(text, 10, v.Type().Bits())
		v.SetUint(n)
		return numberError(err, "a whole number, 0 or more")
	case v.CanFloat():
		f, err := strconv.ParseFloat(text, v.Type().Bits())
		if math.IsNaN(f) {
			err = strconv.ErrSyntax
		}
		v.SetFloat(f)
		return numberError(err, "a number")
	default:
		return fmt.Errorf("a %s cannot be set from the command line", v.Type())
	}
	return nil
}

func numberError(err error, wanted string) error {
	switch {
	case errors.Is(err, strconv.ErrRange):
		return errors.New("that is out of range")
	case err != nil:
		return errors.New("it must be " + wanted)
	}
	return nil
}
