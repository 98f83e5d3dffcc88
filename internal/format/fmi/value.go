package fmi

import (
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/dxex-sim/dxex/internal/format/suggest"
)

// A Type is how a variable's values lie in C. An enumeration is an Int32 in FMI 2, and an Int64 in FMI 3.
type Type uint8

// The types of FMI 3.
const (
	Float64 Type = iota
	Float32
	Int8
	Int16
	Int32
	Int64
	UInt8
	UInt16
	UInt32
	UInt64
	Boolean
	String
	Binary
	Types // how many there are
)

var typeNames = []string{"Float64", "Float32", "Int8", "Int16", "Int32", "Int64", "UInt8", "UInt16", "UInt32", "UInt64", "Boolean", "String", "Binary"}

func (t Type) String() string { return typeNames[t] }

func typeNamed(name string, version int) (Type, bool) {
	if version == 2 {
		name = map[string]string{"Real": "Float64", "Integer": "Int32", "Enumeration": "Int32", "Boolean": name, "String": name}[name]
	} else if name == "Enumeration" {
		name = "Int64"
	}
	i := slices.Index(typeNames, name)
	return Type(max(i, 0)), i >= 0
}

// Real reports whether it is a float.
func (t Type) Real() bool { return t <= Float32 }

// Whole reports whether it is an integer.
func (t Type) Whole() bool { return t >= Int8 && t <= UInt64 }

// Signed reports whether it is an integer that can be negative.
func (t Type) Signed() bool { return t >= Int8 && t <= Int64 }

// Bits returns the width of an integer.
func (t Type) Bits() int { return 8 << ((t - Int8) % 4) }

// A Value is a float64's bits, an int64, 0 or 1 for a bool, or a text. That of a Binary is hexadecimal.
type Value struct {
	Word uint64
	Text string
}

// Float returns the value of a number.
func Float(f float64) Value { return Value{Word: math.Float64bits(f)} }

// Bool returns the value of one.
func Bool(b bool) Value {
	if b {
		return Value{Word: 1}
	}
	return Value{}
}

// Go returns a value as a float64, an int64, a bool or a string.
func (t Type) Go(v Value) any {
	switch {
	case t.Real():
		return math.Float64frombits(v.Word)
	case t.Whole():
		return int64(v.Word)
	case t == Boolean:
		return v.Word != 0
	}
	return v.Text
}

func (t Type) parse(text string) (Value, error) {
	switch {
	case t.Real():
		f, err := strconv.ParseFloat(text, 64)
		if errors.Is(err, strconv.ErrRange) { // as the greatest double is, once a tool has rounded it
			err = nil
		}
		return Float(f), err
	case t.Signed():
		n, err := strconv.ParseInt(text, 10, t.Bits())
		return Value{Word: uint64(n)}, err
	case t.Whole():
		n, err := strconv.ParseUint(strings.TrimPrefix(text, "+"), 10, t.Bits())
		return Value{Word: n}, err
	case t == Boolean:
		b, err := strconv.ParseBool(text)
		return Bool(b), err
	}
	return Value{Text: text}, t.Holds(Value{Text: text})
}

// Holds returns an error if C would not get the value as it is. A UInt64 takes the bits of any int64.
func (t Type) Holds(v Value) error {
	switch n, f := int64(v.Word), math.Float64frombits(v.Word); {
	case t.Signed() && n<<(64-t.Bits())>>(64-t.Bits()) != n, t.Whole() && !t.Signed() && v.Word>>t.Bits() != 0:
		return fmt.Errorf("%d is out of range for its type, %v", n, t)
	case t == Float32 && math.IsInf(float64(float32(f)), 0) && !math.IsInf(f, 0):
		return fmt.Errorf("%v is out of range for its type, %v", f, t)
	case t == String && strings.Contains(v.Text, "\x00"):
		return fmt.Errorf("%q has a zero byte, which ends a text in C", v.Text)
	case t == Binary:
		if _, err := hex.DecodeString(v.Text); err != nil {
			return fmt.Errorf("%q is no binary value: write two hexadecimal digits for each byte", v.Text)
		}
	}
	return nil
}

// Convert checks a Go value, or for an array a slice of them, against the variable's type and range.
func (v *Variable) Convert(given any) (values []Value, err error) {
	list := reflect.ValueOf(given)
	if list.Kind() != reflect.Slice || v.Dimensions == nil {
		list = reflect.ValueOf([]any{given})
	}
	for _, element := range list.Seq2() {
		value, err := v.convert(reflect.ValueOf(element.Interface()))
		if err != nil {
			return nil, err
		}
		values = append(values, value)
	}
	return values, nil
}

func (v *Variable) convert(given reflect.Value) (value Value, err error) {
	var number float64
	switch t, kind := v.Type, given.Kind(); {
	case kind == reflect.String && v.Items != nil:
		var names []string
		for _, item := range v.Items {
			if names = append(names, item.Name); item.Name == given.String() {
				return v.convert(reflect.ValueOf(item.Value))
			}
		}
		return value, suggest.Unknown("item", given.String(), names)
	case kind == reflect.String && t >= String:
		return Value{Text: given.String()}, t.Holds(Value{Text: given.String()})
	case kind == reflect.Bool && t == Boolean:
		return Bool(given.Bool()), nil
	case t.Real() && (given.CanFloat() || given.CanInt() || given.CanUint()):
		number = given.Convert(reflect.TypeFor[float64]()).Float()
		value = Float(number)
	case t.Whole() && given.CanInt():
		number, value.Word = float64(given.Int()), uint64(given.Int())
	case t.Whole() && given.CanUint():
		number, value.Word = float64(given.Uint()), given.Uint()
	default:
		return value, fmt.Errorf("a %v is no value for its type, %v", kind, t)
	}
	switch {
	case number < v.Min:
		return value, fmt.Errorf("%v is below its minimum, %v", given, v.Min)
	case number > v.Max:
		return value, fmt.Errorf("%v is above its maximum, %v", given, v.Max)
	case v.Type.Whole() && int64(value.Word) < 0 && (number < 0) != v.Type.Signed():
		return value, fmt.Errorf("%v is out of range for its type, %v", given, v.Type)
	case v.Items != nil && !slices.ContainsFunc(v.Items, func(item Item) bool { return item.Value == int64(value.Word) }):
		return value, fmt.Errorf("%v is none of its items, such as %d for %q", given, v.Items[0].Value, v.Items[0].Name)
	}
	return value, v.Type.Holds(value)
}
