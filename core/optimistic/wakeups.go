package optimistic

import (
	"slices"

	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
)

// wakeups lists the atomics that are due at a step other than 0, which the schedule cannot hold.
type wakeups struct {
	// list is sorted with the earliest last, where nearly all are added. An entry counts
	// only while at agrees with it.
	list []straggler
	at   []kernel.Stamp // by slot
}

func (w *wakeups) add(at kernel.Stamp, a *graph.Atomic, slots int) {
	if w.at == nil {
		w.at = make([]kernel.Stamp, slots)
	}
	w.at[a.Slot] = at
	i := len(w.list)
	for i > 0 && w.list[i-1].at.Before(at) {
		i--
	}
	w.list = slices.Insert(w.list, i, straggler{a, at})
}

func (w *wakeups) forget(a *graph.Atomic) {
	if len(w.list) > 0 {
		w.at[a.Slot] = kernel.Stamp{}
	}
}

func (w *wakeups) next() kernel.Stamp {
	for last := len(w.list) - 1; last >= 0; last-- {
		if e := w.list[last]; w.at[e.atomic.Slot] == e.at {
			return e.at
		}
		w.list = w.list[:last]
	}
	return kernel.Never
}

// wake lists the atomics that are due at now, which is the stamp of the next step.
func (c *Core) wake(now kernel.Stamp) {
	for w := &c.wakeups; now.Step > 0 && w.next() == now; {
		a := w.list[len(w.list)-1].atomic
		w.forget(a)
		c.ListSoon(now, a.Number)
	}
}
