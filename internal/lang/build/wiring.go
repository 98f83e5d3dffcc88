package build

import (
	"fmt"
	"math"
	"reflect"

	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/kernel"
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
	first, last := w.loop(k, w.frame)
	errors := w.log.Errors()
	for i := first; i <= last && i >= first && w.log.Errors() == errors; i++ {
		if k.Loop != nil {
			w.frame.SetWord(k.Loop.Ref, uint64(i))
		}
		w.couple(k)
	}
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
	if e.Index != nil {
		name = indexed(name, w.int(e.Index, w.frame))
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
		row := w.self.children[c.Number]
		i := w.index(e.Index, c.Name, len(row))
		if i < 0 {
			return nil, nil
		}
		owner, t = &row[i], c.Type
	}
	switch {
	case t.Coupled != nil && e.Port.Input:
		return owner, owner.ports[e.Port.Number]
	case t.Coupled != nil:
		return owner, owner.ports[len(t.In)+e.Port.Number]
	case t.Machine != nil:
		return owner, kernel.PortOf(owner.atomic.(machine.Atomic).Self().Port(e.Port))
	}
	field := reflect.ValueOf(owner.atomic).Elem().FieldByIndex(e.Port.Go.Field.Index)
	if e.PortIndex != nil {
		i := w.index(e.PortIndex, e.String(), field.Len())
		if i < 0 {
			return nil, nil
		}
		field = field.Index(int(i))
	}
	return owner, kernel.PortOf(field.Addr().Interface())
}
