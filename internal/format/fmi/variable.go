package fmi

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// A Variable is one of a unit.
type Variable struct {
	// Name is as the description has it. Plain is what model files, ports and traces call it.
	Name, Plain, Help string
	Reference         uint32
	Type              Type
	Causality         string
	// Continuous says that it is a float that changes between events too.
	Continuous bool
	// Settable says that it can be given a value before the start, and Tunable that it is a parameter that can after it too.
	Settable, Tunable bool
	// Start is empty if the unit works it out. One value stands for all of an array.
	Start      []Value
	Min, Max   float64
	Items      []Item
	Dimensions []Dimension
}

// An Item is one of an enumeration.
type Item struct {
	Name  string
	Value int64
}

// A Dimension has a fixed size, or that of a variable.
type Dimension struct {
	Size uint64
	Of   *Variable
}

// Reserved has the names that the block uses itself, and that no variable's plain name is.
var Reserved = []string{"file", "step", "start_time", "tolerance", "outputs", "log", "no_saving", "ended"}

// Find returns the variable with a plain name or a name, or nil.
func (d *Description) Find(name string) *Variable { return d.byName[name] }

// Names lists the plain names of the variables that match.
func (d *Description) Names(match func(*Variable) bool) (names []string) {
	for _, v := range d.Variables {
		if match(v) {
			names = append(names, v.Plain)
		}
	}
	return names
}

// IsInput reports whether it can be set between steps.
func (v *Variable) IsInput() bool { return v.Causality == "input" || v.Tunable }

func (p *parser) variables(all []*element) {
	p.byName = map[string]*Variable{}
	byReference, sources := map[string]*Variable{}, map[*Variable]*element{}
	for _, e := range all {
		v := p.variable(e)
		if v == nil {
			continue
		} else if p.byName[v.Name] != nil {
			p.errorf(e, "two variables are named %s", v.Name)
		}
		p.Variables, p.byName[v.Name], byReference[e.word("valueReference")], sources[v] = append(p.Variables, v), v, v, e
	}
	for _, v := range p.Variables {
		for _, e := range sources[v].all("Dimension") {
			size, err := strconv.ParseUint(e.word("start"), 10, 64)
			d := Dimension{size, byReference[e.word("valueReference")]}
			if err != nil && (d.Of == nil || len(d.Of.Start) != 1 || !d.Of.Type.Whole()) {
				p.errorf(e, "a dimension of %s has neither a start nor the valueReference of a whole number that has one", v.Name)
			}
			v.Dimensions = append(v.Dimensions, d)
		}
		// A name that is plain already stays with its variable, as byName has all of those.
		v.Plain = plain(v.Name)
		for slices.Contains(Reserved, v.Plain) || cmp.Or(p.byName[v.Plain], v) != v {
			v.Plain += "_"
		}
		p.byName[v.Plain] = v
	}
}

// plain turns der(h) into der_h, and body.pos[1] into body_pos_1.
func plain(name string) string {
	name = strings.Join(strings.FieldsFunc(name, func(r rune) bool { return r != '_' && !unicode.IsLetter(r) && !unicode.IsDigit(r) }), "_")
	if name == "" || unicode.IsDigit([]rune(name)[0]) {
		return "_" + name
	}
	return name
}

// variable returns nil for a clock, and for what has a value only while one ticks.
func (p *parser) variable(e *element) *Variable {
	typed := e
	if p.Version == 2 && e.child("") != nil {
		typed = e.child("")
	}
	if typed.name == "Clock" || e.word("clocks") != "" {
		return nil
	}
	name, _ := e.text("name")
	v := &Variable{Name: name, Help: e.word("description"), Causality: cmp.Or(e.word("causality"), "local")}
	var known bool
	reference, err := strconv.ParseUint(e.word("valueReference"), 10, 32)
	switch v.Type, known = typeNamed(typed.name, p.Version); {
	case name == "":
		p.errorf(e, "a variable has no name")
	case !known:
		p.errorf(typed, "variable %s is a %s, which is no type of FMI %d", name, typed.name, p.Version)
	case err != nil:
		p.errorf(e, "the valueReference of %s is %q: it must be a whole number, 0 or more", name, e.word("valueReference"))
	case !slices.Contains([]string{"input", "output", "local", "independent", "parameter", "calculatedParameter", "structuralParameter"}, v.Causality):
		p.errorf(e, "the causality of %s is %q, which FMI does not have", name, v.Causality)
	}
	v.Reference = uint32(reference)
	variability, parameter := e.word("variability"), v.Causality == "parameter" || v.Causality == "structuralParameter"
	v.Continuous = v.Type.Real() && (variability == "continuous" || variability == "" && !parameter)
	v.Tunable = v.Causality == "parameter" && variability == "tunable"
	v.Start = p.start(v, typed)
	v.Settable = variability != "constant" && (parameter || v.Causality == "input" || v.Start != nil && e.word("initial") != "calculated" && v.Causality != "independent")
	declared := p.types[typed.word("declaredType")]
	v.Min, v.Max = p.number(typed, "min", p.number(declared, "min", math.Inf(-1))), p.number(typed, "max", p.number(declared, "max", math.Inf(1)))
	for _, item := range declared.all("Item") {
		v.Items = append(v.Items, Item{item.word("name"), int64(p.number(item, "value", 0))})
	}
	return v
}

func (p *parser) start(v *Variable, e *element) (values []Value) {
	var texts []string
	if text, given := e.text("start"); given && v.Type == String {
		texts = []string{text}
	} else {
		texts = strings.Fields(text)
	}
	for _, start := range e.all("Start") {
		text, _ := start.text("value")
		texts = append(texts, text)
	}
	if len(texts) > 1 && e.child("Dimension") == nil {
		p.errorf(e, "%s is no array, but its start has %d values", v.Name, len(texts))
	}
	for _, text := range texts {
		value, err := v.Type.parse(text)
		if values = append(values, value); err != nil {
			p.errorf(e, "the start of %s is %q, which is no %v", v.Name, text, v.Type)
		}
	}
	return values
}
