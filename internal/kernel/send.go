package kernel

import (
	"fmt"
	"unsafe"
)

// Send sends v along every route of the outlet.
func Send[T any](c *Context, o *Outlet, v T) {
	if o.fastKey == c.fastKey {
		deliver(c, unsafe.Slice(o.direct, o.fanOut), v)
		return
	}
	if o.key != c.fastKey && c.admit(o) {
		c.OnSend(o, v)
	}
	var first int32
	for leg := &o.Leg; leg != nil && leg.Table != nil; leg = leg.Next {
		table := leg.Table
		if table.Direct != nil && !c.Collect {
			deliver(c, table.Direct[:leg.SkipFrom], v)
			deliver(c, table.Direct[leg.SkipTo:], v)
		} else {
			for i := range int32(len(table.Routes)) {
				if r := &table.Routes[i]; r.Inlet != nil && (i < leg.SkipFrom || i >= leg.SkipTo) {
					follow(c, o, r, first+i, v)
				}
			}
		}
		first += int32(len(table.Routes))
	}
}

// SendTo sends v along one route of the outlet.
func SendTo[T any](c *Context, o *Outlet, destination int, v T) {
	if o.key != c.fastKey && c.admit(o) {
		c.OnSend(o, v)
	}
	i := destination
	for leg := &o.Leg; leg != nil && leg.Table != nil && i >= 0; leg = leg.Next {
		routes := leg.Table.Routes
		if i >= len(routes) {
			i -= len(routes)
			continue
		}
		r := &routes[i]
		if uint32(int32(i)-leg.SkipFrom) < uint32(leg.SkipTo-leg.SkipFrom) || r.To == ToSelf {
			panic(Misuse(fmt.Sprintf("destination %d of port %s is the sender itself", destination, o.Port.Name)))
		}
		if r.Inlet != nil {
			follow(c, o, r, int32(destination), v)
		}
		return
	}
	panic(Misuse(fmt.Sprintf("port %s has no destination %d: it has %d", o.Port.Name, destination, o.Destinations())))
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
