// Package setting reads and writes the values of parameters, as they are typed.
package setting

import (
	"encoding"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/dxex-sim/dxex/internal/kernel"
)

func single(t reflect.Type) bool {
	return t.Kind() <= reflect.Float64 || t.Kind() == reflect.String || reflect.PointerTo(t).Implements(reflect.TypeFor[encoding.TextUnmarshaler]())
}

// Possible reports whether a value of a type can be typed.
func Possible(t reflect.Type) bool {
	return single(t) || slices.Contains([]reflect.Kind{reflect.Pointer, reflect.Slice, reflect.Array}, t.Kind()) && single(t.Elem())
}

// Format writes a value as one would type it.
func Format(v reflect.Value) string {
	if m, ok := kernel.Addressable(v).Addr().Interface().(encoding.TextMarshaler); ok {
		if text, err := m.MarshalText(); err == nil {
			return string(text)
		}
	}
	switch {
	case v.Kind() == reflect.Pointer && v.IsNil():
		return ""
	case v.Kind() == reflect.Pointer:
		return Format(v.Elem())
	case !single(v.Type()):
		var items []string
		for _, item := range v.Seq2() {
			items = append(items, Format(item))
		}
		return strings.Join(items, ",")
	}
	// A String method may give a name that nothing reads.
	shown := fmt.Sprint(v)
	if _, err := parse(v.Type(), shown); err != nil {
		return fmt.Sprintf(map[bool]string{true: "%g", false: "%d"}[v.CanFloat()], v)
	}
	return shown
}

// parse reads a value of a type.
func parse(t reflect.Type, text string) (v reflect.Value, err error) {
	switch v = reflect.New(t).Elem(); {
	case !Possible(t):
		return v, fmt.Errorf("a %s cannot be set from the command line", t)
	case t == reflect.TypeFor[time.Duration]():
		d, err := time.ParseDuration(text)
		v.SetInt(int64(d))
		return v, numberError(err, "a duration with its unit, such as 1.5s, 200ms or 1h30m")
	case single(t):
		err = setScalar(v, text)
		if u, ok := v.Addr().Interface().(encoding.TextUnmarshaler); ok && err != nil {
			err = u.UnmarshalText([]byte(text))
		}
		return v, err
	case t.Kind() == reflect.Pointer && text == "":
		return v, nil
	case t.Kind() == reflect.Pointer:
		target, err := parse(t.Elem(), text)
		return target.Addr().Convert(t), err
	}
	return v, setList(v, text)
}

// setList reads items that are set apart by commas, or by spaces unless they are texts.
func setList(v reflect.Value, text string) error {
	if len(text) > 1 && text[0] == '[' && text[len(text)-1] == ']' {
		text = text[1 : len(text)-1]
	}
	items := strings.Fields(text)
	if len(items) > 0 && (strings.Contains(text, ",") || v.Type().Elem().Kind() == reflect.String) {
		items = strings.Split(text, ",")
	}
	if v.Kind() == reflect.Slice {
		v.Set(reflect.MakeSlice(v.Type(), len(items), len(items)))
	} else if len(items) != v.Len() {
		return fmt.Errorf("it must be a list of %d", v.Len())
	}
	for i, item := range items {
		value, err := parse(v.Type().Elem(), strings.TrimSpace(item))
		if err != nil {
			return fmt.Errorf("item %d is %q: %w", i+1, item, err)
		}
		v.Index(i).Set(value)
	}
	return nil
}

func setScalar(v reflect.Value, text string) error {
	switch {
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
		return errors.ErrUnsupported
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

// Read returns the value of a parameter, which an error names.
func Read(name string, t reflect.Type, text string) (reflect.Value, error) {
	value, err := parse(t, text)
	if err != nil {
		err = fmt.Errorf("parameter %s is %q: %w", name, text, err)
	}
	return value, err
}
