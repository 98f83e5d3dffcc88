// Package library describes the Go atomics that model files can use.
package library

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"unicode"

	"github.com/dxex-sim/dxex/blocks"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// A Block is a Go atomic under a name. A generic one has a variant for each type that it can carry.
type Block struct {
	Name, Summary string
	// Group is where a palette lists it. A registered block has none.
	Group    string
	Variants []*Variant
	// Describe, if set, returns the variant for the file that a component names.
	Describe func(file string) (*Variant, error)
}

// A Variant is one Go type.
type Variant struct {
	Prototype reflect.Value // a struct
	// Job is the type that a generic block carries, or that the settings of another see.
	Job reflect.Type
	// Makes says that it is a source whose other variants make records.
	Makes  bool
	Params []Param
	Ports  []Port
	// OfClass has the readings of one class, for a block that has classes.
	Readings, OfClass []Reading
	Unit              *Unit // if it comes from Describe
}

// Of returns the type of its jobs in a file, or Invalid. Which record is for the file to say.
func (v *Variant) Of() expr.Type {
	if v.Job == nil {
		return expr.Invalid
	}
	return TypeOf(v.Job)
}

// Fullest returns the variant that has every port and parameter.
func (b *Block) Fullest() *Variant { return b.Variants[len(b.Variants)-1] }

// Chance is that of package blocks.
type Chance = blocks.Chance

// Visited names what a setting can see of a blocks.Visit.
var Visited = []string{"job", "number", "length", "busy", "wait", "interruptions", "part"}

// A Kind is a sort of parameter.
type Kind uint8

// The kinds.
const (
	Scalar       Kind = iota
	Distribution      // a blocks.Distribution
	List              // a []float64 or an []int64, or any list that a file declares
	Setting           // a function of a blocks.Visit
	Changes           // one that returns the job
	Columns           // a function of a blocks.Row that returns the job
	Count             // the length of some slices of ports
)

// A Param is an exported field that a file can set.
type Param struct {
	Name, Help string
	Field      reflect.StructField // not of a Count
	Kind       Kind
	Type       expr.Type // of a Scalar, a List, a Setting or a Count
	Default    any
	// Path says that it names a file, and Column that it names a column of that.
	Path, Column bool
	// Choices lists the usual texts for it. Topic, if set, is the heading under which a form folds it away.
	Choices []string
	Topic   string
	// Signed says that a Distribution is of amounts, which unlike times can be negative.
	Signed bool
	// Zero, if set, names the parameter that says whether 0 is a limit or stands for none.
	Zero string
	// Constants, if set, is the field that gets the parameters which this one's text names.
	Constants string
	// Optional says that the field is a pointer, which is nil by default.
	Optional bool
	// Sees lists what it is told of each job.
	Sees []string
	// Usual lists expressions, of which the first that suits the job is the default. Needed says that one must.
	Usual  []string
	Needed bool
	// Fills has the expression for a field of that name, which a source gives it by default.
	Fills    map[string]string
	Variable *Variable // if it is one of a Unit
}

// TypeName says what a file can give for it.
func (p Param) TypeName() string {
	switch {
	case p.Kind == Distribution:
		return "distribution"
	case p.Kind == Changes || p.Kind == Columns:
		return "fields"
	case p.Kind == Setting && p.Type == expr.String:
		return "key"
	}
	return p.Type.String()
}

// DefaultText returns the default as a file would write it, or "" if it has none.
func (p Param) DefaultText() string {
	switch p.Default {
	case "":
		return `""`
	case nil:
		return strings.Join(p.Usual, ", or ")
	}
	text := strings.NewReplacer("+Inf", "inf", "-Inf", "-inf").Replace(fmt.Sprint(p.Default))
	if p.Kind == List {
		return strings.ReplaceAll(text, " ", ", ")
	}
	return text
}

// A Port is an exported field that is a port, or a slice of them.
type Port struct {
	Name, Help string
	Field      reflect.StructField
	Message    reflect.Type
	Input      bool
	// Count names the parameter that gives a slice its length: a Count, or a list.
	Count string
	// Anything says that only the arrival of a message counts, and not its value.
	Anything bool
	// Carries says that its type is the variant's Of.
	Carries bool
	// Find, if set, stands in for Field. It returns a pointer to the port or to a slice of them, or nil if the atomic is faulty.
	Find func(core.Atomic) any
}

