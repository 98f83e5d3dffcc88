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
	if in := o.only; in != nil && o.key == c.fastKey && !c.Collect && in.epoch != in.owner.Epoch {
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
	for leg := &o.Leg; leg != nil && leg.Count > 0; leg = leg.next() {
		targets := leg.Targets()
		if leg.Way&Direct != 0 && !c.Collect {
			if leg.SkipFrom > 0 {
				deliver(c, targets[:leg.SkipFrom], v)
			}
			deliver(c, targets[leg.SkipFrom+int32(leg.Skips):], v)
		} else {
			for i, to := range targets {
				if to != ToSelf && !leg.skips(i) {
					follow(c, o, leg.Route(i), first+int32(i), v)
				}
			}
		}
		first += leg.Count
	}
	if c.Router != nil {
		for i, r := range c.Router(o, Everyone) {
			if r.To != ToSelf {
				follow(c, o, r, int32(i), v)
			}
		}
	}
}

// SendTo sends v along one route of the outlet.
func SendTo[T any](c *Context, o *Outlet, destination int, v T) {
	leg := &o.Leg
	if o.key != c.fastKey || uint(destination) >= uint(leg.Count) || leg.skips(destination) {
		sendTo(c, o, destination, v)
		return
	}
	// The commonest cases: the first message in a bag, and a small one that joins others where there is room.
	to := *unchecked.At(leg.Targets(), destination)
	if c.Cold && leg.Way != 0 && leg.Delay == 0 && c.Has(to) {
		c.Fetch(to)
	}
	if leg.Way&Direct != 0 && !c.Collect {
		if in := *unchecked.At(c.Inlets, int(to)); in.epoch != in.owner.Epoch {
			c.Work.Messages++
			in.open(c)
			*(*T)(in.data) = v
			return
		}
	} else if at := (Stamp{Time: c.Now.Time + leg.Delay}); (leg.Way&Keyed != 0 || c.Collect && leg.Way&Small != 0) &&
		(leg.Delay == 0 || at.Time > c.Now.Time && at.Time <= math.MaxFloat64) {
		var e *Envelope
		if leg.Delay == 0 {
			at.Step = c.Now.Step
		}
		if c.Collect {
			e = spare(&c.Outbox)
		} else if !c.Has(to) {
			e = spare(&c.Remote)
		} else if c.Windowed || int(leg.Lane) >= len(c.Delays) {
			e = spare(&c.Outbox)
		} else if lane := unchecked.At(c.Lanes, int(leg.Lane)); lane.inUse() {
			e = lane.push()
		}
		if e != nil {
			c.address(e, o, at, to, int32(destination))
			*(*T)(unsafe.Pointer(&e.words)) = v
			return
		}
	}
	sendTo(c, o, destination, v)
}

// Fetch starts to bring an inlet, what follows it and its atomic's header into the cache,
// where they would otherwise miss in turn.
func (c *Context) Fetch(inlet int32) {
	in, atomic := uintptr(unsafe.Pointer(*unchecked.At(c.Inlets, int(inlet)))), uintptr(*unchecked.At(c.Receivers, int(inlet)))
	unchecked.Fetch([]uintptr{in, uintptr(c.Headers) + 64*atomic, in + 64, in + 128, in + 192})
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

func sendTo[T any](c *Context, o *Outlet, destination int, v T) {
	watched := o.key != c.fastKey && c.admit(o)
	if uint(destination) >= uint(o.Destinations) {
		panic(Misuse(fmt.Sprintf("port %s has no destination %d: it has %d", o.Port.Name(), destination, o.Destinations)))
	}
	if watched && c.OnSend(o, destination, v) {
		return
	}
	var r Route
	leg, i := &o.Leg, destination
	if c.Router != nil {
		r = c.Router(o, destination)[0]
	} else {
		for ; i >= int(leg.Count); leg = leg.next() {
			i -= int(leg.Count)
		}
		r = leg.Route(i)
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

func follow[T any](c *Context, o *Outlet, r Route, rank int32, v T) {
	if r.Via != nil {
		r.Via.Func.(relay[T])(c, o, r, rank, v)
	} else {
		emit(c, o, r, rank, v)
	}
}

// emit puts a fully translated message in its bag, or in an envelope.
func emit[T any](c *Context, o *Outlet, r Route, rank int32, v T) {
	if !c.Collect && c.Router == nil && !c.Keyed[r.To] {
		deliver(c, []int32{r.To}, v)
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
