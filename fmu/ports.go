package fmu

import (
	"cmp"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/format/fmi"
	"github.com/dxex-sim/dxex/internal/format/suggest"
	"github.com/dxex-sim/dxex/qss"
)

// A terminal is a variable with a port for each of its elements, which are from first on in the state's lists.
type terminal struct {
	*fmi.Variable
	first, size int
	ports       any // a slice
}

func (t terminal) port(i int) any { return reflect.ValueOf(t.ports).Index(i).Addr().Interface() }

func (t terminal) name(i int) string {
	if t.Dimensions == nil {
		return t.Plain
	}
	return t.Plain + "[" + strconv.Itoa(i) + "]"
}

func (t terminal) of(all []fmi.Value) []fmi.Value { return all[t.first : t.first+t.size] }

// newPorts also returns the type of their messages.
func newPorts(t fmi.Type, input bool, n int) (any, reflect.Type) {
	switch {
	case t.Real() && input:
		return portsOf[qss.Signal](input, n)
	case t.Real():
		return portsOf[float64](input, n)
	case t.Whole():
		return portsOf[int64](input, n)
	case t == fmi.Boolean:
		return portsOf[bool](input, n)
	}
	return portsOf[string](input, n)
}

func portsOf[T any](input bool, n int) (any, reflect.Type) {
	if input {
		return make([]core.In[T], n), reflect.TypeFor[T]()
	}
	return make([]core.Out[T], n), reflect.TypeFor[T]()
}

func (r *runner) planPorts() error {
	u, further := r.unit, map[*fmi.Variable]bool{}
	for _, name := range u.Outputs {
		v, err := r.variable(name)
		if further[v] = true; err != nil {
			return err
		}
	}
	for _, v := range r.archive.Variables {
		if size := r.size(v); v.IsInput() {
			ports, _ := newPorts(v.Type, true, size)
			r.inputs, r.starts = append(r.inputs, terminal{v, len(r.starts), size, ports}), append(r.starts, r.spread(v, v.Start)...)
			for _, value := range r.first(v) {
				in := input{value: value}
				if u.held = append(u.held, value); v.Type.Real() {
					in.signal.Value = math.Float64frombits(value.Word)
				}
				u.inputs = append(u.inputs, in)
			}
		}
		if size := r.size(v); v.Causality == "output" || further[v] {
			ports, _ := newPorts(v.Type, false, size)
			r.outputs, u.outputs = append(r.outputs, terminal{v, len(u.outputs), size, ports}), append(u.outputs, r.first(v)...)
		}
	}
	u.applied, u.news = slices.Clone(u.held), make([]bool, len(u.outputs))
	return nil
}

// terminal returns that of a variable, or nil.
func (r *runner) terminal(v *fmi.Variable, input bool) *terminal {
	all := r.outputs
	if input {
		all = r.inputs
	}
	if i := slices.IndexFunc(all, func(t terminal) bool { return t.Variable == v }); i >= 0 {
		return &all[i]
	}
	return nil
}

func find[P any](u *Unit, name string, input bool) *P {
	r := u.open()
	if r.err != nil {
		return nil
	}
	found, err := r.port(name, input)
	port, ok := found.(*P)
	if err == nil && !ok {
		err = fmt.Errorf("its port %s is a %v, and not a %v", name, reflect.TypeOf(found).Elem(), reflect.TypeFor[P]())
	}
	if err != nil {
		r.err = r.named(err)
	}
	return port
}

func (r *runner) port(name string, input bool) (any, error) {
	if name == "ended" && !input {
		return r.ended, nil
	}
	v, index := r.archive.Find(name), -1
	if i := strings.LastIndexByte(name, '['); v == nil && i > 0 && strings.HasSuffix(name, "]") {
		if n, err := strconv.Atoi(name[i+1 : len(name)-1]); err == nil && n >= 0 {
			v, index = r.archive.Find(name[:i]), n
		}
	}
	switch t := r.terminal(v, input); {
	case t == nil && v != nil && !input:
		return nil, fmt.Errorf("%s is no output: name it in Outputs, and it has a port", v.Name)
	case t == nil:
		side := map[bool]string{true: "input", false: "output"}[input]
		return nil, suggest.Unknown(side, name, r.archive.Names(func(v *fmi.Variable) bool { return r.terminal(v, input) != nil }))
	case v.Dimensions == nil && index >= 0:
		return nil, fmt.Errorf("%s is no array, so it takes no index", v.Name)
	case v.Dimensions != nil && (index < 0 || index >= t.size):
		return nil, fmt.Errorf("%s is an array of %d: write %s[0] for its first element", v.Name, t.size, v.Plain)
	default:
		return t.port(max(index, 0)), nil
	}
}

func last[T any](port *core.In[T]) (message T, arrived bool) {
	if bag := port.Bag(); len(bag) > 0 {
		return bag[len(bag)-1], true
	}
	return message, false
}

// receive returns the last message on a port.
func (t terminal) receive(i int, now core.Time) (in input, arrived bool) {
	switch ports := t.ports.(type) {
	case []core.In[qss.Signal]:
		in.signal, arrived = last(&ports[i])
		in.value, in.since = fmi.Float(in.signal.Value), now
	case []core.In[int64]:
		n, ok := last(&ports[i])
		in.value.Word, arrived = uint64(n), ok
	case []core.In[bool]:
		b, ok := last(&ports[i])
		in.value, arrived = fmi.Bool(b), ok
	case []core.In[string]:
		in.value.Text, arrived = last(&ports[i])
	}
	return in, arrived
}

func (t terminal) send(c *core.Context, i int, v fmi.Value) {
	switch ports := t.ports.(type) {
	case []core.Out[float64]:
		ports[i].Send(c, math.Float64frombits(v.Word))
	case []core.Out[int64]:
		ports[i].Send(c, int64(v.Word))
	case []core.Out[bool]:
		ports[i].Send(c, v.Word != 0)
	case []core.Out[string]:
		ports[i].Send(c, v.Text)
	}
}

// A batch is variables of one type, which one call reads.
type batch struct {
	references []uint32
	terminals  []terminal
	values     []fmi.Value
}

func batches(all []terminal) (list []batch) {
	for _, t := range slices.SortedStableFunc(slices.Values(all), func(a, b terminal) int { return cmp.Compare(a.Type, b.Type) }) {
		if len(list) == 0 || list[len(list)-1].terminals[0].Type != t.Type {
			list = append(list, batch{})
		}
		b := &list[len(list)-1]
		b.references, b.terminals, b.values = append(b.references, t.Reference), append(b.terminals, t), append(b.values, make([]fmi.Value, t.size)...)
	}
	return list
}
