package sequential

import (
	"unsafe"

	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/kernel/unchecked"
	"github.com/dxex-sim/dxex/internal/sim/fel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
)

// A large model's time goes in cache misses, which a transition takes one after
// another: graph.Atomic, model, the model's slices and routes, their inlets. But the
// schedule and the mail tell who is next. So each atomic passes down a line of
// stages shortly before its turn, and each stage fetches one more level of its memory.

const (
	cacheLine = 64
	// coldAbove is how many bytes of atomics it takes to outgrow a core's own cache.
	coldAbove = 2 << 20
	// stageGap is how many atomics come between two stages, which is time enough for a fetch.
	stageGap = 3
	stages   = 4
	// fewTargets is the most routes for which it pays to look up every inlet, though a send may use only one.
	fewTargets = 16
	warmBatch  = 64
)

type warmer struct {
	ladder    *fel.Ladder // nil under another scheduler
	line      [16]*graph.Atomic
	joined    uint
	addresses []uintptr
	_         [128]byte // the next may be another node's
}

// cold reports whether what could be fetched of the node's atomics outgrows the cache, going by
// a sample. Fetching the starts of a few large states costs more than it saves.
func (c *Core) cold() bool {
	var bytes uintptr
	stride := len(c.members)/64 + 1
	for slot := 0; slot < len(c.members); slot += stride {
		a := &c.atomics[c.members[slot]]
		shape := &c.graph.Shapes[a.Shape]
		bytes += unsafe.Sizeof(*a) + shape.Due.To - shape.Due.From + cacheLine // and its place in the schedule
		for _, field := range shape.Slices {
			bytes += min(uintptr(len(*(*[]byte)(unsafe.Add(a.Address(), field.Offset))))*field.Stride, 4*cacheLine)
		}
	}
	return bytes*uintptr(stride) > coldAbove
}

// warmDue fetches the atomics of this step if they are many, and otherwise those of
// the next few steps. Memory that is fetched too early is evicted again.
func (c *Core) warmDue() {
	w := c.warmer
	if len(c.ctx.Active) > stages*stageGap {
		for _, atomic := range c.ctx.Active {
			c.warm(&c.atomics[atomic])
		}
	} else if w.ladder != nil {
		for slot := w.ladder.Peek(); slot >= 0; slot = w.ladder.Peek() {
			if len(c.members) != len(c.atomics) {
				slot = *unchecked.At(c.members, int(slot))
			}
			c.warm(unchecked.At(c.atomics, int(slot)))
		}
	}
}

// warmMail fetches the receivers of the messages at the head of a lane, and a little beyond.
func (c *Core) warmMail(lane *kernel.Lane) {
	for mail := lane.Unwarmed(warmBatch); len(mail) > 0; mail = lane.Unwarmed(warmBatch) {
		c.Warm(mail)
	}
}

// Warm fetches the memory of the receivers of some mail, if the node is large.
func (c *Core) Warm(mail []kernel.Envelope) {
	for i := 0; c.warmer != nil && i < len(mail); i++ {
		c.ctx.Fetch(mail[i].To)
	}
}

// warm has an atomic join the line, and takes those before it a stage further.
func (c *Core) warm(a *graph.Atomic) {
	w, shapes := c.warmer, c.graph.Shapes
	w.joined++
	w.line[w.joined%16] = a
	all := w.addresses[:0]
	all = append(all, uintptr(unsafe.Pointer(a)))
	if a := w.line[(w.joined-stageGap)%16]; a != nil {
		span, at := shapes[a.Shape].Due, uintptr(a.Address())
		for line := (at + span.From) &^ (cacheLine - 1); line < at+span.To; line += cacheLine {
			all = append(all, line)
		}
	}
	if a := w.line[(w.joined-2*stageGap)%16]; a != nil {
		shape := &shapes[a.Shape]
		for _, field := range shape.Slices {
			// Queues, stacks and heaps are all used most at their ends.
			s := *(*[]byte)(unsafe.Add(a.Address(), field.Offset))
			if at, size := uintptr(unsafe.Pointer(unsafe.SliceData(s))), uintptr(len(s))*field.Stride; size > 0 {
				for line := at &^ (cacheLine - 1); line < at+min(size, 2*cacheLine); line += cacheLine {
					all = append(all, line)
				}
				all = append(all, at+size-1)
			}
		}
		if targets := fewRoutes(a, shape); len(targets) > 0 {
			all = append(all, uintptr(unsafe.Pointer(&targets[0])))
		}
	}
	if a := w.line[(w.joined-3*stageGap)%16]; a != nil && len(c.ctx.Inlets) > coldAbove/64 {
		for _, to := range fewRoutes(a, &shapes[a.Shape]) {
			all = append(all, uintptr(unsafe.Pointer(unsafe.SliceData(c.ctx.Inlets)))+8*uintptr(to), uintptr(unsafe.Pointer(unsafe.SliceData(c.ctx.Receivers)))+4*uintptr(to))
		}
	}
	w.addresses = all
	unchecked.Fetch(all)
}

// fewRoutes returns where an atomic's first outlet leads, unless that is to many.
func fewRoutes(a *graph.Atomic, shape *graph.Shape) []int32 {
	if shape.Sends {
		if leg := &(*kernel.Outlet)(unsafe.Add(a.Address(), shape.Outlet)).Leg; leg.Count <= fewTargets {
			return leg.Targets()
		}
	}
	return nil
}
