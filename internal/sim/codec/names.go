package codec

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"sync"
	"unicode"
	"unsafe"
)

// This file finds a type by its name, so that none has to be registered.

// fullName names a type with the paths of its packages.
func fullName(t reflect.Type) string {
	switch kind := t.Kind(); {
	case t.PkgPath() != "":
		return t.PkgPath() + "." + t.Name()
	case t.Name() != "":
	case kind == reflect.Pointer:
		return "*" + fullName(t.Elem())
	case kind == reflect.Slice:
		return "[]" + fullName(t.Elem())
	case kind == reflect.Array:
		return fmt.Sprintf("[%d]%s", t.Len(), fullName(t.Elem()))
	case kind == reflect.Map:
		return "map[" + fullName(t.Key()) + "]" + fullName(t.Elem())
	}
	return t.String()
}

// bare drops the packages from a name, and the numbers that the compiler gives to local types.
func bare(name string) string {
	var kept []rune
	word, numbered := 0, false // where the last word of kept starts
	for _, r := range name {
		switch numbered = r == '·' || numbered && unicode.IsDigit(r); {
		case numbered:
		case r == '.':
			kept = kept[:word]
		case strings.ContainsRune("[]*(){};, ", r):
			kept, word = append(kept, r), len(kept)+1
		default:
			kept = append(kept, r)
		}
	}
	return string(kept)
}

// find returns the type that had a shape. Of several, it prefers one in the same package, and then one that the build has.
func (all plans) find(s shape) *plan {
	candidates := slices.Clone(linked()[s.name])
	if len(candidates) == 0 {
		Fail("this program has no type %s", s.name)
	}
	prefer := func(better func(t reflect.Type) bool) {
		if slices.ContainsFunc(candidates, better) {
			candidates = slices.DeleteFunc(candidates, func(t reflect.Type) bool { return !better(t) })
		}
	}
	prefer(func(t reflect.Type) bool { return fullName(t) == s.fullName })
	prefer(func(t reflect.Type) bool { return s.change(shapeOf(t)) == "" })
	prefer(func(t reflect.Type) bool { return all[t] != nil })
	if change := s.change(shapeOf(candidates[0])); change != "" {
		Fail("type %s has changed: %s", s.name, change)
	} else if len(candidates) > 1 {
		Fail("this program has %d types named %s that cannot be told apart: rename one", len(candidates), s.name)
	}
	return all.of(candidates[0])
}

// The runtime promises to keep this.
//
//go:linkname typelinks reflect.typelinks
func typelinks() (sections []unsafe.Pointer, offsets [][]int32)

// linked lists the program's types by their bare names. The linker lists those with no
// name, and among them is a pointer to each that has one.
var linked = sync.OnceValue(func() map[string][]reflect.Type {
	byName, seen := map[string][]reflect.Type{}, map[reflect.Type]bool{}
	var add func(t reflect.Type)
	add = func(t reflect.Type) {
		if seen[t] {
			return
		}
		name := bare(fullName(t))
		seen[t], byName[name] = true, append(byName[name], t)
		switch t.Kind() {
		case reflect.Map:
			add(t.Key())
			add(t.Elem())
		case reflect.Pointer, reflect.Slice, reflect.Array:
			add(t.Elem())
		case reflect.Struct:
			for i := range t.NumField() {
				add(t.Field(i).Type)
			}
		default:
		}
	}
	sections, offsets := typelinks()
	for i, section := range sections {
		for _, offset := range offsets[i] {
			var value any
			*(*unsafe.Pointer)(unsafe.Pointer(&value)) = unsafe.Add(section, offset)
			add(reflect.TypeOf(value))
		}
	}
	return byName
})
