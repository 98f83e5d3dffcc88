package fmu

import (
	"reflect"
	"slices"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/format/fmi"
	"github.com/dxex-sim/dxex/internal/lang/library"
)

func init() { library.Units = block }

// block describes what all units have in a model file.
func block() *library.Block {
	b, err := library.New(library.UnitName, "Runs a co-simulation unit of FMI 2 or 3, which is native code", &Unit{})
	if err != nil {
		panic(err)
	}
	b.Group = "Other tools"
	v := b.Variants[0]
	outputs, _ := reflect.TypeFor[Unit]().FieldByName("Outputs")
	v.Params = append(v.Params, library.Param{
		Name: "outputs", Help: "further variables that are to have a port", Field: outputs, Kind: library.List, Type: expr.String.List(), Default: []string(nil),
	})
	v.Ports = []library.Port{{
		Name: "ended", Help: "true, if the unit asks to end the simulation", Message: reflect.TypeFor[bool](),
		Find: func(atomic core.Atomic) any { return atomic.(*Unit).open().ended },
	}}
	v.Readings = []library.Reading{{Name: "ended", Type: expr.Bool}}
	b.Describe = func(file string) (*library.Variant, error) { return describe(*v, file) }
	return b
}

// describe adds what one unit has.
func describe(variant library.Variant, file string) (*library.Variant, error) {
	a, err := fmi.Open(file)
	if err != nil {
		return nil, err
	}
	unit := &library.Unit{File: file, Source: a, Plain: map[string]string{}, Further: map[string]library.Port{}, Fixed: map[string]error{}}
	_, unit.Doubt = a.Binary()
	params, _ := reflect.TypeFor[Unit]().FieldByName("Params")
	variant.Unit, variant.Params, variant.Readings = unit, slices.Clone(variant.Params), slices.Clone(variant.Readings)
	var ports []library.Port
	for _, v := range a.Variables {
		t, kind := library.TypeOf(reflect.TypeOf(v.Type.Go(fmi.Value{}))), library.Scalar
		if v.Dimensions != nil {
			t, kind = t.List(), library.List
		}
		unit.Plain[v.Name], variant.Readings = v.Plain, append(variant.Readings, library.Reading{Name: v.Plain, Type: t})
		if v.Settable {
			variant.Params = append(variant.Params, library.Param{Name: v.Plain, Help: v.Help, Field: params, Kind: kind, Type: t, Variable: variableOf(v)})
		} else {
			unit.Fixed[v.Plain] = unsettable(v)
		}
		if v.IsInput() {
			ports = append(ports, portOf(v, true))
		}
		if v.Causality == "output" {
			ports = append(ports, portOf(v, false))
		} else {
			unit.Further[v.Plain] = portOf(v, false)
		}
	}
	variant.Ports = append(ports, variant.Ports...)
	return &variant, nil
}

func variableOf(v *fmi.Variable) *library.Variable {
	made := &library.Variable{Check: func(value any) error {
		_, err := v.Convert(value)
		return err
	}}
	for _, item := range v.Items {
		made.Items, made.Values = append(made.Items, item.Name), append(made.Values, item.Value)
	}
	return made
}

func portOf(v *fmi.Variable, input bool) library.Port {
	_, message := newPorts(v.Type, input, 0)
	p := library.Port{Name: v.Plain, Help: v.Help, Input: input, Message: message}
	if v.Dimensions != nil {
		p.Count = "[" + v.Plain + "]" // which is no parameter
	}
	p.Find = func(atomic core.Atomic) any {
		t := terminal{}
		if r := atomic.(*Unit).open(); r.err == nil && r.terminal(r.archive.Find(v.Plain), input) != nil {
			t = *r.terminal(r.archive.Find(v.Plain), input)
		}
		if t.Variable == nil || (t.Dimensions == nil) != (v.Dimensions == nil) {
			return nil
		} else if _, has := newPorts(t.Type, input, 0); has != message {
			return nil
		} else if v.Dimensions == nil {
			return t.port(0)
		}
		ports := reflect.New(reflect.TypeOf(t.ports))
		ports.Elem().Set(reflect.ValueOf(t.ports))
		return ports.Interface()
	}
	return p
}
