package cli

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
	name, summary string
	defaults      reflect.Value
	construct     func(params values) (*core.Coupled, error)
	file          *spec.Model // if it comes from one
	// block makes the entry an atomic for model files, and no model.
	block func() (*library.Block, error)
}

// Block lets the model files that a program runs use a Go atomic as the type of a component.
// [github.com/dxex-sim/dxex/modelfile.Block] says what becomes of the prototype's fields.
func Block(name, summary string, prototype core.Atomic) Model {
	return Model{block: func() (*library.Block, error) { return library.New(name, summary, prototype) }}
}

// Define describes a model for the command line.
//
// P is a struct whose exported fields are the model's parameters: numbers, bools
// or strings. A parameter has its field's name in lower case, or that of a `param`
// tag, and a `help` tag says what it means. Build is called once for each run, and
// returns an error for a value that is out of range.
func Define[P any](name, summary string, defaults P, build func(P) (*core.Coupled, error)) Model {
	return Model{name: name, summary: summary, defaults: reflect.ValueOf(&defaults).Elem(), construct: func(params values) (*core.Coupled, error) {
		return build(params.Interface().(P))
	}}
}

type parameter struct {
	name, help string
	value      reflect.Value
}

// parameters lists the fields of params, which is of the model's parameter type.
func parameters(params reflect.Value) []parameter {
	if params.Kind() != reflect.Struct {
		return nil
	}
	var list []parameter
	for field, value := range params.Fields() {
		name, tagged := field.Tag.Lookup("param")
		if !tagged {
			name = strings.ToLower(field.Name)
		}
		if field.IsExported() && name != "-" {
			list = append(list, parameter{name, field.Tag.Get("help"), value})
		}
	}
	return list
}

// values are those of all a model's parameters.
type values struct {
	reflect.Value
	// given has those that the user has set. A path among them is relative to where it was typed.
	given map[string]any
}

// settle returns the model's parameters after settings of the form NAME=VALUE.
func (m Model) settle(settings []string) (params values, err error) {
	params = m.at(map[string]any{})
	known := parameters(params.Value)
	for _, setting := range settings {
		name, text, ok := strings.Cut(setting, "=")
		if !ok {
			return params, fmt.Errorf("parameter %q has no value: write NAME=VALUE", setting)
		}
		i := slices.IndexFunc(known, func(p parameter) bool { return p.name == name })
		if i < 0 {
			return params, m.unknownParameter(name, known)
		}
		if err := known[i].set(text); err != nil {
			return params, fmt.Errorf("parameter %s is %q: %w", name, text, err)
		}
		params.given[name] = known[i].value.Interface()
	}
	return params, nil
}

// at returns the model's parameters with some values, each of its parameter's type.
func (m Model) at(point map[string]any) values {
	params := kernel.Addressable(m.defaults)
	for _, p := range parameters(params) {
		if value, given := point[p.name]; given {
			p.value.Set(reflect.ValueOf(value))
		}
	}
	return values{params, point}
}

// build makes the model with some settings.
func (m Model) build(settings []string) (*core.Coupled, error) {
	params, err := m.settle(settings)
	if err != nil {
		return nil, err
	}
	return m.buildFrom(params)
}

func (m Model) buildFrom(params values) (model *core.Coupled, err error) {
	defer func() {
		if value := recover(); value != nil {
			err = kernel.Recovered(value)
		}
		if err == nil && model == nil {
			err = errors.New("the model is nil")
		}
		if err != nil && m.file == nil {
			err = fmt.Errorf("%s: %w", m.name, err)
		}
	}()
	return m.construct(params)
}

func (m Model) unknownParameter(name string, known []parameter) error {
	if name == "until" || name == "seed" {
		return fmt.Errorf("%s is not a parameter of %s: use --%s", name, m.name, name)
	}
	var names []string
	for _, p := range known {
		names = append(names, p.name)
	}
	return suggest.Unknown("parameter", name, names)
}

func (p parameter) set(text string) error {
	switch v := p.value; {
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
