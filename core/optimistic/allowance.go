package optimistic

const (
	firstAllowance = 64
	// A round of the GVT takes about half this many turns. A larger allowance would
	// only push the segments out of the cache.
	allowanceTurns = 8
)

// An allowance bounds optimism: how many transitions a node makes beyond what is
// committed. It shrinks when much is wasted, and grows when little is and it binds.
// At 0 the node makes only the steps that a conservative one would.
type allowance struct {
	size   int
	since  int // the count of transitions at the last adjustment
	wasted int // since then: undone, coasted, or as dear as restoring was
	bound  bool
}

func newAllowance() allowance { return allowance{size: firstAllowance} }

// room returns how many more transitions may be made.
func (a *allowance) room(live int, outOfMemory bool) int {
	if a.bound = a.bound || live >= a.size; outOfMemory {
		return 0
	}
	return a.size - live
}

func (a *allowance) waste(transitions int) { a.wasted += transitions }

// adjust is given how many transitions the node has made in all.
func (a *allowance) adjust(total, quantum int) {
	done := total - a.since
	if done < max(4*a.size, firstAllowance) {
		return
	}
	switch {
	case a.wasted > 2*done: // what is left over is owed, so that waste stays in proportion to work
		a.size /= 2
	case a.wasted > done/2:
		a.size = max(a.size/2, min(a.size+1, firstAllowance/4))
	case a.wasted < done/4 && a.bound:
		a.size = min(2*a.size+1, max(allowanceTurns*quantum, 2*firstAllowance))
	}
	a.since, a.wasted, a.bound = total, max(a.wasted-2*done, 0), false
}
