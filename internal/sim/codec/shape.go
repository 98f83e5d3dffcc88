package codec

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/dxex-sim/dxex/internal/kernel"
)

// A shape is what a checkpoint records of a type, to find it again and to see whether it has changed.
type shape struct {
	name, fullName string // without packages, and with
	parts          []part
}

// A part is a field that is no struct, such as {"agenda.held", "[]held[int]"}.
type part struct{ field, is string }

func shapeOf(t reflect.Type) shape {
	full := fullName(t)
	return shape{bare(full), full, partsOf(nil, t, "", false)}
}

func partsOf(parts []part, t reflect.Type, field string, isShared bool) []part {
	is := bare(fullName(t))
	switch code := codeOf(t); {
	case kernel.IsPort(t) || kernel.IsBarePort(t):
	case code == shadow || t == reflect.TypeFor[kernel.Host]():
		return parts
	case code == marshalled || code == moment:
		is += ", which writes itself"
	case isShared && code > repeat:
		is = "shared" // so that what the build makes is free to change
	case code == unwritable:
	case t.Kind() == reflect.Array:
		return partsOf(parts, t.Elem(), fmt.Sprintf("%s[%d]", field, t.Len()), isShared)
	case t.Kind() == reflect.Struct && t.NumField() > 0:
		for f := range t.Fields() {
			if version := versionOf(f); version != "" {
				parts = append(parts, part{field + "." + f.Name, versioned + version})
			} else {
				parts = partsOf(parts, f.Type, field+"."+f.Name, isShared || kernel.Shared(f))
			}
		}
		return parts
	case code == numbers || code == text:
		if is = t.Kind().String(); strings.HasSuffix(is, "int") || is == "uintptr" {
			is = fmt.Sprint(is, " of ", t.Bits(), " bits")
		}
	case code == slice:
		is = "[]" + bare(fullName(t.Elem()))
	case code == table:
		is = bare("map[" + fullName(t.Key()) + "]" + fullName(t.Elem()))
	}
	return append(parts, part{field, is})
}

const versioned = "version "

// versionOf returns the N of a field that is tagged `dxex:"version=N"`.
func versionOf(f reflect.StructField) string {
	for option := range strings.SplitSeq(f.Tag.Get("dxex"), ",") {
		if version, ok := strings.CutPrefix(option, "version="); ok {
			return version
		}
	}
	return ""
}

// change says how a type differs from when it had this shape, or is empty.
func (s shape) change(now shape) string {
	for i, was := range s.parts {
		j := slices.IndexFunc(now.parts, func(p part) bool { return p.field == was.field })
		switch {
		case i < len(now.parts) && now.parts[i] == was:
		case j < 0:
			return was.subject() + " is gone"
		case now.parts[j].is != was.is:
			return fmt.Sprintf("%s was %s, and is now %s", was.subject(), was.is, now.parts[j].is)
		case i < len(now.parts) && !slices.Contains(s.parts, now.parts[i]):
			return now.parts[i].subject() + " is new"
		default:
			return was.subject() + " has moved"
		}
	}
	if len(now.parts) > len(s.parts) {
		return now.parts[len(s.parts)].subject() + " is new"
	}
	return ""
}

func (p part) subject() string {
	switch {
	case strings.HasPrefix(p.is, versioned):
		return "its state"
	case p.field == "":
		return "it"
	}
	return "field " + strings.TrimPrefix(p.field, ".")
}

func (s shape) write(w *Writer) {
	w.Text(s.fullName)
	w.Uint(uint64(len(s.parts)))
	for _, p := range s.parts {
		w.Text(p.field)
		w.Text(p.is)
	}
}

func readShape(r *Reader) (s shape) {
	s.fullName = r.Text()
	s.name, s.parts = bare(s.fullName), make([]part, r.Count(2))
	for i := range s.parts {
		s.parts[i] = part{r.Text(), r.Text()}
	}
	return s
}
