package reach

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"reflect"
	"slices"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/lang/build"
	"github.com/dxex-sim/dxex/internal/lang/machine"
	"github.com/dxex-sim/dxex/internal/lang/spec"
	"github.com/dxex-sim/dxex/internal/tool/stepper"
)

const replayVersion = 1

// A Replay says how a run's choices fall. Users store it, so its field names stay.
type Replay struct {
	Version    int               `json:"dxex_replay"`
	Message    string            `json:"message"`
	Params     map[string]string `json:"params"`
	Classic    bool              `json:"classic"`
	Resolution core.Time         `json:"resolution"`
	Steps      int64             `json:"steps"`
	// Choices has, for each atomic, which of its options it takes each time, from 0.
	Choices map[string][]uint64 `json:"choices"`
}

// ParseReplay reads a stored one.
func ParseReplay(text string) (r Replay, err error) {
	if err = json.Unmarshal([]byte(text), &r); r.Version > replayVersion {
		return r, fmt.Errorf("it has format version %d, but this dxex reads up to %d", r.Version, replayVersion)
	} else if err != nil || r.Version < 1 {
		return r, errors.Join(errors.New("it is no file that reach --witness wrote"), err)
	}
	return r, nil
}

// Build makes a model that follows the replay, and chooses at random beyond it. The model may
// have changed since, so that one can see whether a fault is mended.
func (r Replay) Build(file *spec.Model, allow func(string) error) (*build.Model, dxex.Options, error) {
	options := dxex.Options{Resolution: r.Resolution, MaxSteps: int(min(max(r.Steps, 0), 1<<30)) + 100_000}
	if r.Classic {
		options.Formalism = dxex.Classic
	}
	params, err := r.params(file)
	if err != nil {
		return nil, options, err
	}
	scripts, random := map[*expr.Frame][]uint64{}, rand.New(rand.NewPCG(1, 1))
	model, err := build.New(file, build.Options{Params: params, Allow: allow, Choose: func(f *expr.Frame, n uint64) uint64 {
		script := scripts[f]
		if len(script) == 0 {
			return random.Uint64N(n)
		}
		scripts[f] = script[1:]
		return script[0] % n
	}})
	if err != nil {
		return nil, options, err
	}
	unused := maps.Clone(r.Choices)
	var assign func(m *kernel.Coupled)
	assign = func(m *kernel.Coupled) {
		for _, c := range m.Children {
			if a, ok := c.Atomic.(*machine.Scripted); ok {
				scripts[&a.Frame] = r.Choices[c.Path()]
				delete(unused, c.Path())
			} else if c.Coupled != nil {
				assign(c.Coupled)
			}
		}
	}
	if assign(build.Declared(model.Coupled)); len(unused) > 0 {
		return nil, options, fmt.Errorf("the replay is of another model: this one has no state machine %s", slices.Sorted(maps.Keys(unused))[0])
	}
	return model, options, nil
}

// Start returns a stepper that breaks where the replay ends.
func (r Replay) Start(file *spec.Model, allow func(string) error) (*stepper.Stepper, error) {
	// It keeps no past, since how far its choices have come is not in the atomics.
	s, err := stepper.Source{Build: func() (stepper.Setup, error) {
		model, options, err := r.Build(file, allow)
		if err != nil {
			return stepper.Setup{}, err
		}
		return stepper.Setup{Model: model.Coupled, Until: core.Infinity, Options: options}, nil
	}}.Open()
	if err != nil {
		return nil, err
	}
	if r.Steps < 1 {
		r.Steps, r.Message = 1, "before this first step, "+r.Message
	}
	s.BreakAfter(r.Steps, r.Message)
	return s, nil
}

func (r Replay) params(file *spec.Model) (map[string]any, error) {
	values := map[string]any{}
	for name, text := range r.Params {
		values[name] = text // which build refuses, if there is no such parameter
		if file.Top == nil {
			break
		}
		if i := slices.IndexFunc(file.Top.Params, func(p spec.Param) bool { return p.Name == name }); i >= 0 && file.Top.Params[i].Type != expr.String {
			var err error
			if values[name], err = parseParam(text, reflect.TypeOf(file.Top.Params[i].Default)); err != nil {
				return nil, fmt.Errorf("the replay has %s=%s, but that parameter is %s", name, text, file.Top.Params[i].Type.Noun())
			}
		}
	}
	return values, nil
}

// paramText writes a list as JSON, with each element as a text so that it can be infinite.
func paramText(value any) string {
	list := reflect.ValueOf(value)
	if list.Kind() != reflect.Slice {
		return fmt.Sprint(value)
	}
	texts := []string{}
	for _, element := range list.Seq2() {
		texts = append(texts, fmt.Sprint(element))
	}
	text, _ := json.Marshal(texts) // strings always can be
	return string(text)
}

func parseParam(text string, t reflect.Type) (_ any, err error) {
	value := reflect.New(t).Elem()
	switch t.Kind() {
	case reflect.String:
		return text, nil
	case reflect.Slice:
		var texts []string
		err = json.Unmarshal([]byte(text), &texts)
		for _, text := range texts {
			element, wrong := parseParam(text, t.Elem())
			value, err = reflect.Append(value, reflect.ValueOf(element)), errors.Join(err, wrong)
		}
	default:
		_, err = fmt.Sscanln(text, value.Addr().Interface())
	}
	return value.Interface(), err
}
