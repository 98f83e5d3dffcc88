package optimistic

const (
	smallestAllowance = 16
	firstAllowance    = 64
	// A round of the GVT takes about half this many turns. A longer allowance would
	// only push the entries out of the cache.
	allowanceTurns = 8
)

// An allowance bounds optimism: how many transitions a node makes beyond what is
// committed. It shrinks when many are undone, and grows when few are and it binds.
type allowance struct {
	size         int
	done, undone int // since the last adjustment
	bound        bool
}

func newAllowance() allowance { return allowance{size: firstAllowance} }

func (a *allowance) admits(live int, outOfMemory bool) bool {
	full := live >= a.size
	a.bound = a.bound || full
	return !full && !outOfMemory
}

func (a *allowance) made(transitions, quantum int) {
	if a.done += transitions; a.done < 4*a.size {
		return
	}
	if a.undone > a.done/4 {
		a.size = max(a.size/2, smallestAllowance)
	} else if a.undone < a.done/10 && a.bound {
		a.size = min(a.size*2, max(allowanceTurns*quantum, 2*firstAllowance))
	}
	a.done, a.undone, a.bound = 0, 0, false
}
