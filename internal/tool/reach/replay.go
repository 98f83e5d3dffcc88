package reach

import (
	"cmp"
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
	"github.com/dxex-sim/dxex/internal/lang/spec"
	"github.com/dxex-sim/dxex/internal/tool/stepper"
)

// replayVersion is the latest. Version 1 has only the choices of state machines, and is written where that is enough.
const replayVersion = 2

// A Replay says how a run goes. Users store it, so its field names stay.
type Replay struct {
	Version    int               `json:"dxex_replay"`
	Message    string            `json:"message"`
	Params     map[string]string `json:"params"`
	Classic    bool              `json:"classic"`
	Resolution core.Time         `json:"resolution"`
	// Steps includes the first round of the loop.
	Steps int64 `json:"steps"`
	Script
	Loop *Loop `json:"loop,omitempty"`
}

// A Script has all that the model leaves open in some steps.
type Script struct {
	// Choices has, for each atomic, which of its options it takes each time, from 0.
	Choices map[string][]uint64 `json:"choices"`
	// Orders has the same for simultaneous events, where 0 is the kernel's order. A coupled model's are
	// for its select. An atomic's are whether it waits when its time is up, and then what an actor asks.
	Orders map[string][]uint64 `json:"orders,omitempty"`
	Inputs []Input             `json:"inputs,omitempty"`
}

// A Loop follows the replay's own script, and repeats for ever. Its inputs have the times of its first round.
type Loop struct {
	Steps int64     `json:"steps"`
	Time  core.Time `json:"time"`
	Script
}

// AllInputs has those up to the end of the loop's first round.
func (r Replay) AllInputs() []Input {
	if r.Loop == nil {
		return r.Inputs
	}
	return slices.Concat(r.Inputs, r.Loop.Inputs)
}

// ParseReplay reads a stored one.
func ParseReplay(text string) (r Replay, err error) {
	if err = json.Unmarshal([]byte(text), &r); r.Version > replayVersion {
		return r, fmt.Errorf("it has format version %d, but this dxex reads up to %d", r.Version, replayVersion)
	} else if err != nil || r.Version < 1 {
		return r, errors.Join(errors.New("it is no file that reach --witness wrote"), err)
	} else if l := r.Loop; l != nil && (l.Steps < 1 || l.Time < 0 || l.Time == 0 && len(l.Inputs) > 0) {
		return r, errors.New("it is no file that reach --witness wrote: a loop has one step or more, and with inputs it takes time")
	}
	return r, nil
}

// Build makes a model that follows the replay, and beyond it chooses at random and keeps the kernel's order.
// The model may have changed since, so that one can see whether a fault is mended.
// Its run needs a Feed too.
func (r Replay) Build(file *spec.Model, allow func(string) error) (model *build.Model, options dxex.Options, err error) {
	options = dxex.Options{Resolution: r.Resolution, MaxSteps: 2*int(min(max(r.Steps, 0), 1<<29)) + 100_000}
	if r.Classic {
		options.Formalism = dxex.Classic
	}
	params, err := r.params(file)
	if err != nil {
		return nil, options, err
	}
	loop := cmp.Or(r.Loop, new(Loop))
	choices, random := scripts(r.Choices, loop.Choices), rand.New(rand.NewPCG(1, 1))
	model, err = build.New(file, build.Options{Params: params, Allow: allow, Choose: func(f *expr.Frame, n uint64) uint64 {
		if s := choices[model.Choosers[f]]; s != nil {
			if answer, known := s.answer(n); known {
				return answer
			}
		}
		return random.Uint64N(n)
	}})
	if err != nil {
		return nil, options, err
	}
	unused := maps.Clone(choices)
	for _, path := range model.Choosers {
		delete(unused, path)
	}
	if len(unused) > 0 {
		return nil, options, fmt.Errorf("the replay is of another model: this one has no state machine or block %s that draws", slices.Sorted(maps.Keys(unused))[0])
	}
	return model, options, r.reorder(model, scripts(r.Orders, loop.Orders))
}

func scripts(first, loop map[string][]uint64) map[string]*script {
	all := map[string]*script{}
	for _, answers := range []map[string][]uint64{first, loop} {
		for path := range answers {
			all[path] = &script{first[path], loop[path]}
		}
	}
	return all
}

// reorder takes each script that it uses out of the map.
func (r Replay) reorder(model *build.Model, orders map[string]*script) error {
	var assign func(m *kernel.Coupled) error
	assign = func(m *kernel.Coupled) (err error) {
		if s := orders[pathOf(m)]; s != nil {
			s.reselect(m)
			delete(orders, pathOf(m))
		}
		for _, c := range m.Children {
			if c.Coupled != nil {
				err = assign(c.Coupled)
			} else if s := orders[c.Path()]; s != nil {
				if err = explorable(c, model.Declaration(c)); err == nil {
					c.Atomic = reorder(newActor(c, model.Declaration(c)), s, r.Classic)
				}
				delete(orders, c.Path())
			}
			if err != nil {
				return err
			}
		}
		return nil
	}
	if err := assign(build.Declared(model.Coupled)); err != nil {
		return fmt.Errorf("the replay is of another model: %w", err)
	} else if len(orders) > 0 {
		return fmt.Errorf("the replay is of another model: this one has no component %s", slices.Sorted(maps.Keys(orders))[0])
	}
	return nil
}

// Feed returns that of a stepper.Setup, for a model that Build has made.
// One step can pass over several, so it keeps two rounds of the loop ahead.
func (r Replay) Feed(file *spec.Model, model *build.Model) (func(*dxex.Simulation) error, error) {
	loop := cmp.Or(r.Loop, new(Loop))
	first, err := injections(file, model, r.Inputs)
	if err != nil {
		return nil, err
	}
	again, err := injections(file, model, loop.Inputs)
	if err != nil {
		return nil, err
	}
	var rounds float64
	return func(s *dxex.Simulation) (err error) {
		for ; len(first) > 0 && err == nil; first = first[1:] {
			err = first[0].inject(s, first[0].time)
		}
		for i := 0; len(again) > 0 && i < 2 && (rounds < 2 || again[0].time+(rounds-2)*loop.Time <= s.Now()); i++ {
			for _, in := range again {
				err = errors.Join(err, in.inject(s, in.time+rounds*loop.Time))
			}
			rounds++
		}
		return err
	}, nil
}

// open returns a stepper, and tells of each model that it builds. It keeps no past, since how far
// its choices have come is not in the atomics.
func (r Replay) open(file *spec.Model, allow func(string) error, built func(*build.Model)) (*stepper.Stepper, error) {
	return stepper.Source{Build: func() (stepper.Setup, error) {
		model, options, err := r.Build(file, allow)
		if err != nil {
			return stepper.Setup{}, err
		}
		built(model)
		feed, err := r.Feed(file, model)
		return stepper.Setup{Model: model.Coupled, Until: core.Infinity, Options: options, Feed: feed}, err
	}}.Open()
}

// Start returns a stepper that breaks where the replay ends.
func (r Replay) Start(file *spec.Model, allow func(string) error) (*stepper.Stepper, error) {
	s, err := r.open(file, allow, func(*build.Model) {})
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
