package core

import "github.com/dxex-sim/dxex/internal/kernel"

// In is an atomic's input port for messages of type T.
//
// A port is a field of the atomic, or is in a struct, array, slice or pointer that is one.
// It is named after the field, or by a tag such as `dxex:"name=job"`.
type In[T any] struct{ port kernel.In[T] }

// Bag returns the messages that arrived in this step, in the same order under
// every protocol. It is empty outside a transition. The slice is reused after the transition: copy what you keep.
func (in *In[T]) Bag() []T { return kernel.Bag[T](&in.port.Inlet) }

func (in *In[T]) target(T) *kernel.Port { return in.declared() }

func (in *In[T]) declared() *kernel.Port {
	if in == nil {
		return nil
	}
	return in.port.Declared()
}

// Out is an atomic's output port for messages of type T. It is placed and named
// as an [In] is.
type Out[T any] struct{ port kernel.Outlet }

// Send sends a message to all of the port's destinations. Only Output may send:
// a transition uses [Out.SendAfter].
func (out *Out[T]) Send(c *Context, message T) { kernel.Send(c.open(), &out.port, message) }

// SendTo sends a message to one destination. A destination is an input of an
// atomic or an output of the top model. They count from 0, depth first in the
// order in which the couplings were declared.
func (out *Out[T]) SendTo(c *Context, destination int, message T) {
	kernel.SendTo(c.open(), &out.port, destination, message)
}

// Destinations returns how many destinations the port has now.
func (out *Out[T]) Destinations() int { return int(out.port.Destinations) }

func (out *Out[T]) source(T) *kernel.Port { return out.declared() }

func (out *Out[T]) declared() *kernel.Port {
	if out == nil {
		return nil
	}
	return out.port.Declared()
}

// Port is an input or output of a coupled model. Messages pass through it, so it
// is both a Source and a Target.
type Port[T any] kernel.Sealed[kernel.Port]

func (p *Port[T]) declared() *kernel.Port {
	if p == nil {
		return nil
	}
	return (*kernel.Sealed[kernel.Port])(p).Open()
}

func (p *Port[T]) source(T) *kernel.Port { return p.declared() }
func (p *Port[T]) target(T) *kernel.Port { return p.declared() }

// Input adds an input port to a coupled model.
func Input[T any](model *Coupled, name string) *Port[T] { return addPort[T](model, name, true) }

// Output adds an output port to a coupled model.
func Output[T any](model *Coupled, name string) *Port[T] { return addPort[T](model, name, false) }

func addPort[T any](model *Coupled, name string, input bool) *Port[T] {
	m, port := model.open(), new(Port[T])
	p := port.declared()
	p.Input, p.Kind, p.Number = input, kernel.KindOf[T](), int32(len(m.Ports))
	if p.Own(&m.Component, &name); m.Live != nil {
		m.Live.Edit(func(e kernel.Editor) { e.AddPort(p) })
	} else {
		m.Ports = append(m.Ports, p)
	}
	return port
}

// Source is where a coupling starts: an *Out[T] or a *Port[T].
type Source[T any] interface{ source(T) *kernel.Port }

// Target is where a coupling ends: an *In[T] or a *Port[T].
type Target[T any] interface{ target(T) *kernel.Port }

// The compiler passes on to importers only the function bodies that it has inlined
// here. These instances make it do so for the helpers of the ports' hot paths,
// which would otherwise be calls in every model.
var _ = []any{(*In[int]).Bag, (*Out[int]).Send, (*Out[int]).SendTo}
