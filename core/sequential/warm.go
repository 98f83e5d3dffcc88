package sequential

import (
	"unsafe"

	"github.com/dxex-sim/dxex/internal/graph"
)

const (
	// coldAbove is how many atomics it takes to outgrow a core's own cache.
	coldAbove = 2048
	cacheLine = 64
)

// warm reads the memory that the atomics are about to use. A large model's time
// goes in cache misses, and a transition takes them one after another. Taken
// together in these short loops they overlap, and cost a tenth as much each.
func (c *Core) warm(atomics []int32) {
	if len(atomics) < 2 || len(atomics) > manyDue {
		return // many are visited in order, which the processor foresees
	}
	var sum byte
	for _, n := range atomics {
		sum += byte(c.Atomics[n].Flags)
	}
	for _, n := range atomics {
		a := &c.Atomics[n]
		model, size := modelOf(a), c.Graph.Shapes[a.Shape].Size
		for offset := uintptr(0); offset < size; offset += cacheLine {
			sum += *(*byte)(unsafe.Add(model, offset))
		}
	}
	for _, n := range atomics {
		a := &c.Atomics[n]
		for _, field := range c.Graph.Shapes[a.Shape].Slices {
			// Queues and stacks work at their ends.
			if s := *(*[]byte)(unsafe.Add(modelOf(a), field.Offset)); len(s) > 0 {
				data, size := unsafe.Pointer(unsafe.SliceData(s)), uintptr(len(s))*field.Stride
				sum += *(*byte)(data) + *(*byte)(unsafe.Add(data, size-1)) + *(*byte)(unsafe.Add(data, size-min(size, cacheLine+1)))
			}
		}
	}
	c.warmth = sum // keeps the loads from being optimised away
}

func modelOf(a *graph.Atomic) unsafe.Pointer {
	return (*[2]unsafe.Pointer)(unsafe.Pointer(&a.Model))[1]
}
