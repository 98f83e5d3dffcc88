package dxex

import (
	"fmt"
	"slices"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/fel"
)

// A Scheduler is a future event list: it holds when each of a node's atomics is due.
// The atomics are numbered from 0. One goroutine uses it at a time.
type Scheduler interface {
	// Schedule sets an atomic's time, in place of any that it had. Infinity takes
	// it off the list. After a rollback the time may be before one that was popped.
	Schedule(atomic int, at core.Time)
	// Next returns the least time on the list, or Infinity.
	Next() core.Time
	// Pop takes any one atomic with that time off the list, which is not empty.
	Pop() (atomic int)
}

// NewHeap returns a Scheduler on a heap, whose speed does not depend on how the
// times are distributed.
func NewHeap(atomics int) Scheduler { return heap{fel.NewHeap(atomics)} }

type heap struct{ list *fel.Heap }

func (h heap) Schedule(atomic int, at core.Time) { h.list.Schedule(int32(atomic), at) }
func (h heap) Next() core.Time                   { return h.list.Next() }
func (h heap) Pop() int                          { return int(h.list.Pop()) }

func listMaker(newScheduler func(atomics int) Scheduler) func(int) fel.List {
	if newScheduler == nil {
		return nil
	}
	return func(n int) fel.List {
		s := newScheduler(n)
		if h, ok := s.(heap); ok && h.list.Len() == n {
			return h.list
		}
		return &checkedList{s, slices.Repeat([]core.Time{core.Infinity}, n)}
	}
}

// A checkedList keeps a user's scheduler from handing the kernel an atomic that is not due.
type checkedList struct {
	Scheduler
	times []core.Time
}

func (l *checkedList) Schedule(id int32, at float64) {
	if l.times[id] != at {
		l.times[id] = at
		l.Scheduler.Schedule(int(id), at)
	}
}

func (l *checkedList) Take(until float64, due []int32) (at float64, n int) {
	for at = l.Next(); at <= until && at != core.Infinity && l.Next() == at; n++ {
		id := l.Pop()
		if id < 0 || id >= len(l.times) || l.times[id] != at {
			panic(kernel.Misuse(fmt.Sprintf("the scheduler popped atomic %d, which is not due at time %v", id, at)))
		}
		due[n], l.times[id] = int32(id), core.Infinity
	}
	return at, n
}
