package sequential

import (
	"cmp"
	"os"
	"slices"
	"strconv"
	"unsafe"

	"github.com/dxex-sim/dxex/internal/fel"
	"github.com/dxex-sim/dxex/internal/graph"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/prefetch"
	"github.com/dxex-sim/dxex/internal/unchecked"
)

// A large model's time goes in cache misses, which a transition takes one after
// another: record, model, the model's slices. But the schedule and the lanes tell
// who is next. So this file fetches for a batch of atomics at a time, one level of
// pointers in each pass, a little before they are needed. It changes no result.

const (
	cacheLine = 64
	warmBatch = 64
)

var coldAbove = func() int { n, _ := strconv.Atoi(os.Getenv("COLD")); return cmp.Or(n, 2048) }()

type warmer struct {
	calendar  *fel.Calendar // nil under another scheduler
	again     float64       // when to look further into it
	slots     []int32
	atomics   [warmBatch]*graph.Atomic
	addresses [warmBatch * 8]uintptr
}

// warmDue fetches the atomics of this step if they are many, and otherwise those
// of the next few steps. Memory that is fetched too early is evicted again.
func (c *Core) warmDue() {
	w := c.warmer
	if c.Due >= warmBatch/4 {
		c.warmAtomics(c.Active)
	} else if w.calendar != nil && c.Now.Time >= w.again {
		w.again, w.slots = w.calendar.Peek(w.slots[:0], warmBatch/2)
		for i, slot := range w.slots {
			w.slots[i] = c.Members[slot]
		}
		c.warmAtomics(w.slots)
	}
}

func (c *Core) warmAtomics(atomics []int32) {
	w := c.warmer
	for batch := range slices.Chunk(atomics, warmBatch) {
		for i, atomic := range batch {
			w.atomics[i] = &c.Atomics[atomic]
			w.addresses[i] = uintptr(unsafe.Pointer(w.atomics[i]))
		}
		prefetch.Each(w.addresses[:len(batch)])
		c.warmModels(len(batch), false)
	}
}

// warmMail fetches the receivers of the messages at the head of a lane, and a little beyond.
func (c *Core) warmMail(lane *kernel.Lane) {
	w, inlets := c.warmer, c.Graph.Inlets
	for mail := lane.Unwarmed(warmBatch); len(mail) > 0; mail = lane.Unwarmed(warmBatch) {
		addresses := w.addresses[:len(mail)]
		for i := range mail {
			addresses[i] = uintptr(unsafe.Pointer(unchecked.At(inlets, int(mail[i].To))))
		}
		prefetch.Each(addresses)
		for i := range mail {
			addresses[i] = uintptr(unsafe.Pointer(*unchecked.At(inlets, int(mail[i].To)))) + kernel.OwnerOffset
		}
		prefetch.Each(addresses)
		for i := range mail {
			w.atomics[i] = (*graph.Atomic)(unsafe.Pointer(inlets[mail[i].To].Owner())) // a Header starts its Atomic
			addresses[i] = uintptr(unsafe.Pointer(w.atomics[i]))
		}
		prefetch.Each(addresses)
		c.warmModels(len(mail), true)
	}
}

// warmModels fetches the models of w.atomics[:count], and then one end of their
// slices: a queue grows at the back on input, and is served from the front.
func (c *Core) warmModels(count int, back bool) {
	w, shapes := c.warmer, c.Graph.Shapes
	n := 0
	for _, a := range w.atomics[:count] {
		model, span := uintptr(modelOf(a)), shapes[a.Shape].Due
		if back {
			span = shapes[a.Shape].Fed
		}
		for line, end := (model+span.From)&^(cacheLine-1), model+span.To; line < end; line += cacheLine {
			w.addresses[n] = line
			n++
		}
	}
	prefetch.Each(w.addresses[:n])
	n = 0
	for _, a := range w.atomics[:count] {
		for _, field := range shapes[a.Shape].Slices {
			header := (*[2]uintptr)(unsafe.Add(modelOf(a), field.Offset))
			if header[1] == 0 {
				continue
			}
			if w.addresses[n], w.addresses[n+1] = header[0], header[0]+field.Stride; back {
				w.addresses[n] = header[0] + header[1]*field.Stride
				w.addresses[n+1], w.addresses[n+2] = w.addresses[n]-cacheLine, w.addresses[n]-2*cacheLine
				n++
			}
			n += 2
		}
	}
	prefetch.Each(w.addresses[:n])
}

// modelOf returns the pointer that a.Model holds.
func modelOf(a *graph.Atomic) unsafe.Pointer {
	return (*[2]unsafe.Pointer)(unsafe.Pointer(&a.Model))[1]
}
