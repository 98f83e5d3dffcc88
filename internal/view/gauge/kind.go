package gauge

import (
	"reflect"
	"slices"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/lang/probe"
)

// A kind has the dials of all atomics of one type, the most telling first.
type kind struct {
	dials  []*dial
	phases []string // of a state machine
}

type dial struct {
	name  string
	read  probe.Read
	fills bool
	limit func(block reflect.Value) int64 // or nil
}

// telling has the results to show of the ready-made blocks. Of the others, all are shown.
var telling = map[string][]string{
	"blocks.Server":        {"length", "busy", "served", "lost", "gave_up", "utilization"},
	"blocks.Queue":         {"length", "passed", "lost", "mean_wait"},
	"blocks.Batch":         {"open", "batches", "mean_size"},
	"blocks.Sink":          {"count", "mean", "max"},
	"blocks.Statistics":    {"count", "mean", "max"},
	"qss.Integrator":       {"value"},
	"ode.PID":              {"value", "integral"},
	"ode.TransferFunction": {"value"},
}

// filling has the results that are a number of jobs, each with what gives the most that there can be.
var filling = map[[2]string]func(block reflect.Value) int64{
	{"blocks.Server", "length"}: room,
	{"blocks.Server", "busy"}:   staff,
	{"blocks.Queue", "length"}:  func(queue reflect.Value) int64 { return queue.FieldByName("Capacity").Int() },
	{"blocks.Delay", "length"}:  nil,
	{"blocks.Batch", "open"}:    nil,
}

func staff(server reflect.Value) int64 { return server.FieldByName("staff").Int() }

func room(server reflect.Value) int64 {
	if places := server.FieldByName("Room"); !places.IsNil() {
		return places.Elem().Int()
	}
	return max(server.FieldByName("Capacity").Int()-staff(server), 0)
}

func (b *Board) kindOf(atomic core.Atomic) *kind {
	var key any = reflect.TypeOf(atomic)
	if t := probe.Declared(atomic); t != nil {
		key = t
	} else if kernel.TieOf(atomic) != nil {
		key = atomic // each unit has variables of its own
	} else if probe.Standard(atomic) == "blocks.Server" {
		key = [2]any{key, holds(atomic)}
	}
	if b.kinds[key] == nil {
		if b.kinds == nil {
			b.kinds = map[any]*kind{}
		}
		b.kinds[key] = newKind(atomic)
	}
	return b.kinds[key]
}

// holds reports whether a Server is a Resource.
func holds(server core.Atomic) bool { return reflect.ValueOf(server).Elem().FieldByName("Hold").Bool() }

func newKind(atomic core.Atomic) *kind {
	k, block := new(kind), probe.Standard(atomic)
	names := probe.Results(atomic)
	switch t := probe.Declared(atomic); {
	case t != nil && t.Machine != nil:
		if k.phases = t.Machine.PhaseNames(); len(k.phases) == 1 { // which tells nothing
			names = append(names[1:], names[0])
		}
	case block == "blocks.Server" && holds(atomic):
		names = slices.Concat([]string{"busy", "length"}, telling[block][2:])
	case telling[block] != nil:
		names = telling[block]
	case kernel.TieOf(atomic) != nil:
		names = slices.DeleteFunc(names, func(name string) bool { return name == "ended" })
	}
	for _, name := range names {
		limit, fills := filling[[2]string{block, name}]
		k.dials = append(k.dials, &dial{name, reader(atomic, name), fills, limit})
	}
	return k
}

func reader(like core.Atomic, name string) probe.Read {
	if read := probe.Result(like, name); read != nil {
		return read
	}
	return func(atomic core.Atomic, now core.Time) any {
		if read, err := probe.Reader(atomic, name, func() float64 { return now }); err == nil {
			return read()
		}
		return nil
	}
}

func (k *kind) read(values []value, atomic core.Atomic, now core.Time) []value {
	for _, d := range k.dials[:min(len(k.dials), mostEach)] {
		v := value{dial: d, is: d.read.At(atomic, now)}
		if d.limit != nil {
			v.of = d.limit(reflect.ValueOf(atomic).Elem())
		}
		values = append(values, v)
	}
	return values
}
