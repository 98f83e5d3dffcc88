package dynamic

import (
	"math/bits"
	"slices"
)

// A fanOut is the edges that start at a junction, in the order of declaration. It
// finds the one that leads to a numbered destination in logarithmic time, and
// changes in the same.
type fanOut struct {
	edges   []*edge // nil where one has been removed, but never at the end
	sums    []int   // a Fenwick tree of the routes beyond each
	removed int
}

func (f *fanOut) push(e *edge) {
	e.slot = len(f.edges)
	sum := e.to.routes
	for i := e.slot; i > e.slot&(e.slot+1); i &= i - 1 {
		sum += f.sums[i-1]
	}
	f.edges, f.sums = append(f.edges, e), append(f.sums, sum)
}

// add changes the count of routes beyond an edge.
func (f *fanOut) add(slot, routes int) {
	for ; slot < len(f.sums); slot |= slot + 1 {
		f.sums[slot] += routes
	}
}

func (f *fanOut) remove(e *edge) {
	f.add(e.slot, -e.to.routes)
	f.edges[e.slot] = nil
	f.removed++
	for last := len(f.edges) - 1; last >= 0 && f.edges[last] == nil; last-- {
		f.edges, f.sums, f.removed = f.edges[:last], f.sums[:last], f.removed-1
	}
	if f.removed > len(f.edges)/2 {
		kept := slices.DeleteFunc(f.edges, func(e *edge) bool { return e == nil })
		f.edges, f.sums, f.removed = kept[:0], f.sums[:0], 0
		for _, e := range kept {
			f.push(e)
		}
	}
}

// find returns the edge that a destination lies beyond, and its number from there.
func (f *fanOut) find(destination int) (*edge, int) {
	slot := 0
	for step := 1 << bits.Len(uint(len(f.sums))); step > 0; step /= 2 {
		if slot+step <= len(f.sums) && f.sums[slot+step-1] <= destination {
			slot += step
			destination -= f.sums[slot-1]
		}
	}
	return f.edges[slot], destination
}