// A Reading is an exported field, a method that takes nothing or the time, or with no GoName a variable of a Unit.
type Reading struct {
	Name, GoName  string
	Type          expr.Type
	Method, Timed bool
}

// TypeOf returns the type in a file of a Go type's values, or Invalid.
func TypeOf(t reflect.Type) expr.Type {
	switch k := t.Kind(); {
	case t == reflect.TypeFor[expr.Record]():
		return expr.Invalid
	case k >= reflect.Int && k <= reflect.Uint64:
		return expr.Int
	case k == reflect.Float32 || k == reflect.Float64:
		return expr.Float
	case k == reflect.Bool:
		return expr.Bool
	case k == reflect.String:
		return expr.String
	case k == reflect.Slice && t.Elem().Kind() != reflect.Slice && TypeOf(t.Elem()).Numeric():
		return TypeOf(t.Elem()).List()
	}
	return expr.Invalid
}

// Value returns a Go value, which may be unexported, as one of TypeOf's type.
func Value(v reflect.Value) any {
	switch t := TypeOf(v.Type()); {
	case v.CanInt():
		return v.Int()
	case v.CanUint():
		return int64(v.Uint())
	case v.CanFloat():
		return v.Float()
	case t == expr.Bool:
		return v.Bool()
	case t == expr.IntList:
		return elements[int64](v)
	case t == expr.FloatList:
		return elements[float64](v)
	}
	return v.String()
}

func elements[T any](v reflect.Value) []T {
	list := make([]T, v.Len())
	for i := range list {
		list[i] = Value(v.Index(i)).(T)
	}
	return list
}

// FileName turns a Go name such as MeanWait into mean_wait.
func FileName(goName string) string {
	var b strings.Builder
	name := []rune(goName)
	for i, r := range name {
		if i > 0 && unicode.IsUpper(r) && (!unicode.IsUpper(name[i-1]) || i+1 < len(name) && unicode.IsLower(name[i+1])) {
			b.WriteByte('_')
		}
		b.WriteRune(unicode.ToLower(r))
	}
	return b.String()
}

// New describes an atomic. A generic one has several prototypes, for float64 first.
func New(name, summary string, prototypes ...core.Atomic) (*Block, error) {
	b := &Block{Name: name, Summary: summary}
	for _, prototype := range prototypes {
		p := reflect.ValueOf(prototype)
		if p.Kind() != reflect.Pointer || p.IsNil() || p.Elem().Kind() != reflect.Struct {
			return nil, fmt.Errorf("block %s is a %T: an atomic is a pointer to a struct, and not nil", name, prototype)
		}
		v := &Variant{Prototype: p.Elem(), Readings: Readings(p.Type())}
		if class, ok := p.Type().MethodByName("Class"); ok && class.Type.NumIn() == 2 && class.Type.In(1) == reflect.TypeFor[string]() &&
			class.Type.NumOut() == 1 && class.Type.Out(0) == reflect.TypeFor[*blocks.Summary]() {
			v.OfClass = Readings(class.Type.Out(0))
		}
		v.addFields(p.Elem(), nil)
		for _, port := range v.Ports {
			if port.Count != "" && !slices.ContainsFunc(v.Params, func(p Param) bool { return p.Name == port.Count }) {
				length := int64(p.Elem().FieldByIndex(port.Field.Index).Len())
				v.Params = append(v.Params, Param{Name: port.Count, Help: "how many there are", Kind: Count, Type: expr.Int, Default: length})
			}
		}
		b.Variants = append(b.Variants, v)
	}
	for _, v := range b.Variants {
		for i := range v.Ports {
			p := &v.Ports[i]
			differs := func(o *Variant) bool { return i >= len(o.Ports) || o.Ports[i].Message != p.Message }
			if p.Carries = slices.ContainsFunc(b.Variants, differs); p.Carries {
				v.Job = p.Message
			}
		}
		for i, p := range v.Params {
			if p.Kind == Distribution && len(b.Variants) == 1 { // only a standard block can draw by the job
				v.Params[i].Sees = nil
			}
		}
	}
	return b, nil
}

func (v *Variant) addFields(of reflect.Value, within []int) {
	for field, value := range of.Fields() {
		if field.Index = slices.Concat(within, field.Index); field.Anonymous && field.Type == reflect.TypeFor[blocks.Source]() && of.Type().PkgPath() == field.Type.PkgPath() {
			v.addFields(value, field.Index)
		} else if field.IsExported() && !field.Anonymous {
			v.addField(field, value)
		}
	}
}

