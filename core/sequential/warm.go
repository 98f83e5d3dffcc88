package sequential

import (
	"slices"
	"unsafe"

	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/fel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
)

// A large model's time goes in cache misses, which a transition takes one after
// another: graph.Atomic, model, the model's slices. But the schedule and the lanes tell
// who is next. So this file reads the memory of a batch of atomics a little before
// it is needed, one level of pointers in each pass, and the misses overlap.

const (
	cacheLine = 64
	warmBatch = 64
	// coldAbove is how many atomics it takes to outgrow a core's own cache.
	coldAbove = 4096
)

type warmer struct {
	buckets *fel.Buckets // nil under another scheduler
	again   float64      // when to look further into it
	slots   []int32
	atomics [warmBatch]*graph.Atomic
	sum     byte // of what was read, so that the reads are not optimised away
}

// warmDue reads the atomics of this step if they are many, and otherwise those of
// the next few steps. Memory that is read too early is evicted again.
func (c *Core) warmDue() {
	w, atomics := c.warmer, c.ctx.Active
	if len(atomics) < warmBatch/4 {
		if w.buckets == nil || c.ctx.Now.Time < w.again {
			return
		}
		w.again, w.slots = w.buckets.Peek(w.slots[:0], warmBatch/2)
		for i, slot := range w.slots {
			w.slots[i] = c.members[slot]
		}
		atomics = w.slots
	}
	for batch := range slices.Chunk(atomics, warmBatch) {
		for i, atomic := range batch {
			w.atomics[i] = &c.atomics[atomic]
		}
		w.warm(w.atomics[:len(batch)], c.graph.Shapes, false)
	}
}

// warmMail reads the receivers of the messages at the head of a lane, and a little beyond.
func (c *Core) warmMail(lane *kernel.Lane) {
	w := c.warmer
	for mail := lane.Unwarmed(warmBatch); len(mail) > 0; mail = lane.Unwarmed(warmBatch) {
		for i := range mail {
			w.atomics[i] = &c.atomics[c.graph.Receivers[mail[i].To]]
			w.sum += *(*byte)(unsafe.Pointer(&c.ctx.Inlets[mail[i].To]))
		}
		w.warm(w.atomics[:len(mail)], c.graph.Shapes, true)
	}
}

func (w *warmer) warm(atomics []*graph.Atomic, shapes []graph.Shape, fed bool) {
	var sum byte
	for _, a := range atomics {
		sum += byte(a.Flags)
	}
	for _, a := range atomics {
		span := shapes[a.Shape].Due
		if fed {
			span = shapes[a.Shape].Fed
		}
		for offset := span.From; offset < span.To; offset += cacheLine {
			sum += *(*byte)(unsafe.Add(a.Address(), offset))
		}
	}
	for _, a := range atomics {
		for _, field := range shapes[a.Shape].Slices {
			s := *(*[]byte)(unsafe.Add(a.Address(), field.Offset))
			size := uintptr(len(s)) * field.Stride
			// A queue grows at the back on input, and is served from the front.
			if data := unsafe.Pointer(unsafe.SliceData(s)); size > 0 && fed {
				sum += *(*byte)(unsafe.Add(data, size-1)) + *(*byte)(unsafe.Add(data, size-min(size, cacheLine+1)))
			} else if size > 0 {
				sum += *(*byte)(data)
			}
		}
	}
	w.sum += sum
}
