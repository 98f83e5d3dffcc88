package optimistic

const (
	smallestWindow = 16
	firstWindow    = 64
	// A round of the GVT takes about half this many turns. A longer window would
	// only push the records out of the cache.
	windowTurns = 8
)

// A window bounds optimism: how many transitions a node makes beyond what is
// committed. It shrinks when many are undone, and grows when few are and it binds.
type window struct {
	size         int
	done, undone int // since the last adjustment
	bound        bool
}

func newWindow() window { return window{size: firstWindow} }

func (w *window) admits(live int, outOfMemory bool) bool {
	full := live >= w.size
	w.bound = w.bound || full
	return !full && !outOfMemory
}

func (w *window) made(transitions, quantum int) {
	if w.done += transitions; w.done < 4*w.size {
		return
	}
	if w.undone > w.done/4 {
		w.size = max(w.size/2, smallestWindow)
	} else if w.undone < w.done/10 && w.bound {
		w.size = min(w.size*2, max(windowTurns*quantum, 2*firstWindow))
	}
	w.done, w.undone, w.bound = 0, 0, false
}
