package equations

import (
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/lang/spec"
	"github.com/dxex-sim/dxex/qss"
)

// A wire is a port of any type.
type wire interface {
	port() any
	// take puts a message of the bag in a frame, if the bag has so many and they are no signals.
	take(n int, f *expr.Frame, ref *expr.Ref) bool
	send(c *core.Context, message any)
}

func newWire(p *spec.Port) wire {
	switch t := p.Scalar(); {
	case p.Type == spec.Signal:
		return wireOf[qss.Signal](p)
	case t == expr.Int:
		return wireOf[int64](p)
	case t == expr.Float:
		return wireOf[float64](p)
	case t == expr.Bool:
		return wireOf[bool](p)
	case t == expr.String:
		return wireOf[string](p)
	}
	return wireOf[expr.Record](p)
}

func wireOf[T any](p *spec.Port) wire {
	if p.Input {
		return &typed[T]{in: new(core.In[T])}
	}
	return &typed[T]{out: new(core.Out[T])}
}

type typed[T any] struct {
	in  *core.In[T]
	out *core.Out[T]
}

func (w *typed[T]) port() any {
	if w.in != nil {
		return w.in
	}
	return w.out
}

func (w *typed[T]) take(n int, f *expr.Frame, ref *expr.Ref) bool {
	if n >= len(w.in.Bag()) {
		return false
	}
	switch message := any(&w.in.Bag()[n]).(type) {
	case *qss.Signal:
		return false
	case *expr.Record:
		f.SetText(ref, string(*message))
	default:
		f.Set(ref, w.in.Bag()[n])
	}
	return true
}

func (w *typed[T]) send(c *core.Context, message any) { w.out.SendAfter(c, 0, message.(T)) }
