package journal

import (
	"cmp"
	"container/heap"
	"fmt"
	"slices"

	"github.com/dxex-sim/dxex/internal/kernel"
)

// Release passes on the outputs that leave before a stamp. All notes before it must
// have been committed.
func (j *Journal) Release(before kernel.Stamp) error {
	for h := &j.leaving; h.Len() > 0 && h.waiting[0].At.Before(before); {
		if err := j.Output(heap.Pop(h).(output).Output); err != nil {
			return fmt.Errorf("writing the output: %w", err)
		}
	}
	return nil
}

// NextOutput returns the time at which the first of those that are sent will leave, or Infinity.
func (j *Journal) NextOutput() float64 {
	if j.leaving.Len() == 0 {
		return kernel.Infinity
	}
	return j.leaving.waiting[0].At.Time
}

// Leaving returns the outputs that are sent and have not left, in the order in which they will.
func (j *Journal) Leaving() (all []*kernel.Output) {
	for h := (outputs{waiting: slices.Clone(j.leaving.waiting)}); h.Len() > 0; {
		all = append(all, heap.Pop(&h).(output).Output)
	}
	return all
}

// Hold adds to those.
func (j *Journal) Hold(o *kernel.Output) { j.leaving.add(o) }

// outputs is a heap of those that are sent and have not left yet: by arrival, and
// then in the order of a bag.
type outputs struct {
	waiting []output
	added   uint64
}

type output struct {
	*kernel.Output
	serial uint64
}

func (h *outputs) add(o *kernel.Output) {
	h.added++
	heap.Push(h, output{o, h.added})
}

func (h *outputs) Len() int      { return len(h.waiting) }
func (h *outputs) Swap(i, j int) { h.waiting[i], h.waiting[j] = h.waiting[j], h.waiting[i] }
func (h *outputs) Push(o any)    { h.waiting = append(h.waiting, o.(output)) }

func (h *outputs) Less(i, j int) bool {
	a, b := h.waiting[i], h.waiting[j]
	return cmp.Or(a.At.Compare(b.At), a.Sent.Compare(b.Sent), cmp.Compare(a.From, b.From), cmp.Compare(a.Rank, b.Rank), cmp.Compare(a.serial, b.serial)) < 0
}

func (h *outputs) Pop() any {
	last := len(h.waiting) - 1
	o := h.waiting[last]
	h.waiting[last], h.waiting = output{}, h.waiting[:last]
	return o
}
