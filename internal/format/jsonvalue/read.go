package jsonvalue

import (
	"bytes"
	"encoding"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/big"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unsafe"

	"github.com/dxex-sim/dxex/internal/format/suggest"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// Parse returns one JSON value as encoding/json would give it in an interface, but with a json.Number for each number.
func Parse(text []byte) (parsed any, err error) {
	d := json.NewDecoder(bytes.NewReader(text))
	d.UseNumber()
	if err = d.Decode(&parsed); err == nil && len(bytes.TrimSpace(text[d.InputOffset():])) > 0 {
		err = errors.New("more follows the first value")
	}
	return parsed, err
}

// Read makes a value of a type from what Parse has given. It takes what Of writes, and leaves a field that is missing at zero.
// Name is what errors call the value.
func Read(name string, parsed any, t reflect.Type) (value any, err error) {
	defer func() {
		if failure := recover(); failure != nil { // of a type that reads itself
			err = fmt.Errorf("%s: %w", name, kernel.Recovered(failure))
		}
	}()
	v := reflect.New(t).Elem()
	if err := read(name, parsed, v); err != nil {
		return nil, err
	}
	return v.Interface(), nil
}

// Mismatch says that a parsed value is not what was wanted.
func Mismatch(name string, parsed any, wanted string) error {
	text, _ := json.Marshal(parsed) // it came from JSON
	if shown := []rune(string(text[:min(len(text), 200)])); len(shown) > 40 {
		text = []byte(string(shown[:40]) + "...")
	}
	return fmt.Errorf("%s is %s: it must be %s", name, text, wanted)
}

// Members calls give for each member of an object, with its place among some names. Case counts only where it must.
func Members(name string, parsed any, names []string, give func(place int, name string, parsed any) error) error {
	object, ok := parsed.(map[string]any)
	if !ok {
		return Mismatch(name, parsed, "an object with fields among "+strings.Join(names, ", "))
	}
	for _, key := range slices.Sorted(maps.Keys(object)) {
		place := slices.Index(names, key)
		if place < 0 {
			place = slices.IndexFunc(names, func(known string) bool {
				_, given := object[known]
				return !given && strings.EqualFold(known, key)
			})
		}
		if place < 0 {
			return fmt.Errorf("%s has an %w", name, suggest.Unknown("field", fmt.Sprintf("%.100s", key), names))
		} else if err := give(place, name+"."+names[place], object[key]); err != nil {
			return err
		}
	}
	return nil
}

func read(name string, parsed any, v reflect.Value) error {
	t, kind := v.Type(), v.Kind()
	if parsed == nil && slices.Contains([]reflect.Kind{reflect.Pointer, reflect.Slice, reflect.Map, reflect.Interface}, kind) {
		return nil
	}
	switch self := v.Addr().Interface().(type) {
	case json.Unmarshaler:
		text, _ := json.Marshal(parsed) // it came from JSON
		return about(name, self.UnmarshalJSON(text))
	case encoding.TextUnmarshaler:
		if text, ok := parsed.(string); ok {
			return about(name, self.UnmarshalText([]byte(text)))
		}
		return Mismatch(name, parsed, "a string")
	case Appender, json.Marshaler, encoding.TextMarshaler:
		if kind == reflect.Struct {
			return fmt.Errorf("%s is a %v, which writes itself and cannot be read: give it an UnmarshalJSON method", name, t)
		}
	}
	switch {
	case kind == reflect.Struct:
		return readStruct(name, parsed, v)
	case kind == reflect.Pointer:
		v.Set(reflect.New(t.Elem()))
		return read(name, parsed, v.Elem())
	case kind == reflect.Slice || kind == reflect.Array:
		return readList(name, parsed, v)
	case kind == reflect.Map:
		return readMap(name, parsed, v)
	case kind == reflect.Interface && t.NumMethod() == 0:
		text, _ := json.Marshal(parsed) // it came from JSON
		return about(name, json.Unmarshal(text, v.Addr().Interface()))
	}
	return readScalar(name, parsed, v)
}

func about(name string, err error) error {
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return nil
}

func readStruct(name string, parsed any, v reflect.Value) error {
	fields := compiler{}.fields(nil, v.Type(), 0)
	if len(fields) == 0 { // all that counts is that it comes
		return nil
	}
	return Members(name, parsed, namesOf(fields), func(place int, name string, parsed any) error {
		f := fields[place]
		return read(name, parsed, reflect.NewAt(f.t, unsafe.Add(v.Addr().UnsafePointer(), f.offset)).Elem())
	})
}

func readList(name string, parsed any, v reflect.Value) error {
	list, ok := parsed.([]any)
	switch {
	case v.Kind() == reflect.Array && (!ok || len(list) != v.Len()):
		return Mismatch(name, parsed, fmt.Sprintf("a list of %d", v.Len()))
	case !ok:
		return Mismatch(name, parsed, "a list")
	case v.Kind() == reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), len(list), len(list)))
	}
	for i, item := range list {
		if err := read(name+"["+strconv.Itoa(i)+"]", item, v.Index(i)); err != nil {
			return err
		}
	}
	return nil
}