func (v *Variant) addField(field reflect.StructField, value reflect.Value) {
	t, count := field.Type, field.Tag.Get("count")
	if t.Kind() == reflect.Slice && count != "" {
		t = t.Elem()
	}
	if kernel.IsPort(t) {
		v.addPort(field, t, count)
		return
	}
	p := Param{
		Name: FileName(field.Name), Help: field.Tag.Get("help"), Field: field, Type: TypeOf(t), Default: value.Interface(),
		Path: field.Tag.Get("path") != "", Constants: field.Tag.Get("constants"),
		Column: field.Tag.Get("column") != "", Choices: strings.Fields(field.Tag.Get("choices")), Topic: field.Tag.Get("topic"),
	}
	p.Signed, p.Zero = field.Tag.Get("signed") != "", field.Tag.Get("zero")
	if name, tagged := field.Tag.Lookup("param"); tagged {
		p.Name = name
	}
	if sees := field.Tag.Get("sees"); sees != "" {
		p.Sees = strings.Split(sees, ",")
	}
	if t.Kind() == reflect.Pointer && value.IsNil() {
		t, p.Type, p.Default, p.Optional = t.Elem(), TypeOf(t.Elem()), nil, true
	}
	switch {
	case p.Name == "-":
		return
	case t.Kind() == reflect.Func:
		if p.Default = nil; p.Optional || !v.setting(&p) {
			return
		}
	case t == reflect.TypeFor[blocks.Distribution]():
		p.Kind = Distribution
	case !p.Optional && (t == reflect.TypeFor[[]float64]() || t == reflect.TypeFor[[]int64]()):
		p.Kind = List
	case p.Type == expr.Invalid || p.Type.Elem() != expr.Invalid:
		return
	}
	v.Params = append(v.Params, p)
}

// setting describes a function of a job's visit, and reports whether a file can give one.
func (v *Variant) setting(p *Param) bool {
	t := p.Field.Type
	if t.NumIn() == 1 && t.In(0) == reflect.TypeFor[blocks.Row]() && v.Prototype.Type().PkgPath() == t.In(0).PkgPath() {
		p.Kind, p.Name, p.Help = Columns, "columns", "the column that each field of a record is read from; by default that of its own name"
		return true
	} else if t.NumIn() != 1 || t.NumOut() != 1 || visits[t.In(0)] == nil {
		return false
	}
	if v.Job, p.Type = visits[t.In(0)], TypeOf(t.Out(0)); p.Sees == nil {
		p.Sees = []string{"job"}
	}
	if p.Kind = Setting; p.Field.Name == "Set" && t.Out(0) == v.Job {
		p.Kind = Changes
	}
	return p.Kind == Changes || p.Type.Plain() && t.Out(0).String() == p.Type.GoType()
}

// visits has the type of the job in each that a file can give a setting for.
var visits = map[reflect.Type]reflect.Type{
	reflect.TypeFor[blocks.Visit[int64]](): reflect.TypeFor[int64](), reflect.TypeFor[blocks.Visit[float64]](): reflect.TypeFor[float64](),
	reflect.TypeFor[blocks.Visit[bool]](): reflect.TypeFor[bool](), reflect.TypeFor[blocks.Visit[string]](): reflect.TypeFor[string](),
	reflect.TypeFor[blocks.Visit[expr.Record]](): reflect.TypeFor[expr.Record](),
}

func (v *Variant) addPort(field reflect.StructField, t reflect.Type, count string) {
	p := Port{Name: FileName(field.Name), Help: field.Tag.Get("help"), Field: field, Count: count, Anything: field.Tag.Get("accepts") == "any"}
	if name, tagged := kernel.TaggedName(field); tagged {
		p.Name = name
	}
	if bag, input := reflect.PointerTo(t).MethodByName("Bag"); input {
		p.Input, p.Message = true, bag.Type.Out(0).Elem()
	} else {
		send, _ := reflect.PointerTo(t).MethodByName("Send")
		p.Message = send.Type.In(2)
	}
	v.Ports = append(v.Ports, p)
}

// Instance returns a new atomic with the prototype's settings, and nothing in common with it that can change.
func (v *Variant) Instance() reflect.Value {
	return reflect.ValueOf(kernel.CopyAtomic(v.Prototype.Addr().Interface()))
}
