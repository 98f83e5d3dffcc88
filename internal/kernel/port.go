package kernel

import "unsafe"

// Header is the part of an atomic's record that delivering a message touches.
type Header struct {
	Next   float64 // when the atomic is due; equal to the current time only if due in this step
	Filled *Inlet  // the inputs that hold messages in this step, linked by Inlet.link
	Number int32
	Slot   int32 // the atomic's index on its node
}

// EmptyBags ends the step for the atomic's inputs, and counts what they held.
func (h *Header) EmptyBags() (messages int) {
	for in := h.Filled; in != nil; in = in.link {
		messages += in.Len
		in.Len = 0
	}
	h.Filled = nil
	return messages
}

// Inputs appends the ports that hold messages, in no particular order.
func (h *Header) Inputs(ports []*Port) []*Port {
	for in := h.Filled; in != nil; in = in.link {
		ports = append(ports, in.Port)
	}
	return ports
}

// Inlet is the untyped part of an atomic's input port.
type Inlet struct {
	Len   int // messages in the bag
	Owner *Header
	link  *Inlet
	Port  *Port
}

// Declared returns the port's declaration, which it makes on first use.
func (in *Inlet) Declared() *Port {
	if in.Port == nil {
		in.Port = &Port{Input: true}
	}
	return in.Port
}

// Receiver is an In[T] of any T.
type Receiver interface {
	Base() *Inlet
	Kind() *Kind
	// Accept adds the envelope's message to the bag, and reports whether the bag
	// already held one.
	Accept(c *Context, e *Envelope) bool
	// Replace overwrites the bag's i-th message with the envelope's.
	Replace(i int, e *Envelope)
	// Messages returns the bag, a []T.
	Messages() any
}

// In is an input port. Inlet comes first, so a route can hold a *Inlet and a
// sender that knows T can convert it back.
type In[T any] struct {
	Inlet
	store []T
	one   [1]T // backs store until a bag holds two, which saves a cache miss
}

// Bag returns the messages of the current step.
func (in *In[T]) Bag() []T { return in.store[:in.Len:in.Len] }

// Base implements Receiver.
func (in *In[T]) Base() *Inlet { return &in.Inlet }

// Kind implements Receiver.
func (in *In[T]) Kind() *Kind { return KindOf[T]() }

// Messages implements Receiver.
func (in *In[T]) Messages() any { return in.Bag() }

// Accept implements Receiver.
func (in *In[T]) Accept(c *Context, e *Envelope) bool {
	n := in.Len
	if n == 0 {
		c.wake(&in.Inlet)
	}
	if n >= len(in.store) {
		in.grow()
	}
	in.store[n] = *(*T)(e.payload())
	in.Len = n + 1
	return n > 0
}

// Replace implements Receiver.
func (in *In[T]) Replace(i int, e *Envelope) { in.store[i] = *(*T)(e.payload()) }

func (in *In[T]) grow() {
	if in.store == nil {
		in.store = in.one[:]
		return
	}
	bigger := make([]T, 2*len(in.store))
	copy(bigger, in.store)
	in.store = bigger
}

// deliver adds v to the bag of each inlet, all of which belong to an In[T].
func deliver[T any](c *Context, inlets []*Inlet, v T) {
	for _, inlet := range inlets {
		in := (*In[T])(unsafe.Pointer(inlet))
		n := in.Len
		if n == 0 {
			c.wake(inlet)
		}
		if n >= len(in.store) {
			in.grow()
		}
		in.store[n] = v
		in.Len = n + 1
	}
}

// Outlet is an atomic's output port. Its message type matters only to Send.
type Outlet struct {
	direct  **Inlet // with fanOut, the inlets of a port whose routes are all plain
	fanOut  int32
	fastKey int32 // key if direct is usable, otherwise 0
	key     int32 // the owner's number plus one; 0 until the port is bound
	Number  int32
	Leg     Leg // the first of the port's routes
	Port    *Port
}

// Declared returns the port's declaration, which it makes on first use.
func (o *Outlet) Declared() *Port {
	if o.Port == nil {
		o.Port = &Port{}
	}
	return o.Port
}

// Bind ties the outlet to an atomic.
func (o *Outlet) Bind(owner, number int32) { o.key, o.Number = owner+1, number }

// Owner returns the number of the outlet's atomic.
func (o *Outlet) Owner() int32 { return o.key - 1 }

// Streamline enables the shortest path through Send if the routes allow it. Call
// it whenever Table.Direct has changed.
func (o *Outlet) Streamline() {
	o.direct, o.fanOut, o.fastKey = nil, 0, 0
	switch leg := &o.Leg; {
	case leg.Table == nil:
		o.fastKey = o.key
	case leg.Table.Direct != nil && leg.SkipFrom == leg.SkipTo && leg.Next == nil:
		o.direct, o.fanOut, o.fastKey = &leg.Table.Direct[0], int32(len(leg.Table.Direct)), o.key
	}
}
