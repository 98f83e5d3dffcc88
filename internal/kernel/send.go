package kernel

import (
	"fmt"
	"math"
	"unsafe"

	"github.com/dxex-sim/dxex/internal/kernel/unchecked"
)

// Send sends v along every route of the outlet.
func Send[T any](c *Context, o *Outlet, v T) {
	// The commonest case is spelt out, since a call would double its cost.
	if in := o.only; o.fastKey == c.fastKey && !c.Collect && in.epoch != in.owner.Epoch {
		c.Work.Messages++
		in.open(c)
		*(*T)(in.data) = v
		return
	}
	broadcast(c, o, v)
}

func broadcast[T any](c *Context, o *Outlet, v T) {
	if o.key != c.fastKey && c.admit(o) && c.OnSend(o, Everyone, v) {
		return
	}
	var first int32
	for leg := &o.Leg; leg != nil && leg.Table != nil; leg = leg.Next {
		table := leg.Table
		if table.Direct != nil && !c.Collect {
			if leg.SkipFrom > 0 {
				deliver(c, table.Direct[:leg.SkipFrom], v)
			}
			deliver(c, table.Direct[leg.SkipTo:], v)
		} else {
			for i := range int32(len(table.Routes)) {
				if r := &table.Routes[i]; r.To != ToSelf && !leg.skips(int(i)) {
					follow(c, o, r, first+i, v)
				}
			}
		}
		first += int32(len(table.Routes))
	}
	if c.Router != nil {
		routes := c.Router(o, Everyone)
		for i := range routes {
			if routes[i].To != ToSelf {
				follow(c, o, &routes[i], int32(i), v)
			}
		}
	}
}

// SendTo sends v along one route of the outlet.
func SendTo[T any](c *Context, o *Outlet, destination int, v T) {
	// The commonest case: a small message joins others on their way, where there is room.
	if t := o.Leg.Table; o.key == c.fastKey && t != nil && uint(destination) < uint(t.Regular) && !o.Leg.skips(destination) {
		to, at := t.To+int32(destination)*t.Stride, c.Now.Time+t.Delay
		if t.Targets != nil {
			to = *unchecked.At(t.Targets, destination)
		}
		if at > c.Now.Time && at <= math.MaxFloat64 {
			var e *Envelope
			if c.Collect {
				e = spare(&c.Outbox)
			} else if !c.Has(to) {
				e = spare(&c.Remote)
			} else if c.Windowed {
				e = spare(&c.Outbox)
			} else if lane := unchecked.At(c.Lanes, int(t.Lane)); lane.inUse() {
				e = lane.push()
			}
			if e != nil {
				c.address(e, o, Stamp{Time: at}, to, int32(destination))
				*(*T)(unsafe.Pointer(&e.words)) = v
				return
			}
		}
	}
	sendTo(c, o, destination, v)
}

// spare adds an envelope to mail if there is room, and otherwise returns nil.
func spare(mail *[]Envelope) *Envelope {
	n := len(*mail)
	if n == cap(*mail) {
		return nil
	}
	*mail = (*mail)[:n+1]
	return unchecked.At(*mail, n)
}

// Has reports whether an inlet is on this node, mostly without a cache miss.
func (c *Context) Has(inlet int32) bool {
	return uint32(inlet-c.Local) < uint32(c.LocalCount) || c.InletNode[inlet] == c.Node
}

func (l *Leg) skips(i int) bool { return uint32(int32(i)-l.SkipFrom) < uint32(l.SkipTo-l.SkipFrom) }

func sendTo[T any](c *Context, o *Outlet, destination int, v T) {
	watched := o.key != c.fastKey && c.admit(o)
	if uint(destination) >= uint(o.Destinations) {
		panic(Misuse(fmt.Sprintf("port %s has no destination %d: it has %d", o.Port.Name(), destination, o.Destinations)))
	}
	if watched && c.OnSend(o, destination, v) {
		return
	}
	var r *Route
	leg, i := &o.Leg, destination
	if c.Router != nil {
		r = &c.Router(o, destination)[0]
	} else {
		for ; i >= len(leg.Table.Routes); leg = leg.Next {
			i -= len(leg.Table.Routes)
		}
		r = &leg.Table.Routes[i]
	}
	if leg.skips(i) || r.To == ToSelf {
		panic(SentToSelf(o, destination))
	}
	follow(c, o, r, int32(destination), v)
}

// SentToSelf is the panic for a message to the pair that a Fan leaves out.
func SentToSelf(o *Outlet, destination int) Misuse {
	return Misuse(fmt.Sprintf("destination %d of port %s is the sender itself", destination, o.Port.Name()))
}

func follow[T any](c *Context, o *Outlet, r *Route, rank int32, v T) {
	if r.Via != nil {
		r.Via.Func.(relay[T])(c, o, r, rank, v)
	} else {
		emit(c, o, r, rank, v)
	}
}

// emit puts a fully translated message in its bag, or in an envelope.
func emit[T any](c *Context, o *Outlet, r *Route, rank int32, v T) {
	if r.Plain && !c.Collect {
		deliver(c, unsafe.Slice(&r.Inlet, 1), v)
		return
	}
	e := c.post(o, r, rank)
	if kind := c.Kinds[r.To]; kind.Inline {
		*(*T)(unsafe.Pointer(&e.words)) = v
	} else {
		box := kind.boxes.Get().(*T)
		*box = v
		e.box = unsafe.Pointer(box)
	}
}
