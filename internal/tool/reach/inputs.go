package reach

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unsafe"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/format/suggest"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/lang/build"
	"github.com/dxex-sim/dxex/internal/lang/spec"
)

// The outside can give each of some inputs of the top model one message, or none, at each multiple of a time.
type outside struct {
	ports       []entry // in the order of their declaration
	every, left core.Time
	given       []Input // in the last step
}

type entry struct {
	*kernel.Port
	routes []route
	texts  []string
	values []any
}

// An Input is a message that a replay gives to the top model. Its value is an expression.
type Input struct {
	Time  core.Time `json:"time"`
	Port  string    `json:"port"`
	Value string    `json:"value"`
}

// open reads the options' inputs.
func (s *system) open(file *spec.Model, o Options, ends map[*kernel.Port]route) error {
	s.outside = outside{every: cmp.Or(o.InputEvery, 1), left: core.Infinity}
	if !(s.outside.every > 0 && s.outside.every < core.Infinity) {
		return fmt.Errorf("the time between inputs is %v: it must be finite and above 0", o.InputEvery)
	} else if len(o.Inputs) > 0 && s.clock.given && s.clock.round(s.outside.every) == 0 {
		return fmt.Errorf("the time between inputs is %v: it must be at least the resolution, %v", s.outside.every, s.clock.resolution)
	}
	for _, text := range o.Inputs {
		name, values, ok := strings.Cut(text, "=")
		if !ok {
			return fmt.Errorf("input %s: name a port and list its values, as in press=1,2", text)
		}
		name = strings.TrimSpace(name)
		var names []string // an array's name stands for all its ports
		for _, p := range build.Declared(s.Coupled).Ports {
			if p.Input && strings.HasPrefix(p.Name(), name+"[") {
				names = append(names, p.Name())
			}
		}
		if names == nil {
			names = []string{name}
		}
		for _, name := range names {
			if err := s.addInput(file, name, values, ends); err != nil {
				return fmt.Errorf("input %s: %w", text, err)
			}
		}
	}
	slices.SortFunc(s.outside.ports, func(a, b entry) int { return int(a.Number - b.Number) })
	return nil
}

func (s *system) addInput(file *spec.Model, name, values string, ends map[*kernel.Port]route) error {
	port, t, err := inputOf(file, s.Model, name)
	if err != nil {
		return err
	}
	i := slices.IndexFunc(s.outside.ports, func(e entry) bool { return e.Port == port })
	if i < 0 {
		i, s.outside.ports = len(s.outside.ports), append(s.outside.ports, entry{Port: port, routes: routesFrom(port, route{}, ends)})
	}
	for _, source := range split(values, ",") {
		value, err := inputValue(s.Model, source, t)
		if err != nil {
			return err
		}
		e := &s.outside.ports[i]
		e.texts, e.values = append(e.texts, source), append(e.values, value)
		if t.Packed() {
			s.Heard = append(s.Heard, expr.Pack(value))
		}
	}
	return nil
}

func inputOf(file *spec.Model, m *build.Model, name string) (*kernel.Port, expr.Type, error) {
	var known []string
	for _, p := range build.Declared(m.Coupled).Ports {
		if !p.Input {
			continue
		} else if known = append(known, p.Name()); p.Name() != name {
			continue
		}
		array, _, _ := strings.Cut(name, "[")
		declared := file.Top.In[slices.IndexFunc(file.Top.In, func(p *spec.Port) bool { return p.Name == array })]
		if declared.Type == spec.Signal {
			return nil, 0, fmt.Errorf("port %s takes a signal, which cannot be explored", name)
		}
		return p, declared.Scalar(), nil
	}
	if known == nil {
		return nil, 0, fmt.Errorf("%s has no input: declare one under in", file.Top.Name)
	}
	return nil, 0, suggest.Unknown("input", name, known)
}

// inputValue takes a word that is no parameter as a string.
func inputValue(m *build.Model, text string, t expr.Type) (any, error) {
	value, err := m.Constant(text, t)
	if err != nil && t == expr.String && expr.IsName(text) {
		return text, nil
	}
	return value, err
}

// split cuts a text at a separator, wherever that is outside quotes and brackets.
func split(text, separator string) (parts []string) {
	var quote byte
	start, depth := 0, 0
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case quote == '"' && c == '\\':
			i++
		case quote != 0 && c == quote:
			quote = 0
		case quote != 0:
		case c == '"' || c == '`':
			quote = c
		case c == '(' || c == '[':
			depth++
		case c == ')' || c == ']':
			depth--
		case depth == 0 && i >= start && strings.HasPrefix(text[i:], separator):
			parts, start = append(parts, strings.TrimSpace(text[start:i])), i+len(separator)
		}
	}
	return append(parts, strings.TrimSpace(text[start:]))
}

// admit adds the inputs of a step. As on the kernel, they follow the delayed messages and precede those that are sent in it.
func (s *system) admit(arriving []message) []message {
	o := &s.outside
	if o.left > 0 {
		return arriving
	}
	o.left = s.clock.duration(o.every)
	for _, e := range o.ports {
		i := int(s.choices.choose(nil, uint64(1+len(e.values)))) - 1
		if i < 0 {
			continue
		}
		s.running, o.given = e.Path(), append(o.given, Input{Port: e.Name(), Value: e.texts[i]})
		for j := range e.routes {
			arriving = s.post(&e.routes[j], e.values[i], arriving)
		}
	}
	return arriving
}

// An injection is an Input that is ready for a simulation.
type injection struct {
	time   core.Time
	inject func(s *dxex.Simulation, at core.Time) error
}

func injections(file *spec.Model, m *build.Model, inputs []Input) (all []injection, err error) {
	for _, in := range inputs {
		port, t, err := inputOf(file, m, in.Port)
		var value any
		if err == nil {
			value, err = inputValue(m, in.Value, t)
		}
		if err != nil {
			return nil, fmt.Errorf("the replay has the input %s=%s: %w", in.Port, in.Value, err)
		}
		all = append(all, injection{in.Time, func(s *dxex.Simulation, at core.Time) error {
			switch v := value.(type) {
			case int64:
				return inject(s, port, at, v)
			case float64:
				return inject(s, port, at, v)
			case bool:
				return inject(s, port, at, v)
			case string:
				return inject(s, port, at, v)
			}
			return inject(s, port, at, value.(expr.Record))
		}})
	}
	return all, nil
}

func inject[T any](s *dxex.Simulation, port *kernel.Port, at core.Time, message T) error {
	return dxex.Inject(s, (*core.Port[T])(unsafe.Pointer(port)), at, message) // a core.Port is a sealed kernel.Port
}
