package build

import (
	"fmt"
	"math"
	"reflect"

	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/lang/equations"
	"github.com/dxex-sim/dxex/internal/lang/machine"
	"github.com/dxex-sim/dxex/internal/lang/spec"
)

// A wiring couples the components of one coupled model.
type wiring struct {
	*builder
	t     *spec.Type
	self  *instance
	frame *expr.Frame
	lines map[[2]*kernel.Port]int32 // of the couplings with an index, which the loader could not compare
}

func (w *wiring) couplings(k *spec.Coupling) {
	w.within, w.builder.frame = k, w.frame
	w.repeat(k, w.frame, func() { w.couple(k) })
	w.within = nil
}

func (w *wiring) couple(k *spec.Coupling) {
	source, from := w.end(k.From)
	target, to := w.end(k.To)
	if from == nil || to == nil {
		return
	}
	s := w.translation(k, w.frame)
	if k.Delay != nil {
		if s.Delay = w.evaluate(k.Delay.Expr, k.Delay.At, w.frame).(float64); !(s.Delay >= 0) || math.IsInf(s.Delay, 0) {
			w.errorf(k.Delay.At, "the delay is %v: it must be finite and 0 or more", s.Delay)
		}
	}
	if source == target && s.Delay == 0 {
		w.errorf(k.At, spec.SelfCoupling, w.name(k.From, false))
	}
	if from.Degree() == 0 && (source.atomic != nil || len(w.path) == 0 && source == w.self) {
		w.sources = append(w.sources, origin{from, k})
	}
	pair := [2]*kernel.Port{from, to}
	if line, twice := w.lines[pair]; twice {
		w.errorf(k.At, spec.Twice, w.name(k.From, true)+" -> "+w.name(k.To, true), line)
	}
	if w.lines[pair] = int32(k.At.Line); s.Delay == 0 && s.Translate == nil {
		kernel.Couple(from, to, nil)
	} else {
		kernel.Couple(from, to, new(s))
	}
}

// name writes an end with the value that its index has now.
func (w *wiring) name(e spec.End, withPort bool) string {
	if e.Component == nil {
		return e.Port.Name
	}
	name := e.Component.Name
	for _, index := range []*spec.Value{e.Index, e.Column} {
		if index != nil {
			name = indexed(name, w.int(index, w.frame))
		}
	}
	if withPort {
		name += "." + e.Port.Name
	}
	return name
}

// index returns the value of one, or -1 if a row of that length does not have it.
func (w *wiring) index(v *spec.Value, name string, length int) int64 {
	if v == nil {
		return 0
	}
	i := w.int(v, w.frame)
	if err := checkIndex(name, i, length); err != nil {
		w.errorf(v.At, "%v", err)
		return -1
	}
	return i
}

func checkIndex(name string, i int64, length int) error {
	if i >= 0 && i < int64(length) {
		return nil
	} else if length == 0 {
		return fmt.Errorf("there is no %s: its count is 0", indexed(name, i))
	}
	return fmt.Errorf("there is no %s: its indexes are 0 to %d", indexed(name, i), length-1)
}

func (w *wiring) end(e spec.End) (owner *instance, port *kernel.Port) {
	owner, t := w.self, w.t
	if c := e.Component; c != nil {
		var index, column int64
		if e.Index != nil {
			index = w.int(e.Index, w.frame)
		}
		if e.Column != nil {
			column = w.int(e.Column, w.frame)
		}
		i, err := w.self.child(c, index, column)
		if err != nil {
			w.errorf(e.Index.At, "%v", err)
			return nil, nil
		}
		owner, t = &w.self.children[c.Number][i], c.Type
	}
	var ports reflect.Value // a pointer to the port, or to a slice of ports
	switch {
	case t.Coupled != nil:
		all := owner.ports[e.Port.Number]
		if !e.Port.Input {
			all = owner.ports[len(t.In)+e.Port.Number]
		}
		if i := w.portIndex(e, len(all)); i >= 0 {
			return owner, all[i]
		}
		return nil, nil
	case t.Machine != nil:
		ports = reflect.ValueOf(owner.atomic.(machine.Atomic).Self().Port(e.Port))
	case t.Equations != nil:
		ports = reflect.ValueOf(owner.atomic.(*equations.System).Port(e.Port))
	case e.Port.Go.Find != nil:
		if ports = w.found(e, owner.atomic); !ports.IsValid() {
			return nil, nil
		}
	default:
		ports = reflect.ValueOf(owner.atomic).Elem().FieldByIndex(e.Port.Go.Field.Index).Addr()
	}
	if e.PortIndex != nil {
		i := w.portIndex(e, ports.Elem().Len())
		if i < 0 {
			return nil, nil
		}
		ports = ports.Elem().Index(int(i)).Addr()
	}
	return owner, kernel.PortOf(ports.Interface())
}

func (w *wiring) portIndex(e spec.End, length int) int64 {
	if e.PortIndex == nil {
		return 0
	}
	return w.index(e.PortIndex, e.String(), length)
}