func readMap(name string, parsed any, v reflect.Value) error {
	object, ok := parsed.(map[string]any)
	if !ok {
		return Mismatch(name, parsed, "an object")
	}
	v.Set(reflect.MakeMap(v.Type()))
	for _, text := range slices.Sorted(maps.Keys(object)) {
		key, value := reflect.New(v.Type().Key()).Elem(), reflect.New(v.Type().Elem()).Elem()
		err := read("a key of "+name, text, key)
		if inner, notJSON := Parse([]byte(text)); err != nil && notJSON == nil { // a key that is no string is JSON within one
			err = read("a key of "+name, inner, key)
		}
		if err == nil {
			err = read(fmt.Sprintf("%s[%.40q]", name, text), object[text], value)
		}
		if err != nil {
			return err
		}
		v.SetMapIndex(key, value)
	}
	return nil
}

var notFinite = map[string]float64{"+Inf": math.Inf(1), "Inf": math.Inf(1), "-Inf": math.Inf(-1), "NaN": math.NaN()}

func readScalar(name string, parsed any, v reflect.Value) error {
	text, isText := parsed.(string)
	number, _ := parsed.(json.Number)
	switch {
	case v.Kind() == reflect.Bool:
		truth, ok := parsed.(bool)
		if !ok {
			return Mismatch(name, parsed, "true or false")
		}
		v.SetBool(truth)
	case v.Kind() == reflect.String:
		if !isText {
			return Mismatch(name, parsed, "a string")
		}
		v.SetString(text)
	case v.CanInt() || v.CanUint():
		return readWhole(name, parsed, v)
	case v.CanFloat():
		f, named := notFinite[text]
		if !named {
			var err error
			if f, err = strconv.ParseFloat(string(number), v.Type().Bits()); errors.Is(err, strconv.ErrRange) {
				return Mismatch(name, parsed, "a number that a "+v.Kind().String()+" can hold")
			} else if err != nil {
				return Mismatch(name, parsed, "a number")
			}
		}
		v.SetFloat(f)
	case v.CanComplex():
		c, err := strconv.ParseComplex(text+string(number), v.Type().Bits())
		if err != nil {
			return Mismatch(name, parsed, `a complex number, such as "1+2i"`)
		}
		v.SetComplex(c)
	case parsed != nil:
		return fmt.Errorf("%s is a %v, which cannot be read from JSON: give the message a type with an UnmarshalJSON method", name, v.Type())
	}
	return nil
}

// readWhole takes 41.0 and 4.1e1 too, which is how some programs write every number.
func readWhole(name string, parsed any, v reflect.Value) error {
	number, _ := parsed.(json.Number)
	exact := new(big.Rat)
	// The float rules out an exponent that would take long to work out.
	if near, err := number.Float64(); err != nil || len(number) > 100 || near == 0 && strings.ContainsAny(strings.Split(strings.ToLower(string(number)), "e")[0], "123456789") {
		return Mismatch(name, parsed, "a whole number")
	} else if near != 0 {
		exact.SetString(string(number))
	}
	switch n := exact.Num(); {
	case !exact.IsInt():
		return Mismatch(name, parsed, "a whole number")
	case v.CanInt() && n.IsInt64() && !v.OverflowInt(n.Int64()):
		v.SetInt(n.Int64())
	case v.CanUint() && n.IsUint64() && !v.OverflowUint(n.Uint64()):
		v.SetUint(n.Uint64())
	default:
		return Mismatch(name, parsed, "a whole number in the range of "+v.Kind().String())
	}
	return nil
}
