package optimistic

import (
	"slices"

	"github.com/dxex-sim/dxex/internal/kernel"
)

// wakeups lists the atomics that are due at a step other than 0, which the
// Schedule cannot hold. It is sorted with the earliest last, where nearly all are
// added. An entry counts only while its atomic's wakeAt agrees with it.
type wakeups []straggler

func (w *wakeups) add(at kernel.Stamp, slot int32, histories []history) {
	histories[slot].wakeAt = at
	i := len(*w)
	for i > 0 && (*w)[i-1].at.Before(at) {
		i--
	}
	*w = slices.Insert(*w, i, straggler{slot, at})
}

func (w *wakeups) next(histories []history) kernel.Stamp {
	for last := len(*w) - 1; last >= 0; last-- {
		if e := (*w)[last]; histories[e.slot].wakeAt == e.at {
			return e.at
		}
		*w = (*w)[:last]
	}
	return kernel.Never
}

// wake lists the atomics that are due at now, which is the stamp of the next step.
func (c *Core) wake(now kernel.Stamp) {
	for w := &c.wakeups; now.Step > 0 && w.next(c.histories) == now; {
		slot := (*w)[len(*w)-1].slot
		c.histories[slot].wakeAt = kernel.Stamp{}
		c.ListSoon(now, c.Members()[slot])
	}
}
