package expr

import (
	"fmt"
	"hash/fnv"
	"slices"
	"sync"
)

// A Type is that of a value.
type Type uint32

// The types. Invalid is that of an expression whose mistake has been reported.
const (
	Invalid Type = iota
	Int
	Float
	Bool
	String
	firstRecord

	listOf    Type = 1 << 28 // is added for each level of lists
	IntList        = Int + listOf
	FloatList      = Float + listOf
)

func (t Type) String() string {
	if t.IsList() {
		return "[" + t.Elem().String() + "]"
	} else if t.IsRecord() {
		return t.Record().Name
	}
	return [...]string{"invalid", "int", "float", "bool", "string"}[t]
}

// Noun names the type in a sentence.
func (t Type) Noun() string {
	switch {
	case t.Elem().IsList():
		return "a list of lists"
	case t.IsList():
		return "a list of " + t.Elem().String() + "s"
	case t.IsRecord():
		return "a record " + t.String()
	}
	return [...]string{"a mistake", "an int", "a float", "a bool", "a string"}[t]
}

// Numeric reports whether t is Int or Float.
func (t Type) Numeric() bool { return t == Int || t == Float }

// Plain reports whether t is an int, a float, a bool or a string.
func (t Type) Plain() bool { return t >= Int && t <= String }

// IsList reports whether t is a list.
func (t Type) IsList() bool { return t >= listOf }

// IsRecord reports whether t is a record.
func (t Type) IsRecord() bool { return t >= firstRecord && t < listOf }

// Packed reports whether a value is held in a Go string, and not in a word.
func (t Type) Packed() bool { return t >= String }

// List returns the type of a list of t.
func (t Type) List() Type { return cond(t == Invalid, Invalid, t+listOf) }

// Elem returns the type of a list's elements, or Invalid if t is no list.
func (t Type) Elem() Type { return cond(t.IsList(), t-listOf, Invalid) }

// TypeOf returns the type of a value.
func TypeOf(value any) Type {
	switch v := value.(type) {
	case int64:
		return Int
	case float64:
		return Float
	case bool:
		return Bool
	case string:
		return String
	case Record:
		return v.declared().Type
	case []int64:
		return IntList
	case []float64:
		return FloatList
	case []bool:
		return Bool.List()
	case []string:
		return String.List()
	case []Record:
		if len(v) > 0 {
			return TypeOf(v[0]).List()
		}
		return String.List() // of which only the length can be had
	}
	return Invalid
}

// A Field is one of a record. It is plain, or a list of what is.
type Field struct {
	Name string
	Type Type
}

// A RecordType is a declared record.
type RecordType struct {
	Name   string
	Fields []Field
	Type   Type
	Zero   Record
	keys   [][]byte // the JSON before each field's value
}

// Field returns the number of one, or -1.
func (r *RecordType) Field(name string) int {
	return slices.IndexFunc(r.Fields, func(f Field) bool { return f.Name == name })
}

// FieldNames lists them in order.
func (r *RecordType) FieldNames() (names []string) {
	for _, f := range r.Fields {
		names = append(names, f.Name)
	}
	return names
}

// records has all that the process has declared. A value names its type by a digest of the
// declaration, so it means the same in a checkpoint and on another rank.
var records struct {
	sync.Mutex // for declaring
	count      Type
	byDigest   sync.Map
	byType     sync.Map
}

// DeclareRecord returns the type of records with a name and some fields.
func DeclareRecord(name string, fields []Field) Type {
	hash := fnv.New64a()
	fmt.Fprintf(hash, "%q%q", name, fields)
	records.Lock()
	defer records.Unlock()
	if known, ok := records.byDigest.Load(hash.Sum64()); ok {
		return known.(*RecordType).Type
	}
	r := &RecordType{Name: name, Fields: fields, Type: firstRecord + records.count}
	r.prepare(hash.Sum64())
	records.count++
	records.byType.Store(r.Type, r)
	records.byDigest.Store(hash.Sum64(), r)
	return r.Type
}

// Record returns the declaration of a type that is one.
func (t Type) Record() *RecordType {
	r, _ := records.byType.Load(t)
	return r.(*RecordType)
}
