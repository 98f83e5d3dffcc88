package kernel

import (
	"unsafe"

	"github.com/dxex-sim/dxex/internal/kernel/unchecked"
)

// Header is the part of a graph.Atomic that delivering a message touches.
type Header struct {
	Next float64 // when the atomic is due; equal to the current time only if due in this step
	// Epoch is odd from the atomic's first input of a step until its transition. A
	// bag counts only in the epoch that filled it, so one increment empties them all.
	// Each transition adds two, which is how activity is measured.
	Epoch  uint64
	Number int32
	Slot   int32 // the atomic's index on its node
}

// Fed reports whether the atomic has input in this step.
func (h *Header) Fed() bool { return h.Epoch&1 != 0 }

// HideBags makes the bags look empty until ShowBags is given what it returns.
func (h *Header) HideBags() (fed uint64) {
	fed, h.Epoch = h.Epoch&1, h.Epoch&^1
	return fed
}

// ShowBags undoes HideBags.
func (h *Header) ShowBags(fed uint64) { h.Epoch |= fed }

// EmptyBags ends the step for the atomic's inputs.
func (h *Header) EmptyBags() { h.Epoch = h.Epoch | 1 + 1 }

// Inlet is the untyped part of an atomic's input port.
type Inlet struct {
	Port  *Port
	owner *Header
	epoch uint64
	data  unsafe.Pointer // to the bag
	Len   int32
	room  uint8 // the bag has room for 1<<room messages
	word  bool  // of the kind, which is further away
}

// In is an input port. Inlet comes first, so that one can stand for the other.
type In[T any] struct {
	Inlet
	one [1]T // the bag until it has to hold two, which saves a cache miss
}

func (*In[T]) kind() *Kind { return KindOf[T]() }

// Declared returns the port's declaration, which it makes on first use.
func (in *Inlet) Declared() *Port {
	if in.Port == nil {
		in.Port = &Port{Input: true}
	}
	return in.Port
}

// Bind ties the inlet to an atomic.
func (in *Inlet) Bind(owner *Header, kind *Kind) {
	in.owner, in.Port.Kind, in.word = owner, kind, kind.word
	in.data, in.epoch = kind.first(in), ^uint64(0)
}

// Move follows the inlet's atomic to a new place, between steps.
func (in *Inlet) Move(owner *Header) { in.owner = owner }

// Filled reports whether the bag holds messages.
func (in *Inlet) Filled() bool { return in.owner != nil && in.epoch == in.owner.Epoch }

// Bag returns the messages of an In[T].
func Bag[T any](in *Inlet) []T {
	if !in.Filled() {
		return nil
	}
	return unchecked.Slice[T](in.data, int(in.Len))
}

// Messages returns the bag, whatever its type.
func (in *Inlet) Messages() any { return in.Port.Kind.bag(in) }

// open starts the bag for a first message, and enters its atomic in the step.
func (in *Inlet) open(c *Context) {
	a := in.owner
	epoch := a.Epoch
	if epoch&1 == 0 && a.Next > c.Now.Time {
		unchecked.Push(&c.Active, a.Number)
	}
	a.Epoch, in.epoch, in.Len = epoch|1, epoch|1, 1
}

func (in *Inlet) full() bool { return in.Len&(1<<(in.room&31)) != 0 }

// extend makes room for a further message, and returns its index.
func (in *Inlet) extend() uintptr {
	if in.full() {
		in.Port.Kind.grow(in)
	}
	in.Len++
	return uintptr(in.Len - 1)
}

// deliver adds v to the bag of each inlet, all of which belong to an In[T].
func deliver[T any](c *Context, inlets []int32, v T) {
	c.Work.Messages += int64(len(inlets))
	for {
		if inlets = inlets[fill(c, inlets, v):]; len(inlets) == 0 {
			return
		}
		c.Kinds[inlets[0]].grow(c.Inlets[inlets[0]])
	}
}

// fill is deliver up to the first bag that is full, and counts those before it.
// With no call in its loop, all that it needs stays in registers.
func fill[T any](c *Context, inlets []int32, v T) (filled int) {
	now, all, active, n := c.Now.Time, c.Inlets, c.Active[:cap(c.Active)], len(c.Active)
	for ; filled < len(inlets); filled++ {
		in := *unchecked.At(all, int(inlets[filled]))
		a := in.owner
		if epoch := a.Epoch; in.epoch != epoch {
			if epoch&1 == 0 && a.Next > now {
				*unchecked.At(active, n) = a.Number
				n++
			}
			a.Epoch, in.epoch, in.Len = epoch|1, epoch|1, 1
			*(*T)(in.data) = v
		} else if !in.full() {
			*(*T)(unsafe.Add(in.data, uintptr(in.Len)*unsafe.Sizeof(v))) = v
			in.Len++
		} else {
			break
		}
	}
	c.Active = c.Active[:n]
	return filled
}

// Accept adds each envelope's message to the bag of its inlet. It reports whether
// any bag came to hold several, or any envelope is Boxed.
func (c *Context) Accept(mail []Envelope) (irregular bool) {
	c.Work.Messages += int64(len(mail))
	for i := range mail {
		e := &mail[i]
		in := c.Inlets[e.To]
		if in.epoch != in.owner.Epoch && in.word {
			in.open(c)
			*(*uint64)(in.data) = e.words[0]
		} else {
			irregular = in.accept(c, e) || irregular
		}
	}
	return irregular
}

// AcceptAlone adds a message for the one atomic that is Active.
func (c *Context) AcceptAlone(e *Envelope) {
	c.Work.Messages++
	in := c.Inlets[e.To]
	in.owner.Epoch |= 1
	in.accept(c, e)
}

// Put is AcceptAlone for a message that is in no envelope.
func (c *Context) Put(in *Inlet, message any) {
	in.owner.Epoch |= 1
	in.Port.Kind.put(c, in, message)
}

func (typedAs[T]) put(c *Context, in *Inlet, message any) {
	v, _ := message.(T) // a nil interface has no type
	deliver(c, []int32{in.Port.Number}, v)
}

// AcceptFirstWord is AcceptAlone for the word of a Plain message, the atomic's first
// in the step, and does not count it. It does nothing and returns false unless the
// word is the whole message.
func (in *Inlet) AcceptFirstWord(word uint64) bool {
	if !in.word {
		return false
	}
	epoch := in.owner.Epoch | 1
	in.owner.Epoch, in.epoch, in.Len = epoch, epoch, 1
	*(*uint64)(in.data) = word
	return true
}

func (in *Inlet) accept(c *Context, e *Envelope) (irregular bool) {
	if in.Filled() {
		c.Replace(in.extend(), e)
		return true
	}
	in.open(c)
	c.Replace(0, e)
	return e.Boxed()
}

// Replace overwrites the i-th message in the bag of an envelope's inlet with its own.
func (c *Context) Replace(i uintptr, e *Envelope) {
	kind := c.Kinds[e.To]
	kind.assign(unsafe.Add(c.Inlets[e.To].data, i*kind.size), e.Payload())
}
